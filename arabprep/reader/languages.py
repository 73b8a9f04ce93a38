"""The languages that the reader knows, and how each writes the shapes that the network names."""

import re
from dataclasses import dataclass, field

from arabprep.errors import MissingDependencyError, UsageError
from arabprep.reader.alphabet import JOINS_ON, NON_JOINER, TOOTH


@dataclass(frozen=True, kw_only=True)
class Language:
    """A language written in Arabic script.

    Attributes:
        name: Its name in PAGE XML.
        tag: Its BCP 47 tag, with the region that Word's spelling needs.
        letters: The shapes that it uses far more than most languages do, as its `RARE_LETTERS`.
        merged: Shapes that it does not tell apart: the first's probability goes to the second.
        written: Its characters for shapes.
        spelt: Patterns of shapes, and its characters for them.
        has_model: Whether we ship a language model of it.
    """

    name: str
    tag: str
    letters: str = ""
    merged: dict[str, str]
    written: dict[str, str] = field(default_factory=dict)
    spelt: tuple[tuple[str, str], ...] = ()
    persian_digits: bool = False
    has_model: bool = True


_MASHRIQI = {"ڢ": "ف", "ڧ": "ق"}
_NOT_URDU = {"ہ": "ه", "ھ": "ه", "ے": "ى", "ں": "ن", "ٹ": "ت", "ڈ": "د", "ڑ": "ر", "۔": "-"}
_ARABIC = {**_NOT_URDU, "ک": "ك", NON_JOINER: " "}
_PERSIAN = {**_NOT_URDU, **_MASHRIQI, "ى": "ي", "ک": "ك"}
_FARSI_FORMS = {"ى": "ی", "ي": "ی", "ك": "ک"}
_AE = f"ه(?!{JOINS_ON}){NON_JOINER}?", "ە"  # the vowel, which never joins on


def _without(merged: dict[str, str], shapes: str) -> dict[str, str]:
    return {shape: other for shape, other in merged.items() if shape not in shapes}


LANGUAGES = {
    "ara": Language(name="Arabic", tag="ar-SA", merged=_ARABIC | _MASHRIQI),
    "fas": Language(
        name="Persian",
        tag="fa-IR",
        letters=NON_JOINER,
        merged=_PERSIAN,
        written=_FARSI_FORMS,
        persian_digits=True,
    ),
    "urd": Language(
        name="Urdu",
        tag="ur-PK",
        merged={**_MASHRIQI, "ه": "ہ", "ى": "ي", "ک": "ك", "ڻ": "ٹ", NON_JOINER: " "},
        written={**_FARSI_FORMS, "ة": "ۃ"},
        persian_digits=True,
    ),
    "ckb": Language(
        name="Kurdish",
        tag="ku-Arab-IQ",
        letters="ڕڵۆێڤ" + NON_JOINER,
        merged=_PERSIAN,
        written=_FARSI_FORMS,
        spelt=(_AE,),
    ),
    "pus": Language(
        name="Pashto",
        tag="ps-AF",
        letters="ټځڅډړږښګڼۍې",
        merged={**_without(_ARABIC, "ے"), **_MASHRIQI, "ٻ": "ې"},
        written={"ى": "ی", "ك": "ک"},
        spelt=(("ه\u0654", "ۀ"),),
        persian_digits=True,
    ),
    "uig": Language(
        name="Uighur",
        tag="ug-CN",
        letters="ۇۈۋڭۆې" + TOOTH + NON_JOINER,
        merged={**_without(_ARABIC, "ھ" + NON_JOINER), **_MASHRIQI, "ٻ": "ې", "ݣ": "ڭ"},
        written={TOOTH: "ى"},
        spelt=(_AE, ("ه", "ھ")),
    ),
    "ota": Language(
        name="Turkish",
        tag="ota",
        letters="ڭ",
        merged={**_PERSIAN, "ݣ": "ڭ"},
        written={"ى": "ی", "ي": "ی"},
        has_model=False,
    ),
    "snd": Language(
        name="Sindhi",
        tag="sd-Arab-PK",
        letters="ٻڀٿٽٺڄڃڇڌڏڊڍڙڦڪڳڱڻ۽۾",
        merged={**_without(_ARABIC, "ھ"), **_MASHRIQI, "ې": "ٻ", "ٹ": "ڻ"},
        written={"ك": "ک"},
        has_model=False,
    ),
    "jawi": Language(
        name="Malay",
        tag="ms-Arab",
        letters="ڠݢڽۏڤ",
        merged={**_ARABIC, **_MASHRIQI, "پ": "ڽ"},
        written={"ك": "ک"},
        has_model=False,
    ),
    "ary": Language(
        name="Arabic", tag="ar-MA", letters="ڢڧڨݣڥ", merged={**_ARABIC, "ڭ": "ݣ"}, has_model=False
    ),
}
MODELLED = tuple(name for name, language in LANGUAGES.items() if language.has_model)
# The languages in Latin letters, by Tesseract's names. They are all read alike.
LATIN_LANGUAGES = re.compile(
    "afr|aze|bos|bre|cat|ceb|ces|cos|cym|dan|deu|eng|enm|epo|est|eus|fao|fil|fin|fra|frm|fry|gla|gle"
    "|glg|hat|hrv|hun|ind|isl|ita|ita_old|jav|kmr|lat|lav|lit|ltz|mlt|mri|msa|nld|nor|oci|pol|por"
    "|que|ron|slk|slv|spa|spa_old|sqi|srp_latn|sun|swa|swe|ton|tur|uzb|vie|yor|(script/)?Latin"
)


# The name and the tag of the commonest of them.
LATIN_NAMES = {
    "deu": ("German", "de"), "eng": ("English", "en"), "fra": ("French", "fr"),
    "ind": ("Indonesian", "id"), "ita": ("Italian", "it"), "lat": ("Latin", "la"),
    "msa": ("Malay", "ms"), "nld": ("Dutch", "nl"), "por": ("Portuguese", "pt"),
    "spa": ("Spanish", "es"), "tur": ("Turkish", "tr"),
}  # fmt: skip
AUTO = "auto"  # in place of a language, to have it chosen for each page


def name_and_tag(lang: str | None) -> tuple[str | None, str | None]:
    """What PAGE calls a language, and its tag without a region; each None if we know none."""
    if lang in LANGUAGES:
        return LANGUAGES[lang].name, re.sub("-[A-Z]{2}$", "", LANGUAGES[lang].tag)
    return LATIN_NAMES.get(lang or "", (None, None))


def is_latin(name: str) -> bool:
    """Whether this one language is written in Latin letters."""
    return bool(LATIN_LANGUAGES.fullmatch(name))


def language_of(lang: str) -> str:
    """The first language of Arabic script in a list such as "fas+eng"; else Arabic."""
    names = [name for name in lang.split("+") if not name.startswith("~")]
    if not names:
        raise UsageError(f"{lang!r} only excludes", "Name a language, as in ara+~eng.")
    if others := [name for name in names if name not in LANGUAGES and not is_latin(name)]:
        raise MissingDependencyError(
            f"arabprep's own reader has no language {others[0]!r}",
            f"Choose from {', '.join(LANGUAGES)} and those in Latin letters, such as eng or fra, "
            "or use --engine tesseract.",
        )
    return next((name for name in names if name in LANGUAGES), "ara")

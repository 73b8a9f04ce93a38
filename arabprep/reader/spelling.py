"""From the shapes that the network names to the characters that each language writes them with."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from arabprep.arrays import Array
from arabprep.errors import MissingDependencyError, UsageError
from arabprep.reader.alphabet import EASTERN, MARK, NON_JOINER, PERSIAN, WESTERN
from arabprep.reader.habits import NO_HABITS, Habits

LANGUAGES = "ara", "fas", "urd"
# Those in Latin letters, by Tesseract's names. They are all read alike.
LATIN_LANGUAGES = re.compile(
    "afr|aze|bos|bre|cat|ceb|ces|cos|cym|dan|deu|eng|enm|epo|est|eus|fao|fil|fin|fra|frm|fry|gla|gle"
    "|glg|hat|hrv|hun|ind|isl|ita|ita_old|jav|kmr|lat|lav|lit|ltz|mlt|mri|msa|nld|nor|oci|pol|por"
    "|que|ron|slk|slv|spa|spa_old|sqi|srp_latn|sun|swa|swe|ton|tur|uzb|vie|yor|(script/)?Latin"
)
# Shapes that a language does not tell apart: the chance of the first goes to the second.
_NOT_URDU = {"ہ": "ه", "ھ": "ه", "ے": "ى", "ں": "ن", "ٹ": "ت", "ڈ": "د", "ڑ": "ر", "۔": "-"}
MERGED = {
    "ara": {**_NOT_URDU, "ک": "ك", NON_JOINER: " "},
    "fas": {**_NOT_URDU, "ى": "ي", "ک": "ك"},
    "urd": {"ه": "ہ", "ى": "ي", "ک": "ك", NON_JOINER: " "},
}
_WRITTEN = {
    "ara": str.maketrans({}),
    "fas": str.maketrans("ىيك", "ییک"),
    "urd": str.maketrans("ىيكة", "ییکۃ"),
}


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
    return next((name for name in names if name in LANGUAGES), LANGUAGES[0])


@dataclass(frozen=True)
class Spelling:
    """That of a language, unless the `habits` of whoever taught the model say otherwise."""

    lang: str
    habits: Habits = NO_HABITS

    def merged(self, chances: Array, symbols: tuple[str, ...]) -> Array:
        """The chances, with none for a shape that is written as another."""
        chances = chances.copy()
        for source, target in _merged(symbols, self.lang, self.habits.shapes):
            chances[:, target] += chances[:, source]
            chances[:, source] = 0
        return chances

    def written(self, word: str) -> str:
        """A word of shapes in logical order, in its own characters and in NFC."""
        own, word = (
            self.habits.shapes,
            re.sub(f"^(?:{MARK}|{NON_JOINER})+|{NON_JOINER}+$", "", word),
        )
        if word not in own:
            word = re.sub("^[—_]$", "-", word)  # Arabic type has one dash, of any length
        if self.lang == "urd" and "-" not in own:
            word = re.sub(r"(?<![\dA-Za-z])-$", "۔", word)
        word = word.translate(_written(self.lang, own))
        word = self.habits.spell(word)
        lang = self.habits.digits_language or self.lang
        word = re.sub(r"\d+", lambda number: _in_one_style(number[0], lang), word)
        return unicodedata.normalize("NFC", word)


def _in_one_style(number: str, lang: str) -> str:
    """A number is in the style of most of its digits; 9 and ٩ can look the same."""
    western, arabic, persian = (
        sum(each in style for each in number) for style in (WESTERN, "٤٥٦", PERSIAN)
    )
    style = WESTERN if 2 * western > len(number) else EASTERN
    if style == EASTERN and (persian > arabic or (lang != "ara" and not set(number) & set("٤٥"))):
        style = PERSIAN
    return "".join(style[int(each)] for each in number)


@cache
def _written(lang: str, kept: frozenset[str]) -> dict[int, Any]:
    return {shape: own for shape, own in _WRITTEN[lang].items() if chr(shape) not in kept}


@cache
def _merged(symbols: tuple[str, ...], lang: str, kept: frozenset[str]) -> list[tuple[int, int]]:
    pairs = [pair for pair in MERGED[lang].items() if pair[0] not in kept]
    return [(symbols.index(a), symbols.index(b)) for a, b in pairs if {a, b} <= set(symbols)]

"""The reader's output classes. A class is a shape: letters that look alike share one."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

BLANK, SPACE = 0, 1  # no symbol starts in this column; a word ends here
NON_JOINER, VERSE_END, SHADDA = "\u200c", "\u06dd", "\u0651"
LETTERS = "ءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيٱپچژکگڤٹڈڑںھہے"
TOOTH = "ٮ"  # Uyghur's ى, which has no dots where it joins on
# The letters of Sorani, Pashto, Uyghur and Ottoman, Sindhi, Jawi, and the Maghreb.
RARE_LETTERS = "ڕڵۆێ" + "ټځڅډړږښګڼۍې" + "ۇۈۋڭ" + TOOTH + "ٻڀٿٽٺڄڃڇڌڏڊڍڙڦڪڳڱڻ۽۾" + "ڠݢڽۏ" + "ڢڧڨݣڥ"
ARROWS, BOXES = "←→", "☐☒"
VOWELS = "\u064b\u064c\u064d\u064e\u064f\u0650\u0670"
# Sukun, madda, hamza, the Indo-Pakistani long vowels, honorifics, and the Quran's pauses.
OTHER_DIACRITICS = "\u0652\u0653\u0654\u0656\u0657\u0610\u0611\u0612\u0613\u06d6\u06d7\u06d9\u06da"
LIGATURES = "ﷺﷻ﷽\ufd40\ufd41\ufd42\ufd43\ufd44\ufd47\ufd4a\ufdff"
WESTERN, EASTERN, PERSIAN = "0123456789", "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹"
DIGITS = WESTERN + EASTERN + "۴۵۶"  # the other Persian digits look Arabic
# Brackets are named as they would be typed in a line that runs from right to left.
PUNCTUATION = "،؛؟۔٪.:!-—/()[]{}«»﴿﴾<>,;?%=+×*\"'&@#$€°_•" + VERSE_END
LATIN = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZàâäçèéêîïôöûüÉāīūḍḥṣṭẓšğ"
RARE_LATIN = "ëùœÀÇÈ"
SYMBOLS = (
    "",
    " ",
    NON_JOINER,
    *LETTERS,
    *VOWELS,
    SHADDA,
    *(vowel + SHADDA for vowel in VOWELS[:-1]),  # as one, so that a letter needs fewer columns
    *OTHER_DIACRITICS,
    *LIGATURES,
    *DIGITS,
    *PUNCTUATION,
    *LATIN,
    *RARE_LETTERS,  # new classes come last, so that a trained network can be extended
    *ARROWS,
    *BOXES,
    *RARE_LATIN,
)

MARK = "[\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06dc\u06df-\u06e4\u06e7\u06e8\u06ea-\u06ed]"
JOINS_ON = f"(?={MARK}*[\u0622-\u064a\u066e-\u06d3\u06d5\u0750-\u077f])"
_SAME_SHAPE = str.maketrans(
    {
        **dict(zip("۰۱۲۳۷۸۹ۃە“”‘’–\u06e1", "٠١٢٣٧٨٩ةه\"\"''-\u0652", strict=True)),
        **{"ۀ": "ه\u0654", "ۂ": "ہ\u0654", "ۓ": "ے\u0654", "…": "...", "٫": ",", "٬": "،"},
        **dict.fromkeys("ـ\u200b\u200d\u200e\u200f\u061c\u202a\u202b\u202c\ufeff"),
    }
)


def is_uyghur(text: str) -> bool:
    """Whether the text has the vowels that nearly every line of Uyghur has."""
    return len(re.findall("[ۇۈۋ]|ئى.", text)) > len(text) / 100


def as_shapes(text: str, lang: str = "") -> str:
    """The text with one character for those that are written alike, and without kashidas."""
    text = re.sub("ە" + JOINS_ON, "ه" + NON_JOINER, unicodedata.normalize("NFC", text))
    if lang == "uig" or is_uyghur(text):
        text = re.sub("ى" + JOINS_ON, TOOTH, text)
    for inner, shape in ("[یى]", "ي"), ("ک", "ك"), ("ں", "ن"):
        text = re.sub(inner + JOINS_ON, shape, text)
    return " ".join(text.translate(_SAME_SHAPE).replace("ی", "ى").split())


def encode(shapes: str, symbols: Sequence[str] = SYMBOLS) -> list[int]:
    """The class of each symbol of the text. What the alphabet lacks is left out."""
    pattern, classes = _lookup(tuple(symbols))
    return [classes[each] for each in pattern.findall(shapes)]


@cache
def is_diacritic(symbol: str) -> bool:
    """Whether the symbol is a diacritic: a mark over or under a letter."""
    return bool(symbol) and unicodedata.category(symbol[0]) == "Mn"


@cache
def _lookup(symbols: tuple[str, ...]) -> tuple[re.Pattern[str], dict[str, int]]:
    longest_first = sorted(filter(None, symbols), key=len, reverse=True)
    return re.compile("|".join(map(re.escape, longest_first))), {
        symbol: number for number, symbol in enumerate(symbols)
    }

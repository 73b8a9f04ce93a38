"""The text features of each row, for the role model: the cues to a list, heading, note or poem."""

import re
from collections.abc import Sequence

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import MARK

_DASH, _LETTER = r"\-–—ـ_", "(?:[أابجدهوزحطي]ـ?|[a-zA-Z])"
BULLET = re.compile(f"[•▪■●◦○◆❖➢►✓←→*°{_DASH}]+\\s*")
NUMBERED = re.compile(f"[(\\[]?\\s*(\\d{{1,3}})\\s*[)\\]./:{_DASH}]+(?!\\d)\\s*")
LETTERED = re.compile(f"(?:\\(\\s*{_LETTER}\\s*\\)|{_LETTER}\\s*[)./{_DASH}]+)\\s*")
NOTE_NUMBER = re.compile(f"[(\\[)]?\\s*(\\d{{1,3}})(?!\\d|[./]\\d)\\s*[()\\].{_DASH}]*\\s*")
DOTTED = re.compile(r"\d{1,2}(?:[.,،٫\-/]\d{1,2})*(?!\d)")
# In many faces the stop after an Eastern digit is a zero's twin, and it stands on the digit's left.
STOP_AS_ZERO = re.compile("^[٠۰]([١-٩۱-۹]\\d?)(?= )")
ORDINAL = re.compile("(?:[أا]ول|ثاني|ثالث|رابع|خامس|سادس|سابع|ثامن|تاسع|عاشر)ا\\b")
# The parts of a book, the largest first.
DIVISIONS = "كتاب|قسم|جزء|part", "باب", "فصل|chapter", "مبحث|section", "مطلب", "فرع|مسأل[ةه]"
DIVISION = re.compile(f"(?:ال)?(?:{'|'.join(f'({each})' for each in DIVISIONS)})\\b", re.I)
STOCK_HEADING = re.compile("(?:ال)?(?:مقدم[ةه]|خاتم[ةه]|تمهيد|ملخص|مراجع|مصادر|فهرس|درس)\\b")
ENDED = re.compile(r"[.!?؟۔:][\s\"»)\]]*$")
CUES = (
    BULLET,
    NUMBERED,
    LETTERED,
    NOTE_NUMBER,
    ORDINAL,
    DIVISION,
    *map(
        re.compile,
        (
            f"[{_DASH}]",
            r"[(\[]",
            r"\d+[.\-]\d+ ",
            STOCK_HEADING.pattern,
            "(?:ال)?(?:شكل|جدول|مصدر|صور[ةه])\\b",
            "[وف]|ثم ",
            "ال",
            "[^A-Za-zء-ي]*$",
            ".*(?:صفح[ةه]|[Pp]age)",
            r".*(?:www|http|\.com)",
            r".*\bص ?\.? ?\d",
            r".*\d\W*$",
            r".*[.۔]\W*$",
            r".*:\s*$",
            r".*[؟?!]\W*$",
            r".*[،؛,]\s*$",
            r".*[،؛,] \w",
            r".*[.؟!] \w\w",
            r".{2,30}: *\w",
            r".*\.\.",
        ),
    ),
)
TEXT_FEATURES = len(CUES) + 8


def plain(text: str) -> str:
    """The text without diacritics, and without kashidas within words."""
    return re.sub(f"{MARK}|(?<=\\w)ـ+(?=\\w)", "", text).strip()


def rhyme_of(text: str) -> str:
    """The last letter of the text that is no long vowel."""
    return re.sub("[^ء-ي]", "", text).rstrip("اوىي")[-1:]


def text_features_of(rows: Sequence[str]) -> Array:
    """The (N, TEXT_FEATURES) features of rows' texts in order; zeros for a row that is unread."""
    texts = [STOP_AS_ZERO.sub(r"\1.", plain(each)) for each in rows]
    rhymes = ["", *map(rhyme_of, texts), ""]
    numbers = [int(found[1]) if (found := NOTE_NUMBER.match(each)) else -9 for each in texts]
    features = np.zeros((len(texts), TEXT_FEATURES), np.float32)
    for n, text in enumerate(texts):
        if text:
            shares = (len(re.findall(kind, text)) / len(text) for kind in ("[A-Za-z]", r"\d"))
            rhymed = (bool(rhymes[n + 1]) and rhymes[n + 1] == rhymes[n + by] for by in (0, 2))
            counted = numbers[n] - 1 in numbers[:n], numbers[n] + 1 in numbers[n:]
            cues = (bool(cue.match(text)) for cue in CUES)
            features[n] = 1, np.log(len(text.split()) / 6), *shares, *rhymed, *counted, *cues
    return features

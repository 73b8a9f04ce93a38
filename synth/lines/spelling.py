"""A word as a printer or a scribe spells it, and the characters that then draw it."""

import re
import unicodedata

from numpy.random import Generator

from arabprep.reader.alphabet import MARK, SHADDA
from synth.lines.styles import Style

FATHA, DAMMA, KASRA, SUKUN, DAGGER = "\u064e\u064f\u0650\u0652\u0670"
JOINS = "بتثجحخسشصضطظعغفقكکگمنهيیپچ"
# The spelling of the Qurans of India and Pakistan, from that of Cairo.
SOUTH_ASIAN = (
    ("[أإ]", "ا"),
    (f"{DAMMA}و(?!{MARK})", f"{DAMMA}و{SUKUN}"),
    (f"{KASRA}ي(?!{MARK})", f"{KASRA}ي{SUKUN}"),
    (f"{FATHA}({SHADDA}?)ى", rf"\1{DAGGER}ى"),
    (f"ا(?={MARK}*ء)", "آ"),
    (f"لل{FATHA}{SHADDA}ه", f"لل{SHADDA}{DAGGER}ه"),
)
# We have no text in these, so their letters take the places of their kin.
KIN = {
    "ota": {"ك": "ڭ", "ک": "ڭ", "گ": "ڭ", "ن": "ڭنن", "ه": "ە"},
    "snd": {
        "ب": "ٻڀ", "ت": "ٿٽٺ", "ن": "ڻٺٿ", "ج": "ڄڃڇ", "ح": "ڄڃڇ", "خ": "ڄڃڇ", "د": "ڌڏڊڍ",
        "ر": "ڙرر", "ف": "ڦ", "ق": "ڦ", "ك": "ڪڪڳڱ", "ک": "ڪ", "گ": "ڳڱ", "ع": "ڳڱ", "س": "ڀٽس",
    },
    "jawi": {
        "غ": "ڠ", "ع": "ڠ", "ف": "ڤ", "ك": "ݢ", "ک": "ݢ", "گ": "ݢ", "ن": "ڽ", "و": "ۏو", "ج": "چ",
    },
    "ary": {"ف": "ڢڥ", "ق": "ڧڨ", "ك": "ݣ", "ب": "ڥبب", "ج": "ڨݣ"},
}  # fmt: skip


class Speller:
    """One writer's spelling. `spell` changes the text; `draw` only its shapes, as by a kashida."""

    def __init__(self, rng: Generator, style: Style) -> None:
        self.rng, self.style = rng, style
        old = style.freedom + 0.3 * (style.manner == "metal")
        self.preferences = [
            (pattern, instead)
            for pattern, instead, probability in (
                ("ی$", "ے", 0.6 * (style.lang == "pus") * (old > 0)),
                ("ه$", "ۀ", 0.06 * (style.lang == "pus")),
                ("ګ", "گ", 0.4 * old),
                ("[أإ]", "ا", 0.15 + 0.6 * old),
                (f"ي(?={MARK}*$)", "ى", 0.3),
                ("ى$", "ي", 0.15 * old),
                ("گ", "ک", 0.6 * old),
                ("پ", "ب", 0.15 * old),
                ("چ", "ج", 0.15 * old),
                ("ة", "ه", 0.25 * old),
                ("ک$", "ك", 0.5 * (style.faces != "nastaliq")),
                ("ك$", "ک", 0.5 * (style.faces == "nastaliq")),
                ("ں", "ن", 0.8 * old),
                ("ھ", "ہ", 0.6 * old),
                ("^ا(?=[سن](ک[اےیو])?$)", "او", 0.6 * old * (style.lang == "urd")),
                ("\u200c", "", 0.5 * old),
            )
            if rng.random() < probability
        ]
        self.south_asian = style.manner == "calligraphy" and rng.random() < 0.55
        self.open_sukun = rng.random() < (0.8 if self.south_asian else 0.1)
        if style.lang == "ara" and style.manner in ("naskh", "pen") and rng.random() < 0.07:
            self.preferences += [("ف", "ڢ"), ("ق", "ڧ")]  # as in the Maghreb
        self.stretch = rng.choice((0, 0.1, 0.5), p=(0.6, 0.3, 0.1)) * (style.faces != "ruqaa")

    def spell(self, word: str) -> str:
        rng, style = self.rng, self.style
        if style.vowels < 1:
            word = re.sub(MARK, lambda mark: mark[0] if self._writes(mark[0]) else "", word)
        if self.south_asian:
            word = self._south_asian(word)
        if kin := KIN.get(style.lang):
            word = self._with_kin(word, kin)
        if style.lang in ("fas", "urd", "snd") and rng.random() < 0.02 + 0.3 * style.vowels:
            at = int(rng.integers(len(word))) + 1
            word = word[:at] + str(rng.choice([KASRA, KASRA, DAMMA, FATHA, SHADDA])) + word[at:]
        elif re.fullmatch(f"\\w+[{JOINS}لدر]ا", word) and rng.random() < 0.12:
            word = word + "\u064b" if rng.random() < 0.6 else word[:-1] + "\u064bا"
        if style.lang == "urd" and rng.random() < 0.01:
            word += str(rng.choice(list("\u0610\u0611\u0612\u0613")))
        for pattern, instead in self.preferences:
            word = re.sub(pattern, instead, word)
        return unicodedata.normalize("NFC", word)

    def draw(self, word: str) -> str:
        rng = self.rng
        if self.open_sukun:
            word = word.replace(SUKUN, "\u06e1")
        joins = [m.end() for m in re.finditer(f"[{JOINS}]{MARK}*(?=[ا-يپچکگی])", word)]
        if joins and rng.random() < self.stretch and self.style.faces != "nastaliq":
            at = joins[rng.integers(len(joins))]
            word = word[:at] + "ـ" * int(rng.integers(1, 5)) + word[at:]
        return word

    def _with_kin(self, word: str, kin: dict[str, str]) -> str:
        rng = self.rng
        if self.style.lang == "snd" and rng.random() < 0.12:
            return "۽۾"[rng.integers(2)]  # "and" and "in"
        choices = (kin.get(each, each) if rng.random() < 0.8 else each for each in word)
        return "".join(each[rng.integers(len(each))] for each in choices)

    def _writes(self, mark: str) -> bool:
        """Whether this diacritic is written. Sparing writers keep those that change a word."""
        vowels = self.style.vowels
        return self.rng.random() < (4 * vowels if mark in SHADDA + "\u064b\u0654" else vowels)

    def _south_asian(self, word: str) -> str:
        rng = self.rng
        for pattern, instead in SOUTH_ASIAN:
            word = re.sub(pattern, instead, word)
        for pattern, instead, probability in (
            (f"(?<=..){FATHA}({SHADDA}?)ا(?=.)", rf"\1{DAGGER}", 0.35),
            (f"ه{KASRA}$", "ه\u0656", 0.5),
            (f"ه{DAMMA}$", "ه\u0657", 0.5),
            (f"^([منلرو])([{FATHA}{DAMMA}{KASRA}])", rf"\1\2{SHADDA}", 0.2),
            ("$", str(rng.choice(list("\u06d6\u06d7\u06d9\u06da"))), 0.08),
        ):
            if rng.random() < probability:
                word = re.sub(pattern, instead, word, count=1)
        return word

"""What a line says, piece by piece from its right end to its left."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from numpy import integer
from numpy.random import Generator

from arabprep.reader.alphabet import (
    EASTERN,
    LATIN,
    LETTERS,
    LIGATURES,
    MARK,
    PERSIAN,
    PUNCTUATION,
    RARE_LETTERS,
    VERSE_END,
    WESTERN,
)
from synth.lines.corpus import TEXTS, Corpus
from synth.lines.spelling import Speller
from synth.lines.styles import Style

Role = Literal[
    "word", "latin", "number", "sign", "raised", "verse", "ligature", "ornament", "bullet"
]

# The chances that the next piece is a number, a Latin word, and a sign.
GENRES = {
    "prose": (0.015, 0.002, 0.07),
    "notes": (0.3, 0.1, 0.3),
    "latin": (0.12, 1.0, 0.25),
    "figures": (0.7, 0.0, 0.2),
}
LISTED = {"ara": 0.1, "fas": 0.12, "urd": 0.18}  # shares of the words that come from a list
SIGNS = "،" * 12 + "." * 12 + ":" * 5 + "-" * 5 + "؛؟!/=*—" * 2 + PUNCTUATION[:-1]
COMMON_SIGNS = 38  # the first so many, which are all that a hand writes
LATIN_SIGNS = "," * 10 + "." * 10 + ":;-'" * 2 + "?!&/"
BRACKETS = 6 * ["()"] + 4 * ["«»"] + 2 * ["[]", '""'] + ["{}", "﴿﴾"]
ORNAMENTS = (0x25A0, 0x25C8), (0x2722, 0x274B), (0x2756, 0x2767), (0x2600, 0x2667)
# What marks an item of a list, by what it is read as.
BULLETS = {"•": "●○■□▪◆◇◦❖➢➤✓✔►◄◀♦❑✦", "←": "←⇐⇦⬅", "→": "→⇒➔"}
DOTTED_ALIKE = "بتثنيئ", "اأإآ", "وؤ", "جحخ", "دذ", "رز", "سش", "صض", "طظ", "عغ", "فق"
SHORT_LATIN = ["of", "the", "and", "in", "a", "de", "la", "et", "des", "to", "p", "pp", "vol", "al"]
PIECES = re.compile(f"(?:[{LETTERS}{RARE_LETTERS}ەیۀۂۓۃ\u200c]{MARK}*)+|[{re.escape(PUNCTUATION)}]")


@dataclass(frozen=True)
class Piece:
    """`spaced` says that a space comes before it. A raised piece is a footnote's number."""

    text: str
    role: Role
    spaced: bool = True


class Author:
    """An endless text in one genre."""

    def __init__(self, rng: Generator, corpus: Corpus, style: Style, speller: Speller) -> None:
        self.rng, self.corpus, self.style, self.speller = rng, corpus, style, speller
        shares = (0.965, 0.027, 0.001, 0.007) if style.by_hand else (0.46, 0.3, 0.12, 0.12)
        if style.lang not in LISTED:  # its lines are few, and are wanted for their letters
            shares = 0.9, 0.1, 0, 0
        self.genre = style.genre or str(rng.choice(list(GENRES), p=shares))
        own = PERSIAN if style.lang in ("fas", "urd", "pus") else EASTERN
        western = 1 if self.genre == "latin" else 0.15 if style.by_hand else 0.35
        self.digits = WESTERN if rng.random() < western else own
        self.loose_signs = rng.random() < 0.5
        self.verses = style.vowels > 0.5 and rng.random() < (0.45 if style.by_hand else 0.7)
        self._words = self._running_text()

    def __iter__(self) -> Iterator[Piece]:
        if self.genre == "cell":
            while True:
                number = self._digits(self.digits, self.rng.choice([1, 1, 2, 3]))
                number = self._number() if self.rng.random() < 0.35 else number
                yield Piece(f"({number})" if self.rng.random() < 0.08 else number, "number")
        while self.genre == "sums":
            if len(number := self._number()) > 3:
                yield Piece(number, "number")
        while self.genre == "date":  # a form's blank for one
            yield Piece("/", "sign")
        while self.genre == "amounts":
            yield from next(self._words) * int(self.rng.random() < 0.6)
            yield Piece(self._round_amount(), "number")
        rng, (numbers, latin, signs) = self.rng, GENRES[self.genre]
        if self.genre == "figures" and rng.random() < 0.12:  # a form's blank for a date
            yield from [Piece("/", "sign")] * int(rng.integers(1, 3))
        elif not self.style.by_hand and rng.random() < 0.05:
            yield Piece(str(rng.choice(list("•••-*"))), "sign")
        elif not self.style.by_hand and rng.random() < 0.06:
            yield Piece(str(rng.choice(list("••••••←←→"))), "bullet")
        elif self.genre != "latin" and rng.random() < (0.01 if self.style.by_hand else 0.14):
            yield from self._item()
        while True:
            if rng.random() < numbers:
                pieces = self._counted()
            elif rng.random() < latin:
                pieces = [Piece(self._latin(), "latin") for _ in range(rng.integers(1, 3))]
            else:
                pieces = next(self._words)
            yield from self._punctuated(pieces) if rng.random() < signs else pieces
            if self.verses and rng.random() < 0.2:
                yield Piece(VERSE_END + self._digits(EASTERN, rng.integers(1, 4)), "verse")
            elif not self.style.by_hand and self.genre in ("prose", "notes"):
                yield from self._asides()

    def _running_text(self) -> Iterator[list[Piece]]:
        """Some words come from lists and some are nonsense, so that no text is learnt by heart."""
        rng, lang = self.rng, self.style.lang
        name = "ara-vowelled" if lang == "ara" and self.style.vowels else rng.choice(TEXTS[lang])
        listed = LISTED.get(lang, 0) * (self.style.vowels < 0.5)
        while True:
            for word in self.corpus.passage(rng, str(name)):
                if rng.random() < listed:
                    word = self.corpus.listed_word(rng, lang)
                elif lang in TEXTS[lang] and lang not in LISTED and rng.random() < 0.3:
                    word = self.corpus.word_with_rare_letter(rng, lang) or word
                if rng.random() < (0.015 if self.style.by_hand else 0.16):
                    word = self._nonsense(word)
                pieces = [
                    Piece(part, "sign", self.loose_signs)
                    if part in PUNCTUATION
                    else Piece(self.speller.spell(part).strip("\u200c"), "word")
                    for part in PIECES.findall(word)
                    if part not in PUNCTUATION or not self.style.by_hand or rng.random() < 0.2
                ]
                if pieces := [each for each in pieces if each.text]:
                    yield pieces

    def _nonsense(self, word: str) -> str:
        """Any letters; or the word with one that differs only in its dots."""
        rng = self.rng
        if self.style.lang == "ara" and rng.random() < 0.4:
            return "".join(rng.choice(list(LETTERS[6:34]), rng.integers(2, 7)))
        at = int(rng.integers(len(word)))
        alike = next((group for group in DOTTED_ALIKE if word[at] in group), word[at])
        return word[:at] + alike[rng.integers(len(alike))] + word[at + 1 :]

    def _punctuated(self, pieces: list[Piece]) -> list[Piece]:
        rng, loose = self.rng, self.loose_signs
        if rng.random() < (0.1 if self.style.by_hand else 0.35):
            opening, closing = list(BRACKETS[rng.integers(len(BRACKETS))])
            inner = [replace(pieces[0], spaced=loose), *pieces[1:]]
            return [Piece(opening, "sign"), *inner, Piece(closing, "sign", loose)]
        if pieces[0].role == "latin" or self.genre == "latin":
            mark = LATIN_SIGNS[rng.integers(len(LATIN_SIGNS))]
            return [Piece(mark, "sign"), replace(pieces[0], spaced=False), *pieces[1:]]
        mark = SIGNS[rng.integers(COMMON_SIGNS if self.style.by_hand else len(SIGNS))]
        if self.style.lang == "urd" and (mark in ".-" or rng.random() < 0.4):
            mark = "۔"
        count = rng.integers(2, 6) if mark == "." and rng.random() < 0.12 else 1
        return [*pieces, Piece(mark * count, "sign", loose or mark in "-—=+×")]

    def _asides(self) -> Iterator[Piece]:
        rng = self.rng
        if (chance := rng.random()) < 0.05:
            number = self._digits(self.digits, rng.choice([1, 2, 2, 3]))
            text = f"({number})" if rng.random() < 0.65 else number
            yield Piece(text, "raised", rng.random() < 0.3)
        elif chance < 0.058:
            yield Piece(chr(rng.integers(*ORNAMENTS[rng.integers(len(ORNAMENTS))])), "ornament")
        elif chance < 0.075:
            yield Piece(LIGATURES[rng.integers(len(LIGATURES)) * (rng.random() < 0.5)], "ligature")
        elif chance < 0.083:  # a leader, to a page's number
            yield from [Piece(".", "sign")] * int(rng.integers(3, 7))
            yield Piece(self._digits(self.digits, rng.integers(1, 4)), "number")
        elif chance < 0.103:
            yield from self._item()

    def _item(self) -> list[Piece]:
        """The number of an item or of a note. Only its place tells ٥ from ه, and ١ from ا."""
        rng, loose = self.rng, self.loose_signs
        number = self._digits(self.digits, rng.choice([1, 1, 1, 2]))
        if (mark := str(rng.choice(list("---)).:")))) == ")" and rng.random() < 0.8:
            return [Piece("(", "sign"), Piece(number, "number", False), Piece(")", "sign", False)]
        return [Piece(number, "number"), Piece(mark, "sign", loose or mark == "-")]

    def _counted(self) -> list[Piece]:
        """A number; now and then with the letter for a page, a volume or an era, or in groups."""
        rng, number = self.rng, Piece(self._number(), "number")
        if self.genre == "latin" or (kind := rng.random()) > 0.31:
            return [number]
        if kind > 0.25:
            first, last = (self._digits(self.digits, n) for n in rng.integers(1, 5, 2))
            return [Piece(first, "number"), Piece("-", "sign"), Piece(last, "number")]
        if kind < 0.1:
            return [Piece(str(rng.choice(list("صصصجط"))), "word"), number]
        if kind < 0.2:
            year = Piece(self.digits[1] + self._digits(self.digits, 3), "number")
            return [year, Piece(str(rng.choice(list("ههھم"))), "word")]
        return [Piece(self._digits(self.digits, n), "number") for n in (3, rng.integers(1, 4))]

    def _number(self) -> str:
        rng, style = self.rng, self.digits
        # Beside digits whose zero is a dot, printers avoid the stop.
        point = "." if style == WESTERN or rng.random() < 0.15 else ","
        if (kind := rng.random()) < 0.15:
            return style[1] + style[rng.choice([3, 4, 8, 9, 9])] + self._digits(style, 2)
        if kind < 0.21:
            number = self._digits(
                style, rng.integers(1, 3)
            ) + f"{point}{style[rng.integers(10)]}" * rng.integers(2)
            sign = "%" if style == WESTERN or rng.random() < 0.3 else "٪"
            return number + sign if rng.random() < 0.5 else sign + number
        if kind < 0.25:
            groups = [
                self._digits(style, n) for n in (rng.integers(1, 4), 3, 3)[: rng.integers(2, 4)]
            ]
            fraction = point + self._digits(style, rng.integers(1, 3))
            return ",".join(groups) + fraction * rng.integers(2)
        if kind < 0.33:
            return self._round_amount()
        if kind < 0.38:
            return f"{self._digits(style, rng.integers(1, 3))}:{self._digits(style, 2)}"
        if kind < 0.68:
            return self._digits(style, rng.choice([1, 1, 2, 2, 2, 3, 3, 3, 4, 5]))
        if kind < 0.78:  # a telephone's number starts with a zero
            return style[0] * (rng.random() < 0.4) + self._digits(style, rng.integers(6, 14))
        parts = [self._digits(style, rng.integers(1, 5)) for _ in range(rng.integers(2, 4))]
        return str(rng.choice(list("//..,,-:" if style == WESTERN else "///,،--:/" + point))).join(
            parts
        )

    def _round_amount(self) -> str:
        """Its zeros may look like a leader."""
        rng, zero = self.rng, self.digits[0]
        groups = f",{3 * zero}" * int(rng.integers(1, 4))
        zeros = groups if rng.random() < 0.3 else zero * int(rng.integers(2, 10))
        return self._digits(self.digits, rng.integers(1, 4)) + zeros

    def _digits(self, style: str, count: int | integer) -> str:
        digits = "".join(
            self.rng.choice(list(style + style[0] * (1 if style == WESTERN else 2)), count)
        )
        leads = digits[0] == style[0] and self.rng.random() < 0.8
        return style[self.rng.integers(1, 10)] + digits[1:] if leads else digits

    def _latin(self) -> str:
        rng = self.rng
        if (kind := rng.random()) < 0.17:
            return SHORT_LATIN[rng.integers(len(SHORT_LATIN))]
        if kind < 0.25:
            return "".join(rng.choice(list(LATIN[26:52] + "IVX"), rng.integers(1, 5)))
        if kind < 0.31:
            return "".join(rng.choice(list(LATIN + WESTERN + ".-@/_'"), rng.integers(3, 9)))
        word = self.corpus.latin_word(rng)
        word = word.upper() if kind < 0.4 else word.capitalize() if kind < 0.62 else word.lower()
        return "".join(each for each in word if each in LATIN + "'-") or "a"

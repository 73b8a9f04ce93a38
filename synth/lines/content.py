"""What a line says, piece by piece from its right end to its left."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Literal

from numpy.random import Generator

from arabprep.reader.alphabet import (
    BOXES,
    EASTERN,
    LATIN,
    LETTERS,
    LIGATURES,
    MARK,
    PERSIAN,
    PUNCTUATION,
    RARE_LATIN,
    RARE_LETTERS,
    VERSE_END,
    WESTERN,
)
from synth.lines.corpus import TEXTS, Corpus
from synth.lines.numerals import Numerals
from synth.lines.spelling import Speller
from synth.lines.styles import Style

Role = Literal[
    "word", "latin", "number", "sign", "raised", "verse", "ligature", "ornament", "bullet",
    "letter", "box", "comb",
]  # fmt: skip

# The probabilities that the next piece is a number, a Latin word, and a sign.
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
ORNAMENTS = (0x25AC, 0x25C8), (0x2722, 0x274B), (0x2756, 0x2767), (0x2614, 0x2667)
# What marks an item of a list, by what it is read as.
BULLETS = {"•": "●■▪◆◇◦❖➢➤✓✔►◄◀♦✦", "←": "←⇐⇦⬅", "→": "→⇒➔"}
DOTTED_ALIKE = "بتثنيئ", "اأإآ", "وؤ", "جحخ", "دذ", "رز", "سش", "صض", "طظ", "عغ", "فق"
ACCENTED = "àâçèéêëîïôùûœ"
SHORT_LATIN = ["of", "the", "and", "in", "a", "de", "la", "et", "des", "to", "p", "pp", "vol", "al"]
PIECES = re.compile(f"(?:[{LETTERS}{RARE_LETTERS}ەیۀۂۓۃ\u200c]{MARK}*)+|[{re.escape(PUNCTUATION)}]")


@dataclass(frozen=True)
class Piece:
    """A word, number or sign, after a space if `spaced`. A raised one is a footnote's number."""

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
        western *= (
            0.4 if self.genre in ("clauses", "references") else 1.5 if self.genre == "comb" else 1
        )
        self.numerals = Numerals(rng, WESTERN if rng.random() < western else own)
        self.loose_signs = rng.random() < 0.5
        self.verses = style.vowels > 0.5 and rng.random() < (0.45 if style.by_hand else 0.7)
        self._words = self._running_text()

    def __iter__(self) -> Iterator[Piece]:
        if self.genre in GENRES:
            return self._mixed()
        return chain.from_iterable(map(REPEATED[self.genre], repeat(self)))

    def words(self, most: int) -> list[Piece]:
        """Up to `most` words of the running text, and at least one."""
        return [piece for _ in range(self.rng.integers(most) + 1) for piece in next(self._words)]

    def _mixed(self) -> Iterator[Piece]:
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
                yield Piece(VERSE_END + Numerals(rng, EASTERN).digits(rng.integers(1, 4)), "verse")
            elif not self.style.by_hand and self.genre in ("prose", "notes"):
                yield from self._asides()

    def _running_text(self) -> Iterator[list[Piece]]:
        """Endless words. Some are from lists or are nonsense, so no text is learnt by heart."""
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
        """Random letters, or the word with a letter changed for one that differs in its dots."""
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
        if (probability := rng.random()) < 0.05:
            number = self.numerals.digits(rng.choice([1, 1, 2, 2, 3]))
            text = f"({number})" if rng.random() < 0.5 else number
            yield Piece(text, "raised", rng.random() < 0.3)
        elif probability < 0.058:
            yield Piece(chr(rng.integers(*ORNAMENTS[rng.integers(len(ORNAMENTS))])), "ornament")
        elif probability < 0.075:
            yield Piece(LIGATURES[rng.integers(len(LIGATURES)) * (rng.random() < 0.5)], "ligature")
        elif probability < 0.083:  # a leader, to a page's number
            yield from [Piece(".", "sign")] * int(rng.integers(3, 7))
            yield Piece(self.numerals.digits(rng.integers(1, 4)), "number")
        elif probability < 0.103:
            yield from self._item()

    def _item(self) -> list[Piece]:
        """The number of an item or of a note. Only its place tells ٥ from ه, and ١ from ا."""
        rng, loose = self.rng, self.loose_signs
        number = self.numerals.digits(rng.choice([1, 1, 1, 2, 2, 3]))
        if (mark := str(rng.choice(list("---))..:")))) == ")" and rng.random() < 0.8:
            return [Piece("(", "sign"), Piece(number, "number", False), Piece(")", "sign", False)]
        return [Piece(number, "number"), Piece(mark, "sign", loose or mark == "-")]

    def _counted(self) -> list[Piece]:
        """A number; now and then with the letter for a page, a volume or an era, or in groups."""
        rng, number = self.rng, Piece(self.numerals.any(), "number")
        if self.genre == "latin" or (kind := rng.random()) > 0.31:
            return [number]
        if kind > 0.25:
            first, last = (self.numerals.digits(n) for n in rng.integers(1, 5, 2))
            return [Piece(first, "number"), Piece("-", "sign"), Piece(last, "number")]
        if kind < 0.1:
            return [Piece(str(rng.choice(list("صصصجط"))), "word"), number]
        if kind < 0.2:
            year = Piece(self.numerals.year(), "number")
            return [year, Piece(str(rng.choice(list("ههھم"))), "word")]
        return [Piece(self.numerals.digits(n), "number") for n in (3, rng.integers(1, 4))]

    def _latin(self) -> str:
        rng = self.rng
        if (kind := rng.random()) < 0.17:
            return SHORT_LATIN[rng.integers(len(SHORT_LATIN))]
        if kind < 0.25:
            return "".join(rng.choice(list(LATIN[26:52] + "IVX"), rng.integers(1, 5)))
        if kind < 0.31:
            return "".join(rng.choice(list(LATIN + WESTERN + ".-@/_'"), rng.integers(3, 9)))
        if kind < 0.35:
            return self._address()
        word = self.corpus.latin_word(rng)
        if rng.random() < 0.22:
            word = self.corpus.word_with_rare_letter(rng, "fra", ACCENTED) or word
        word = word.upper() if kind < 0.42 else word.capitalize() if kind < 0.62 else word.lower()
        return "".join(each for each in word if each in LATIN + RARE_LATIN + "'-") or "a"

    def _address(self) -> str:
        """A web or e-mail address. Its www looks like ٧٧٧."""
        rng, name = self.rng, re.sub("[^a-z]", "", self.corpus.latin_word(self.rng).lower())
        start = rng.choice(["www.", "www.", "https://www.", "http://", "info@"])
        end = rng.choice(["", ".org", ".com", f"/{rng.integers(100)}", f"?id={rng.integers(100)}"])
        return f"{start}{name[:6]}{end}"


def _cell(author: Author) -> list[Piece]:
    rng, numerals = author.rng, author.numerals
    number = numerals.any() if rng.random() < 0.35 else numerals.digits(rng.choice([1, 1, 2, 3]))
    return [Piece(f"({number})" if rng.random() < 0.08 else number, "number")]


def _sum(author: Author) -> list[Piece]:
    return [Piece(number, "number")] if len(number := author.numerals.any()) > 3 else []


def _amount(author: Author) -> list[Piece]:
    label = author.words(1) if author.rng.random() < 0.6 else []
    return [*label, Piece(author.numerals.round_amount(), "number")]


def _option(author: Author) -> list[Piece]:
    """A tick box, mostly with its label after it."""
    rng = author.rng
    label = author.words(2) if rng.random() < 0.88 else _cell(author)
    box = Piece(BOXES[int(rng.random() < 0.45)], "box")
    return (
        [box, *label] if (kind := rng.random()) < 0.75 else [*label, box] if kind < 0.95 else [box]
    )


def _comb(author: Author) -> list[Piece]:
    """A number with one digit in each box, now and then after its label."""
    rng = author.rng
    number = author.numerals.written("".join(map(str, rng.integers(10, size=rng.integers(2, 13)))))
    return [*author.words(2)[: 4 * (rng.random() < 0.3)], Piece(number, "comb")]


def _clause(author: Author) -> list[Piece]:
    """A clause's number and its first words. One in a few is a round number, to tell them apart."""
    rng, numerals = author.rng, author.numerals
    if (kind := rng.random()) < 0.62:
        number = [Piece(numerals.clause(), "number")] + [Piece(".", "sign", False)] * (kind < 0.06)
    elif kind < 0.8:
        number = [Piece(numerals.written(rng.geometric(0.15)), "number"), Piece(".", "sign", False)]
    else:
        number = [
            Piece(
                numerals.written(
                    rng.choice([10, 100]) * rng.integers(1, 60) + rng.integers(10) * rng.integers(2)
                ),
                "number",
            )
        ]
    return [*number, *author.words(2)]


def _reference(author: Author) -> list[Piece]:
    """A part of a bibliography's entry, in which stops stand beside years and counts of pages."""
    rng, numerals = author.rng, author.numerals
    stop = Piece("." if rng.random() < 0.7 else "،", "sign", rng.random() < 0.6)
    if (kind := rng.random()) < 0.3:
        return [*author.words(2), stop]
    if kind < 0.55:
        return [*author.words(1), Piece(numerals.year(), "number"), stop]
    count = numerals.written(
        rng.integers(1, 100) * rng.choice([1, 1, 7, 10])
        if rng.random() < 0.8
        else 10 * rng.integers(1, 10)
    )
    if kind < 0.7:
        return [Piece(count, "number"), Piece(str(rng.choice(list("صصصجم"))), "word"), stop]
    if kind < 0.8:
        return [Piece(count, "number"), stop, *author.words(1)]
    if kind < 0.87:
        return [Piece(count[:2], "number"), Piece("٪", "sign", stop.spaced), *author.words(1)]
    fraction = numerals.written(f",{rng.integers(1000):03}"[: rng.choice([2, 3, 4, 4])])
    return [Piece(count + fraction * (kind < 0.95), "number"), *author.words(1)]


def _lone_letter(author: Author) -> list[Piece]:
    """A letter of a primer. Each of the language's is as likely as any other."""
    letters = author.corpus.letters(TEXTS[author.style.lang][0])
    return [Piece(letters[author.rng.integers(len(letters))], "letter")]


# The genres that repeat one kind of item.
REPEATED: dict[str, Callable[[Author], list[Piece]]] = {
    "cell": _cell,
    "sums": _sum,
    "date": lambda _: [Piece("/", "sign")],  # a form's blank for one
    "amounts": _amount,
    "options": _option,
    "comb": _comb,
    "clauses": _clause,
    "references": _reference,
    "letters": _lone_letter,
}

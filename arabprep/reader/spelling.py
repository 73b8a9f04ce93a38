"""Convert the network's shapes to the characters that each language writes them with."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import (
    EASTERN,
    LETTERS,
    MARK,
    NON_JOINER,
    PERSIAN,
    RARE_LETTERS,
    WESTERN,
)
from arabprep.reader.conventions import NO_CONVENTIONS, Conventions
from arabprep.reader.decoding import share_out
from arabprep.reader.languages import LANGUAGES

FAVOUR = 6  # times likelier than the network thinks, which has seen few lines of any one language
STRAY, NUMBER = re.compile(f"^(?:{MARK}|{NON_JOINER})+|{NON_JOINER}+$"), re.compile(r"\d+")


@dataclass(frozen=True)
class Spelling:
    """The spelling of a language, overridden by a fine-tuned model's `conventions`."""

    lang: str
    conventions: Conventions = NO_CONVENTIONS

    def merged(self, probabilities: Array, symbols: tuple[str, ...]) -> Array:
        """Move the probability of each shape that is written as another to that other.

        The probability of another language's letter is shared among this one's likeliest letters.
        """
        probabilities = probabilities.copy()
        for source, target in _merged(symbols, self.lang, self.conventions.shapes):
            probabilities[:, target] += probabilities[:, source]
            probabilities[:, source] = 0
        own, foreign = _letters(symbols, self.lang, self.conventions.shapes)
        share_out(probabilities, np.s_[:, foreign], np.s_[:, own])
        if favoured := _favoured(symbols, self.lang):
            probabilities[:, favoured] *= FAVOUR
            probabilities /= probabilities.sum(axis=1, keepdims=True)
        return probabilities

    @property
    def persian_digits(self) -> bool:
        """Whether the Eastern digits are written in the Persian style."""
        return LANGUAGES[self.conventions.digits_language or self.lang].persian_digits

    def written(self, word: str) -> str:
        """Spell a word of shapes, in logical order, in the language's characters and in NFC."""
        own, word = self.conventions.shapes, STRAY.sub("", word)
        if word in ("—", "_") and word not in own:
            word = "-"  # Arabic type has one dash, of any length
        if self.lang == "urd" and "-" not in own:
            word = re.sub(r"(?<![\dA-Za-z])-$", "۔", word)
        word = word.translate(_written(self.lang, own))
        word = self.conventions.spell(word)
        for pattern, spelt in LANGUAGES[self.lang].spelt:
            word = re.sub(pattern, spelt, word)
        word = NUMBER.sub(lambda number: _in_one_style(number[0], self.persian_digits), word)
        return unicodedata.normalize("NFC", word)


def _in_one_style(number: str, persian_too: bool) -> str:
    """Write a number in the style of most of its digits; 9 and ٩ can look the same."""
    western, arabic, persian = (
        sum(each in style for each in number) for style in (WESTERN, "٤٥٦", PERSIAN)
    )
    style = WESTERN if 2 * western > len(number) else EASTERN
    if style == EASTERN and (persian > arabic or (persian_too and not set(number) & set("٤٥"))):
        style = PERSIAN
    return "".join(style[int(each)] for each in number)


@cache
def _written(lang: str, kept: frozenset[str]) -> dict[int, str]:
    return {ord(shape): own for shape, own in LANGUAGES[lang].written.items() if shape not in kept}


@cache
def _merged(symbols: tuple[str, ...], lang: str, kept: frozenset[str]) -> list[tuple[int, int]]:
    pairs = [pair for pair in LANGUAGES[lang].merged.items() if pair[0] not in kept]
    return [(symbols.index(a), symbols.index(b)) for a, b in pairs if {a, b} <= set(symbols)]


@cache
def _favoured(symbols: tuple[str, ...], lang: str) -> list[int]:
    return [n for n, each in enumerate(symbols) if each and each in LANGUAGES[lang].letters]


@cache
def _letters(symbols: tuple[str, ...], lang: str, kept: frozenset[str]) -> tuple[Array, Array]:
    """The classes of the language's letters, and those of the other languages' letters."""
    language = LANGUAGES[lang]
    own = set(LETTERS + language.letters) - {*language.merged, NON_JOINER} | kept & set(
        LETTERS + RARE_LETTERS
    )
    foreign = set(RARE_LETTERS) - own
    return np.flatnonzero([s in own for s in symbols]), np.flatnonzero(
        [s in foreign for s in symbols]
    )

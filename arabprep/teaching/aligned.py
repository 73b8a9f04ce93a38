"""Share out the text of a whole page among its lines, by what the reader makes of them."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Indel, Levenshtein

from arabprep.arrays import Array
from arabprep.search.alphabet import fold

ALIKE = 0.55  # of a reading and its text; less, and the text is another line's
LENGTHS = 0.75  # the least that the shorter of the two may be of the longer
ROW_BONUS = 0.05  # a typed row is likelier a line than a cut of ours is


def aligned(readings: Sequence[str], text: str) -> list[str | None]:
    """The part of the `text` for each line; None where none fits.

    The text's rows may be the page's lines, in any order, or else paragraphs in the lines' order.
    """
    seen, rows = [_bare(each) for each in readings], [row.strip() for row in text.splitlines()]
    found: list[str | None] = []
    for own, cut in zip(seen, _cut(seen, text.split()), strict=True):
        row = process.extractOne(own, rows, scorer=Indel.normalized_similarity, processor=_bare)
        fits = {cut: _likeness(own, cut)} | (
            {row[0]: _likeness(own, row[0]) + ROW_BONUS} if row else {}
        )
        best = max(fits, key=fits.__getitem__)
        found.append(best if fits[best] >= ALIKE else None)
    return found


def _bare(text: str) -> str:
    """The letters that a search tells apart, and one sign for all else but spaces."""
    return fold(
        re.sub(r"[\dA-Za-z]|[^\w\s\u0610-\u061a\u064b-\u065f\u0670\u200b-\u200f]", "ژ", text)
    ).replace(" ", "")


def _likeness(seen: str, text: str) -> float:
    shorter, longer = sorted((len(seen), len(own := _bare(text))))
    return Indel.normalized_similarity(seen, own) if 0 < shorter >= LENGTHS * longer else 0.0


def _cut(seen: Sequence[str], words: Sequence[str]) -> list[str]:
    """Each word goes to the line that holds its middle, with the two texts side by side."""
    letters = [_bare(word) for word in words]
    lengths = np.array([len(each) for each in letters], int)
    places = _places("".join(letters), "".join(seen), np.cumsum(lengths) - lengths / 2)
    owners = np.searchsorted(np.cumsum([len(each) for each in seen]), places, "right")
    return [" ".join(compress(words, owners == line)) for line in range(len(seen))]


def _places(text: str, seen: str, at: Array) -> Array:
    """Where these places of the `text` lie in what was `seen`."""
    steps = Levenshtein.opcodes(text, seen)
    own, theirs = [0, *(s.src_end for s in steps)], [0, *(s.dest_end for s in steps)]
    return np.interp(at, own, theirs)

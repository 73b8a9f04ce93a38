"""Align the transcription of a whole page with its lines, by their recognised text."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Indel, Levenshtein

from arabprep.arrays import Array
from arabprep.search.alphabet import fold

SIMILAR = 0.55  # of a reading and its text; less, and the text is another line's
LENGTHS = 0.75  # the least that the shorter of the two may be of the longer
ROW_BONUS = 0.05  # a typed row is likelier a line than a cut of ours is


def aligned(readings: Sequence[str], text: str) -> list[str | None]:
    """The part of `text` that belongs to each of the `readings`; None where no part fits.

    The text's rows may be the page's lines, in any order, or else paragraphs in the lines' order.
    """
    seen, rows = [_bare(each) for each in readings], [row.strip() for row in text.splitlines()]
    found: list[str | None] = []
    for own, cut in zip(seen, _cut(seen, text.split()), strict=True):
        row = process.extractOne(own, rows, scorer=Indel.normalized_similarity, processor=_bare)
        fits = {cut: _similarity(own, cut)} | (
            {row[0]: _similarity(own, row[0]) + ROW_BONUS} if row else {}
        )
        best = max(fits, key=fits.__getitem__)
        found.append(best if fits[best] >= SIMILAR else None)
    return found


def _bare(text: str) -> str:
    """The text folded for comparison: no spaces, and one letter for all digits and signs."""
    return fold(
        re.sub(r"[\dA-Za-z]|[^\w\s\u0610-\u061a\u064b-\u065f\u0670\u200b-\u200f]", "ژ", text)
    ).replace(" ", "")


def _similarity(seen: str, text: str) -> float:
    shorter, longer = sorted((len(seen), len(own := _bare(text))))
    return Indel.normalized_similarity(seen, own) if 0 < shorter >= LENGTHS * longer else 0.0


def _cut(seen: Sequence[str], words: Sequence[str]) -> list[str]:
    """Split the words among the lines: each goes to the line that its middle aligns with."""
    letters = [_bare(word) for word in words]
    lengths = np.array([len(each) for each in letters], int)
    places = _places("".join(letters), "".join(seen), np.cumsum(lengths) - lengths / 2)
    owners = np.searchsorted(np.cumsum([len(each) for each in seen]), places, "right")
    return [" ".join(compress(words, owners == line)) for line in range(len(seen))]


def _places(text: str, seen: str, at: Array) -> Array:
    """Map the character positions `at` from `text` to `seen`, by their Levenshtein alignment."""
    steps = Levenshtein.opcodes(text, seen)
    own, theirs = [0, *(s.src_end for s in steps)], [0, *(s.dest_end for s in steps)]
    return np.interp(at, own, theirs)

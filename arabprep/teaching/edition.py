"""Search an edition: a long text in which the text of some pages occurs somewhere."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.formats.text.characters import as_typed
from arabprep.formats.text.editions import read_edition
from arabprep.search.alphabet import LETTERS, fold
from arabprep.teaching.support import IN_WORD, REFERENCE, SUPPLIED

SEED, BITS = 6, 6  # letters that a page and its passage must share exactly, here and there
COMMONEST = 60  # places; of a seed with more, only the first count
DRIFT = 48  # letters that a passage may gain or lose, within one vote
FEWEST_VOTES, MOST_PASSAGES = 3, 8
BLOCK, SIEVE = 1 << 21, (1 << 24) - 3  # characters that are worked on at once; a prime
LONGEST_GAP = 200  # characters between two words, which a line may begin or end with
WORD_PART = re.compile(f"{IN_WORD.pattern}*")


class Edition:
    """An edition's `text`, and its folded `letters` with one byte for each, for searching.

    The letters of the editor's references are left out, since the pages seldom have them.
    """

    def __init__(self, text: str) -> None:
        self.text, text = text, _without_references(text)
        codes, places = [np.zeros(0, np.uint8)], [np.zeros(0, np.int32)]
        for start in range(0, len(text), BLOCK):
            own = _codes(text[start : start + BLOCK])
            codes.append(own[kept := np.flatnonzero(own)])
            places.append((kept + start).astype(np.int32))
        self.letters, self._places = np.concatenate(codes).tobytes(), np.concatenate(places)

    @classmethod
    def read(cls, paths: Sequence[Path]) -> "Edition":
        """Read and join these files of plain text, HTML, TEI or mARkdown."""
        return cls("\n".join(map(read_edition, paths)))

    def word_starts(self, start: int, stop: int) -> Array:
        """The positions in this range of `letters` where a word starts or the text ends."""
        start, stop = max(start, 0), min(stop, len(self.letters))
        places = self._places[max(start - 1, 0) : stop + 1].tolist()
        inner = (
            n
            for n, (last, own) in enumerate(pairwise(places), max(start, 1))
            if not WORD_PART.fullmatch(self.text, last, own)
        )
        return np.array([*[0] * (start == 0), *inner, *[stop] * (stop == len(self.letters))], int)

    def words(self, start: int, stop: int) -> str:
        """The text of this range of `letters`, with adjoining punctuation and numbers."""
        first, last = int(self._places[start]), int(self._places[stop - 1])
        left = int(self._places[start - 1]) + 1 if start else 0
        right = int(self._places[stop]) if stop < len(self._places) else len(self.text)
        before, after = self.text[left:first][::-1], self.text[last:right]
        lead, trail = _own_part(before, bool(start)), _own_part(after, right < len(self.text))
        return as_typed(self.text[first - lead : last + trail])

    def attested(self, start: int, stop: int) -> bytes:
        """This range of `letters`, without those that the editor supplied in brackets."""
        return letters_of(SUPPLIED.sub(" ", self.words(start, stop)))

    def passages(self, pages: Sequence[bytes]) -> list[list[tuple[int, int]]]:
        """For each page, given by `letters_of`, the ranges of `letters` that may hold it."""
        seeds = [_seeds(np.frombuffer(each, np.uint8)) for each in pages]
        found, places = self._find(np.concatenate([np.zeros(0, np.int64), *seeds]))
        passages = []
        for own in seeds:
            first, last = (np.searchsorted(found, own, side) for side in ("left", "right"))
            counts = last - first
            seed = np.repeat(np.arange(len(own)), counts)
            hit = np.arange(len(seed)) - np.repeat(np.cumsum(counts) - last, counts)
            passages.append(_voted(places[hit], seed, 1 / np.sqrt(counts[seed]), len(own)))
        return passages

    def _find(self, wanted: Array) -> tuple[Array, Array]:
        """The seeds (letter n-grams) that occur, sorted, and the first positions of each."""
        wanted, letters = np.unique(wanted), np.frombuffer(self.letters, np.uint8)
        sieve, counts = np.zeros(SIEVE, bool), np.zeros(len(wanted), int)
        hits = [np.zeros((2, 0), np.int64)]
        for start in range(0, len(letters) * bool(len(wanted)), BLOCK):
            sieve[:] = False
            sieve[wanted[counts <= COMMONEST] % SIEVE] = True
            seeds = _seeds(letters[start : start + BLOCK + SEED - 1])
            places = np.flatnonzero(sieve[seeds % SIEVE])
            which = np.searchsorted(wanted, seeds[places]).clip(max=len(wanted) - 1)
            same = wanted[which] == seeds[places]
            counts += np.bincount(which[same], minlength=len(wanted))
            hits.append(np.stack([which[same], places[same] + start]))
        which, places = np.hstack(hits)
        order = np.argsort(which, kind="stable")
        first = order[
            np.arange(len(order)) - (np.cumsum(counts) - counts)[which[order]] < COMMONEST
        ]
        return wanted[which[first]], places[first]


def letters_of(text: str) -> bytes:
    """The text folded to one byte for each letter, as in `Edition.letters`."""
    return _codes(_without_references(text)).tobytes().replace(b"\0", b"")


def _without_references(text: str) -> str:
    return REFERENCE.sub(lambda found: " " * len(found[0]), text)


def _own_part(gap: str, closed: bool) -> int:
    """How many characters of the `gap` after a word may be on that word's line.

    If the gap is `closed` by another word, the characters of that word are not counted.
    """

    def word_in(text: str) -> int:
        return len(text) - len(WORD_PART.sub("", text, 1))

    if len(gap) > LONGEST_GAP:
        return word_in(gap[:LONGEST_GAP])
    return len(gap) - closed * word_in(gap[::-1])


def _codes(text: str) -> Array:
    points = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4")
    return _table()[points.clip(max=len(_table()) - 1)]


@cache
def _table() -> Array:
    """The code of each character up to the end of the Arabic block; 0 for what is no letter."""
    folded = (fold(chr(each)) for each in range(0x600, 0x700))
    codes = [LETTERS.index(each) + 1 if len(each) == 1 else 0 for each in folded]
    return np.array([0] * 0x600 + codes + [0], np.uint8)


def _seeds(letters: Array) -> Array:
    seeds = np.zeros(max(len(letters) - SEED + 1, 0), np.int64)
    for n in range(SEED * bool(len(seeds))):
        seeds = seeds << BITS | letters[n : n + len(seeds)]
    return seeds


def _voted(places: Array, seeds: Array, weights: Array, length: int) -> list[tuple[int, int]]:
    """The likeliest passages. Seeds at the same offset from page to edition vote together."""
    bins, which = np.unique((places - seeds) // DRIFT, return_inverse=True)
    votes, found = np.bincount(which, weights), list[tuple[int, int]]()
    votes[:-1] += votes[1:] * (np.diff(bins) == 1)
    for best in np.argsort(-votes)[: 4 * MOST_PASSAGES]:
        start = int(bins[best]) * DRIFT
        if votes[best] >= FEWEST_VOTES and all(
            abs(start - s - length) > length / 2 for s, _ in found
        ):
            found.append((start - length, start + 2 * length + 2 * DRIFT))
    return [(max(start, 0), stop) for start, stop in found[:MOST_PASSAGES]]

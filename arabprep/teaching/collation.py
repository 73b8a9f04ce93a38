"""Find the text of each line in an edition (after Smith, Murel, Allen and Miller 2023)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from rapidfuzz import fuzz
from rapidfuzz.distance import Indel, Levenshtein

from arabprep.teaching.edition import Edition, letters_of
from arabprep.teaching.support import supported

SHORTEST, LONG = 8, 24  # letters of a line
SIMILAR, VERY_SIMILAR = 0.62, 0.82  # with a matched neighbour, and without one
LENGTHS = 0.8  # the least that the shorter of a reading and its text may be of the longer
REACH, ADJOINING = 9, 14  # letters within which a line's end is sought, and the next line starts
VARIANT = 0.34  # the share of its letters that another word has in common with one by accident


@dataclass(frozen=True)
class LineMatch:
    """The edition's `text` for a line, and its `similarity` to the reading, from 0 to 1.

    `start` and `stop` are its range in `Edition.letters`.
    """

    text: str
    similarity: float
    start: int
    stop: int


def collate(edition: Edition, pages: Sequence[Sequence[str]]) -> list[list[LineMatch | None]]:
    """Match the recognised text of each line of each page; None where nothing fits well."""
    letters = [[letters_of(line) for line in page] for page in pages]
    passages = edition.passages([b"".join(page) for page in letters])
    return [
        _confirmed(edition, [_best(edition, *line, own) for line in zip(page, lines, strict=True)])
        for page, lines, own in zip(pages, letters, passages, strict=True)
    ]


def _best(
    edition: Edition, reading: str, letters: bytes, passages: list[tuple[int, int]]
) -> LineMatch | None:
    if len(letters) < SHORTEST:
        return None
    best, start, stop = 100 * SIMILAR - 8, 0, 0
    for first, last in passages:
        passage = edition.letters[first:last]
        if (found := fuzz.partial_ratio_alignment(letters, passage, score_cutoff=best)) and (
            found.score > best
        ):
            best, start, stop = found.score, first + found.dest_start, first + found.dest_end
    if not stop:
        return None
    # Words that the editor has supplied in brackets may be on the page or not.
    near = max(start - REACH, 0), min(stop + REACH, len(edition.letters))
    supplied = near[1] - near[0] - len(edition.attested(*near))
    reach = REACH + min(max(supplied, 0), LONG)
    ends = product(*(edition.word_starts(n - reach, n + reach).tolist() for n in (start, stop)))
    spans = [(first, last) for first, last in ends if last > first]
    texts = [(edition.letters[slice(*span)], span) for span in spans]
    texts += [(edition.attested(*span), span) for span in spans if supplied > 0]
    if not texts:
        return None
    text, (start, stop) = min(texts, key=lambda each: _cost(letters, each[0]))
    similarity = Indel.normalized_similarity(letters, text)
    shorter, longer = sorted((len(letters), len(text)))
    if similarity < SIMILAR or shorter < LENGTHS * longer:
        return None
    return LineMatch(supported(edition.words(start, stop), reading), similarity, start, stop)


def _cost(letters: bytes, text: bytes) -> int:
    return Levenshtein.distance(letters, text) + Indel.distance(letters, text)


def _confirmed(edition: Edition, matches: list[LineMatch | None]) -> list[LineMatch | None]:
    """Drop the weak matches, unless they adjoin the match of another line in the edition."""
    spans = [(each.start, each.stop) for each in matches if each]

    def holds(match: LineMatch) -> bool:
        own = edition.letters[match.start : match.stop]
        if match.similarity > VERY_SIMILAR and len(own) >= LONG:
            return True
        # Its letters are sought anew, as it may have been found in another copy of the passage.
        overlap, far = min(REACH, len(own) - 1), ADJOINING + len(own)
        return any(
            own in edition.letters[max(stop - overlap, 0) : stop + far]
            or own in edition.letters[max(start - far, 0) : start + overlap]
            for start, stop in spans
            if (start, stop) != (match.start, match.stop)
        )

    return [each if each and holds(each) else None for each in matches]


def without_variants(text: str, reading: str) -> str:
    """The edition's text, with the recognised word wherever the page plainly has another."""
    places, same = np.zeros(len(text) + 1, int), np.zeros(len(text), bool)
    for kind, start, stop, first, last in Levenshtein.opcodes(text, reading).as_list():
        places[start : stop + 1] = np.linspace(first, last, stop - start + 1)
        same[start:stop] = kind == "equal"

    def word(found: re.Match[str]) -> str:
        start, stop = found.span()
        read = reading[places[start - 1] if start else 0 : places[stop]].strip()
        differs = same[start:stop].sum() < VARIANT * max(stop - start, len(read))
        return read if differs and stop - start > 2 else found[0]

    return " ".join(re.sub(r"\S+", word, text).split())

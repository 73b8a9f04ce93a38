"""Tell poetry in two hemistichs from two columns of prose and from a table."""

from collections.abc import Sequence

import numpy as np

from arabprep.structure.boxes import Box, Fragment, Row, fragments_of, typical

MIN_HEMISTICH = 3.0  # pitches
MAX_HEMISTICH = 27.0  # times the height of an alif: the longest metres have about 35 letters
SHORTEST = 0.65  # of the usual hemistich: one metre gives lines of much the same length
STUB = 0.5  # of the usual line, as at the end of a paragraph
BALANCE = 0.78  # the least ratio between the usual widths of the two sides
MIN_INKED = 0.6  # of the hemistichs; the cells of a table leave more paper
REGULAR_SHARE = 0.85  # of the rows
STUB_SHARE = 0.05  # of the rows
SAME_LETTER = 0.7  # the correlation of two endings
RHYMED, UNRHYMED = 0.7, 0.6  # share of the rows; in prose, a third happen to rhyme
TELLING_ROWS = 6  # so many show by their words or their gap that they are prose
USUAL_SUBWORDS, MOST_SUBWORDS = 14, 20  # in a hemistich: about six words, and nine
NARROW = 1.0  # pitches: hemistichs are set further apart than this


def is_verse(rows: Sequence[Row], pitch: float) -> bool:
    """Whether the rows have two halves that rhyme, or else are set as verse is.

    Rows of one fragment, such as the words that introduce a poem, are passed over.
    """
    split = [row for row in rows if len(row.fragments) > 1]
    if not split:
        return False
    middle = float(np.median([row.box.x for row in split]))
    halves = [_halves(row, middle) for row in split]
    widths = np.array([[_width(half) for half in pair] for pair in halves])
    usual = np.median(widths, axis=0)
    if usual.min() < MIN_HEMISTICH * pitch:
        return False
    whole = [(first, second) for first, second in halves if first]
    count = np.median([sum(each.subwords for each in half) for pair in whole for half in pair])
    rhyme = _rhyme([(first[-1], second[-1]) for first, second in whole])
    gap = np.median([second[0].box.start - first[-1].box.end for first, second in whole])
    if rhyme >= RHYMED + 0.1 * (gap < NARROW * pitch) and 2 < count <= MOST_SUBWORDS:
        return True
    wordy = rhyme < UNRHYMED and count > USUAL_SUBWORDS
    close = gap < NARROW * pitch and not whole[0][0][0].by_hand  # scribes rule columns for verse
    if len(whole) >= TELLING_ROWS and (wordy or close):
        return False
    return _is_set_as_verse(fragments_of(split), widths)


def _is_set_as_verse(fragments: list[Fragment], widths: np.ndarray) -> bool:
    """Whether the halves are of one short length, without the stubs that end paragraphs."""
    usual = np.median(widths, axis=0)
    longest = MAX_HEMISTICH * typical(fragments, (fragment.rise for fragment in fragments))
    if usual.min() < BALANCE * usual.max() or usual.max() > longest:
        return False
    if sum(fragment.box.width for fragment in fragments) < MIN_INKED * widths.sum():
        return False
    stubs = np.count_nonzero((widths > 0) & (widths < STUB * usual))
    regular = (widths > SHORTEST * usual).all(axis=1).mean()
    return bool(regular >= REGULAR_SHARE and stubs <= max(1, STUB_SHARE * len(widths)))


def _rhyme(ends: list[tuple[Fragment, Fragment]]) -> float:
    """The share of the rows that end as a neighbour does, or else as their own first half."""
    shapes = np.array(
        [(a.ending, b.ending) for a, b in ends if a.ending is not None and b.ending is not None]
    )
    if len(shapes) < 3:
        return 0.0
    first, second = shapes[:, 0], shapes[:, 1]

    def share(one: np.ndarray, other: np.ndarray, *shifts: int) -> float:
        # A letter ends a word in two forms, joined or not, so either of two rows may match.
        alike = [(one * np.roll(other, shift, axis=0)).sum(axis=1) for shift in shifts]
        return float(np.mean(np.max(alike, axis=0) > SAME_LETTER))

    return max(share(second, second, 1, -1), share(first, second, 0))


def _halves(row: Row, middle: float) -> tuple[list[Fragment], list[Fragment]]:
    """The text on each side of `middle`; none for a row that runs across it."""
    first = [fragment for fragment in row.fragments if fragment.box.end < middle]
    second = [fragment for fragment in row.fragments if fragment.box.start > middle]
    parted = first and second and len(first) + len(second) == len(row.fragments)
    return (first, second) if parted else ([], [])


def _width(half: list[Fragment]) -> float:
    return Box.around(fragment.box for fragment in half).width if half else 0.0

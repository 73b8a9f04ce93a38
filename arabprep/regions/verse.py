"""Tell poetry in two hemistichs from two columns of prose and from a table."""

from collections.abc import Sequence

import numpy as np

from arabprep.regions.blocks import Box, Row, fragments_of, typical

MIN_HEMISTICH = 3.0  # pitches
MAX_HEMISTICH = 27.0  # times the height of an alif: the longest metres have about 35 letters
SHORTEST = 0.65  # of the usual hemistich: one metre gives lines of much the same length
STUB = 0.5  # of the usual line, as at the end of a paragraph
BALANCE = 0.78  # the least ratio between the usual widths of the two sides
MIN_INKED = 0.6  # of the hemistichs; the cells of a table leave more paper
REGULAR_SHARE = 0.85  # of the rows
STUB_SHARE = 0.05


def is_verse(rows: Sequence[Row], pitch: float) -> bool:
    """Whether the rows have two halves of one short length, without the stubs that end paragraphs.

    Rows of one fragment, such as the words that introduce a poem, are passed over.
    """
    split = [row for row in rows if len(row.fragments) > 1]
    if not split:
        return False
    fragments = fragments_of(split)
    middle = float(np.median([row.box.x for row in split]))
    widths = np.array([_halves(row, middle) for row in split])
    usual = np.median(widths, axis=0)
    longest = MAX_HEMISTICH * typical(fragments, (fragment.rise for fragment in fragments))
    if usual.min() < max(MIN_HEMISTICH * pitch, BALANCE * usual.max()) or usual.max() > longest:
        return False
    if sum(fragment.box.width for fragment in fragments) < MIN_INKED * widths.sum():
        return False
    stubs = np.count_nonzero((widths > 0) & (widths < STUB * usual))
    regular = (widths > SHORTEST * usual).all(axis=1).mean()
    return bool(regular >= REGULAR_SHARE and stubs <= max(1, STUB_SHARE * len(split)))


def _halves(row: Row, middle: float) -> list[float]:
    """The width of the text on each side of `middle`; none for a row that runs across it."""
    first = [fragment.box for fragment in row.fragments if fragment.box.end < middle]
    second = [fragment.box for fragment in row.fragments if fragment.box.start > middle]
    if not first or not second or len(first) + len(second) < len(row.fragments):
        return [0.0, 0.0]
    return [Box.around(first).width, Box.around(second).width]

"""Footnotes: smaller text that ends a page or a column, below a rule or a gap."""

from collections.abc import Sequence

import numpy as np

from arabprep.regions.blocks import Block, Box, Fragment, Row, fragments_of, into_rows, typical

# Sizes are ratios to the type of the text above.
SIZE_AFTER_GAP, SIZE_AFTER_RULE = 0.88, 0.93
SMALLEST = 0.5  # or that is a headline
SIZE_AFTER_SHORT_RULE = 1.05  # one that starts with the lines is used for nothing else
SHORT_RULE = 0.55  # of the column's width
SET_OFF = 1.25  # times the spacing of the lines
MIN_LINES_ABOVE = 3  # any fewer may be a title
SMALL_SHARE = 0.7
MAX_TRIALS = 20


def split_footnotes(
    fragments: list[Fragment], blocks: Sequence[Block], rules: Sequence[Box], pitch: float
) -> tuple[list[Fragment], Block | None]:
    """The rest of a page or a column, and its footnotes. `rules` are the horizontal ones."""
    rows = into_rows(fragments, pitch)
    if len(rows) <= MIN_LINES_ABOVE:
        return fragments, None
    column = Box.around(row.box for row in rows)
    rules = [rule for rule in rules if rule.shared_width(column) > 0.7 * rule.width]
    floor = max((block.box.bottom for block in blocks), default=-np.inf)
    levels = np.array([row.level for row in rows])
    after_gap = np.flatnonzero(np.diff(levels) > SET_OFF * max(np.median(np.diff(levels)), pitch))
    after_rule = np.searchsorted(levels, [rule.y - 0.3 * pitch for rule in rules])
    for index in [*np.unique(after_rule)[-MAX_TRIALS:], *after_gap[-MAX_TRIALS:] + 1]:
        if not 0 < index < len(rows) or rows[index].box.y < floor:
            continue
        above = max(levels[index - 1], floor) + 0.3 * pitch
        between = [rule for rule in rules if above < rule.y < levels[index]]
        if _are_footnotes(rows[:index], rows[index:], _size_limit(between, column, pitch), pitch):
            return fragments_of(rows[:index]), Block.of("footnote", fragments_of(rows[index:]))
    return fragments, None


def _size_limit(rules: Sequence[Box], column: Box, pitch: float) -> float:
    for rule in rules:
        if rule.width < SHORT_RULE * column.width and abs(rule.start - column.start) < pitch:
            return SIZE_AFTER_SHORT_RULE
    return SIZE_AFTER_RULE if rules else SIZE_AFTER_GAP


def _are_footnotes(text: list[Row], notes: list[Row], limit: float, pitch: float) -> bool:
    above, below = fragments_of(text), fragments_of(notes)
    column, longest = Box.around(row.box for row in text), max(p.box.width for p in below)
    if sum(fragment.box.width > 0.3 * longest for fragment in above) < MIN_LINES_ABOVE:
        return False
    flush = [min(r.box.start - column.start, column.end - r.box.end) < 2 * pitch for r in notes]
    if np.mean(flush) < 0.6 or len(below) > (2.5 if len(notes) < len(text) else 1.5) * len(notes):
        return False
    # The notes of the next column may begin higher up; then each column is judged by itself.
    size = typical(above, (fragment.rise for fragment in above))
    beside = len(last := text[-1].fragments) > 1 and any(_is_small(p, size, pitch) for p in last)
    if beside or not SMALLEST * size < notes[0].main.rise <= (limit + 0.04) * size:
        return False
    small = sum(fragment.box.width for fragment in below if fragment.rise < limit * size)
    return small > SMALL_SHARE * sum(fragment.box.width for fragment in below)


def _is_small(fragment: Fragment, size: float, pitch: float) -> bool:
    return fragment.rise < SIZE_AFTER_GAP * size and fragment.box.width > 6 * pitch

"""Split a run of rows into titles, lists and paragraphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from arabprep.page import RegionKind
from arabprep.regions.blocks import MAX_HANG, Block, Box, Fragment, Row, fragments_of, typical
from arabprep.regions.proximity import Gaps

# Lengths are in pitches, and sizes and weights are ratios to the type of the body.
PARAGRAPH_GAP = 1.25  # times the spacing of the lines
LARGE = 1.25
BOLD = 1.2
PROMINENT = 1.3  # size times weight
MIN_INDENT = 0.4
MAX_INDENT = 3.0
SHORT_LINE = 0.8  # of the column's width
PLAIN_TITLE = 0.6
ALIGNED = 0.5
MAX_TITLE_ROWS = 3
MAX_ITEM_ROWS = 6


@dataclass(frozen=True)
class Body:
    """The page's main text: its type, and the distance between its baselines."""

    pitch: float
    rise: float
    stroke: float
    spacing: float
    gaps: Gaps

    @classmethod
    def measure(cls, fragments: Sequence[Fragment], gaps: Gaps, pitch: float) -> "Body":
        steps = {fragment: step for fragment in fragments if (step := _step_below(fragment, gaps))}
        return cls(
            pitch,
            max(typical(fragments, (fragment.rise for fragment in fragments)), 1),
            max(typical(fragments, (fragment.stroke for fragment in fragments)), 1),
            max(typical(list(steps), steps.values()), 0.7 * pitch),
            gaps,
        )


def _step_below(fragment: Fragment, gaps: Gaps) -> float:
    steps = [
        other.level - fragment.level
        for other in gaps[fragment]
        if other.level > fragment.level and other.box.shared_width(fragment.box) > 0
    ]
    return min(steps, default=0.0)


def type_flow(flow: Sequence[Row | Block], body: Body) -> Iterator[Block]:
    """The regions of one column, from the top down."""
    if not flow:
        return
    column = Box.around(entry.box for entry in flow)
    for is_text, run in groupby(flow, lambda entry: isinstance(entry, Row)):
        entries = list(run)
        if is_text:
            yield from _type_rows([row for row in entries if isinstance(row, Row)], column, body)
        else:
            yield from (block for block in entries if isinstance(block, Block))


def _type_rows(rows: list[Row], column: Box, body: Body) -> Iterator[Block]:
    joined = [False] + [_adjoin(rows[i - 1], rows[i], body) for i in range(1, len(rows))]
    kinds = _row_kinds(rows, joined, column, body)
    first = 0
    for index in range(1, len(rows) + 1):
        if index == len(rows) or _starts_region(index, rows, kinds, joined, column, body):
            too_long = kinds[first] == "title" and index - first > MAX_TITLE_ROWS
            yield Block.of("text" if too_long else kinds[first], fragments_of(rows[first:index]))
            first = index


def _adjoin(above: Row, below: Row, body: Body) -> bool:
    """Whether two rows are Voronoi neighbours, no further apart than the lines of a paragraph."""
    size = max(1.0, min(above.main.rise, below.main.rise) / body.rise)
    if below.level - above.level > PARAGRAPH_GAP * body.spacing * size:
        return False
    return any(
        other in body.gaps[fragment] for fragment in above.fragments for other in below.fragments
    )


def _row_kinds(rows: list[Row], joined: list[bool], column: Box, body: Body) -> list[RegionKind]:
    items = _list_items(rows, column, body)
    kinds: list[RegionKind] = []
    for index, row in enumerate(rows):
        above = rows[index - 1] if joined[index] else None
        below = rows[index + 1] if index + 1 < len(rows) and joined[index + 1] else None
        if index in items:
            kinds.append("list")
        elif _is_title(row, above if kinds[-1:] != ["title"] else None, below, column, body):
            kinds.append("title")
        elif above and kinds[-1] == "list" and _continues_item(index, rows, items, column, body):
            kinds.append("list")
        else:
            kinds.append("text")
    return kinds


def _is_title(row: Row, above: Row | None, below: Row | None, column: Box, body: Body) -> bool:
    """`above` and `below` are the rows of text that adjoin this one."""
    size, weight = row.main.rise / body.rise, row.main.stroke / body.stroke
    within_paragraph = above and below and row.box.width > SHORT_LINE * column.width
    if size > LARGE * (1.25 if within_paragraph else 1) and weight > 1.1:
        return True
    if row.box.width > SHORT_LINE * column.width or (_is_verse(row) and weight < BOLD):
        return False
    inset = row.box.start - column.start
    if abs(row.box.x - column.x) < body.pitch and inset > MAX_INDENT * body.pitch / 2:
        # A centred line needs no other sign, unless it is one of a stanza or a quotation.
        stanza = any(
            abs(one.box.start - row.box.start) < body.pitch for one in (above, below) if one
        )
        limit = PLAIN_TITLE if above or below else SHORT_LINE
        plain = not stanza and size > 0.9 and row.box.width < limit * column.width
        return size * weight > PROMINENT or (plain and row.main.wordy)
    if above and above.box.width > 0.9 * column.width:  # it may only be the end of a paragraph
        return weight > BOLD + 0.1
    return weight > BOLD or size * weight > PROMINENT


def _is_verse(row: Row) -> bool:
    """Whether a gap parts the row near its middle."""
    middle = row.box.grown(-0.35 * row.box.width)
    gaps = ((one.box.end, other.box.start) for one, other in pairwise(row.fragments))
    return any(start < middle.end and end > middle.start for start, end in gaps)


def _list_items(rows: list[Row], column: Box, body: Body) -> set[int]:
    """The rows that start with a marker in line with that of a nearby row."""
    marked = [
        index
        for index, row in enumerate(rows)
        if row.has_hanging_marker(body.pitch) or (row.fragments[0].marker and not _is_verse(row))
    ]
    items = set()
    for at, index in enumerate(marked):
        for other in marked[at + 1 : at + 4]:
            shift = abs(rows[index].box.start - rows[other].box.start)
            # An item ends short, or hangs from its marker; prose runs on at its full width.
            ended = rows[other - 1].box.width < column.width - ALIGNED * body.pitch
            near = other - index <= MAX_ITEM_ROWS and shift < ALIGNED * body.pitch
            if near and (ended or other == index + 1):
                items |= {index, other}
    return items


def _continues_item(index: int, rows: list[Row], items: set[int], column: Box, body: Body) -> bool:
    """Whether a row takes up the words for which the row above had no room."""
    row, above = rows[index], rows[index - 1]
    opening = max(at for at in items if at < index)
    indent = (row.box.start - rows[opening].box.start) / body.pitch
    room = (column.end - above.box.end) / column.width
    if 0.15 < indent < MAX_HANG:
        return room < 0.45 or any(index < at < index + MAX_ITEM_ROWS for at in items)
    return room < 0.15 and indent < 0.15 and index - opening < MAX_ITEM_ROWS


def _starts_region(
    index: int,
    rows: list[Row],
    kinds: list[RegionKind],
    joined: list[bool],
    column: Box,
    body: Body,
) -> bool:
    row, above = rows[index], rows[index - 1]
    if kinds[index] != kinds[index - 1]:
        return True
    step = (row.level - above.level) / body.spacing
    if kinds[index] == "list":
        return step > 2
    verse = [_is_verse(above), _is_verse(row)]
    if all(verse):
        return step > 1.8
    if any(verse):  # a verse whose hemistichs have run together is as wide as the others
        ends = np.subtract(row.box[::2], above.box[::2])
        return not joined[index] or np.abs(ends).max() > ALIGNED * body.pitch
    if not joined[index]:
        return True
    indent = (row.box.start - column.start) / body.pitch
    following = rows[index + 1] if index + 1 < len(rows) and joined[index + 1] else above
    flush = np.abs([one.box.start - column.start for one in (above, following)]) / body.pitch
    return kinds[index] == "text" and MIN_INDENT < indent < MAX_INDENT and flush.min() < MIN_INDENT

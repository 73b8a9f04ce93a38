"""Reading order: cut a page at the gutters between its columns, and read all else across."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import get_args

import numpy as np

from arabprep.options import Columns, Script
from arabprep.structure.boxes import (
    Box,
    DraftRegion,
    Fragment,
    Row,
    fragments_of,
    into_rows,
    typical,
)
from arabprep.structure.margins import is_margin
from arabprep.structure.verse import is_verse

Item = Fragment | DraftRegion
Flow = list[Row | DraftRegion]

# Lengths are in pitches.
MIN_GUTTER = 0.25
MIN_COLUMN = 4.5  # text that is set narrower is the cells of a table
WIDE_COLUMN = 12.0  # wider than any hemistich
ON_BASELINE, HEADLINE = 0.2, 1.4
SECTION_GAP = 2.5  # of paper across all columns, after which reading starts again at the first
MIN_ROWS = 3
LONG_RUN = 14  # rows of ragged entries that are an index, not a table
FULL_LINE = 0.8  # of a column's width
ROWS_IN_STEP = 0.8  # share of a table's cells that are on the baseline of the next
MAX_CELL = 0.6  # of a column's width
ANSWERS = 0.9  # of the lines on one side: a column of a form has its own questions
MAX_TRIALS = 12  # gutters that are tried, the longest first
MAX_DEPTH = 12  # of columns within columns


def arrange(
    items: Sequence[Item], rules: Sequence[Box], pitch: float, columns: Columns, lead: Script
) -> list[Flow]:
    """Runs of rows, figures, tables and notes, each to be read from the top down.

    `rules` are the horizontal ones. Of facing columns in two scripts, that in `lead` is first.
    """

    def flows(zone: Sequence[Item], depth: int) -> Iterator[Flow]:
        parts = _cut(zone, rules, pitch, columns) if depth < MAX_DEPTH else []
        if len(parts) == 4 and _script(parts[1]) not in (lead, None) and _script(parts[2]) == lead:
            parts[1:3] = parts[2], parts[1]
        for part in filter(None, parts):
            if len(parts) == 4 and part is _side_notes(parts[1], parts[2]):
                yield [
                    DraftRegion.of(
                        "marginalia", (item for item in part if isinstance(item, Fragment))
                    )
                ]
            else:
                yield from flows(part, depth + 1)
        if not parts:
            rows = into_rows((item for item in zone if isinstance(item, Fragment)), pitch)
            across: Flow = [*rows, *(item for item in zone if isinstance(item, DraftRegion))]
            yield sorted(across, key=lambda entry: entry.level)

    return list(flows(items, 0))


def _cut(
    items: Sequence[Item], rules: Sequence[Box], pitch: float, columns: Columns
) -> list[list[Item]]:
    """What lies above, before, after and below the first gutter that parts true columns."""
    items = sorted(items, key=lambda item: item.level)
    for x, first, last in _gutters(items, pitch):
        if first and isinstance(figure := items[first - 1], DraftRegion):
            first += sum(item.level < figure.box.bottom for item in items[first:last])  # beside it
        first += first < last and _stands_above(items[first:last])
        first, last = _without_tables(items, x, first, last, pitch)
        if last < len(items) and isinstance(headline := items[last], Fragment):
            last -= sum(item.level > headline.box.top for item in items[first:last])  # beside it
        band = items[first:last]
        if not _are_columns(*_sides(band, x), pitch, columns):
            continue
        if (section := _section_break(band, x, rules, pitch)) is not None:
            return [items[: first + section], items[first + section :]]
        head = _headline_beside(*_sides(band, x), pitch)
        return [items[:first] + head, *_sides([i for i in band if i not in head], x), items[last:]]
    return []


def _headline_beside(first: list[Item], second: list[Item], pitch: float) -> list[Item]:
    """A headline over several columns, if it also heads the column beside it, which has none."""
    top = [item for item in second if item.box.top < first[0].box.top + 2 * pitch]
    large = [i.box for i in top if isinstance(i, Fragment) and i.rise > HEADLINE * pitch]
    plain = all(item.box.height < HEADLINE * pitch for item in first[:MIN_ROWS])
    return top if plain and any(b.width > 1.5 * first[0].box.width for b in large) else []


def _script(column: Sequence[Item]) -> Script | None:
    """The script of nearly all of a column's lines; None if they are mixed."""
    lines = [line for item in column if isinstance(item, Fragment) for line in item.lines]
    arabic = np.mean([line.script == "arabic" for line in lines] or [True, False])
    return "arabic" if arabic > 0.8 else "latin" if arabic < 0.2 else None


def _side_notes(first: list[Item], second: list[Item]) -> list[Item] | None:
    """Whichever of two columns is narrow and in smaller writing: a margin inside the text."""
    for side, other in ((first, second), (second, first)):
        notes, text = (
            [item for item in each if isinstance(item, Fragment)] for each in (side, other)
        )
        if notes and text and len(notes) == len(side) and is_margin(notes, text):
            return side
    return None


def _sides(band: Sequence[Item], x: float) -> tuple[list[Item], list[Item]]:
    return [item for item in band if item.box.x < x], [item for item in band if item.box.x >= x]


def _gutters(items: Sequence[Item], pitch: float) -> Iterator[tuple[float, int, int]]:
    """The x of each channel of paper, and the range of the `items` that it runs between."""
    if len(items) < 2:
        return
    starts, _, ends, _ = np.array([item.box for item in items]).T
    step = MIN_GUTTER * pitch / 2
    xs = np.unique(np.ceil(3 * ends / step))[:, None] * step / 3
    before, after = ends <= xs, starts >= xs + step
    runs = np.cumsum(~(before | after), axis=1) + np.arange(len(xs))[:, None] * (len(items) + 1)
    # Width, not count: a column of prose outweighs the many cells of a table.
    weights = [
        np.bincount(runs.ravel(), (side * (ends - starts + 1)).ravel()) for side in (before, after)
    ]
    scores = np.sqrt(weights[0] * weights[1])
    _, distinct = np.unique(-scores, return_index=True)
    for run in distinct[scores[distinct] > 0][:MAX_TRIALS].tolist():
        at = run // (len(items) + 1)
        members = np.flatnonzero((runs[at] == run) & (before[at] | after[at]))
        yield float(xs[at, 0]), int(members[0]), int(members[-1]) + 1


def _stands_above(band: Sequence[Item]) -> bool:
    """Whether the band opens with a figure or a table that has nothing beside it."""
    first, *rest = band
    return isinstance(first, DraftRegion) and all(item.box.top > first.box.bottom for item in rest)


def _without_tables(
    items: Sequence[Item], x: float, first: int, last: int, pitch: float
) -> tuple[int, int]:
    """The range less the rows of a table at either end, between whose cells the gutter runs on."""
    fragments = [item for item in items[first:last] if isinstance(item, Fragment)]
    longest = MAX_CELL * typical(fragments, (fragment.box.width for fragment in fragments))

    def is_cells(row: Row) -> bool:
        return row.box.start < x < row.box.end and row.main.box.width < longest

    def count(rows: list[Row], beyond: Sequence[Item]) -> int:
        # One or two such rows may be headings or stubs, unless more cells lie beyond them.
        table = list(takewhile(is_cells, rows))
        more = sum(isinstance(item, Fragment) and item.box.width < longest for item in beyond)
        is_table = len(table) >= MIN_ROWS or more == 2
        return len(fragments_of(table)) if is_table else 0

    rows = into_rows(fragments, pitch)
    return first + count(rows, items[:first][-2:]), last - count(rows[::-1], items[last:][:2])


def _are_columns(
    first: Sequence[Item], second: Sequence[Item], pitch: float, columns: Columns
) -> bool:
    """Whether the two sides of a gutter are read one after the other."""
    if not first or not second:
        return False
    boxes = [Box.around(item.box for item in side) for side in (first, second)]
    if boxes[0].shared_height(boxes[1]) < pitch:
        return False
    for side, other in ((first, boxes[1]), (second, boxes[0])):
        if any(
            isinstance(one, DraftRegion) and one.box.shared_height(other) > pitch for one in side
        ):
            return True
    one, two = ([item for item in side if isinstance(item, Fragment)] for side in (first, second))
    if columns != "auto":
        return columns == "down" and min(len(one), len(two)) > 1
    if min(len(one), len(two)) < MIN_ROWS:
        return False
    answers = max(np.mean([each.is_answer for each in side]) for side in (one, two))
    return bool(answers < ANSWERS) and _is_running_text(one, two, pitch)


def _is_running_text(first: list[Fragment], second: list[Fragment], pitch: float) -> bool:
    widths = [typical(side, (fragment.box.width for fragment in side)) for side in (first, second)]
    offsets = np.abs(np.subtract.outer(*([p.level for p in side] for side in (first, second))))
    nearest = offsets.min(axis=int(len(first) < len(second)))
    if min(widths) > MIN_COLUMN * pitch and {_script(first), _script(second)} == set(
        get_args(Script)
    ):
        return True
    if min(widths) > WIDE_COLUMN * pitch:
        return not is_verse(into_rows(first + second, pitch), pitch)
    if np.count_nonzero(nearest < pitch) < MIN_ROWS:
        return False
    if min(widths) < MIN_COLUMN * pitch:
        return False
    in_step = np.mean(nearest < ON_BASELINE * pitch)
    if in_step < 0.5:
        return True
    if len(nearest) <= MIN_ROWS or is_verse(into_rows(first + second, pitch), pitch):
        return False
    filled = all(
        np.mean([fragment.box.width > FULL_LINE * width for fragment in side]) > 0.5
        for side, width in zip((first, second), widths, strict=True)
    )
    return bool(filled or in_step < ROWS_IN_STEP or len(nearest) >= LONG_RUN)


def _section_break(
    band: Sequence[Item], x: float, rules: Sequence[Box], pitch: float
) -> int | None:
    """The first item below a rule or a wide gap that crosses the gutter at `x`."""
    crossing = [rule.y for rule in rules if rule.start < x - pitch and rule.end > x + pitch]
    bottoms = np.maximum.accumulate([item.box.bottom for item in band])
    tops = np.minimum.accumulate([item.box.top for item in band[::-1]])[::-1]
    for index in np.flatnonzero(tops[1:] > bottoms[:-1]).tolist():
        above, below = bottoms[index], tops[index + 1]
        if below - above > SECTION_GAP * pitch or any(above < y < below for y in crossing):
            return index + 1
    return None

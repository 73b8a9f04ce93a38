"""Tables: rows and columns by clustering rules, or the cells' own positions where there are none.

After Al-Barhamtoshy et al. 2023.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise, product

import numpy as np

from arabprep.arrays import Array
from arabprep.structure.boxes import Box, DraftRegion, Fragment, Row, Slot, fragments_of, into_rows
from arabprep.structure.verse import is_verse

# Lengths are in pitches.
TOUCH = 0.4  # between rules of one grid
BREAK, IN_LINE = 0.9, 0.15  # between the pieces of one rule: along it, and across
MIN_CELL = 0.55  # rules any closer are one double rule
OVERSHOOT = 1.0  # of a rule beyond the last one that it crosses
BAND = 0.6  # a thicker rule is the dark band behind a heading
MAX_CELL_LINES = 9  # a frame that holds more is a column of the page
MAX_RULES = 400  # more than any table has, in either direction
MIN_ROWS = 3  # without rules
WRAPPED = 0.8  # of the step between rows
MAX_ROW_STEP = 3.2
MIN_COLUMN = 0.6  # anything narrower is a bullet or a fragment of a frame
MAX_INKED = 0.8  # of its width; fuller rows are justified prose with a river through it
MIN_CHANNEL = 0.3  # of paper between columns


def split_ruled_tables(
    fragments: list[Fragment], horizontal: Sequence[Box], vertical: Sequence[Box], pitch: float
) -> tuple[list[Fragment], list[DraftRegion]]:
    """The fragments outside any grid of rules, and a table for each grid."""
    tables = []
    for across, down in _grids(_mended(horizontal, 0, pitch), _mended(vertical, 1, pitch), pitch):
        if table := _ruled_table(fragments, across, down, pitch):
            tables.append(table)
            inside = set(table.fragments)
            fragments = [fragment for fragment in fragments if fragment not in inside]
    return fragments, tables


def _mended(rules: Sequence[Box], along: int, pitch: float) -> list[Box]:
    """Join the pieces in which a hairline is found. They run along x if `along` is 0, else y."""
    whole: list[Box] = []
    for rule in sorted(rules, key=lambda each: each[along]) if len(rules) <= MAX_RULES else ():
        for n, last in enumerate(whole):
            aside = abs(rule.x - last.x if along else rule.y - last.y)
            if aside < IN_LINE * pitch and rule[along] - last[along + 2] < BREAK * pitch:
                whole[n] = Box.around([last, rule])
                break
        else:
            whole.append(rule)
    return whole


def _grids(
    horizontal: Sequence[Box], vertical: Sequence[Box], pitch: float
) -> list[tuple[list[Box], list[Box]]]:
    """The sets of rules that touch each other, the smallest first: a frame may hold a table."""
    if not horizontal or not vertical:
        return []
    across, down = np.array(horizontal)[:, None], np.array(vertical)[None]
    apart = np.maximum(across[..., :2] - down[..., 2:], down[..., :2] - across[..., 2:])
    touching = (apart < TOUCH * pitch).all(axis=2)
    touching[:, _is_frame(across[:, 0], down[0], touching, pitch)] = False
    grids = []
    while touching.any():
        rows = np.arange(len(horizontal)) == touching.any(axis=1).argmax()
        while ((grown := touching[:, touching[rows].any(axis=0)].any(axis=1)) != rows).any():
            rows = grown
        columns = touching[rows].any(axis=0)
        grids.append((list(compress(horizontal, rows)), list(compress(vertical, columns))))
        touching[rows] = False
    return sorted(grids, key=lambda grid: Box.around(grid[0] + grid[1]).height)


def _is_frame(across: Array, down: Array, touching: Array, pitch: float) -> Array:
    """Which upright rules pass close by a table's own side, as a page's frame does."""
    ends = [np.abs(across[:, None, 1] - down[:, end]) < TOUCH * pitch for end in (1, 3)]
    closed = (ends[0] & touching).any(axis=0) & (ends[1] & touching).any(axis=0)
    shared = np.minimum.outer(down[:, 3], down[:, 3]) - np.maximum.outer(down[:, 1], down[:, 1])
    twins = (np.abs(np.subtract.outer(down[:, 0], down[:, 0])) < OVERSHOOT * pitch) & (shared > 0)
    return ~closed & twins[:, closed].any(axis=1)


def _ruled_table(
    fragments: list[Fragment], across: list[Box], down: list[Box], pitch: float
) -> DraftRegion | None:
    if not _is_regular(across, down):
        return None
    xs = _edges([rule.x for rule in down], [(rule.start, rule.end) for rule in across], pitch)
    # A heading's dark band is found as one thick rule.
    levels = [y for r in across for y in ((r.top, r.bottom) if r.height > BAND * pitch else (r.y,))]
    ys = _edges(levels, [(rule.top, rule.bottom) for rule in down], pitch)
    if len(xs) < 3 or len(ys) < 3:
        return None
    box = Box(xs[0], ys[0], xs[-1], ys[-1])
    held = _sort_into_grid([p for p in fragments if box.holds(p.box.x, p.box.y)], xs, ys)
    depths = np.zeros((len(ys) - 1, len(xs) - 1), int)
    for place, cell in held.items():
        depths[place] = len(into_rows(cell, pitch))
    if len(held) < 3 or depths.max() > MAX_CELL_LINES or _has_unruled_rows(depths):
        return None
    return _table(box, list(_merged_slots(held, xs, ys, across, down, pitch)))


def _is_regular(across: list[Box], down: list[Box]) -> bool:
    """Whether some rules run through the whole grid, unlike those between a diagram's boxes."""
    box = Box.around(across + down)
    return sum(rule.width > 0.8 * box.width for rule in across) >= min(2, len(across))


def _edges(positions: list[float], crossing: list[tuple[float, float]], pitch: float) -> Array:
    """Where rules run, and where the `crossing` ones end if the table has no outer rule there."""
    edges = _cluster(positions, MIN_CELL * pitch).tolist()
    low, high = np.median(crossing, axis=0)
    before = [low] if edges[0] - low > OVERSHOOT * pitch else []
    after = [high] if high - edges[-1] > OVERSHOOT * pitch else []
    return np.array(before + edges + after)


def _has_unruled_rows(depths: Array) -> bool:
    """Whether the rules only set off a heading from rows that all cells share."""
    rows, columns = depths.shape
    shared = (depths.min(axis=1) >= MIN_ROWS) & (np.ptp(depths, axis=1) == 0)
    return bool(rows <= 3 and columns > 2 and shared.any())


def _cluster(positions: Sequence[float], gap: float) -> Array:
    """The centres of the single-linkage clusters of positions on one axis."""
    ordered = np.sort(positions)
    groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > gap) + 1)
    return np.array([group.mean() for group in groups])


def _sort_into_grid(
    fragments: Sequence[Fragment], xs: Array, ys: Array
) -> dict[tuple[int, int], list[Fragment]]:
    held = defaultdict(list)
    for fragment in fragments:
        row = int(np.searchsorted(ys[1:-1], fragment.box.y))
        held[row, int(np.searchsorted(xs[1:-1], fragment.box.x))].append(fragment)
    return dict(held)


def _merged_slots(
    held: dict[tuple[int, int], list[Fragment]],
    xs: Array,
    ys: Array,
    across: list[Box],
    down: list[Box],
    pitch: float,
) -> Iterator[Slot]:
    """The cells of a grid. One spans several places where no rule parts them."""
    rows, columns = len(ys) - 1, len(xs) - 1
    open_after = ~_borders([(r.x, r.top, r.bottom) for r in down], xs, ys).T
    open_below = ~_borders([(r.y, r.start, r.end) for r in across], ys, xs)
    free = np.ones((rows, columns), bool)
    for row, column in product(range(rows), range(columns)):
        if not free[row, column]:
            continue
        end, bottom = column + 1, row + 1
        while end < columns and open_after[row, end] and free[row, end]:
            end += 1
        while bottom < rows and open_below[bottom, column:end].all():
            bottom += 1
        places = list(product(range(row, bottom), range(column, end)))
        if sum(place in held for place in places) > 1 and end > column + 1:
            # Text on both sides says that the rule is only too faint to be found.
            end, bottom, places = column + 1, row + 1, [(row, column)]
        free[row:bottom, column:end] = False
        cell = into_rows((fragment for place in places for fragment in held.get(place, ())), pitch)
        box = Box(xs[column], ys[row], xs[end], ys[bottom])
        yield Slot(row, column, box, tuple(fragments_of(cell)), bottom - row, end - column)


def _borders(rules: list[tuple[float, float, float]], edges: Array, others: Array) -> Array:
    """For each of the `edges`, which of its stretches between the `others` a rule covers."""
    drawn = np.zeros((len(edges), len(others) - 1))
    for position, low, high in rules:
        covered = np.minimum(others[1:], high) - np.maximum(others[:-1], low)
        drawn[np.abs(edges - position).argmin()] += covered.clip(0) / np.diff(others)
    return drawn > 0.4


def _table(box: Box, slots: list[Slot]) -> DraftRegion:
    return DraftRegion(
        "table", box, tuple(p for slot in slots for p in slot.fragments), tuple(slots)
    )


def gather_unruled_tables(
    flow: Sequence[Row | DraftRegion], pitch: float
) -> list[Row | DraftRegion]:
    """The flow with a table in place of each run of rows that fall into the same columns."""
    result: list[Row | DraftRegion] = []
    index = 0
    while index < len(flow):
        rows = _aligned_run(flow[index:], pitch)
        table = _unruled_table(rows, pitch) if len(rows) >= MIN_ROWS else None
        result += [table] if table else rows or [flow[index]]
        index += max(len(rows), 1)
    return result


def _aligned_run(flow: Sequence[Row | DraftRegion], pitch: float) -> list[Row]:
    """The first rows, for as long as they leave the same channels of paper open."""
    rows: list[Row] = []
    spans: list[tuple[float, float]] = []
    for row in flow:
        if not isinstance(row, Row) or row.is_answer:
            break
        if rows and row.level - rows[-1].level > MAX_ROW_STEP * pitch:
            break
        wider = _columns([*spans, *((p.box.start, p.box.end) for p in row.fragments)], pitch)
        if len(wider) < max(2, 0.7 * len(spans), 0.45 * len(row.fragments)):
            break
        rows.append(row)
        spans = wider
    # The last cell may be wrapped, in lines that are closer than the table's rows.
    steps = [b.level - a.level for a, b in pairwise(rows) if len(b.fragments) > 1]
    wrapped = WRAPPED * float(np.median(steps or [0]))
    while rows and len(rows[-1].fragments) < 2 and rows[-1].level - rows[-2].level > wrapped:
        rows.pop()
    return rows


def _columns(spans: list[tuple[float, float]], pitch: float) -> list[tuple[float, float]]:
    """Merge stretches of x until paper lies between all that remain."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1] + MIN_CHANNEL * pitch:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _unruled_table(rows: list[Row], pitch: float) -> DraftRegion | None:
    fragments = fragments_of(rows)
    spans = _columns([(fragment.box.start, fragment.box.end) for fragment in fragments], pitch)
    full = [row for row in rows if len(row.fragments) > max(1, len(spans) / 2)]
    # Cells may wrap more deeply where more columns vouch for the table.
    if len(full) < max(MIN_ROWS, 0.8 * len(rows) / min(len(spans), 4)):
        return None
    if sum(end - start > MIN_COLUMN * pitch for start, end in spans) < 2:
        return None
    listed = sum(row.has_hanging_marker(pitch) for row in full) > len(full) / 2
    # Hemistichs that are filled out with spaces break into more fragments, but in no regular way.
    parts = [len(row.fragments) for row in rows if row.fragments[1:]]
    irregular = parts.count(len(spans)) < 0.7 * len(parts)
    if (len(spans) == 2 and listed) or ((len(spans) == 2 or irregular) and is_verse(rows, pitch)):
        return None
    box = Box.around(row.box for row in rows)
    if np.median([sum(p.box.width for p in row.fragments) for row in full]) > MAX_INKED * box.width:
        return None
    xs = np.array([box.start, *((a[1] + b[0]) / 2 for a, b in pairwise(spans)), box.end])
    tops = [(a.box.bottom + b.box.top) / 2 for a, b in pairwise(rows) if b in full]
    ys = np.array([box.top, *sorted(tops), box.bottom])
    held = _sort_into_grid(fragments, xs, ys)
    slots = [
        Slot(
            row,
            column,
            Box(xs[column], ys[row], xs[column + 1], ys[row + 1]),
            tuple(fragments_of(into_rows(held.get((row, column), ()), pitch))),
        )
        for row, column in product(range(len(ys) - 1), range(len(xs) - 1))
    ]
    return _table(box, slots)

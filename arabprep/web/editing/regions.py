"""Insert and replace lines in a page's regions, keeping the cells of tables consistent."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from arabprep.page import Cell, Line, Page, Region
from arabprep.web.editing.shapes import depth_in, middle_of

FAR = 3  # heights from the nearest line, beyond which a line is a region of its own


def holder_at(regions: Iterable[Region], line: Line) -> Region | None:
    """The first of these regions that the line lies in."""
    return next((each for each in regions if depth_in(each.polygon, middle_of(line)) >= 0), None)


def cell_at(table: Region, line: Line) -> Cell | None:
    """The cell that the line lies in, or else the nearest."""
    middle = middle_of(line)
    return max(table.cells, key=lambda cell: depth_in(cell.polygon, middle), default=None)


def with_line(page: Page, line: Line, place: int | None = None) -> Page:
    """The page with one more line: in the table that it lies in, or after `place` lines.

    With no place, it goes beside the nearest line.
    """
    regions, own = list(page.regions), Region(kind="text", polygon=line.polygon, lines=(line,))
    rtl, lines = page.script == "arabic", page.lines
    if table := holder_at((each for each in regions if each.cells), line):
        regions[regions.index(table)] = _in_cell(table, line, rtl=rtl)
        return replace(page, regions=tuple(regions))
    if not lines:
        return replace(page, regions=(*regions, own))
    gaps = [_gap(line, other) for other in lines]
    nearest = int(np.argmin(gaps)) if place is None else max(place - 1, 0)
    after = int(_follows(line, lines[nearest], rtl=rtl) if place is None else place > 0)
    r, n = [(r, n) for r, each in enumerate(regions) for n in range(len(each.lines))][nearest]
    at_an_end = n + after in (0, len(regions[r].lines))
    if regions[r].cells or (gaps[nearest] > FAR * line.height and at_an_end):
        regions.insert(r + after, own)
    else:
        if beside := regions[r].lines[n].role:
            line = replace(line, role=replace(beside, starts=False), layout_features=None)
        before, behind = regions[r].lines[: n + after], regions[r].lines[n + after :]
        regions[r] = replace(regions[r], lines=(*before, line, *behind))
    return replace(page, regions=tuple(regions))


def with_replaced(page: Page, old: Line, new: Sequence[Line]) -> Page:
    """The page with the `old` line replaced by the `new` ones, in the same region and cell."""
    regions = (_replaced(each, old, new) if old in each.lines else each for each in page.regions)
    return replace(page, regions=tuple(r for r in regions if r.lines or r.kind == "figure"))


def _replaced(region: Region, old: Line, new: Sequence[Line]) -> Region:
    at = region.lines.index(old)

    def shifted(indices: Sequence[int]) -> tuple[int, ...]:
        moved = (
            range(at, at + len(new)) if n == at else [n + (len(new) - 1) * (n > at)]
            for n in indices
        )
        return tuple(n for each in moved for n in each)

    cells = tuple(replace(cell, line_indices=shifted(cell.line_indices)) for cell in region.cells)
    return replace(region, lines=(*region.lines[:at], *new, *region.lines[at + 1 :]), cells=cells)


def _in_cell(table: Region, line: Line, *, rtl: bool) -> Region:
    own = cell_at(table, line)
    assert own
    earlier = [n for n in own.line_indices if _follows(line, table.lines[n], rtl=rtl)]
    if own.line_indices:
        at = max(earlier) + 1 if earlier else min(own.line_indices)
    else:
        before = (c for c in table.cells if (c.row, c.column) < (own.row, own.column))
        at = max((n + 1 for cell in before for n in cell.line_indices), default=0)

    def shifted(cell: Cell) -> Cell:
        indices = [n + (n >= at) for n in cell.line_indices] + [at] * (cell is own)
        return replace(cell, line_indices=tuple(sorted(indices)))

    lines = (*table.lines[:at], line, *table.lines[at:])
    return replace(table, lines=lines, cells=tuple(map(shifted, table.cells)))


def _gap(line: Line, other: Line) -> float:
    """The distance between two lines. A horizontal gap counts threefold, as it may be a gutter."""
    own, theirs = line.baseline, other.baseline
    beside = max(own[:, 0].min() - theirs[:, 0].max(), theirs[:, 0].min() - own[:, 0].max(), 0)
    return float(3 * beside + abs(own[:, 1].mean() - theirs[:, 1].mean()))


def _follows(line: Line, other: Line, *, rtl: bool) -> bool:
    across, down = line.baseline.mean(axis=0) - other.baseline.mean(axis=0)
    return bool(down > 0 if abs(down) > other.height / 2 else (across < 0) == rtl)

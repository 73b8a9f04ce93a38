"""Join the halves of a table that runs across a spread."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, product

import numpy as np

from arabprep.page import Region
from arabprep.structure.boxes import Box
from arabprep.structure.flow import table_block
from arabprep.structure.long_tables import first_new_row

LEVEL = 0.12  # of the table's height, by which a row may lie higher on one leaf than on the other


def joined_across(first: Sequence[Region], second: Sequence[Region]) -> list[Region]:
    """The regions of two facing leaves that have been read.

    Two tables whose rows face each other are one, unless the second goes on from below the first.
    """
    regions = [*first, *second]
    for one, other in product(*([each for each in own if each.cells] for own in (first, second))):
        if one in regions and other in regions and _face(one, other):
            regions[regions.index(one)] = _side_by_side(one, other)
            regions.remove(other)
    return regions


def _face(one: Region, other: Region) -> bool:
    if not all(any(line.text for line in each.lines) for each in (one, other)):
        return False
    tops, others = _row_tops(one), _row_tops(other)
    if len(tops) != len(others) or np.abs(tops - others).max() > LEVEL * np.ptp(one.polygon[:, 1]):
        return False
    return first_new_row(table_block(one), table_block(other)) is None


def _row_tops(table: Region) -> np.ndarray:
    tops = {cell.row: cell.polygon[:, 1].min() for cell in table.cells}
    return np.array([tops[row] for row in sorted(tops)])


def _side_by_side(one: Region, other: Region) -> Region:
    """One table of two that face each other. Its lines run row by row over both leaves."""
    width = max(cell.column + cell.column_span for cell in one.cells)
    held = [
        (replace(cell, column=cell.column + shift), [table.lines[n] for n in cell.line_indices])
        for table, shift in ((one, 0), (other, width))
        for cell in table.cells
    ]
    held.sort(key=lambda each: (each[0].row, each[0].column))
    starts = accumulate((len(lines) for _, lines in held), initial=0)
    cells = (
        replace(cell, line_indices=tuple(range(start, start + len(lines))))
        for (cell, lines), start in zip(held, starts, strict=False)
    )
    polygon = Box.of(np.vstack([one.polygon, other.polygon]), 1).corners(1)
    lines = tuple(line for _, own in held for line in own)
    return replace(one, polygon=polygon, lines=lines, cells=tuple(cells))

"""The rows that stand apart at the top and the foot. They are in no column, and in no margin."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from arabprep.structure.boxes import Box, DraftRegion, Fragment, Row, fragments_of, into_rows

SET_OFF = 1.2  # times the spacing of the body's lines
LONG_RULE, MAX_FILL = 0.6, 0.75  # of the body's width
MAX_CELL = 8.0  # pitches


def split_outer_row(
    fragments: list[Fragment],
    drafts: Sequence[DraftRegion],
    rules: Sequence[Box],
    pitch: float,
    way: int,
) -> tuple[list[Fragment], list[Row]]:
    """The body, and any such row at its top (`way` is 1) or at its foot (-1)."""
    if len(rows := into_rows(fragments, pitch)[::way]) < 2:
        return fragments, []
    row, inner, *_ = rows
    steps = [abs(one.level - other.level) for one, other in pairwise(rows[1:])]
    spacing = max(0.8 * pitch, float(np.percentile(steps or [0], 35)))
    width, (low, high) = (
        Box.around(each.box for each in rows).width,
        sorted((row.level, inner.level)),
    )
    ruled = any(low < rule.y < high and rule.width > LONG_RULE * width for rule in rules)
    sparse = sum(each.box.width for each in row.fragments) < MAX_FILL * width
    outermost = all(way * (row.level - draft.box[2 - way]) < 0 for draft in drafts)
    apart = outermost and (ruled or (sparse and high - low > SET_OFF * spacing))
    if apart and not row.is_answer and not _share_columns(row, inner, pitch):
        return fragments_of(rows[1:]), [row]
    return fragments, []


def _share_columns(row: Row, inner: Row, pitch: float) -> bool:
    """Whether the two are rows of one table."""
    cells = [fragment.box for fragment in inner.fragments if fragment.box.width < MAX_CELL * pitch]
    return len(row.fragments) > 1 and all(
        any(fragment.box.shared_width(cell) > 0 for cell in cells) for fragment in row.fragments
    )

"""The running head, the foot and the page number."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from arabprep.regions.blocks import Block, Box, Fragment, Row, fragments_of, into_rows, typical

# Lengths are in pitches, and sizes are ratios to the type of the body.
MAX_NUMBER = 2.5  # a page number with its dashes or brackets
SURE_NUMBER = 0.7  # too short for a word, even if its digits have run together
NUMBER_GAP = 1.5  # between a page number and the head beside it
MAX_CELL = 8.0
ZONE = 0.2  # of the page's height, at its top and at its foot
RIM = 0.08
SET_OFF = 1.35  # times the spacing of the body's lines
SET_OFF_AT_RIM = 1.1
MAX_SIZE = 1.12
MAX_MARKED_SIZE = 1.4  # with a rule or a page number
LONG_RULE = 0.6  # of the body's width
MAX_FILL = 0.75  # of the body's width


@dataclass(frozen=True)
class Edge:
    """How the outermost row stands to the body.

    Attributes:
        depth: Its distance from the edge of the page, as a share of the page's height.
        step: Its distance from the body, as a multiple of the spacing of the body's lines.
        rule: The longest rule between it and the body, as a share of the body's width.
        fill: The share of the body's width that its text takes.
        flush: Whether it starts where the body's lines start.
    """

    depth: float
    step: float
    rule: float
    size: float
    fill: float
    flush: bool


def split_running_row(
    fragments: list[Fragment],
    blocks: Sequence[Block],
    rules: Sequence[Box],
    pitch: float,
    height: int,
    *,
    foot: bool,
) -> tuple[list[Fragment], list[Block]]:
    """The body, and the running head and page number above it, or at its `foot`."""
    rows = into_rows(fragments, pitch)[:: -1 if foot else 1]
    if not rows:
        return fragments, []
    row = rows[0]
    if len(rows) == 1 and not blocks:
        running = _is_number(row.fragments, pitch)
    else:
        edge = _measure_edge(rows, blocks, rules, pitch, height, foot)
        apart = edge.step > 0 and not (len(rows) > 1 and _share_columns(row, rows[1], pitch))
        running = apart and (_is_foot if foot else _is_head)(row, edge, pitch)
    return (fragments_of(rows[1:]), _blocks(row, pitch)) if running else (fragments, [])


def _measure_edge(
    rows: list[Row],
    blocks: Sequence[Block],
    rules: Sequence[Box],
    pitch: float,
    height: int,
    foot: bool,
) -> Edge:
    row, *rest = rows
    body = Box.around([one.box for one in rest] + [block.box for block in blocks])
    steps = [abs(one.level - other.level) for one, other in pairwise(rest)]
    spacing = max(0.8 * pitch, float(np.percentile(steps, 35))) if steps else pitch
    # Where the baseline of the nearest line is, or would be in place of a figure or a table.
    levels = [b.box.bottom - 0.3 * pitch if foot else b.box.top + 0.5 * pitch for b in blocks]
    nearest = (max if foot else min)(levels + [one.level for one in rest[:1]])
    low, high = sorted((row.level, nearest))
    inner = fragments_of(rest) or row.fragments
    return Edge(
        depth=(height - row.box.y if foot else row.box.y) / height,
        step=(row.level - nearest if foot else nearest - row.level) / spacing,
        rule=max((r.width for r in rules if low < r.y < high), default=0) / max(body.width, 1),
        size=row.main.rise / max(typical(inner, (fragment.rise for fragment in inner)), 1),
        fill=sum(fragment.box.width for fragment in row.fragments) / max(body.width, 1),
        flush=abs(row.box.start - body.start) < 0.5 * pitch,
    )


def _share_columns(row: Row, inner: Row, pitch: float) -> bool:
    """Whether the two are rows of one table."""
    cells = [fragment.box for fragment in inner.fragments if fragment.box.width < MAX_CELL * pitch]
    return len(row.fragments) > 1 and all(
        any(fragment.box.shared_width(cell) > 0 for cell in cells) for fragment in row.fragments
    )


def _is_head(row: Row, edge: Edge, pitch: float) -> bool:
    if _is_number(row.fragments, pitch):
        return edge.step > SET_OFF or edge.depth < ZONE
    if edge.depth > ZONE:
        return False
    if _is_numbered(row, pitch):
        return (edge.fill < MAX_FILL or edge.step > SET_OFF) and edge.size < MAX_MARKED_SIZE
    if edge.size > (MAX_MARKED_SIZE if edge.rule > LONG_RULE else MAX_SIZE):
        return False
    at_rim = edge.depth < RIM and not edge.flush and (len(row.fragments) > 1 or edge.size < 0.9)
    set_off = edge.step > (SET_OFF_AT_RIM if at_rim else SET_OFF)
    return edge.rule > LONG_RULE or (edge.fill < MAX_FILL and set_off)


def _is_foot(row: Row, edge: Edge, pitch: float) -> bool:
    if _is_number(row.fragments, pitch):
        return edge.step > SET_OFF or (edge.depth < ZONE and not edge.flush)
    if edge.step < SET_OFF or edge.depth > ZONE or edge.size > MAX_SIZE or edge.fill > MAX_FILL:
        return False
    footnote_rule = 0 < edge.rule < LONG_RULE
    return _is_numbered(row, pitch) or (edge.depth < 0.7 * RIM and not footnote_rule)


def _is_number(fragments: Sequence[Fragment], pitch: float) -> bool:
    width = Box.around(fragment.box for fragment in fragments).width / pitch
    return width < SURE_NUMBER or (width < MAX_NUMBER and not any(p.wordy for p in fragments))


def _is_numbered(row: Row, pitch: float) -> bool:
    """Whether a page number stands apart at one end of a head of one or two parts."""
    return len(row.fragments) <= 3 and any(
        _is_number([end], pitch) and row.main.box.shared_width(end.box) < -NUMBER_GAP * pitch
        for end in (row.fragments[0], row.fragments[-1])
    )


def _blocks(row: Row, pitch: float) -> list[Block]:
    if _is_number(row.fragments, pitch):
        return [Block.of("page-number", row.fragments)]
    return [
        Block.of("page-number" if _is_number([fragment], pitch) else "header", [fragment])
        for fragment in row.fragments
    ]

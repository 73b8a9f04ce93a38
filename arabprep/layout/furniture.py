"""What stands around the body: running heads, page numbers, marginal notes and footnotes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from arabprep.layout.blocks import Block, Box, Piece, Row, into_rows, pieces_of, typical
from arabprep.layout.proximity import Gaps, clusters

# Lengths are in pitches, and sizes are ratios to the type of the body.
MAX_NUMBER = 2.2  # a page number with its dashes or brackets
HEAD_ZONE = 0.2  # of the page's height, at its top and at its foot
HEAD_GAP = 1.35  # times the spacing of the body's lines
MAX_HEAD_SIZE = 1.12
LEVEL_ANGLE = 15.0  # degrees
MIN_BODY_LINES = 4
MAX_MARGIN = 0.45  # of the width of the body's lines
NOTE_GAP = 1.8
RULED_NOTE_SIZE = 0.93
UNRULED_NOTE_SIZE = 0.86
SHORT_RULE = 0.55  # of the column's width


def split_running_row(
    pieces: list[Piece],
    blocks: Sequence[Block],
    rules: Sequence[Box],
    pitch: float,
    height: int,
    *,
    foot: bool,
) -> tuple[list[Piece], list[Block]]:
    """The body, and the running head and page number above it, or at its `foot`."""
    rows = into_rows(pieces, pitch)[:: -1 if foot else 1]
    if not rows:
        return pieces, []
    row, rest = rows[0], pieces_of(rows[1:])
    others = [piece.box for piece in rest] + [block.box for block in blocks]
    if not others:
        return ([], _running_blocks(row, pitch)) if _is_number(row.box, pitch) else (pieces, [])
    inward = -1 if foot else 1
    outermost = not any(inward * (box.y - row.box.y) < 0 for box in others[: len(rest)])
    near_edge = (height - row.box.y if foot else row.box.y) < HEAD_ZONE * height
    body = Box.around(others)
    if outermost and _runs_apart(row, rows[1:], body, rules, pitch, near_edge, foot):
        return rest, _running_blocks(row, pitch)
    return pieces, []


def _runs_apart(
    row: Row,
    rows: list[Row],
    body: Box,
    rules: Sequence[Box],
    pitch: float,
    near_edge: bool,
    foot: bool,
) -> bool:
    """Whether the outermost `row` is set off from the other `rows`, which run inwards."""
    edge = body.bottom if foot else body.top
    clear = row.box.top - edge if foot else edge - row.box.bottom
    steps = [abs(one.level - other.level) for one, other in pairwise(rows)]
    spacing = max(pitch, float(np.median(steps))) if steps else pitch
    reach = abs(rows[0].level - row.level) if rows else np.inf
    apart = clear > 0 and reach > HEAD_GAP * spacing
    if _is_number(row.box, pitch):
        flush = abs(row.box.start - body.start) < 0.5 * pitch
        return apart or (near_edge and not (flush and foot))
    if not near_edge:
        return False
    low, high = sorted((row.level, edge))
    ruled = any(low < rule.y < high and rule.width > 0.6 * body.width for rule in rules)
    ends = [piece for piece in (row.pieces[0], row.pieces[-1]) if _is_number(piece.box, pitch)]
    numbered = any(
        row.main.box.shared_width(end.box) < -2 * pitch and not end.marker for end in ends
    )
    size = relative_size(row.pieces, pieces_of(rows)) if rows else 1.0
    if numbered and len(row.pieces) <= 3:
        return apart or ruled or (not foot and len(rows) > 0 and len(rows[0].pieces) == 1)
    filled = sum(piece.box.width for piece in row.pieces) / max(body.width, 1)
    if foot:
        return (
            (apart or ruled)
            and size < 1
            and row.box.y > body.bottom + 1.5 * pitch
            and not (any(low < rule.y < high for rule in rules) and not ruled)
        )
    if ruled:
        return size < MAX_HEAD_SIZE
    return apart and filled < 0.75 and size < 1.03


def _is_number(box: Box, pitch: float) -> bool:
    return box.width < MAX_NUMBER * pitch


def _running_blocks(row: Row, pitch: float) -> list[Block]:
    if _is_number(row.box, pitch):
        return [Block.of("page-number", row.pieces)]
    return [
        Block.of("page-number" if _is_number(piece.box, pitch) else "header", [piece])
        for piece in row.pieces
    ]


def relative_size(pieces: Sequence[Piece], body: Sequence[Piece]) -> float:
    """The size of the type of `pieces` as a ratio to that of `body`."""
    own, usual = (typical(group, (piece.rise for piece in group)) for group in (pieces, body))
    return own / max(usual, 1)


def split_slanted(pieces: Sequence[Piece], pitch: float) -> tuple[list[Piece], list[Piece]]:
    """The level pieces, and those at an angle. A short baseline's direction is not trusted."""
    level: list[Piece] = []
    slanted: list[Piece] = []
    for piece in pieces:
        length = float(np.hypot(*(piece.line.baseline[-1] - piece.line.baseline[0])))
        drop = length * abs(np.sin(np.radians(min(abs(piece.angle), 90))))
        steep = abs(piece.angle) > LEVEL_ANGLE and drop > 0.6 * pitch
        (slanted if steep else level).append(piece)
    return level, slanted


def split_margins(
    pieces: list[Piece], blocks: Sequence[Block], pitch: float
) -> tuple[list[Piece], list[Piece]]:
    """The body, and the level notes that stand beside it."""
    measure = typical(pieces, (piece.box.width for piece in pieces))
    long = [piece.box for piece in pieces if piece.box.width > MAX_MARGIN * measure]
    if len(long) < MIN_BODY_LINES:
        return pieces, []
    body = Box.around(long + [block.box for block in blocks if block.box.width > measure / 2])
    outside = [p for p in pieces if p.box.shared_width(body) < 0.25 * p.box.width]
    inside = [piece for piece in pieces if piece not in outside]
    notes: list[Piece] = []
    for before in (True, False):
        side = [piece for piece in outside if (piece.box.x < body.x) == before]
        if side and not _is_column_of_cells(side, inside, pitch):
            notes += [piece for piece in side if piece.marker < 0.9 * piece.box.width or not before]
    taken = set(notes)
    return [piece for piece in pieces if piece not in taken], notes


def _is_column_of_cells(side: list[Piece], body: list[Piece], pitch: float) -> bool:
    """Whether `side` keeps step with the body row by row, as in a table of contents."""
    levels = np.array([piece.level for piece in side])
    rows = np.array([row.level for row in into_rows(body, pitch)])
    offsets = np.abs(levels[:, None] - rows)
    beside = (rows > levels.min() - pitch / 2) & (rows < levels.max() + pitch / 2)
    in_step = offsets < 0.25 * pitch
    if len(side) < 2 or not beside.any():
        return False
    return bool(in_step.any(axis=1).mean() > 0.8 and in_step.any(axis=0)[beside].mean() > 0.4)


def group_notes(notes: Sequence[Piece], gaps: Gaps, pitch: float, direction: int) -> list[Block]:
    """Marginal notes from the top down, each made of neighbours that run the same way."""

    def belong(one: Piece, other: Piece, gap: float) -> bool:
        turn = abs((one.angle - other.angle + 180) % 360 - 180)
        return gap < NOTE_GAP * pitch and turn < 2 * LEVEL_ANGLE

    groups = clusters(notes, gaps, belong)
    found = [Block.of("marginalia", _down_the_note(group, pitch, direction)) for group in groups]
    return sorted(found, key=lambda block: (block.box.top, block.box.start))


def _down_the_note(note: list[Piece], pitch: float, direction: int) -> list[Piece]:
    """The pieces in the order in which they are read once the note is turned upright."""
    along = sum(piece.line.baseline[-1] - piece.line.baseline[0] for piece in note)
    along = along / max(float(np.hypot(*along)), 1e-9)
    down = np.array([-along[1], along[0]])
    upright = {
        replace(
            piece,
            level=float(piece.line.baseline.mean(axis=0) @ down),
            box=Box.of(piece.line.baseline @ np.array([along, down]).T, direction),
        ): piece
        for piece in note
    }
    return [upright[piece] for piece in pieces_of(into_rows(upright, pitch))]


def split_footnotes(
    pieces: list[Piece], blocks: Sequence[Block], rules: Sequence[Box], pitch: float
) -> tuple[list[Piece], Block | None]:
    """The body, and the smaller text that ends it below a rule or a gap."""
    rows = into_rows(pieces, pitch)
    if len(rows) <= 2:
        return pieces, None
    column = Box.around(row.box for row in rows)
    floor = max((block.box.bottom for block in blocks), default=-np.inf)
    steps = np.diff([row.level for row in rows])
    usual = max(float(np.median(steps)), pitch)
    for index in range(2, len(rows)):
        last, first = rows[index - 1], rows[index]
        between = [
            rule
            for rule in rules
            if last.level + 0.3 * pitch < rule.y < first.level
            and rule.y > floor + 0.3 * pitch
            and rule.shared_width(column) > 0.8 * rule.width
        ]
        if (last.level > floor and (between or steps[index - 1] > HEAD_GAP * usual)) or between:
            above, below = pieces_of(rows[:index]), pieces_of(rows[index:])
            if _are_footnotes(above, below, between, column, pitch):
                return above, Block.of("footnote", below)
    return pieces, None


def _are_footnotes(
    above: list[Piece], below: list[Piece], rules: list[Box], column: Box, pitch: float
) -> bool:
    longest = max(piece.box.width for piece in below)
    if sum(piece.box.width > 0.4 * longest for piece in above) < MIN_BODY_LINES - 1:
        return False
    size = typical(above, (piece.rise for piece in above))
    limit = RULED_NOTE_SIZE if rules else UNRULED_NOTE_SIZE
    if any(
        rule.width < SHORT_RULE * column.width and abs(rule.start - column.start) < pitch
        for rule in rules
    ):
        limit = 1.03
    small = sum(piece.box.width for piece in below if piece.rise < limit * size)
    return small > 0.7 * sum(piece.box.width for piece in below)

"""Marginal notes: lines at an angle, and level ones that stand beside the body."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arabprep.structure.boxes import (
    MAX_HANG,
    SAME_ROW,
    Box,
    DraftRegion,
    Fragment,
    fragments_of,
    into_rows,
    typical,
)
from arabprep.structure.proximity import Gaps, clusters

LEVEL_ANGLE = 15.0  # degrees
MIN_BODY_LINES = 4
MAX_MARGIN = 0.45  # of the width of the body's lines
STRAY_SHARE = 0.12  # of the body's lines may reach into the margin
MIN_GLOSSES = 12  # lines at an angle
GLOSSED_SHARE = 0.12  # of all writing, at an angle
NOTE_SIZE = 0.92  # of the body's type
IN_STEP = 0.2  # pitches between baselines
CELLS = 3  # lines in a row, which make what is beside them one more
OVERHANG = 1.3  # pitches
NOTE_GAP = 1.8  # pitches between the baselines of one note


def split_slanted(
    fragments: Sequence[Fragment], pitch: float
) -> tuple[list[Fragment], list[Fragment]]:
    """The level fragments, and those at an angle. A short baseline's direction is not trusted."""
    level: list[Fragment] = []
    slanted: list[Fragment] = []
    for fragment in fragments:
        drop = _length(fragment) * abs(np.sin(np.radians(min(abs(fragment.angle), 90))))
        steep = abs(fragment.angle) > LEVEL_ANGLE and drop > 0.6 * pitch
        (slanted if steep else level).append(fragment)
    return level, slanted


def split_glosses(
    level: list[Fragment], slanted: list[Fragment], gaps: Gaps, pitch: float, centre: Box
) -> tuple[list[Fragment], list[Fragment]]:
    """The body, and the level notes of a page whose margins are full of writing at all angles.

    There the body is whatever hangs together with the lines at the `centre` of the page.
    """
    lengths = [sum(_length(fragment) for fragment in group) for group in (level, slanted)]
    if len(slanted) < MIN_GLOSSES or lengths[1] < GLOSSED_SHARE * sum(lengths):
        return level, []

    def belong(one: Fragment, other: Fragment, gap: float) -> bool:
        narrow, wide = sorted((one.box.width, other.box.width))
        stacked = one.box.shared_width(other.box) > 0.7 * narrow
        return gap < NOTE_GAP * pitch and stacked and (narrow > 0.2 * wide or gap < 1.2 * pitch)

    central = [p for p in level if min(p.box.shared_width(centre), p.box.shared_height(centre)) > 0]
    start, end = (typical(central, (p.box[side] for p in central)) for side in (0, 2))
    # A gloss above or below the body runs on into the margins.
    within = [p for p in level if max(start - p.box.start, p.box.end - end) < OVERHANG * pitch]
    body = {
        p for group in clusters(within, gaps, belong) if set(group) & set(central) for p in group
    }
    body |= set(central)
    return [p for p in level if p in body], [p for p in level if p not in body]


def _length(fragment: Fragment) -> float:
    return float(np.hypot(*(fragment.baseline[-1] - fragment.baseline[0])))


def split_margins(
    fragments: list[Fragment], drafts: Sequence[DraftRegion], pitch: float
) -> tuple[list[Fragment], list[Fragment]]:
    """The body, and the level notes that stand beside it."""
    measure = typical(fragments, (fragment.box.width for fragment in fragments))
    short = [fragment for fragment in fragments if fragment.box.width <= MAX_MARGIN * measure]
    long = [fragment.box for fragment in fragments if fragment.box.width > MAX_MARGIN * measure]
    if len(long) < MIN_BODY_LINES:
        return fragments, []
    strays = min(int(STRAY_SHARE * len(long)), MIN_BODY_LINES)
    start, end = sorted(b.start for b in long)[strays], sorted(b.end for b in long)[-1 - strays]
    wide = [draft.box for draft in drafts if draft.box.width > measure / 2]
    body = Box.around([Box(start, 0, end, 0), *wide])
    outside = {
        fragment
        for fragment in short
        if fragment.box.shared_width(body) < 0.25 * fragment.box.width
    }
    cells = np.array([each.level for each in fragments if each not in outside])
    outside -= {p for p in outside if (np.abs(cells - p.level) < SAME_ROW * pitch).sum() >= CELLS}
    answers = np.array([each.level for each in fragments if each.is_answer])
    outside -= {p for p in outside if (np.abs(answers - p.level) < SAME_ROW * pitch).any()}
    inside = [fragment for fragment in fragments if fragment not in outside]
    before = [
        p for p in short if p in outside and p.box.x < body.x and not _is_marker(p, body, pitch)
    ]
    after = [p for p in short if p in outside and p.box.x > body.x]
    sides = [side for side in (before, after) if not _is_column_of_cells(side, inside, pitch)]
    notes = dict.fromkeys(fragment for side in sides for fragment in side)
    return [fragment for fragment in fragments if fragment not in notes], list(notes)


def _is_marker(fragment: Fragment, body: Box, pitch: float) -> bool:
    """Whether this is a list's bullet or number, which hangs just before the body."""
    return not fragment.wordy and body.start - fragment.box.start < MAX_HANG * pitch


def is_margin(side: Sequence[Fragment], body: Sequence[Fragment]) -> bool:
    """Whether the column `side` is too narrow, and its writing too small, to be part of `body`."""
    width = Box.around(fragment.box for fragment in side).width
    return width < MAX_MARGIN * typical(body, (p.box.width for p in body)) and _is_small(side, body)


def _is_small(side: Sequence[Fragment], body: Sequence[Fragment]) -> bool:
    own, usual = (typical(group, (fragment.rise for fragment in group)) for group in (side, body))
    return own < NOTE_SIZE * usual


def _is_column_of_cells(side: list[Fragment], body: list[Fragment], pitch: float) -> bool:
    """Whether `side` keeps step with the body row by row, as in a table of contents."""
    if len(side) < 2:
        return False
    levels = np.array([fragment.level for fragment in side])
    rows = np.array([row.level for row in into_rows(body, pitch)])
    in_step = np.abs(levels[:, None] - rows) < IN_STEP * pitch
    beside = (rows > levels.min() - pitch / 2) & (rows < levels.max() + pitch / 2)
    if len(side) <= MIN_BODY_LINES and _is_small(side, body):
        return False
    return bool(in_step.any(axis=1).mean() > 0.8 and in_step.any(axis=0)[beside].mean() > 0.4)


def group_notes(
    notes: Sequence[Fragment], gaps: Gaps, pitch: float, direction: int
) -> list[DraftRegion]:
    """Marginal notes from the top down, each made of neighbours that run the same way."""

    def belong(one: Fragment, other: Fragment, gap: float) -> bool:
        turn = abs((one.angle - other.angle + 180) % 360 - 180)
        return gap < NOTE_GAP * pitch and turn < LEVEL_ANGLE and _side_by_side(one, other)

    groups = clusters(notes, gaps, belong)
    found = [
        DraftRegion.of("marginalia", _down_the_note(group, pitch, direction)) for group in groups
    ]
    return sorted(found, key=lambda draft: (draft.box.top, draft.box.start))


def _side_by_side(one: Fragment, other: Fragment) -> bool:
    """Whether they overlap along their direction, as the lines of one note do."""
    along = one.baseline[-1] - one.baseline[0]
    (a, b), (c, d) = (each.baseline[[0, -1]] @ along for each in (one, other))
    return bool(min(b, d) - max(a, c) > 0.4 * min(b - a, d - c))


def _down_the_note(note: list[Fragment], pitch: float, direction: int) -> list[Fragment]:
    """The fragments in the order in which they are read once the note is turned upright."""
    along = np.sum([fragment.baseline[-1] - fragment.baseline[0] for fragment in note], axis=0)
    along = along / max(float(np.hypot(*along)), 1e-9)
    down = np.array([-along[1], along[0]])
    upright = {
        replace(
            fragment,
            level=float(fragment.baseline.mean(axis=0) @ down),
            box=Box.of(fragment.baseline @ np.array([along, down]).T, direction),
        ): fragment
        for fragment in note
    }
    return [upright[fragment] for fragment in fragments_of(into_rows(upright, pitch))]

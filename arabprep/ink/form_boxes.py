"""The boxes of a form. A tick box is read with its label; a comb's frame is not read at all."""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.ink.components import Ink
from arabprep.morphology import dilated, opened
from arabprep.page import Line
from arabprep.raster import box, look_up

Field = Literal["comb", "option", "tick"]

# Lengths are in pitches.
SIDES, OBLONG = (0.25, 1.6), 1.7  # of a tick box; the ratio of the two
PLAIN, SQUARE, ALONE = (
    0.45,
    1.12,
    0.18,
)  # the side, ratio and clearance of one that the network missed
CLOSED, HOLLOW = (0.42, 0.68), 0.45  # of its bounds lies within its outline; of that is ink
LONG, RUN = 1.4, 2.0  # a comb; its floor with the margin around that
BORDER = 5.0  # around an ornament, of which the network may miss a motif or two
RULED = 0.08  # of a comb lies beside its floors
AROUND, NEAR = 0.6, 0.12  # the network's error in a comb's outline, and in a rule
FLOOR, CELL, CRUMB = 0.45, 0.55, 0.25  # the shortest floor; what is wider than a digit; a scrap
ON_RULES = 0.3, 0.7  # of the ink of a frame, which digits may touch, and of a piece of one
BARE = 0.6  # of a line is its tick box, if it has no label


@dataclass(frozen=True, eq=False)
class FormBoxes:
    """Where `ticks` lie, and `combs`, which are rows of boxes for one sign each."""

    combs: Mask
    ticks: Mask

    def field_of(self, line: Line) -> Field | None:
        """What a line is on the form: a comb's entry, a tick box with its label, or a bare one."""
        along = np.linspace(line.baseline[0], line.baseline[-1], 8 * len(line.baseline))
        along[:, 1] -= 0.3 * line.height
        if look_up(self.combs, along).mean() > 0.5:
            return "comb"
        share = look_up(self.ticks, along).mean()
        return "tick" if share > BARE else "option" if share else None


def find_form_boxes(ink: Ink, seen: Mask, ruled: Mask, ornaments: Mask) -> FormBoxes | None:
    """The boxes of a page, if it has any. The network has `seen` boxes, and what is `ruled`."""
    combs, ticks = _combs(seen, ruled, ink.pitch), np.zeros_like(seen)
    sides = ink.stats[:, 2:4] / ink.pitch
    short, long = sides.min(axis=1), sides.max(axis=1)
    sized = (short > SIDES[0]) & (long < SIDES[1]) & (long < OBLONG * short)
    marked = ink.share_in(seen) > 0.3 if cv2.hasNonZero(seen) else np.zeros_like(sized)
    likely = marked | (long < SQUARE * short) & (short > PLAIN)
    if cv2.hasNonZero(ornaments):  # a border's rosettes are round too
        border = dilated(ornaments, box(BORDER * ink.pitch))
        combs, likely = cv2.subtract(combs, border), likely & (look_up(border, ink.centres) == 0)
    for n in np.flatnonzero(sized & likely & ~look_up(combs, ink.centres).astype(bool)).tolist():
        left, top, width, height = ink.stats[n, :4].tolist()
        ticks[top : top + height, left : left + width] |= _is_tick_box(ink, n, marked=marked[n])
    return FormBoxes(combs, ticks) if cv2.hasNonZero(combs | ticks) else None


def _combs(seen: Mask, ruled: Mask, pitch: float) -> Mask:
    """The long patches of boxes that have a floor, with a margin around them."""
    if not cv2.hasNonZero(seen):
        return seen
    patches, around = Ink(seen, pitch, 1), box(AROUND * pitch)
    long = (patches.stats[:, 2] > LONG * pitch) & (patches.stats[:, 3] > SIDES[0] * pitch)
    if not long[1:].any():
        return np.zeros_like(seen)
    floors = opened(dilated(ruled, around), box(RUN * pitch, 1))
    return dilated(patches.only(long & (patches.share_in(floors) > RULED)).mask, around)


def _is_tick_box(ink: Ink, component: int, *, marked: bool) -> bool:
    """Whether a component is a closed box. Unless `marked`, it must also be empty and alone."""
    left, top, width, height, area = ink.stats[component].tolist()
    rows, clearance = slice(top, top + height), round(ALONE * ink.pitch)
    own = (ink.labels[rows, left : left + width] == component).view(np.uint8)
    (outline, *_), _ = cv2.findContours(own, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    enclosed, bounds = cv2.contourArea(outline), (width - 1) * (height - 1)
    if marked:  # a tick may overshoot its box, but a filled box is no mere blot
        return enclosed > CLOSED[int(area > enclosed)] * bounds
    alone = ink.mask[rows, max(left - clearance, 0) : left + width + clearance].sum() == area
    return bool(alone and enclosed > CLOSED[1] * bounds and area < HOLLOW * enclosed)


def find_frames(ink: Ink, ruled: Mask, combs: Mask) -> Mask:
    """The ink of the combs' walls and floors. A digit 1 that stands free of them is no wall."""
    own, pitch = replace(ink, mask=ink.mask & combs), ink.pitch
    near = cv2.dilate(ruled, box(NEAR * pitch))
    on_floor = own.share_in(opened(ruled, box(FLOOR * pitch, 1))) > 0
    least = np.where(own.stats[:, 2] > CELL * pitch, *ON_RULES)
    frames = own.only(on_floor & (own.share_in(near) > least))
    # Beside the rules lie the digits that touch them, and the walls that the network missed.
    rest, hair = frames.without(near), Ink.measured(frames.mask, pitch).stroke + 1.5
    digits = (rest.sizes > CRUMB) & (rest.stats[:, 2:4].min(axis=1) > hair)
    return cv2.subtract(frames.mask, rest.only(digits).mask)

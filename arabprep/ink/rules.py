"""Underlines, rules, frames and leaders: where the network sees them, and which ink is theirs."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.ink.components import Ink
from arabprep.morphology import closed, dilated, eroded, in_lines
from arabprep.raster import blob_boxes, box, components, labelled, look_up
from arabprep.reader.zeros import MOST_ZEROS

# Lengths are in pitches.
HORIZONTAL_RUN, VERTICAL_RUN = 2.4, 1.7
SHORTEST_WALL = 0.7  # of a cell one line high
WIDEST_BREAK = 4.0  # in an upright rule
DASHED, DASH_GAP = 6.0, 0.4  # the shortest dashed rule; the widest gap in one
GUIDE_LENGTH, STRAIGHT_LENGTH = 7.0, 9.0  # the shortest rules that guide a warp, and that veto one
THICKEST, BLURRED = 0.2, 0.2
DOT = 0.35  # the tallest of a leader
REACH, ALIKE = 16.0, 0.5  # along a leader; the log of the ratio of two dots' areas
FAINT = 225  # of 255
SAMPLES = 16  # along a run


@dataclass(frozen=True, eq=False)
class Rules:
    """(N, 4) arrays of x0, y0, x1, y1, and the pixels of them all."""

    horizontal: Array
    vertical: Array
    mask: Mask


def find_rules(ink: Ink, seen: Mask, written: Mask, tallest: float) -> Rules:
    """Find the rules that the network has `seen`, and upright runs above the `tallest` letter.

    Where the page is `written` on, letters keep their ink.
    """
    near = cv2.dilate(seen, box(0.12 * ink.pitch))
    rest = ink.without(mask := _long_runs(ink, near, written, tallest))
    flat = (rest.stats[:, 2] > 5 * rest.stats[:, 3]) | (rest.share_in(written) < 0.3)
    upright = _runs(seen, box(1), box(1, SHORTEST_WALL * ink.pitch))
    mask |= rest.only((rest.share_in(near) > 0.7) & flat | (rest.share_in(upright) > 0.7)).mask
    if cv2.hasNonZero(upright):  # the network misses a rule where it breaks into dashes
        unbroken = closed(upright, box(1, WIDEST_BREAK * ink.pitch))
        mask |= rest.only((rest.share_in(unbroken) > 0.7) & (rest.share_in(written) < 0.3)).mask
    mask |= _dashed(rest)
    level = _runs(seen, box(1), box(1.2 * ink.pitch, 1))
    return Rules(_middles(level, 1), _middles(upright, 0), mask)


def _dashed(ink: Ink) -> Mask:
    """The upright dashed rules, each of whose dashes may pass for a one or an alif."""
    width, height, area = ink.stats[:, 2:].T
    bars = (height > 3 * width) & (area > 0.85 * width * height)
    if bars.sum() < DASHED:
        return np.zeros_like(ink.mask)
    # Most bars are alifs, and too few of those share a column.
    left, tall = ink.stats[bars, 0], height[bars] + DASH_GAP * ink.pitch + 1
    steps = np.bincount(np.r_[left, left + width[bars] + 2], np.r_[tall, -tall])
    if steps.cumsum().max() < DASHED * ink.pitch - 1:
        return np.zeros_like(ink.mask)
    dashes = ink.only(bars).mask
    bridged = closed(dashes, box(1, DASH_GAP * ink.pitch))
    return dashes & _runs(bridged, box(3, 1), box(1, DASHED * ink.pitch))


def _long_runs(ink: Ink, near: Mask, written: Mask, tallest: float) -> Mask:
    """The ink of rules, but for the crumbs that are left beside them."""
    across = _runs(ink.mask & (near | 1 - written), box(1, 3), box(HORIZONTAL_RUN * ink.pitch, 1))
    down = _runs(ink.mask & near, box(3, 1), box(1, 1.1 * ink.pitch))
    down |= _runs(ink.mask, box(1), box(1, max(VERTICAL_RUN * ink.pitch, tallest)))
    if not cv2.hasNonZero(across):
        return down
    # A letter's stroke may cross a rule.
    bridged = cv2.morphologyEx(
        cv2.subtract(ink.mask, across), cv2.MORPH_CLOSE, box(1, THICKEST * ink.pitch)
    )
    return down | cv2.subtract(across, bridged)


def find_leaders(ink: Ink, seen: Mask) -> Mask:
    """The dots that are `seen` as leaders. A row that could be zeros is left to the reader."""
    if not cv2.hasNonZero(seen):
        return seen
    low, reach = ink.stats[:, 3] < DOT * ink.pitch, box(0.4 * ink.pitch, 0.1 * ink.pitch)
    found = low & (look_up(near := dilated(seen, reach), ink.centres) > 0)
    if found.sum() > MOST_ZEROS / 3:  # beside a number, the network takes the last dots for zeros
        near |= dilated(ink.only(_in_step(ink, found)).mask, reach)
    row = look_up(labelled(near), ink.centres) * low
    dots = np.bincount(row, np.maximum(ink.stats[:, 2] / (0.3 * ink.pitch), 1))
    certain = (row > 0) & (dots[row] > MOST_ZEROS)
    if not certain.any():
        return np.zeros_like(seen)
    small = ink.only(ink.stats[:, 2:4].max(axis=1) < DOT / 2 * ink.pitch).mask
    colon = [look_up(small, ink.centres - (0, up * ink.pitch)) for up in np.linspace(0.15, 0.4, 9)]
    return ink.only((certain | _in_step(ink, certain)) & ~np.any(colon, axis=0)).mask


def _in_step(ink: Ink, leaders: Array) -> Array:
    """Which components are more dots of the `leaders`' size and level, under written words."""
    areas, (x, y) = ink.stats[:, 4], ink.centres[leaders].T.round().astype(int)
    level = np.zeros_like(ink.mask)
    level[y, x] = 1
    level = dilated(level, box(REACH * ink.pitch, 1))
    alike = np.abs(np.log(areas.clip(1) / np.median(areas[leaders]))) < ALIKE
    alike &= look_up(cv2.dilate(level, box(1, 3)), ink.centres) > 0
    rows = labelled(dilated(ink.only(alike).mask, box(0.4 * ink.pitch, 1)))
    row = look_up(rows, ink.centres) * alike
    return (row > 0) & (np.bincount(row)[row] > 2)  # a decimal point stands alone


def find_ruling(grey: Pixels, pitch: float) -> Mask:
    """The lines of ruled and squared paper, which may be too faint to count as ink."""
    faint = (grey < FAINT).view(np.uint8)
    level = _runs(faint, box(1, 3), box(HORIZONTAL_RUN * pitch, 1))
    ruling = level | _runs(faint, box(3, 1), box(1, VERTICAL_RUN * pitch))
    if not cv2.hasNonZero(ruling):
        return ruling
    # Blurred small print runs together too, but into a thick band.
    side = len(square := box(BLURRED * pitch))
    return cv2.subtract(ruling, dilated(cv2.erode(faint, square), box(2 * side - 1)))


def find_straight_rules(rules: Mask, pitch: float) -> Array:
    """(N, 2, 2) ends of the level rules that are so long and straight that the paper is flat."""
    boxes = _corners(blob_boxes(_runs(rules, box(1), box(STRAIGHT_LENGTH * pitch, 1))))
    return boxes[boxes[:, 3] - boxes[:, 1] < THICKEST * pitch].reshape(-1, 2, 2)


def find_level_rules(rules: Mask, pitch: float) -> list[Points]:
    """The long level rules in a mask of rules, each as points a quarter pitch apart."""
    if not cv2.hasNonZero(rules):
        return []
    level = _runs(rules, box(1, 3), box(pitch, 1))
    labels, stats = components(closed(level, box(pitch, 1)))
    found, step = [], int(pitch / 4) + 1
    for label, (left, top, right, bottom) in enumerate(_corners(stats[1:]).astype(int).tolist(), 1):
        if right - left > GUIDE_LENGTH * pitch:
            y, x = np.nonzero(labels[top : bottom + 1, left : right + 1 : step] == label)
            middles = np.bincount(x, y) / np.bincount(x)
            found.append(np.c_[np.arange(len(middles)) * step + left, middles + top])
    return found


def _middles(rules: Mask, across: int) -> Array:
    """The corners of each rule, without the breadth that the network draws it with."""
    # Only the rows or columns of rules are searched, with one of paper beside each.
    lines = np.flatnonzero(cv2.dilate(rules.max(axis=across)[None], box(3, 1)))
    if not len(lines):
        return np.empty((0, 4))
    corners = _corners(blob_boxes(rules.take(lines, 1 - across)))
    corners[:, across::2] = lines[corners[:, across::2].astype(int)]
    spare = np.minimum((corners[:, across + 2] - corners[:, across]) / 2, 3)
    corners[:, across::2] += spare[:, None] * (1, -1)
    return corners


def _runs(mask: Mask, slack: Mask, run: Mask) -> Mask:
    """The parts of the mask that hold a straight `run`, give or take the `slack` of a tilt."""
    if not cv2.hasNonZero(mask):
        return np.zeros_like(mask)
    thick, axis = cv2.dilate(mask, slack) if slack.size > 1 else mask, int(len(run) > 1)
    # Few rows or columns hold one, and a few of their pixels show which may.
    down, along = (max(side // SAMPLES, 1) for side in run.shape)
    few = np.ones((len(run) // down, run.shape[1] // along), np.uint8)
    chosen = cv2.erode(thick[::down, ::along], few, borderValue=0).max(axis=1 - axis)
    return in_lines(thick, chosen, axis, lambda part: dilated(eroded(part, run, 0), run))


def _corners(stats: Array) -> Array:
    return np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4] - 1]).astype(float)

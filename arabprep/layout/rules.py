"""Underlines, rules and frames, which are ink but not text."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.layout.ink import Ink
from arabprep.raster import box

HORIZONTAL_RUN = 2.4  # pitches
VERTICAL_RUN = 1.7
SURE_LENGTH = 7.0  # no drawn-out letter is this long
JOINING_HEIGHT = 0.2  # a stroke whose component is taller than this has letters on it
SLIVER_LENGTH, SLIVER_ASPECT = 1.1, 7.0  # a piece of a broken frame or of a page's edge


@dataclass(frozen=True, eq=False)
class Rules:
    """(N, 4) arrays of x0, y0, x1, y1, and the pixels of them all."""

    horizontal: Array
    vertical: Array
    mask: Mask


def find_rules(ink: Ink) -> Rules:
    """Long, thin, roughly level or upright runs of ink."""
    _, _, width, height, _ = ink.stats.T
    slivers = (height > SLIVER_LENGTH * ink.pitch) & (height > SLIVER_ASPECT * width)
    vertical, upright = np.empty((0, 4)), np.zeros_like(ink.mask)
    if (tall := height > VERTICAL_RUN * ink.pitch)[1:].any():
        boxes, labels = _runs(ink.only(tall).mask, box(3, 1), box(1, VERTICAL_RUN * ink.pitch))
        vertical, upright = boxes, (labels > 0).view(np.uint8)
    if slivers[1:].any():
        upright = upright | ink.only(slivers).mask
    horizontal, level = np.empty((0, 4)), np.zeros_like(ink.mask)
    if (wide := width > HORIZONTAL_RUN * ink.pitch)[1:].any():
        boxes, labels = _runs(ink.only(wide).mask, box(1, 3), box(HORIZONTAL_RUN * ink.pitch, 1))
        keep = np.array([_is_rule(ink, labels, n + 1, each) for n, each in enumerate(boxes)], bool)
        horizontal, level = boxes[keep], np.r_[False, keep].view(np.uint8).take(labels)
    mask = upright | _sparing_letters(level, ink)
    return Rules(horizontal, vertical, mask | _crumbs(ink, mask))


def _runs(mask: Mask, slack: Mask, run: Mask) -> tuple[Array, Array]:
    """Boxes and labels of what holds a straight `run`, give or take the `slack` of a tilt."""
    found = cv2.morphologyEx(cv2.dilate(mask, slack), cv2.MORPH_OPEN, run, borderValue=0)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(found)
    return np.hstack([stats[1:, :2], stats[1:, :2] + stats[1:, 2:4] - 1]).astype(float), labels


def _is_rule(ink: Ink, labels: Array, label: int, bounds: Array) -> bool:
    """Whether a level run is a rule, and not the joining stroke of a long or drawn-out word."""
    left, top, right, bottom = bounds.astype(int)
    window = np.s_[top : bottom + 1, left : right + 1]
    owners = ink.labels[window][(labels[window] == label) & (ink.mask[window] > 0)]
    if not len(owners):
        return False
    _, y, width, height, area = ink.stats[np.bincount(owners).argmax()]
    if height - (bottom - top) < JOINING_HEIGHT * ink.pitch:
        return True
    if height > VERTICAL_RUN * ink.pitch and area < 0.1 * width * height:
        return True  # a side of a frame or a table
    thickness = len(owners) / (right - left + 1)
    under = bottom > y + height - 0.1 * ink.pitch and thickness < 0.7 * ink.stroke
    return bool(under or right - left > SURE_LENGTH * ink.pitch * (1 + (top > y + 2)) / 1.3)


def _sparing_letters(level: Mask, ink: Ink) -> Mask:
    """The level rules, but for where a letter's stroke crosses them."""
    if not level.any():
        return level
    letters = cv2.subtract(ink.mask, level)
    bridged = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, box(1, 0.2 * ink.pitch))
    return cv2.subtract(level, bridged)


def _crumbs(ink: Ink, rules: Mask) -> Mask:
    """The thin remains along a ragged rule, and the rounded corners of a frame."""
    if not rules.any():
        return rules
    rest = ink.without(rules)
    near = cv2.dilate(rules, box(0.15 * ink.pitch)) & rest.mask
    hugging = np.bincount(rest.labels[near > 0], minlength=len(rest.stats))
    return rest.only(hugging > 0.6 * rest.stats[:, 4]).mask

"""Dots that are no part of any letter: the leaders of a form or of a table of contents."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.ink.components import Ink
from arabprep.raster import box, look_up

# Lengths are in pitches.
DOT, DASH = 0.17, 0.4  # the most height and width
STEP = 0.45  # the widest gap within a leader
FEWEST_DOTS = 6  # an ellipsis stays
REGULAR = 0.7  # share of the steps that are alike; the dots of letters come in twos and threes


def find_leaders(ink: Ink) -> Mask:
    """The dots and dashes that stand in long, level, evenly spaced rows."""
    _, _, width, height, _ = ink.stats.T
    dots = np.flatnonzero((height <= DOT * ink.pitch) & (width < DASH * ink.pitch))
    found = np.isin(np.arange(len(width)), dots)
    rows = cv2.connectedComponents(cv2.dilate(ink.only(found).mask, box(STEP * ink.pitch, 1)))[1]
    row, found[:] = look_up(rows, ink.centres[dots]), False
    for number in np.flatnonzero(np.bincount(row)[1:] >= FEWEST_DOTS) + 1:
        found[_in_step(dots[row == number], ink)] = True
    return ink.only(found).mask


def _in_step(dots: Array, ink: Ink) -> Array:
    """Those of a row of dots that keep its level and its size; none unless its step is even."""
    dots = dots[np.argsort(ink.centres[dots, 0])]
    (x, y), area = ink.centres[dots].T, ink.stats[dots, 4]
    around = np.lib.stride_tricks.sliding_window_view(np.pad(y, 3, mode="reflect"), 7)
    keep = (np.abs(y - np.median(around, axis=1)) < 1.3) & (area < 3 * np.median(area))
    if keep.sum() < FEWEST_DOTS:
        return dots[:0]
    steps = np.diff(x[keep])
    even = np.abs(steps - np.median(steps)) < 0.15 * np.median(steps) + 0.6
    return dots[keep] if even.sum() >= max(REGULAR * len(steps), FEWEST_DOTS - 1) else dots[:0]

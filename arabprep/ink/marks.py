"""Tell marks that belong to a page, such as stamps and frames, from specks and a scan's edges."""

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.raster import box

Window = tuple[int, int, int, int]  # left, top, width and height

# Lengths are in heights of the writing.
GAP, SPECK, NEAR = 0.6, 0.4, 2.5
THIN, SLENDER = 0.45, 14.0  # a streak is no thicker than that, or so many times as long as thick
RIM, MIDDLE = 0.012, 0.2  # shares of the leaf's sides, from its edge
COVERED = 0.05  # of the leaf's middle


def group_marks(marks: Mask, height: float, block: Window | None = None) -> list[Window]:
    """The boxes of those groups of `marks` that belong to the leaf.

    `block` is the box of its writing, if it has any. What reaches the leaf's rim is no part of it,
    unless that fills its middle. Nor is a streak, unless it lies near the writing or frames it.
    """
    rows, columns = marks.shape
    joined = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, box(GAP * height))
    count, labels, stats, _ = cv2.connectedComponentsWithStats(joined)
    low, high, areas = stats[:, :2], stats[:, :2] + stats[:, 2:4], stats[:, 4]
    sides, size = stats[:, 2:4], np.array([columns, rows])
    (left, top), (right, bottom) = (MIDDLE * size).astype(int), ((1 - MIDDLE) * size).astype(int)
    middle = labels[top:bottom, left:right]
    central = np.bincount(middle.ravel(), minlength=count)
    at_rim = ((low <= RIM * size) | (high >= (1 - RIM) * size)).any(axis=1)
    length = sides.sum(axis=1)  # an edge may turn a corner
    thickness = areas / length.clip(1)  # the paper has none, if the marks leave none of it
    is_long = sides.max(axis=1) > SLENDER * height  # more than a stamp
    streak = (sides.min(axis=1) < THIN * height) & (length > 2 * height)
    streak |= is_long & (thickness < THIN * height)
    if block:  # then lines of text have been found as such, and are not among the marks
        streak |= (sides[:, 1] < THIN * height) | ((length > SLENDER * thickness) & is_long)
        start, end = np.array(block[:2]), np.add(block[:2], block[2:])
        near = ((low > start - NEAR * height) & (high < end + NEAR * height)).all(axis=1)
        streak &= ~(near | ((low < start) & (high > end)).all(axis=1))
    kept = ~at_rim & (~streak | (central > 0)) & (sides.max(axis=1) > SPECK * height)
    if block:  # an edge may be in pieces, of which only one is long
        upright = sides[:, 1] > 2 * sides[:, 0]
        edges, x = ~kept & is_long & upright, (low[:, :1] + high[:, :1]) / 2
        edges[0] = False
        kept &= ~(
            upright & (central == 0) & ((low[edges, 0] < x) & (x < high[edges, 0])).any(axis=1)
        )
    kept |= central > COVERED * middle.size
    kept[0] = False
    return [tuple(each) for each in stats[kept, :4].tolist()]

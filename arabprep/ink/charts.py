"""Charts of thin lines, which the page network takes for rules or finds in pieces."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.raster import blob_boxes, box

DRAWN = 220  # the lightest grey of a line
# Lengths are in pitches.
WIDE, HIGH = 5.0, 2.5  # the smallest chart
STRAIGHT, AXIS = 0.8, 0.7  # a rule; and the share of the chart's width that an axis has
BORDER, LABEL, REACH = 0.4, 4.0, 1.2  # what is not inside; the longest label; how far off it is
MOST_WRITING, MOST_AREA = 0.12, 0.6  # shares of its box, and of the page
PLOTTED = 0.4  # of its width is under curves or bars


def find_charts(grey: Pixels, written: Mask, pitch: float) -> Mask:
    """The mask of the boxes of drawings that have an axis, curves or bars, and little writing.

    A table or a frame has nothing but straight rules. The labels around the axes are taken in.
    """
    drawn = cv2.subtract((grey < DRAWN).view(np.uint8), written)
    found = np.zeros_like(drawn)
    outlines, _ = cv2.findContours(drawn, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    for left, top, width, height in map(cv2.boundingRect, (o for o in outlines if len(o) > 3)):
        window = np.s_[top : top + height, left : left + width]
        sized = width > WIDE * pitch and height > HIGH * pitch
        if not sized or width * height > MOST_AREA * grey.size or found[window].all():
            continue
        if written[window].mean() < MOST_WRITING and _is_plot(drawn[window], pitch):
            found[window] = 1
    return _with_labels(found, written, pitch) if cv2.hasNonZero(found) else found


def _is_plot(drawn: Mask, pitch: float) -> bool:
    if cv2.dilate(drawn, box(1, 3)).mean(axis=1).max() < AXIS:
        return False
    level, upright, solid = (
        cv2.morphologyEx(drawn, cv2.MORPH_OPEN, box(*sides))
        for sides in ((STRAIGHT * pitch, 1), (1, STRAIGHT * pitch), (pitch / 3, pitch))
    )
    # A tint runs from side to side, and a bar does not.
    bars = solid * (solid.mean(axis=1, keepdims=True) < AXIS)
    curves = cv2.subtract(drawn, cv2.dilate(level | upright, box(3)))
    curves = cv2.morphologyEx(cv2.dilate(curves, box(3)), cv2.MORPH_OPEN, box(pitch / 4, 1))
    rim = round(BORDER * pitch)
    return bool((curves | bars)[rim:-rim, rim:-rim].any(axis=0).mean() > PLOTTED)


def _with_labels(charts: Mask, written: Mask, pitch: float) -> Mask:
    labels, found = blob_boxes(written), charts.copy()
    low, high = labels[:, :2], labels[:, :2] + labels[:, 2:]
    for x, y, width, height in blob_boxes(charts):
        start, end = np.array([x, y]), np.array([x + width, y + height])
        near = ((high > start - REACH * pitch) & (low < end + REACH * pitch)).all(axis=1)
        own = near & (labels[:, 2] < LABEL * pitch)
        corners = np.vstack([start, end, low[own] - pitch / 2, high[own] + pitch / 2])
        (left, top), (right, bottom) = np.clip([corners.min(0), corners.max(0)], 0, None).astype(
            int
        )
        found[top:bottom, left:right] = 1
    return found

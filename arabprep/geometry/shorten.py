"""Shorten kashidas (tatweel) and wide gaps, in which an engine would read false letters."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.strip import Strip
from arabprep.raster import set_runs

# Lengths are shares of the writing's height.
LONGEST_STROKE, KEPT_STROKE = 0.9, 0.3
WIDEST_GAP = 0.9
THICKEST = 0.2
TOOTH, TOOTH_WIDTH = 0.07, 0.25
INK_LEVEL = 150


def shorten(strip: Strip, widest_gap: float = WIDEST_GAP) -> Strip:
    """The strip without the middle of each kashida and of each gap over `widest_gap`."""
    ink, height = strip.image < INK_LEVEL, strip.height
    inked: Array = np.any(ink, axis=0)
    rows = np.arange(1, len(ink) + 1, dtype=np.min_scalar_type(len(ink)))[:, None]
    rise, bottom = ((ink.view("u1") * each).max(axis=0).astype("i2") for each in (rows[::-1], rows))
    top = len(ink) - rise
    stroke = (
        inked & (bottom - top < THICKEST * height) & (abs(bottom - strip.baseline) < 0.25 * height)
    )
    # Low teeth are within that too, but they rise from the stroke beside them.
    around = cv2.dilate(top[None], np.ones((1, int(TOOTH_WIDTH * height) | 1)))[0]
    stroke &= around - top <= max(TOOTH * height, 1)
    keep: Array = np.ones(len(inked), bool)
    stub = round(KEPT_STROKE * height / 2)
    for start, stop in _runs(stroke, LONGEST_STROKE * height):
        joined = start > 0 and stop < len(inked) and inked[start - 1] and inked[stop]
        if joined:  # a dash is not
            keep[start + stub : stop - stub] = False
    for start, stop in _runs(~inked, widest_gap * height):
        keep[start + round(widest_gap * height / 2) : stop - round(widest_gap * height / 2)] = False
    if keep.all():
        return strip
    columns = np.flatnonzero(keep)
    shifts = columns - (places := np.arange(len(columns), dtype=float))

    def to_page(points: Points) -> Points:
        return strip.to_page(points + np.interp(points[:, :1], places, shifts) * (1, 0))

    return replace(strip, image=strip.image.take(columns, axis=1), to_page=to_page)


def _runs(columns: Array, longest: float) -> list[list[int]]:
    """Start and stop of the runs of set columns that are longer than `longest`."""
    runs = set_runs(columns)
    return runs[runs[:, 1] - runs[:, 0] > longest].tolist()

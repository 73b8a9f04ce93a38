"""Measure the baseline and height of a line whose outline someone else has drawn."""

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.geometry.strip import cut_strip
from arabprep.page import Line
from arabprep.reader.line_image import writing_extent

DENSE = 0.6  # of the fullest row's ink
SMALLEST, LEAST_CONTRAST = 8, 30  # pixels; grey levels


def line_within(image: Pixels, polygon: Points, baseline: Points | None = None) -> Line | None:
    """Return the line in a polygon; None if there is no ink.

    Tools draw baselines at different heights, so ours is measured.
    """
    if cv2.contourArea(polygon.astype(np.float32)) < SMALLEST**2:
        return None
    rough = cut_strip(image, _spine(polygon, baseline), polygon, np.ptp(polygon, axis=0).min())
    if np.ptp(rough.image) < LEAST_CONTRAST or min(rough.image.shape) < SMALLEST:
        return None
    row, height = measure(rough.image)
    columns = np.linspace(0, rough.image.shape[1] - 1, 12)
    found = rough.to_page(np.column_stack([columns, np.full(12, row)]))
    return Line(baseline=found, polygon=polygon, height=height)


def measure(white: Pixels) -> tuple[float, float]:
    """The row of the baseline and the height of level writing."""
    ink = cv2.threshold(white, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    top, bottom = writing_extent(ink)
    rows = cv2.GaussianBlur(
        ink.sum(axis=1, dtype=np.float32), (1, 0), 0, sigmaY=(bottom - top) / 20
    )
    fullest = int(rows.argmax())
    thinner = np.flatnonzero(rows.ravel()[fullest:] < DENSE * rows.max())
    return float(fullest + (thinner[0] - 1 if len(thinner) else 0)), float(bottom - top)


def _spine(polygon: Points, baseline: Points | None) -> Points:
    """The given baseline from left to right, or else the polygon's most level axis."""
    extent = np.ptp(polygon, axis=0).max()
    if baseline is None or len(baseline) < 2 or np.ptp(baseline, axis=0).max() < extent / 2:
        corners = cv2.boxPoints(cv2.minAreaRect(polygon.astype(np.float32))).astype(float)
        along = max(corners[1] - corners[0], corners[2] - corners[1], key=lambda side: abs(side[0]))
        baseline = corners.mean(axis=0) + np.outer([-0.5, 0.5], along)
    run, drop = baseline[-1] - baseline[0]
    return baseline[::-1] if -run > abs(drop) else baseline

"""Contrast normalisation: darken faint writing, so that one threshold serves all inks."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.raster import box, gaussian, size_of

STEP = 4  # pixels between the places at which the contrast is measured
GRID = 215  # the lightest grey of a grid
SQUARED = 0.4  # share of the paper that lies in small cells
CELL = 1.7  # pitches: no such cell is as wide or as high
ALONG = 0.5  # the weight of the contrast further along the row
FAINTEST = 45  # grey levels: nothing weaker is raised to black


def even_contrast(grey: Pixels, written: Mask, pitch: float) -> Pixels:
    """The evenly lit page with all its writing, which `written` marks, made equally dark.

    Away from the writing the usual ink sets the scale, so stains and faint grids stay faint.
    """
    depth, cell = cv2.bitwise_not(grey), pitch / STEP
    peaks = cv2.dilate(cv2.dilate(depth, box(STEP))[::STEP, ::STEP], box(0.8 * cell, 0.25 * cell))
    weights = written[::STEP, ::STEP].astype(np.float32)
    if not weights.any():
        return grey
    usual = np.percentile(peaks[weights > 0], 70)
    # A faint line may go on past where it was seen, so its contrast holds along the row.
    near, far, down = (gaussian(sigma * cell) for sigma in (0.4, 2, 0.17))
    across = np.pad(near, (len(far) - len(near)) // 2) + ALONG * far
    sums, counts = (
        cv2.sepFilter2D(each, -1, across, down, borderType=cv2.BORDER_CONSTANT)
        for each in (peaks * weights, weights)
    )
    local = ((sums + 0.01 * usual) / (counts + 0.01)).clip(FAINTEST, max(usual, FAINTEST))
    scale = cv2.resize(local.astype(np.uint8), size_of(grey))
    return _without_squares(cv2.bitwise_not(cv2.divide(depth, scale, scale=255)), pitch)


def _without_squares(even: Pixels, pitch: float) -> Pixels:
    """Remove the grid of squared paper, by whitening all that is no darker than it."""
    step = max(1, round(pitch / 15))
    small = cv2.erode(even, box(step))[::step, ::step]
    paper = (small > GRID).view(np.uint8)
    # Most paper is in runs that are too long for a cell, which is quicker to see than its parts.
    runs = cv2.morphologyEx(paper, cv2.MORPH_OPEN, box(CELL * pitch / step + 1, 1), borderValue=0)
    if cv2.countNonZero(runs) > (1 - SQUARED) * cv2.countNonZero(paper):
        return even
    stats = cv2.connectedComponentsWithStats(paper, connectivity=4)[2]
    _, _, width, height, area = stats[1:].T
    cells = (np.maximum(width, height) * step < CELL * pitch) & (area > 0.45 * width * height)
    if area[cells].sum() < SQUARED * area.sum() or cells.sum() < 100:
        return even
    return cv2.convertScaleAbs(even, alpha=255 / max(np.percentile(small[small <= GRID], 35), 110))

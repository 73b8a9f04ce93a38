"""Bring faint writing up to full contrast, so that one threshold serves grey, red and black."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import blur, box, size_of

STEP = 4  # pixels between the places at which the contrast is measured
FAINTEST = 45  # grey levels: nothing weaker is raised to black


def even_contrast(grey: Pixels, chance: Pixels, pitch: float) -> Pixels:
    """An evenly lit page whose writing, as the text map `chance` shows it, is equally dark.

    Away from the writing the usual ink sets the scale, so stains and faint grids stay faint.
    """
    depth, cell = cv2.bitwise_not(grey), pitch / STEP
    peaks = cv2.dilate(cv2.dilate(depth, box(STEP))[::STEP, ::STEP], box(0.8 * cell, 0.25 * cell))
    weights = (chance[::STEP, ::STEP] > 128).astype(np.float32)
    if not weights.any():
        return grey
    usual = np.percentile(peaks[weights > 0], 70)
    sums, counts = (blur(each, 0.4 * cell, 0.17 * cell) for each in (peaks * weights, weights))
    local = ((sums + 0.01 * usual) / (counts + 0.01)).clip(FAINTEST, max(usual, FAINTEST))
    scale = cv2.resize(local.astype(np.uint8), size_of(grey))
    return cv2.bitwise_not(cv2.divide(depth, scale, scale=255))

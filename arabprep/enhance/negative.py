"""Recognise a negative, such as a microfilm scan: light writing on a dark page."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import grey_percentiles, rescale, size_of

CLEAR_MAJORITY = 2.0
PALE = 170  # grey levels


def is_negative(grey: Pixels, chance: Pixels) -> bool:
    """Whether most of the writing, where the text map `chance` shows it, is light on dark."""
    small = rescale(grey, min(1.0, 2 * len(chance) / len(grey)))
    bands = cv2.resize(chance, size_of(small))
    written = cv2.dilate((bands > 128).view(np.uint8), None, iterations=3)
    if not written.any() or grey_percentiles(small, [0.35], written)[0] > PALE:  # most pages
        return False
    ground = cv2.medianBlur(small[::4, ::4].copy(), 11)
    if grey_percentiles(ground, [0.5], written[::4, ::4].copy())[0] > PALE:
        return False
    ground = cv2.resize(ground, size_of(small))
    light, dark = (
        cv2.norm(cv2.subtract(*pair), cv2.NORM_L2, written)
        for pair in ((small, ground), (ground, small))
    )
    return bool(light > CLEAR_MAJORITY * dark)

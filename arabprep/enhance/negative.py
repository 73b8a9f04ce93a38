"""Recognise a negative, such as a microfilm scan: light writing on a dark page."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import box, rescale

THUMBNAIL_PIXELS = 400_000
STANDS_OUT = 40  # grey levels from the surroundings
CLEAR_MAJORITY = 3.0


def is_negative(grey: Pixels) -> bool:
    """Whether the page is mostly dark, and what stands out from it is mostly light."""
    step = max(1, int(np.sqrt(grey.size) / 100))
    if np.median(grey[::step, ::step]) > 150:
        return False
    small = rescale(grey, min(1.0, float(np.sqrt(THUMBNAIL_PIXELS / grey.size))))
    ground = cv2.medianBlur(rescale(small, 0.5), 21)
    ground = cv2.resize(ground, small.shape[::-1])
    light, dark = (
        (difference > STANDS_OUT).view(np.uint8)
        for difference in (cv2.subtract(small, ground), cv2.subtract(ground, small))
    )
    # The corners of a page on a desk stand out too, but they are not thin like strokes.
    strokes = [
        cv2.countNonZero(cv2.morphologyEx(mask, cv2.MORPH_TOPHAT, box(7))) for mask in (light, dark)
    ]
    return strokes[0] > CLEAR_MAJORITY * strokes[1] + 50

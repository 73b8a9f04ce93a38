"""Pictures, charts and drawings, which are neither read nor straightened."""

from collections.abc import Callable

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.morphology import closed, dilated
from arabprep.pagemap.planes import PICTURE
from arabprep.raster import blob_boxes, box

MIN_SIDE, MIN_AREA = 1.5, 5.0  # pitches, and square ones
PLAIN = 12  # grey levels, within which a box is only a tint
MAX_WRITING = 0.15  # share of a figure's box; more make it a panel


def find_figures(where: Callable[[int], Mask], written: Mask, shade: Pixels, pitch: float) -> Mask:
    """The mask of the boxes of the pictures that the maps show, less what is `written` on."""
    if not cv2.hasNonZero(seen := where(PICTURE)):
        return seen
    found = np.zeros_like(seen)
    for left, top, width, height in blob_boxes(closed(seen, box(pitch))):
        window = np.s_[top : top + height, left : left + width]
        sized = min(width, height) > MIN_SIDE * pitch and width * height > MIN_AREA * pitch**2
        inside = shade[window][height // 8 : -height // 8, width // 8 : -width // 8]
        drawn = sized and np.ptp(inside) > PLAIN
        found[window] |= bool(drawn and written[window].mean() < MAX_WRITING)
    if not cv2.hasNonZero(found):
        return found
    return cv2.subtract(found, dilated(written, box(0.6 * pitch)))

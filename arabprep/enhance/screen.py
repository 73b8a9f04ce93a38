"""Take a halftone screen off a line of writing."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import components

SPECK = 0.11  # of the writing's height
SCREEN = 14  # specks in a square of that height; writing has two or three dots


def without_screen(line: Pixels, height: float) -> Pixels:
    """The line image, under the smallest median filter that removes its screen, if it has one."""
    _, stats = components((line < 150).view(np.uint8))
    specks = stats[1:][stats[1:, 2:4].max(axis=1) <= SPECK * height]
    if np.count_nonzero(np.bincount((specks[:, 0] / height).astype(int)) > SCREEN) < 2:
        return line
    # A speck goes if it fills less than half of the window.
    side = int(np.ceil(np.sqrt(2 * np.median(specks[:, 4]) + 1))) | 1
    plain = cv2.medianBlur(line, max(side, 3))
    if 5 * np.count_nonzero(plain < 150) > np.count_nonzero(line < 150):
        return plain
    return cv2.GaussianBlur(line, (0, 0), height / 30)  # the dots are the writing, of a matrix

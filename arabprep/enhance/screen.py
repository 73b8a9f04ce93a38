"""Descreening: remove a halftone screen from a line image."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import components

SPECK = 0.11  # of the writing's height
SCREEN = 14  # specks in a square of that height; writing has two or three dots


def without_screen(line: Pixels, height: float) -> Pixels:
    """The line image, under the smallest median filter that removes its screen, if it has one."""
    ink = (line < 150).view(np.uint8)
    if np.count_nonzero(_parts_less_holes(ink, max(int(height), 1)) > 0.7 * SCREEN) < 2:
        return line
    _, stats = components(ink)
    specks = stats[1:][stats[1:, 2:4].max(axis=1) <= SPECK * height]
    if np.count_nonzero(np.bincount((specks[:, 0] / height).astype(int)) > SCREEN) < 2:
        return line
    # A speck goes if it fills less than half of the window.
    side = int(np.ceil(np.sqrt(2 * np.median(specks[:, 4]) + 1))) | 1
    plain = cv2.medianBlur(line, max(side, 3))
    if 5 * np.count_nonzero(plain < 150) > np.count_nonzero(line < 150):
        return plain
    return cv2.GaussianBlur(line, (0, 0), height / 30)  # the dots are the writing, of a matrix


def _parts_less_holes(ink: Mask, side: int) -> Array:
    """The Euler number of each band of `side` columns, which is far quicker than labelling."""
    rows = cv2.copyMakeBorder(ink, 1, 1, 1, 0, cv2.BORDER_CONSTANT)
    in_pairs, in_rows = (
        cv2.reduce(cv2.subtract(each[:, 1:], each[:, :-1]), 0, cv2.REDUCE_SUM, dtype=cv2.CV_32S)[0]
        for each in (rows[1:] | rows[:-1], rows)
    )
    return np.add.reduceat(in_pairs - in_rows, np.arange(0, len(in_rows), side))

"""Normalise the picture of a single word into inputs for the reader's network."""

import cv2

from arabprep.arrays import Pixels
from arabprep.engines.drawn import measure
from arabprep.raster import grey_percentiles, rescale
from arabprep.reader.line_image import line_image

# A line's height over that of one word, which may have no tall or no hanging letter.
WORD_SIZES = (0.95, 1.2, 1.5, 2.0)
LEAST_CONTRAST = 30
TALLEST = 300  # pixels; more only costs time


def word_images(grey: Pixels) -> list[Pixels]:
    """The word as a line image at each of the `WORD_SIZES`; empty if the picture is blank."""
    grey = rescale(grey, min(1.0, TALLEST / len(grey)))
    if (paper := grey_percentiles(grey, [0.7])[0]) - int(grey.min()) < LEAST_CONTRAST:
        return []
    white = cv2.convertScaleAbs(grey, alpha=255 / (0.92 * paper))
    ink = cv2.threshold(white, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    left, _, width, _ = cv2.boundingRect(ink)
    white = white[:, left : left + width]
    baseline, height = measure(white)
    return [line_image(white, baseline, size * height)[0] for size in WORD_SIZES]

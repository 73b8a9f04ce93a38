"""Line images from writing that our own line finder has not measured."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import grey_percentiles, rescale
from arabprep.reader.line_image import line_image, writing_extent

# A line's height over that of one word, which may have no tall or no hanging letter.
WORD_SIZES = (0.95, 1.2, 1.5, 2.0)
LEAST_CONTRAST = 30
TALLEST = 300  # pixels; more only costs time
DENSE = 0.6  # of the fullest row's ink


def word_images(grey: Pixels) -> list[Pixels]:
    """The word on white at each likely size; none if the picture is blank."""
    grey = rescale(grey, min(1.0, TALLEST / len(grey)))
    if (paper := grey_percentiles(grey, [0.7])[0]) - int(grey.min()) < LEAST_CONTRAST:
        return []
    white = cv2.convertScaleAbs(grey, alpha=255 / (0.92 * paper))
    left, _, width, _ = cv2.boundingRect(_ink(white))
    white = white[:, left : left + width]
    baseline, height = measure(white)
    return [line_image(white, baseline, size * height)[0] for size in WORD_SIZES]


def measure(white: Pixels) -> tuple[float, float]:
    """The row of the baseline and the height of level writing."""
    ink = _ink(white)
    top, bottom = writing_extent(ink)
    rows = cv2.GaussianBlur(
        ink.sum(axis=1, dtype=np.float32), (1, 0), 0, sigmaY=(bottom - top) / 20
    )
    fullest = int(rows.argmax())
    thinner = np.flatnonzero(rows.ravel()[fullest:] < DENSE * rows.max())
    return float(fullest + (thinner[0] - 1 if len(thinner) else 0)), float(bottom - top)


def _ink(white: Pixels) -> Pixels:
    return cv2.threshold(white, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]

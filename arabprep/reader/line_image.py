"""Normalise a line image for the network: a fixed height, and a fixed width for each letter."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import grey_percentiles

ROWS, BASELINE, HEIGHT = 48, 30, 34  # pixels: the input, its baseline's row, the writing's height
LETTER_WIDTH = 12.0
STRIDE = 4  # pixels for each column of the network's output
WIDTH_STEP = 2 * STRIDE
MARGIN = 8
HEADROOM = 3  # rows kept free above and below, for the tallest letters
LONGEST = 60_000  # pixels, or 5,000 letters; more are squeezed
INK_LEVEL = 100
STROKES_PER_LETTER = 0.49  # upright strokes, in heights of the writing
USUAL_LETTER = 0.3  # its width, in heights; a short line is taken to be near it
PRIOR_LETTERS = 4
GAMMA = 1.5
_LIGHTENED = np.rint(255 * np.linspace(0, 1, 256) ** GAMMA).astype(np.uint8)


def writing_extent(ink: Pixels) -> tuple[int, int]:
    """The rows between which nearly all the ink lies, as `Line.height` measures it."""
    running = np.cumsum(cv2.reduce(ink, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S), dtype=float)
    top, bottom = running.searchsorted((0.015 * running[-1], 0.99 * running[-1]))
    return int(top), int(bottom) + 1


def line_image(
    grey: Pixels, baseline: float, height: float, stretch: float = 1.0
) -> tuple[Pixels, float]:
    """Return the network's input for a line, and the factor by which its width was scaled.

    The input is (ROWS, W), white on black, with `MARGIN` at each end.
    """
    ink, height = ~grey, max(height, 4)
    if (darkest := grey_percentiles(ink[::2], [0.99])[0]) > INK_LEVEL / 2:
        ink = cv2.convertScaleAbs(ink, alpha=255 / darkest)
    tall = HEIGHT / height
    ink = _resized(ink, len(ink[0]), round(len(ink) * tall))
    wide = min(stretch * LETTER_WIDTH / _letter_width(ink, height), LONGEST / ink.shape[1])
    small = _resized(ink, round(ink.shape[1] * wide), len(ink))
    columns = -(-(small.shape[1] + 2 * MARGIN) // WIDTH_STEP) * WIDTH_STEP
    line, drop = np.zeros((ROWS, columns), np.uint8), _drop(small, baseline * tall)
    shown = small[max(-drop, 0) : max(ROWS - drop, 0)]
    line[max(drop, 0) :][: len(shown), MARGIN : MARGIN + small.shape[1]] = shown
    return line, small.shape[1] / ink.shape[1]


def reading_image(
    grey: Pixels, baseline: float, height: float, stretch: float = 1.0
) -> tuple[Pixels, float]:
    """A `line_image` of a real line, with its grey fringes lightened.

    Scanned strokes are softer than rendered ones, and close their loops and teeth.
    """
    line, scale = line_image(grey, baseline, height, stretch)
    return cv2.LUT(line, _LIGHTENED), scale


def _drop(ink: Pixels, baseline: float) -> int:
    """The shift that puts the baseline on its row, unless it would cut (turned) writing off."""
    top, bottom = writing_extent(cv2.threshold(ink, INK_LEVEL, 0, cv2.THRESH_TOZERO)[1])
    least, most = HEADROOM - top, ROWS - HEADROOM - bottom
    shift = BASELINE - baseline
    return round(min(max(shift, least), most) if least <= most else shift)


def _letter_width(ink: Pixels, height: float) -> float:
    """Estimate a letter's width from the strokes that rows cross. Hands differ threefold."""
    inked = ink > INK_LEVEL
    letters = np.count_nonzero(inked[:, 1:] > inked[:, :-1]) / HEIGHT / STROKES_PER_LETTER
    near = cv2.dilate(
        inked.view(np.uint8).max(axis=0, keepdims=True), np.ones((1, int(height / 3) | 1))
    )
    width = (near.sum() / height + PRIOR_LETTERS * USUAL_LETTER) / (letters + PRIOR_LETTERS)
    return float(height * min(max(width, USUAL_LETTER / 2), USUAL_LETTER * 2))


def _resized(ink: Pixels, width: int, height: int) -> Pixels:
    how = cv2.INTER_AREA if width * height < ink.size else cv2.INTER_LINEAR
    return cv2.resize(ink, (max(width, 1), max(height, 1)), interpolation=how)

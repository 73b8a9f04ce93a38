"""Line images in the form that Kraken reads best, and the places of the words that it reads."""

import re
from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np
from scipy.ndimage import distance_transform_edt

from arabprep.arrays import Pixels, Points
from arabprep.geometry.strip import Strip
from arabprep.page import Word

MARGIN = 0.05  # of the line's height: Kraken scales the whole image, so more shrinks the letters
LEAST_MARGIN = 3  # pixels on each side, since Kraken skips a line shorter than 5
INK_SHARE = 0.5  # of the way from the darkest tone to the paper's


def frame(strip: Strip) -> Strip:
    """The strip cut to its ink, with an even margin."""
    left, top, width, height = _ink_box(_ink(strip.image))
    margin = max(round(MARGIN * strip.height), LEAST_MARGIN)
    padded = np.pad(strip.image, margin, constant_values=255)
    image = padded[top : top + height + 2 * margin, left : left + width + 2 * margin]
    shift = np.array([left - margin, top - margin])
    return Strip(image, strip.baseline - shift[1], strip.height, lambda p: strip.to_page(p + shift))


def place_words(
    text: str, columns: Sequence[float], confidences: Sequence[float], strip: Strip
) -> tuple[Word, ...]:
    """The words of `text`, given the column of the strip at which each letter was read.

    That is one point somewhere in the letter, so words are parted at the gaps in the ink.
    """
    spans = [slice(*found.span()) for found in re.finditer(r"\S+", text)]
    if not spans:
        return ()
    ink = _ink(strip.image)
    clearance = distance_transform_edt(~ink.any(axis=0))
    order = sorted(range(len(spans)), key=lambda index: np.median(columns[spans[index]]))
    partings = [
        _widest_gap(clearance, max(columns[spans[left]]), min(columns[spans[right]]))
        for left, right in pairwise(order)
    ]
    extents = dict(zip(order, pairwise([0, *sorted(partings), ink.shape[1]]), strict=True))
    return tuple(
        Word(
            polygon=strip.to_page(_outline(ink, *extents[index])),
            text=text[span],
            confidence=float(np.mean(confidences[span])),
        )
        for index, span in enumerate(spans)
    )


def _ink(image: Pixels) -> Pixels:
    return image < int(image.min()) + INK_SHARE * (np.median(image) - image.min())


def _ink_box(ink: Pixels) -> tuple[int, int, int, int]:
    """Left, top, width and height; the whole image if it is blank."""
    return cv2.boundingRect(ink.astype(np.uint8)) if ink.any() else (0, 0, ink.shape[1], len(ink))


def _widest_gap(clearance: np.ndarray, *ends: float) -> int:
    first, last = np.clip(sorted(ends), 0, len(clearance) - 1).astype(int)
    return int(first + clearance[first : last + 1].argmax())


def _outline(ink: Pixels, start: int, end: int) -> Points:
    left, top, width, height = _ink_box(ink[:, start : max(end, start + 1)])
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (width - 1.0, height - 1.0)
    return corners + np.array([start + left, top])

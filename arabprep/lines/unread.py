"""Find writing that is probably lost: the network saw some words, and no line holds them."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Points
from arabprep.page import Line
from arabprep.raster import box

# Lengths are in pitches.
LEAST_LOST = 2.0  # square pitches, or about three words
WORD = 1.2, 0.3
FAINTEST = 225  # of 255: bare paper, or the desk that was whitened, holds nothing to read
STEP = 3  # pixels to a cell


def find_unread(
    seen: Mask, grey: Pixels, lines: Sequence[Line], pitch: float
) -> tuple[Points, ...]:
    """The outline of each patch of an evenly lit page where writing is `seen` outside `lines`."""
    pitch, held = pitch / STEP, np.zeros(seen[::STEP, ::STEP].shape, np.uint8)
    for line in lines:
        cv2.fillPoly(held, [np.rint(line.polygon / STEP).astype(np.int32)], 1)
    marked = cv2.dilate((grey[::STEP, ::STEP] < FAINTEST).view(np.uint8), box(0.6 * pitch))
    left = (seen[::STEP, ::STEP] & marked) > cv2.dilate(held, box(0.4 * pitch))
    words = cv2.morphologyEx(
        left.view(np.uint8), cv2.MORPH_OPEN, box(*np.multiply(WORD, pitch)), borderValue=0
    )
    patches = cv2.dilate(words, box(pitch))
    outlines, _ = cv2.findContours(patches, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return tuple(
        STEP * cv2.convexHull(each)[:, 0].astype(float)
        for each in outlines[::-1]
        if (words & cv2.fillPoly(np.zeros_like(words), [each], 1)).sum() > LEAST_LOST * pitch**2
    )

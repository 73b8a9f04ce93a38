"""What the page network is given, and the order of the maps that it gives back."""

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.raster import to_grey

# The first four are drawn at half the image's size, and the rest at a quarter.
# BOX is where a form has a tick box, or a comb: a row of boxes for one sign each.
BASELINE, END, RULE, LEADER, BODY, LIGHT, PICTURE, ORNAMENT, BOX, SIZE, COSINE, SINE = range(12)
FINE, MAPS = 4, 12
HEIGHT = 12.0  # pixels: the height of writing that the network sees best. SIZE is a log of this
SURROUNDINGS = 25  # pixels


def planes(image: Pixels) -> Array:
    """(H, W, 4) grey, grey against its surroundings, and two of colour, which are 0 in grey."""
    grey = to_grey(image).astype(np.float32)
    around = cv2.blur(grey, (SURROUNDINGS, SURROUNDINGS))
    contrast = 3 * (grey - around) / (around + 24)
    tints = [np.zeros_like(grey)] * 2
    if image.ndim == 3:
        tints = [2 * (image[..., n] - grey) / (grey + 40) for n in (0, 2)]
    return cv2.merge([grey / 128 - 1, np.minimum(contrast, 4), *tints])

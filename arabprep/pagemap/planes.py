"""The page network's input planes, and the order of its output maps."""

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
    """The (H, W, 4) input planes: grey, local contrast, and two of colour, which are 0 in grey."""
    # They are stored plane by plane, which is how the networks take them.
    found = np.empty((4, *image.shape[:2]), np.float32)
    grey, contrast, tints = found[0], found[1], found[2:]
    grey[:] = to_grey(image)
    around = cv2.blur(grey, (SURROUNDINGS, SURROUNDINGS))
    np.subtract(grey, around, out=contrast)
    contrast *= 3
    contrast /= np.add(around, 24, out=around)
    np.minimum(contrast, 4, out=contrast)
    if image.ndim == 3:
        tints[:] = cv2.split(image)[::2]
        tints -= grey
        tints /= grey / 2 + 20
    else:
        tints[:] = 0
    grey /= 128
    grey -= 1
    return found.transpose(1, 2, 0)

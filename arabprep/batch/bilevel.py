"""Binarisation of a finished page, at its full size."""

import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.enhance.binarise import binarise
from arabprep.ink.skeleton import stroke_width
from arabprep.options import Binariser
from arabprep.raster import to_grey


def find_ink(image: Pixels, method: Binariser) -> tuple[Mask, float]:
    """The mask of the ink by this `method`, and the width of a pen stroke in pixels."""
    grey = np.ascontiguousarray(to_grey(image))
    rough = binarise(grey, "otsu", 1)
    stroke = stroke_width(rough)
    return rough if method == "otsu" else binarise(grey, method, stroke), stroke

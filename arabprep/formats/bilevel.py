"""A finished page in black and white, at its full size."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.enhance.binarise import binarise
from arabprep.options import Binariser
from arabprep.raster import to_grey


def find_ink(image: Pixels, method: Binariser) -> tuple[Mask, float]:
    """The ink by `method`, and the width of a pen stroke in pixels."""
    grey = np.ascontiguousarray(to_grey(image))
    rough = binarise(grey, "otsu", 1)
    stroke = _stroke_width(rough)
    return rough if method == "otsu" else binarise(grey, method, stroke), stroke


def _stroke_width(mask: Mask) -> float:
    """The median vertical run of ink, which in Arabic crosses the stroke that joins letters."""
    columns = cv2.copyMakeBorder(np.ascontiguousarray(mask[:, ::4].T), 0, 0, 1, 1, 0, value=0)
    edges = np.flatnonzero(np.diff(columns.ravel()))
    return float(np.median(edges[1::2] - edges[::2])) if len(edges) else 1.0

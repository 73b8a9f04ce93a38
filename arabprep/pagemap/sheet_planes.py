"""The sheet network's input planes, and the order of its output maps."""

import cv2

from arabprep.arrays import Array, Pixels
from arabprep.pagemap.planes import planes
from arabprep.raster import grey_percentiles, to_grey

SIDE = 256  # pixels: any image is squeezed into this square
# Probabilities, at half that size: the page, also under what covers it; a finger or a leaf that
# covers it; any other leaf; a picture or a tint, where no bare paper shows; a spread's gutter.
PAGE, COVERED, OTHER_LEAF, PRINTED, GUTTER = range(5)
# At an eighth: the place on the flat sheet less the place in the square, both from -1 to 1; how far
# the sheet's two axes are turned clockwise, in radians; and its depth, in its own diagonals.
ACROSS, DOWN, LEVEL, UPRIGHT, DEPTH = range(5)
MASKS, FIELDS = 5, 5
BRIGHTEST = 235  # grey level to which the exposure is set


def sheet_planes(square: Pixels) -> Array:
    """(SIDE, SIDE, 4) planes of a grey or RGB square, whatever its exposure."""
    light = grey_percentiles(to_grey(square), [0.97])[0]
    return planes(cv2.convertScaleAbs(square, alpha=BRIGHTEST / max(light, 60)))

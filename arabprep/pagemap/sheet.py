"""Tell the sheet from whatever it lies on."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Size
from arabprep.pagemap.network import run
from arabprep.pagemap.planes import FINE, SHEET, WHOLE
from arabprep.raster import box, rescale, size_of

PIXELS = 160_000  # of the copy on which it is outlined
LEAST_GROUND = 0.02  # of the image
SECOND_SHEET = 0.3  # of the main one's area
LEEWAY = 7  # pixels of that copy, within which the network's outline moves to an edge
DOUBT = 0.12  # a chance that is further from 0 and from 1 leaves it to the edges too
FAINTEST_EDGE = 5  # levels of a colour, along half of the outline
AROUND = 0.03  # of the image's sides


def find_sheet(image: Pixels) -> Mask | None:
    """The sheet, on a small copy of a grey or RGB image; None if it fills the image."""
    small = rescale(image, min(1.0, np.sqrt(PIXELS / (image.shape[0] * image.shape[1]))))
    if min(small.shape[:2]) < WHOLE / 4:
        return None
    _, coarse = run(cv2.resize(small, (WHOLE, WHOLE), interpolation=cv2.INTER_AREA))
    seen = ((chance := cv2.resize(coarse[SHEET - FINE], size_of(small))) > 0.5).view(np.uint8)
    outlines, _ = cv2.findContours(seen, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    largest = max(map(cv2.contourArea, outlines), default=0)
    large = [each for each in outlines if cv2.contourArea(each) > SECOND_SHEET * largest]
    sheet = cv2.drawContours(seen * 0, large, -1, 1, cv2.FILLED)
    if not 0 < sheet.mean() < 1 - LEAST_GROUND:
        return None
    # What has run out over a stretch of the edge, into something as pale, is cut off.
    breadth = 0.5 * cv2.distanceTransform(np.pad(sheet, 1), cv2.DIST_C, 3).max()
    core = cv2.morphologyEx(sheet, cv2.MORPH_OPEN, box(breadth))
    return _on_edges(sheet & cv2.dilate(core, box(0.4 * breadth)), chance, small)


def window_around(sheet: Mask, size: Size) -> tuple[slice, slice]:
    """The rows and the columns of an image of this size that hold the sheet, and some ground."""
    corner, sides = np.reshape(cv2.boundingRect(sheet), (2, 2)) / size_of(sheet)
    ends = np.array([corner - AROUND, corner + sides + AROUND]).clip(0, 1)
    (left, top), (right, bottom) = np.rint(ends * size).astype(int).tolist()
    return np.s_[top:bottom, left:right]


def _on_edges(sheet: Mask, chance: Array, small: Pixels) -> Mask | None:
    """A watershed puts the outline on the sharpest edge nearby, but on no stroke of a pen."""
    rgb = small if small.ndim == 3 else cv2.cvtColor(small, cv2.COLOR_GRAY2RGB)
    colours = cv2.medianBlur(cv2.morphologyEx(rgb, cv2.MORPH_CLOSE, box(3)), 3)
    doubtful = cv2.dilate(sheet, box(6 * LEEWAY)) & (chance > DOUBT) & (chance < 1 - DOUBT)
    inside = cv2.erode(sheet & (chance > 1 - DOUBT), box(2 * LEEWAY))
    outside = 1 - cv2.dilate(sheet | doubtful, box(LEEWAY))
    markers = np.pad((inside + 2 * outside).astype(np.int32), 1)
    cv2.watershed(np.pad(colours, ((1, 1), (1, 1), (0, 0)), mode="edge"), markers)
    found = (markers[1:-1, 1:-1] == 1).view(np.uint8)
    found = cv2.morphologyEx(found, cv2.MORPH_CLOSE, box(LEEWAY))
    rim = (found > cv2.erode(found, box(3)))[2:-2, 2:-2]
    steps = cv2.morphologyEx(colours, cv2.MORPH_GRADIENT, box(5))[2:-2, 2:-2][rim].max(axis=1)
    return found if inside.any() and rim.any() and np.median(steps) > FAINTEST_EDGE else None

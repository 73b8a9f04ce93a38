"""Page detection: find the sheet of paper, apart from the desk and from what covers it."""

from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points, Size
from arabprep.geometry.flow import rotation
from arabprep.pagemap.outline import snapped_to_edges
from arabprep.pagemap.sheet_network import SheetMaps, map_part, map_whole
from arabprep.pagemap.sheet_planes import COVERED, OTHER_LEAF, PAGE
from arabprep.raster import box, rescale, scale_points, size_of

PIXELS = 600_000  # of the copy on which the sheet is outlined
SHORTEST_SIDE = 64  # pixels of that copy
LEAST_GROUND = 0.02  # of the image
SECOND_SHEET = 0.3  # of the main one's area
AROUND = 0.03  # of the image's sides
CONTEXT = 0.07  # of the sheet's sides is seen around it in the second pass
ASKEW = np.radians(25)  # a sheet that is turned further is stood square for that pass
FAINTEST_EDGE = 3.0  # levels of a colour, along half of the outline


@dataclass(frozen=True, eq=False)
class Sheet:
    """What the sheet network sees in an image.

    Attributes:
        whole: The maps of the whole image.
        maps: The maps of a closer crop around the sheet if it has an outline, or else `whole`.
        mask: The page less what covers it, on a small copy; None if it fills the image.
        outline: (N, 2) points around it, clockwise; none if there are several sheets, or no edge.
        cuts_writing: Whether writing like the sheet's own lies outside the `mask`.
    """

    whole: SheetMaps
    maps: SheetMaps
    mask: Mask | None = None
    outline: Points = field(default_factory=lambda: np.empty((0, 2)))
    cuts_writing: bool = False

    def unbounded(self) -> "Sheet":
        """The sheet with no outline or mask, so that it fills the image."""
        return Sheet(self.whole, self.whole)

    def is_other_leaf(self, points: Points) -> Array:
        """Which of the points lie plainly on another leaf, or on what covers this one."""
        seen = (
            m.mask_at(n, points) for m in (self.whole, self.maps) for n in (OTHER_LEAF, COVERED)
        )
        return np.max(list(seen), axis=0) > 0.5

    def within(self, window: tuple[slice, slice], rows: int) -> "Sheet":
        """The sheet in the coordinates of a `window` of an image that has so many `rows`."""
        corner, mask = np.array([window[1].start, window[0].start]), self.mask
        if mask is not None:
            scale = len(mask) / rows
            sides = np.rint([(each.stop - each.start) * scale for each in window[::-1]]).astype(int)
            move, edge = np.c_[np.eye(2), -scale * corner], cv2.BORDER_REPLICATE
            mask = cv2.warpAffine(mask, move, sides, borderMode=edge)
        whole, maps = self.whole.moved(-corner), self.maps.moved(-corner)
        return replace(self, whole=whole, maps=maps, mask=mask, outline=self.outline - corner)


def find_sheet(image: Pixels, *, bounded: bool = True, alone: bool = True) -> Sheet:
    """Find the sheet in a grey or RGB image.

    No edge is sought unless it is `bounded`. Other leaves count as part of it unless it is `alone`.
    """
    scale = min(1.0, np.sqrt(PIXELS / (image.shape[0] * image.shape[1])))
    small = rescale(image, scale)
    whole = (maps := map_whole(small)).moved(scale=1 / scale)
    outlines = _outlines(maps, alone) if bounded and min(small.shape[:2]) > SHORTEST_SIDE else []
    if not outlines:
        return Sheet(whole, whole)
    maps = map_part(small, *_frame_around(np.vstack(outlines), size_of(small)))
    found = [snapped_to_edges(each, small) for each in _outlines(maps, alone) or outlines]
    mask = np.zeros(small.shape[:2], np.uint8)
    for outline, _ in found:
        cv2.fillPoly(mask, [np.rint(outline).astype(np.int32)], 1)
    if mask.mean() > 1 - LEAST_GROUND or max(step for _, step in found) < FAINTEST_EDGE:
        return Sheet(whole, whole)
    covered = maps.mask_over(COVERED, size_of(small))
    mask &= 1 - cv2.dilate(covered, box(0.008 * max(mask.shape)))
    outline = scale_points(found[0][0], 1 / scale) if len(found) == 1 else np.empty((0, 2))
    return Sheet(whole, maps.moved(scale=1 / scale), mask, outline)


def window_around(sheet: Mask, size: Size) -> tuple[slice, slice]:
    """The rows and the columns of an image of this size that hold the sheet, and some ground."""
    corner, sides = np.reshape(cv2.boundingRect(sheet), (2, 2)) / size_of(sheet)
    ends = np.array([corner - AROUND, corner + sides + AROUND]).clip(0, 1)
    (left, top), (right, bottom) = np.rint(ends * size).astype(int).tolist()
    return np.s_[top:bottom, left:right]


def _outlines(maps: SheetMaps, alone: bool) -> list[Points]:
    """The outlines of the large areas of page, in the image; none if they fill the maps."""
    page: Array = maps.masks[PAGE] if alone else maps.masks[PAGE] + maps.masks[OTHER_LEAF]
    seen = (cv2.resize(page, None, fx=4, fy=4) > 0.5).view(np.uint8)
    outlines, _ = cv2.findContours(seen, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    areas = np.array([cv2.contourArea(each) for each in outlines])
    if not 0.01 < areas.sum() / seen.size < 1 - LEAST_GROUND:
        return []
    large = np.flatnonzero(areas > SECOND_SHEET * areas.max())
    return [maps.corner + (outlines[n][::-1, 0] + 0.5) / len(seen) @ maps.sides for n in large]


def _frame_around(points: Points, size: Size) -> tuple[Points, Points]:
    """The corner and the sides of a rectangle that holds the points, and some of the ground."""
    angle = np.radians((cv2.minAreaRect(points.astype(np.float32))[2] + 45) % 90 - 45)
    turn = rotation(angle if abs(angle) > ASKEW else 0)
    square = points @ turn.T
    reach = CONTEXT * np.ptp(square, axis=0)
    low, high = square.min(axis=0) - reach, square.max(axis=0) + reach
    if abs(angle) <= ASKEW:
        low, high = np.maximum(low, -0.5), np.minimum(high, np.array(size) - 0.5)
    return low @ turn, np.diag(high - low) @ turn

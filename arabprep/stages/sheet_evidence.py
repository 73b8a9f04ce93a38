"""Gather what the sheet network and the sheet's outline show of a page's shape."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.camera import Camera
from arabprep.geometry.flow import rotation
from arabprep.geometry.guides import SheetGuides
from arabprep.pagemap.baselines import moved, painted
from arabprep.pagemap.outline import outward_normals
from arabprep.pagemap.sheet_planes import COVERED, DEPTH, PAGE
from arabprep.raster import box, look_up, nearest_points, rescale, scale_points, size_of
from arabprep.stages.prepare import WorkingCopy

ASKEW = np.radians(25)  # between the writing and the sheet: more, and one is no guide to the other
FEWEST_PLACES, FEWEST_ON_EDGE = 30, 12
ALONG_EDGE, NEAR_SIDE = 0.85, 0.78  # the cosine with the side's normal; the place across the sheet
BORDER = 0.004  # of the image's length: an outline this near to its border is no edge
CONFIDENT = 0.8  # the probability of the page just inside an edge, and of no page just outside
INSET = 0.015  # of the sheet's diagonal
SEGMENT_PIXELS, SHORTEST_SEGMENT = 300_000, 0.018  # the latter of the diagonal

Holds = Callable[[Points], Array]


def sheet_guides(
    copy: WorkingCopy, camera: Camera, holds: Holds, gutter: Points, angle: float | None
) -> SheetGuides | None:
    """The sheet's guides in the source, for the leaf that `holds` tests; None with no outline.

    The `angle` of the writing, if it has one, says which side is the top.
    """
    sheet = copy.writing.sheet
    if not len(sheet.outline):
        return None
    maps, points = sheet.maps, sheet.maps.lattice()
    on_page = (maps.mask_at(PAGE, points) > CONFIDENT) & holds(points) & _inside(points, copy)
    if on_page.sum() < FEWEST_PLACES:
        return None
    points, places, axes = points[on_page], maps.places()[on_page], maps.axes()[on_page]
    askew = 0 if angle is None else angle - np.arctan2(*axes[:, 0].mean(axis=0)[::-1])
    turns = round(askew / (np.pi / 2))
    if abs(askew - turns * np.pi / 2) > ASKEW:
        return None
    turn = np.rint(rotation(turns * np.pi / 2))
    places, axes = places @ turn.T, turn @ axes
    places = 2 * (places - places.min(axis=0)) / np.ptp(places, axis=0) - 1
    top, bottom, left, right = _edges(copy, holds, points, places, axes)
    return SheetGuides(
        points=points[::2],
        places=places[::2],
        axes=axes[::2],
        depths=maps.fields[DEPTH].ravel()[on_page][::2],
        edges=[each for each in (top, bottom) if len(each) >= FEWEST_ON_EDGE],
        sides=[each for each in (left, right, gutter) if len(each) >= FEWEST_ON_EDGE],
        segments=_segments(copy, holds),
        camera=camera,
    )


def _inside(points: Points, copy: WorkingCopy) -> Array:
    size = np.array(size_of(copy.shade)) / copy.scale
    return np.minimum(points, size - 1 - points).min(axis=1) > BORDER * size.max()


def _edges(
    copy: WorkingCopy, holds: Holds, points: Points, places: Points, axes: Array
) -> list[Points]:
    """The points of the outline that are plainly on its top, bottom, left and right."""
    maps, outline = copy.writing.sheet.maps, copy.writing.sheet.outline
    normals = outward_normals(outline)
    inset = INSET * np.hypot(*np.ptp(outline, axis=0)) * normals
    plain = holds(outline) & _inside(outline, copy) & (maps.mask_at(COVERED, outline - inset) < 0.3)
    plain &= maps.mask_at(PAGE, outline - inset) > CONFIDENT
    plain &= maps.mask_at(PAGE, outline + inset) < 1 - CONFIDENT
    widened = np.zeros_like(copy.shade) if copy.sheet is None else copy.sheet
    # Where writing has widened the sheet, the outline was no edge.
    plain &= look_up(widened, scale_points(outline + inset, copy.scale)) == 0
    nearest = nearest_points(outline, points)
    found = []
    for axis, sign in ((1, -1), (1, 1), (0, -1), (0, 1)):
        along = axes[nearest, 1 - axis]
        outward = sign * along[:, ::-1] * ((-1, 1) if axis else (1, -1))
        facing = (normals * outward).sum(axis=1) > ALONG_EDGE
        own = np.flatnonzero(plain & facing & (sign * places[nearest, axis] > NEAR_SIDE))
        found.append(outline[own[np.argsort(outline[own] @ axes[:, 1 - axis].mean(axis=0))]])
    return found


def _segments(copy: WorkingCopy, holds: Holds) -> Array:
    """(N, 2, 2) straight edges on the page and outside its writing: those of rules and pictures."""
    scale = min(1.0, np.sqrt(SEGMENT_PIXELS / copy.shade.size))
    small = cv2.normalize(rescale(copy.shade, scale), None, 0, 255, cv2.NORM_MINMAX)
    found = cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD, 1.0).detect(small)[0]
    if found is None:
        return np.empty((0, 2, 2))
    segments, diagonal = found.reshape(-1, 2, 2).astype(float), np.hypot(*small.shape)
    long = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) > SHORTEST_SEGMENT * diagonal
    sheet = np.ones_like(small) if copy.sheet is None else cv2.resize(copy.sheet, size_of(small))
    written = painted(moved(copy.baselines, partial(scale_points, factor=scale)), small.shape)
    free = cv2.erode(sheet, box(INSET * diagonal)) > written
    segments = segments[long & (look_up(free, segments.mean(axis=1)) > 0)]
    segments = scale_points(segments, 1 / (scale * copy.scale))
    return segments[holds(segments.mean(axis=1))]

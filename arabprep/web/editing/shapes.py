"""Geometry for editing lines: moving, comparing, cutting and lengthening them."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np
import shapely

from arabprep.arrays import Array, Mask, Points, Size
from arabprep.formats.documents.placement import densify
from arabprep.page import Line, Region
from arabprep.structure.roles import forwards

Carry = Callable[[Points], Points]

SAME_LINE = 0.8  # of each baseline lies in the other's outline
SAME_END, LEAST_PART, MIDLINE = 1.0, 0.5, 0.25  # heights of the writing
PARALLEL = 0.8  # cosine


def carried(line: Line, carry: Carry) -> Line:
    """The line with all of its points moved."""
    words = tuple(replace(w, polygon=carry(w.polygon), subwords=()) for w in line.words)
    return replace(line, baseline=carry(line.baseline), polygon=carry(line.polygon), words=words)


def mapped(line: Line, carry: Carry) -> Line:
    """The line mapped into another image, with its height scaled to match."""
    middle = line.baseline[len(line.baseline) // 2]
    foot, top = carry(np.array([middle, middle + line.height * _up(line)]))
    return replace(carried(line, carry), height=max(float(np.hypot(*(top - foot))), 1))


def mapped_region(region: Region, carry: Carry) -> Region:
    """The region with its polygon and its cells mapped. Its lines are left unchanged."""
    cells = tuple(replace(cell, polygon=carry(cell.polygon)) for cell in region.cells)
    return replace(region, polygon=carry(region.polygon), cells=cells)


def middle_of(line: Line) -> Points:
    """A point in the middle of the line's writing, a little above its baseline."""
    points = densify(line.baseline, line.height / 2)
    return points[len(points) // 2] + MIDLINE * line.height * _up(line)


def depth_in(polygon: Points, point: Points) -> float:
    """The distance of the point from the polygon's edge: positive inside, negative outside."""
    return cv2.pointPolygonTest(polygon.astype(np.float32), point.tolist(), True)


def share_inside(line: Line, polygon: Points, *, hull: bool = True) -> float:
    """The share of the line's baseline that lies in the polygon, or in its convex `hull`."""
    outline = cv2.convexHull(polygon.astype(np.float32)) if hull else polygon.astype(np.float32)
    points = densify(line.baseline, max(np.ptp(line.baseline, axis=0).max() / 10, 1)).tolist()
    return float(np.mean([cv2.pointPolygonTest(outline, each, False) >= 0 for each in points]))


def is_inside(points: Points, size: Size) -> Mask:
    """Which of the points lie in an image of this size."""
    return ((points >= 0) & (points <= np.array(size) - 1)).all(axis=1)


def are_parallel(line: Line, other: Line) -> bool:
    """Whether two lines run in the same or in opposite directions."""
    return bool(abs(forwards(line) @ forwards(other)) > PARALLEL)


def are_one(line: Line, other: Line) -> bool:
    """Whether two lines cover the same writing, from end to end."""
    ends = [np.sort(each.baseline @ forwards(line))[[0, -1]] for each in (line, other)]
    return bool(
        np.abs(ends[0] - ends[1]).max() < SAME_END * line.height
        and min(share_inside(line, other.polygon), share_inside(other, line.polygon)) >= SAME_LINE
    )


def part_within(line: Line, size: Size) -> Line | None:
    """The part of the line inside an image of this size; None if that is too short to read."""
    points = densify(line.baseline, 1)
    shown = points[is_inside(points + MIDLINE * line.height * _up(line), size)]
    if len(shown) < len(points):
        if len(shown) < max(LEAST_PART * line.height, 3):
            return None
        line = replace(line, baseline=_thinned(shown, line.height), words=())
    return carried(line, lambda each: each.clip(0, np.array(size) - 1))


def part_beyond(line: Line, way: Array, limit: float) -> Line | None:
    """The part of a line past `limit` in the direction `way`; None if it is too small."""
    words = tuple(each for each in line.words if each.polygon.mean(axis=0) @ way > limit)
    inked = min((word.polygon @ way).min() for word in words) if words else limit
    limit = max(limit, inked - line.height / 4)
    baseline, outline = (
        points[points @ way >= limit] for points in (densify(line.baseline, 1), _rim(line))
    )
    if len(baseline) < 3 or len(outline) < 4:
        return None
    polygon = cv2.approxPolyDP(outline.astype(np.float32), 0.7, True)[:, 0].astype(float)
    text = " ".join(word.text or "" for word in words)
    baseline = _thinned(baseline, line.height)
    return replace(line, baseline=baseline, polygon=polygon, words=words, text=text)


def lengthened(line: Line, other: Line, way: Array) -> Line:
    """The line extended in the direction `way` to the end of `other`. It keeps its text."""
    end = (line.baseline @ way).max()
    ahead, rim = densify(other.baseline, line.height / 2), _rim(other)
    points = np.vstack([line.baseline, ahead[ahead @ way > end + 1]])
    baseline = points[np.argsort(points @ (line.baseline[-1] - line.baseline[0]))]
    outlines = line.polygon, rim[rim @ way > end - line.height]
    both = shapely.union_all([shapely.make_valid(shapely.polygons(each)) for each in outlines])
    both = both if isinstance(both, shapely.Polygon) else both.convex_hull
    polygon = shapely.get_coordinates(both.exterior.simplify(0.7))[:-1]
    return replace(line, baseline=baseline, polygon=polygon)


def _up(line: Line) -> Array:
    chord = line.baseline[-1] - line.baseline[0]
    return chord[::-1] * (1, -1) / max(np.hypot(*chord), 1e-9)


def _rim(line: Line) -> Points:
    return densify(np.vstack([line.polygon, line.polygon[:1]]), 1)


def _thinned(points: Points, step: float) -> Points:
    return points[np.linspace(0, len(points) - 1, int(len(points) / step) + 2, dtype=int)]

"""Polygons as validators want them: in whole pixels, simple, and each inside its parent."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, Polygon

from arabprep.arrays import Points, Size

# OCR-D's validator simplifies each outline by a pixel, then lets a child stand out by 1.5.
SIMPLIFIED, SLACK = 1.0, 1.4
GROWTH = (2.0, 4.0)  # pixels around a child that stands out, tried in turn


def simple(outline: Points, size: Size) -> Points:
    """The outline in whole pixels of an image, with no crossing and at least four corners."""
    points = np.rint(outline).clip(0, np.array(size) - 1).astype(np.int32)
    if len(points) >= 4 and shapely.is_valid(shapely.polygons(points)):
        return points
    shape = shapely.make_valid(shapely.polygons(points)) if len(points) >= 4 else Polygon()
    if shape.area:  # thin necks and stalks are widened, so that rounding cannot close them
        whole = _rounded(_one_piece(shape.buffer(1, join_style="mitre", mitre_limit=1.5)), size)
        if whole is not None:
            return whole
    return _around(shapely.multipoints(points), size)


def clipped(outline: Points, parent: Points, size: Size) -> Points:
    """The part of a simple outline that lies in its parent; all of it, if none does."""
    shape, holder = shapely.polygons(outline), shapely.polygons(parent)
    if holder.covers(shape):
        return outline
    common = max(shapely.get_parts(shape & holder), key=shapely.area, default=Polygon())
    return simple(shapely.get_coordinates(common.exterior)[:-1], size) if common.area else outline


def holding(
    outline: Points, polygons: Sequence[Points], size: Size, baseline: Points | None = None
) -> Points:
    """A simple outline, grown where these `polygons` or the `baseline` stand out of it."""
    children = [*map(shapely.polygons, polygons)]
    children += [] if baseline is None else [shapely.linestrings(baseline)]
    for reach in GROWTH:
        if not (outside := _outside(outline, children)):
            return outline
        parts = [shapely.polygons(outline), *shapely.buffer(outside, reach, quad_segs=1)]
        grown = _rounded(_one_piece(shapely.union_all(parts)), size)
        outline = outline if grown is None else grown
    if _outside(outline, children):
        return _around(shapely.geometrycollections([shapely.polygons(outline), *children]), size)
    return outline


def _outside(outline: Points, children: list[Geometry]) -> list[Geometry]:
    if not children:
        return []
    parent = shapely.polygons(outline)
    # Simplifying is slow, and cannot take a child outside that is well within.
    shapely.prepare([rim := parent.exterior, parent])
    clear = shapely.covers(parent, children) & ~shapely.dwithin(
        rim, children, 2 * SIMPLIFIED - SLACK
    )
    if clear.all():
        return []
    parent = parent.simplify(SIMPLIFIED)
    close = (each for each, safe in zip(children, clear, strict=True) if not safe)
    simplified = (
        each.simplify(SIMPLIFIED) if isinstance(each, Polygon) else each for each in close
    )
    near = [each for each in simplified if not parent.covers(each)]
    lenient = parent.buffer(SLACK, quad_segs=2) if near else parent
    return [each for each in near if not lenient.covers(each)]


def _one_piece(shape: Geometry) -> Polygon:
    return shape if isinstance(shape, Polygon) else shape.convex_hull


def _rounded(shape: Polygon, size: Size) -> Points | None:
    """The shape's outline snapped to whole pixels; None if that would destroy it."""
    filled = Polygon(shape.exterior).simplify(0.5) & shapely.box(0, 0, size[0] - 1, size[1] - 1)
    snapped = shapely.set_precision(filled, 1)
    largest = max(shapely.get_parts(snapped), key=shapely.area, default=Polygon())
    if not largest.area or largest.area < 0.9 * snapped.area:
        return None
    points = shapely.get_coordinates(largest.exterior)[:-1].astype(np.int32)
    return points if len(points) >= 4 else None


def _around(shape: Geometry, size: Size) -> Points:
    """The corners of a shape's bounding box, at least a pixel wide and high."""
    low, high = np.reshape(shape.bounds, (2, 2)).astype(np.int32)
    high = np.minimum(np.maximum(high, low + 1), np.array(size) - 1)
    (left, top), (right, bottom) = np.maximum(np.minimum(low, high - 1), 0), high
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], np.int32)

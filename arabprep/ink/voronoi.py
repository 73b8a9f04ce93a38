"""Voronoi diagrams of ink, after Al-Shatnawi 2015 and Kise et al. 1998."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points

SAMPLE_SPACING = 0.7  # strokes: any sparser, and the diagram's edges leave a thin stroke
CONTOUR_SCALE = 2  # enlarged, even a stroke of one pixel has two sides


@dataclass(frozen=True, eq=False)
class PointDiagram:
    """The Voronoi diagram of samples of the ink's outer and inner contours.

    Attributes:
        edges: (E, 2) indices of the two `vertices` that each finite edge joins.
        sides: (E, 2) indices of the two `generators` that each edge parts.
    """

    generators: Points
    vertices: Points
    edges: Array
    sides: Array


def point_diagram(mask: Mask, stroke: float) -> PointDiagram:
    """The point diagram of a binary image whose strokes are `stroke` pixels wide."""
    from scipy.spatial import Delaunay

    generators = contour_samples(mask, SAMPLE_SPACING * stroke)
    if len(generators) < 4:
        none = np.empty((0, 2), int)
        return PointDiagram(generators, np.empty((0, 2)), none, none)
    # Samples of a pixel grid share circles and rows, which a tiny, repeatable shake breaks up.
    shaken = generators + np.random.default_rng(0).uniform(-0.02, 0.02, generators.shape)
    dual = Delaunay(shaken)
    triangle, corner = np.nonzero(dual.neighbors > np.arange(len(dual.simplices))[:, None])
    edges = np.stack([triangle, dual.neighbors[triangle, corner]], axis=1)
    sides = dual.simplices[triangle[:, None], (corner[:, None] + (1, 2)) % 3]
    return PointDiagram(generators, _circumcentres(shaken[dual.simplices]), edges, sides)


def contour_samples(mask: Mask, spacing: float) -> Points:
    """Points about `spacing` pixels apart on every contour, and at least four on each."""
    large = cv2.resize(
        mask, None, fx=CONTOUR_SCALE, fy=CONTOUR_SCALE, interpolation=cv2.INTER_NEAREST
    )
    contours, _ = cv2.findContours(large, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    if not contours:
        return np.empty((0, 2))
    step = round(spacing * CONTOUR_SCALE)
    samples = [contour[:: max(1, min(step, len(contour) // 4)), 0] for contour in contours]
    return (np.concatenate(samples) + 0.5) / CONTOUR_SCALE - 0.5


def _circumcentres(triangles: Array) -> Points:
    b, c = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    turn = 2 * (b[:, :1] * c[:, 1:] - b[:, 1:] * c[:, :1])
    reach = (b * b).sum(axis=1, keepdims=True) * c - (c * c).sum(axis=1, keepdims=True) * b
    return triangles[:, 0] + reach[:, ::-1] * (1, -1) / np.where(turn == 0, 1e-12, turn)


def area_cells(labels: Array) -> tuple[Array, Array]:
    """The area diagram of (H, W) labelled ink, where 0 is the paper.

    Returns the label of the nearest ink at every pixel, and the float32 distance to it.
    Labels may touch, and one label may be in many pieces. With no ink, every cell is 0.
    """
    ink = labels != 0
    owners = labels[ink]
    if not owners.size:
        return np.zeros_like(labels), np.full(labels.shape, np.hypot(*labels.shape), np.float32)
    distance, nearest = cv2.distanceTransformWithLabels(
        (~ink).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    # OpenCV numbers the ink pixels from 1 in raster order, the order of `owners`.
    return np.concatenate([owners[:1], owners]).take(nearest), distance


def cell_borders(cells: Array) -> Mask:
    """The edges of the area diagram, one pixel wide."""
    borders = np.zeros(cells.shape, bool)
    borders[:, :-1] = cells[:, :-1] != cells[:, 1:]
    borders[:-1] |= cells[:-1] != cells[1:]
    return borders.view(np.uint8)


def neighbours(cells: Array, distance: Array) -> tuple[Array, Array]:
    """The (P, 2) pairs of labels whose cells meet, lower first, and their (P,) gaps.

    A gap is the shortest way from the one's ink to the other's through their common border,
    between pixel centres: ink that touches has a gap of 1.
    """
    width = cells.shape[1]
    across = np.zeros(cells.shape, bool)
    across[:, :-1] = cells[:, :-1] != cells[:, 1:]
    beside, above = np.flatnonzero(across), np.flatnonzero(cells[:-1] != cells[1:])
    here, there = np.r_[beside, above], np.r_[beside + 1, above + width]
    first, second = cells.take(here).astype(np.int64), cells.take(there).astype(np.int64)
    keys = np.minimum(first, second) << 32 | np.maximum(first, second)
    keys, pair = np.unique(keys, return_inverse=True)
    gaps = np.full(len(keys), np.inf, np.float32)
    np.minimum.at(gaps, pair, distance.take(here) + distance.take(there) + 1)
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1), gaps

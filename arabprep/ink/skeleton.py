"""The Voronoi skeleton of ink, and the baseline that its joints mark (Al-Shatnawi 2015)."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.ink.voronoi import point_diagram

MEDIAL_ANGLE = np.radians(70)  # an edge whose generators are seen closer than this is a whisker
SMOOTHING_PASSES = 2
SHARP_BEND = np.radians(45)
LEVEL_EDGE = 0.35  # the steepest slope of a stroke that joins two letters
SEARCH = 4.0  # strokes from the guide
BAND = 1.0  # strokes: how far the joints of one baseline scatter
BEND_LENGTH = 60.0  # strokes over which a curved baseline is smoothed
CURVE_GAIN = 1.05  # a curve must gather this much more support than a straight line


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The middle of every stroke. `edges` holds (E, 2) indices of `vertices`."""

    vertices: Points
    edges: Array

    @property
    def segments(self) -> Array:
        """(E, 2, 2) ends of each edge, as `cv2.polylines` takes them once rounded."""
        return self.vertices[self.edges]


def skeleton(mask: Mask, stroke: float) -> Skeleton:
    """The vertices and edges of the point Voronoi diagram that lie inside the ink."""
    diagram = point_diagram(mask, stroke)
    inside = _values_at(mask, diagram.vertices) > 0
    within = inside[diagram.edges].all(axis=1)
    edges, sides = diagram.edges[within], diagram.generators[diagram.sides[within]]
    radius = np.linalg.norm(diagram.vertices[edges] - sides[:, :1], axis=2).min(axis=1)
    chord = np.linalg.norm(sides[:, 0] - sides[:, 1], axis=1)
    edges = edges[chord >= 2 * radius * np.sin(MEDIAL_ANGLE / 2)]
    used, renumbered = np.unique(edges.ravel(), return_inverse=True)
    edges = renumbered.reshape(-1, 2)
    return Skeleton(_smoothed(diagram.vertices[used], edges), edges)


def _smoothed(vertices: Points, edges: Array) -> Points:
    """Iron out the zigzag between staggered samples. Ends and joints stay where they are."""
    ends, others = edges.ravel(), edges[:, ::-1].ravel()
    on_a_run = np.bincount(ends, minlength=len(vertices))[:, None] == 2
    for _ in range(SMOOTHING_PASSES):
        around = np.stack([np.bincount(ends, axis[others]) for axis in vertices.T], axis=1)
        vertices = np.where(on_a_run, vertices / 2 + around / 4, vertices)
    return vertices


def baseline_candidates(mask: Mask, stroke: float) -> Points:
    """Vertices where three edges meet, two meet sharply, or a level stroke runs.

    A component's lone candidate is dropped: it is a dot or a diacritic.
    """
    bones = skeleton(mask, stroke)
    steps = np.diff(bones.segments, axis=1)[:, 0]
    steps /= np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9)
    degree = np.bincount(bones.edges.ravel(), minlength=len(bones.vertices))
    pull = np.zeros_like(bones.vertices)  # the sum of the unit edges, nil along a straight run
    np.add.at(pull, bones.edges[:, 0], steps)
    np.add.at(pull, bones.edges[:, 1], -steps)
    bent = (degree == 2) & (np.linalg.norm(pull, axis=1) >= 2 * np.sin(SHARP_BEND / 2))
    chosen = (degree >= 3) | bent
    chosen[bones.edges[np.abs(steps[:, 1]) < LEVEL_EDGE * np.abs(steps[:, 0])]] = True
    points = bones.vertices[chosen]
    owners = _values_at(cv2.connectedComponents(mask)[1], points)
    return points[np.bincount(owners)[owners] > 1]


def skeleton_baseline(mask: Mask, guide: Points, stroke: float) -> Points:
    """The baseline of one roughly level line of ink, at the x positions of a rough `guide`.

    It runs through the middle of the joining strokes, and is straight unless a curve passes
    through clearly more candidates. With too few candidates the guide is returned.
    """
    x, y = baseline_candidates(mask, stroke).T
    offset = y - np.interp(x, *guide.T)
    if np.sum(np.abs(offset) <= SEARCH * stroke) < 3:
        return guide.astype(float)
    shifts = np.linspace(-SEARCH, SEARCH, 33) * stroke
    shift = shifts[_support(offset - shifts[:, None], stroke).sum(axis=1).argmax()]
    knots = np.linspace(x.min(), x.max() + 1, int(np.ptp(x) / (BEND_LENGTH * stroke) * 4) + 2)
    start = np.interp(knots, *guide.T) + shift
    straight, on_straight = _link(x, y, knots, start, np.inf, stroke)
    curved, on_curved = _link(x, y, knots, start, BEND_LENGTH * stroke, stroke)
    rows = curved if on_curved > CURVE_GAIN * on_straight else straight
    within = np.clip(guide[:, 0], knots[0], knots[-1])
    slope = np.interp(within, knots, np.gradient(rows, knots))
    return np.c_[guide[:, 0], np.interp(within, knots, rows) + slope * (guide[:, 0] - within)]


def _link(
    x: Array, y: Array, knots: Array, rows: Array, reach: float, stroke: float
) -> tuple[Array, float]:
    """Draw `rows` at `knots` towards the candidates by robust local lines; also their support."""
    along = (x - knots[:, None]) / (BEND_LENGTH * stroke)
    closeness = np.exp(-2 * ((x - knots[:, None]) / reach) ** 2) + 1e-6
    for tolerance in (2.0, 1.5, 1.0, 1.0, 1.0):
        weights = closeness * (_support(y - np.interp(x, knots, rows), tolerance * stroke) + 1e-9)
        weights /= weights.sum(axis=1, keepdims=True)
        middle, level = (weights * along).sum(axis=1), weights @ y
        centred = along - middle[:, None]
        spread = (weights * centred**2).sum(axis=1) + 0.01  # keeps a short word level
        rows = level - middle * ((weights * centred) @ y) / spread
    return rows, float(_support(y - np.interp(x, knots, rows), stroke).sum())


def _support(residual: Array, stroke: float) -> Array:
    return np.exp(-((residual / (BAND * stroke)) ** 2))


def _values_at(image: Array, points: Points) -> Array:
    """The pixel under each point; 0 outside the image."""
    limit = np.array(image.shape[::-1]) - 1
    nearest = np.round(points)
    x, y = np.clip(nearest, 0, limit).astype(int).T
    return image[y, x] * ((nearest >= 0) & (nearest <= limit)).all(axis=1)


def stroke_width(mask: Mask) -> float:
    """The mean width of the strokes in pixels: twice their area over their outline."""
    steps = np.count_nonzero(mask[1:] != mask[:-1]) + np.count_nonzero(mask[:, 1:] != mask[:, :-1])
    return max(1.0, 2 * np.count_nonzero(mask) / max(steps * np.pi / 4, 1))

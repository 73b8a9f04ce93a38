"""Dewarping of a photographed sheet: its shape, by robust least squares over all the evidence.

The flat coordinates are spline surfaces over the photo, in which edges, baselines and rules keep
one level, as in Jiang et al. 2022, *Revisiting Document Image Dewarping by Grid Regularization*.
A third surface is the paper's depth. Paper does not stretch, so lengths on the flat page must be
those along that surface, which undoes foreshortening and gives the proportions.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.camera import Camera, calibrate, in_proportion
from arabprep.geometry.guides import Guides, SheetGuides
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.perspective import project
from arabprep.geometry.runs import Runs
from arabprep.geometry.spline import Axis, Surface, solve_normal
from arabprep.raster import nearest_points

# Lengths are in diagonals of the sheet. Each kind of evidence has its deviation.
BASELINE, EDGE, SEGMENT, STEM = 0.001, 0.002, 0.0005, 0.0007
PLACE, DIRECTION, DEPTH = 0.05, 0.2, 0.1  # what the network says; the second is in radians
STRAIN, SAMPLES = 0.015, 0.04  # the stretch of the paper, at places this far apart
BENDING, DEPTH_BENDING = 0.1, 0.02  # the stiffness of the flat coordinates, and of the paper
CAMERA = 200  # the weight of the camera as it was given: the strains are many, and err together
UNEVEN = 6  # radians of doubt in the vanishing points, for each diagonal that lines are off level
WELL_COVERED = 0.7  # the share of the sheet's height
DEPTH_STEP = 0.15  # the usual change of the paper's slope in one round
ROUNDING = 1e-5  # damps what sums of 32 bits leave open
SEGMENTS_FROM = 2  # the round by which the page is square enough to tell which are level
NEARLY_SQUARE, ASKEW = 0.13, 0.22  # radians: the most that a straight edge, and a line, may be off
MARGIN, MESH_CELLS = 0.02, 110


class _Grain(NamedTuple):
    """The spacing of knots and of samples, and how lenient each round is to outliers."""

    knots: float
    y_knots: tuple[float, float]
    samples: float
    leeways: tuple[float, ...]


COARSE = _Grain(0.12, (0.09, 0.11), 0.06, (30, 10, 4, 3))
FINE = _Grain(0.075, (0.04, 0.05), 0.05, (2,))


@dataclass(frozen=True, eq=False)
class SheetShape:
    """A sheet's fitted shape: `flat` maps the frame of `view`, less `origin`, to the flat page."""

    view: Array
    origin: Points
    flat: Mesh
    name: str = "mesh"

    def to_flat(self, source: Points) -> Points:
        """Where points of the source lie on the flat page."""
        return self.flat.to_source(project(self.view, source) - self.origin)

    def to_source(self, flat: Points) -> Points:
        """Invert `to_flat`."""
        return project(np.linalg.inv(self.view), self.flat.to_flat(flat) + self.origin, limit=0.0)


def fit_sheet(guides: Guides, sheet: SheetGuides, plane: Array) -> SheetShape:
    """Fit the sheet's shape to its edges, its lines, the network's outputs and its stiffness.

    `plane` is the view that sends the vanishing points to infinity.
    """
    doubt = UNEVEN * _unevenness(guides, sheet, plane) / _coverage(guides, sheet, plane)
    sheet = replace(sheet, camera=sheet.camera.corrected(calibrate(sheet.camera, plane, doubt)))
    view = _first_view(sheet, sheet.camera)
    reach = project(view, np.vstack([sheet.points, *guides.rows, *sheet.sides]))
    diagonal = float(np.hypot(*np.ptp(reach, axis=0)))
    unit = np.diag([1 / diagonal, 1 / diagonal, 1]) @ view
    coarse, solver = (_Solver(reach / diagonal, unit, sheet, each) for each in (COARSE, FINE))
    runs, segments = _evidence(guides, sheet, unit), project(unit, sheet.segments)
    chosen = [each.thinned(COARSE.samples / 2) for each in runs]
    for number, leeway in enumerate(COARSE.leeways):
        if number == SEGMENTS_FROM:
            chosen = _with_segments(runs, segments, coarse, COARSE.samples / 2)
        coarse.step(chosen, leeway)
    solver.start_from(coarse)
    chosen = _with_segments(runs, segments, coarse, FINE.samples / 2)
    for leeway in FINE.leeways:
        solver.step(chosen, leeway)
    low, high = reach.min(axis=0) - MARGIN * diagonal, reach.max(axis=0) + MARGIN * diagonal
    width, height = (high - low).astype(int).tolist()

    def to_flat(points: Points) -> Points:
        return solver.to_flat((points + low) / diagonal) * diagonal

    step = (int(diagonal / MESH_CELLS) | 1) if diagonal > MESH_CELLS else 1
    return SheetShape(view, low, Mesh.sample(to_flat, (width - step, height - step), step))


def _unevenness(guides: Guides, sheet: SheetGuides, plane: Array) -> float:
    """How far lines and edges are from level and upright in that view, in diagonals."""
    if len(sheet.sides) < 2:
        return 1.0
    misses = [
        np.average(
            [np.std(project(plane, line)[:, axis]) for line in lines],
            weights=[np.ptp(line, axis=0).max() ** 2 for line in lines],
        )
        for axis, lines in enumerate((sheet.sides, guides.rows))
    ]
    return float(np.hypot(*misses) / np.hypot(*np.ptp(project(plane, sheet.points), axis=0)))


def _coverage(guides: Guides, sheet: SheetGuides, plane: Array) -> float:
    """From 0 to 1, how well lines span the sheet. A narrow band fixes no vanishing point."""
    if not (lines := guides.baselines + guides.levels):
        return 1.0
    rows, whole = (project(plane, each)[:, 1] for each in (np.vstack(lines), sheet.points))
    return float(np.clip(np.ptp(rows) / np.ptp(whole) / WELL_COVERED, 0.1, 1))


def _first_view(sheet: SheetGuides, camera: Camera) -> Array:
    """The plane nearest to the network's places, at about the source's scale."""
    view = cv2.findHomography(sheet.points, sheet.places)[0]
    middle = sheet.points.mean(axis=0)
    view = in_proportion(view / (view[2] @ (*middle, 1)), camera)
    here, right, below = project(view, middle + np.array([(0, 0), (1, 0), (0, 1)]))
    scale = abs(np.linalg.det([right - here, below - here])) ** -0.5
    return np.diag([scale, scale, 1]) @ view


def _evidence(guides: Guides, sheet: SheetGuides, unit: Array) -> list[Runs]:
    """The runs that keep one x on the flat page, and those that keep one y."""
    step = float(np.hypot(*np.ptp(sheet.points, axis=0))) * SAMPLES / 2
    level, upright = (
        project(unit, sheet.points[:, None] + step * np.array([[-1], [1]]) * axis[:, None])
        for axis in sheet.axes.transpose(1, 0, 2)
    )
    rows = _along_sheet(guides.baselines + guides.levels, sheet)
    sides, plumbs, edges, rows = (
        [project(unit, line) for line in lines]
        for lines in (sheet.sides, guides.plumbs, sheet.edges, rows)
    )
    spread = DIRECTION * SAMPLES
    return [
        Runs.of(sides, EDGE)
        + Runs.of(plumbs, BASELINE)
        + Runs.of(project(unit, guides.uprights), STEM)
        + Runs.of(upright, spread),
        Runs.of(edges, EDGE) + Runs.of(rows, BASELINE) + Runs.of(level, spread),
    ]


def _along_sheet(lines: list[Points], sheet: SheetGuides) -> list[Points]:
    """The lines that run along the sheet as the network sees it. A note or a pattern may not."""
    if not lines:
        return []
    some = np.array([line[np.arange(5) * (len(line) - 1) // 4] for line in lines])
    nearest = nearest_points(some, sheet.points)
    expected = (sheet.axes[:, 0] @ (1, 1j))[nearest].sum(axis=1)
    askew = np.abs(np.angle((some[:, -1] - some[:, 0]) @ (1, 1j) / expected))
    return [line for line, angle in zip(lines, askew, strict=True) if angle < ASKEW]


def _with_segments(
    runs: list[Runs], segments: Array, solver: "_Solver", spacing: float
) -> list[Runs]:
    """The thinned runs, with the straight edges added that are nearly upright or level so far."""
    ends = solver.to_flat(segments.reshape(-1, 2)).reshape(-1, 2, 2)
    reach = np.abs(ends[:, 1] - ends[:, 0])
    found = []
    for axis, own in enumerate(runs):
        chosen = segments[reach[:, axis] < NEARLY_SQUARE * reach[:, 1 - axis]]
        counts = np.linalg.norm(chosen[:, 1] - chosen[:, 0], axis=1) / (SAMPLES / 2) + 2
        pieces = [
            start + np.arange(count)[:, None] * (stop - start) / (count - 1)
            for (start, stop), count in zip(chosen, counts.astype(int), strict=True)
        ]
        found.append((own + Runs.of(pieces, SEGMENT)).thinned(spacing))
    return found


class _Solver:
    """Gauss-Newton steps on the coefficients of x, y and height, and on the camera's correction."""

    def __init__(self, reach: Points, unit: Array, sheet: SheetGuides, grain: _Grain) -> None:
        def surface(across: float, down: float) -> Surface:
            x, y = reach.T
            return Surface(Axis.over(x, across, MARGIN), Axis.over(y, down, MARGIN))

        self._camera, self._to_image = sheet.camera, np.linalg.inv(unit)
        square = surface(grain.knots, grain.knots)  # x and the height have the same knots
        self._surfaces = [square, surface(*grain.y_knots), square]
        ends = np.cumsum([0, *(each.size for each in self._surfaces), 3])
        self._parts = [slice(*each) for each in pairwise(ends)]
        self._values = np.zeros(ends[-1])

        low, high = reach.min(axis=0), reach.max(axis=0)
        counts = ((high - low) / grain.samples).astype(int) + 2
        xs, ys = (np.linspace(*each) for each in zip(low, high, counts, strict=True))
        self._samples = np.dstack(np.meshgrid(xs, ys, indexing="ij")).reshape(-1, 2)
        self._share = grain.samples / SAMPLES  # so that a finer grid is no stiffer
        slopes = {each: [each.on_grid(xs, ys, n) for n in (0, 1)] for each in set(self._surfaces)}
        self._slopes = [slopes[each] for each in self._surfaces]
        self._heights = self._surfaces[2].on_grid(xs, ys)
        self._damping = sum(s.T @ s for s in self._slopes[2]) * (self._share / DEPTH_STEP) ** 2
        self._fixed, self._wanted = self._priors(project(unit, sheet.points), sheet)

    def start_from(self, coarser: "_Solver") -> None:
        """Start from the solution of a solver with fewer knots."""
        for number, own in enumerate(self._surfaces):
            self._values[self._parts[number]] = own.nearest_to(coarser._surface(number))
        self._values[-3:] = coarser._values[-3:]

    def to_flat(self, points: Points) -> Points:
        return points + np.stack([self._surface(axis)(points) for axis in (0, 1)], axis=1)

    def _surface(self, number: int) -> Surface:
        each = self._surfaces[number]
        return Surface(each.x, each.y, self._values[self._parts[number]])

    def _priors(self, points: Points, sheet: SheetGuides) -> tuple[Array, Array]:
        """The normal equations of all that does not change: stiffness, places, and the camera."""
        normal, moments = np.zeros((len(self._values),) * 2), np.zeros(len(self._values))
        stiffnesses = BENDING, BENDING, DEPTH_BENDING
        for surface, part, stiffness in zip(self._surfaces, self._parts, stiffnesses, strict=False):
            across, down = ((a.high - a.low) / a.spans for a in (surface.x, surface.y))
            orders = {(2, 0): across**-4, (1, 1): 2 * (across * down) ** -2, (0, 2): down**-4}
            weight = stiffness * across * down / SAMPLES**2
            normal[part, part] = surface.penalty(
                {key: weight * each for key, each in orders.items()}
            )
        designs = {each: each.design(points) for each in set(self._surfaces)}
        products = {each: design.T @ design for each, design in designs.items()}
        # The scale and origin of the places, and the tilt of the depths, are free.
        evidence = (
            (sheet.places[:, 0], points[:, 0], PLACE),
            (sheet.places[:, 1], points[:, 1], PLACE),
            (points, sheet.depths, DEPTH),
        )
        for surface, part, (unknown, misses, deviation) in zip(
            self._surfaces, self._parts, evidence, strict=False
        ):
            free = np.linalg.qr(np.c_[np.ones(len(points)), unknown])[0]
            explained = free.T @ designs[surface]
            normal[part, part] += (products[surface] - explained.T @ explained) / deviation**2
            moments[part] -= (misses - free @ (free.T @ misses)) @ designs[surface] / deviation**2
        normal[(np.arange(self._parts[1].stop),) * 2] += 1e-2
        mean, part = designs[self._surfaces[2]].mean(axis=0), self._parts[2]
        normal[part, part] += 1e6 * np.outer(mean, mean)  # which sets the scale
        normal[-3:, -3:] = np.diag(CAMERA * self._camera.deviations**-2)
        return normal, moments

    def step(self, runs: list[Runs], leeway: float) -> None:
        normal, descent = self._fixed.copy(), self._wanted - self._fixed @ self._values
        strains, design = self._strains()
        weights = self._share * (STRAIN**2 + (strains / leeway) ** 2) ** -0.5
        design *= weights.astype(np.float32)[:, None]
        terms = [(np.s_[:], strains * weights, design)]
        for axis, each in enumerate(runs):
            terms.append((self._parts[axis], *each.linearised(self._surface(axis), axis, leeway)))
        for part, misses, design in terms:
            normal[part, part] += design.T @ design
            descent[part] -= misses.astype(np.float32) @ design
        # Strain grows with the square of a slope, so a long step in height would overshoot.
        normal[self._parts[2], self._parts[2]] += self._damping
        normal.flat[:: len(normal) + 1] *= 1 + ROUNDING
        self._values += solve_normal(normal, descent)

    def _tangents(self, correction: Array, heights: Array) -> tuple[Array, Array, Array]:
        """Points of the paper, their nearness to the camera, and (2, N, 3) the paper's tangents.

        `heights` has three rows: the height above the mean plane, and its two slopes.
        """
        rays = self._camera.rays(correction) @ self._to_image
        rays /= np.sqrt(np.linalg.norm(rays[:, :2], axis=0).prod())
        plane = self._samples @ rays[:, :2].T + rays[:, 2]
        distance = plane[:, 2].mean()
        nearness = (distance + heights[0]).clip(0.3 * distance)[:, None]
        points = plane * distance / nearness
        tangents = (distance * rays.T[:2, None] - points * heights[1:, :, None]) / nearness
        return points, nearness, tangents

    def _strains(self) -> tuple[Array, Array]:
        """How the flat page's metric differs from the paper's, and the derivatives of that."""
        values = [self._values[part].astype(np.float32) for part in self._parts]
        heights = np.array([each @ values[2] for each in (self._heights, *self._slopes[2])], float)
        points, nearness, tangents = self._tangents(correction := self._values[-3:], heights)
        nudged = [self._tangents(correction + 1e-5 * each, heights)[2] for each in np.eye(3)]
        x, y = [
            [(n == axis) + (self._slopes[axis][n] @ values[axis])[:, None] for n in (0, 1)]
            for axis in (0, 1)
        ]
        along = ((points * tangents).sum(axis=2, keepdims=True) / nearness).astype(np.float32)
        strains, design = [], np.empty((3, len(points), len(self._values)), np.float32)
        for row, (i, j) in zip(design, ((0, 0), (0, 1), (1, 1)), strict=True):
            metric = (tangents[i] * tangents[j]).sum(axis=1)
            strains.append((x[i] * x[j] + y[i] * y[j])[:, 0] - metric)
            for axis, each in enumerate((x, y, along)):
                slopes = self._slopes[axis]
                row[:, self._parts[axis]] = each[i] * slopes[j] + each[j] * slopes[i]
            rise = 2 * metric - along[j, :, 0] * heights[1 + i] - along[i, :, 0] * heights[1 + j]
            row[:, self._parts[2]] += (rise[:, None] / nearness).astype(np.float32) * self._heights
            row[:, -3:] = np.stack([metric - (t[i] * t[j]).sum(axis=1) for t in nudged], 1) / 1e-5
        return np.concatenate(strains), design.reshape(-1, len(self._values))

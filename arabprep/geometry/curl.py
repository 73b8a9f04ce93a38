"""Dewarping of curl, waves and folds: a mesh with a row for each baseline (after Dulla 2019).

Dulla repairs outliers within a row and between rows in two passes. Here one smooth surface is
fitted to all rows at once, and a point that neither its row nor its neighbours bear out loses
its weight.
"""

from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.spline import Axis, Surface, fit_linear, fit_robustly, solve_normal

KNOTS_ALONG, KNOTS_DOWN = 1.2, 2.5  # pitches
DRIFT_KNOTS = 5.0  # pitches
RUN_ON = 1.0  # pitches past the text over which the surface keeps bending
BASELINE_NOISE = 0.02  # pitches
MOST_POINTS = 4000
# The cost of each mixed derivative, by its order along the lines and down the page.
SAG_STIFFNESS = {
    (3, 0): 0.1,
    (2, 0): 0.012,
    (1, 2): 0.6,
    (2, 1): 0.22,
    (1, 1): 0.008,
    (1, 0): 5e-4,
    (0, 1): 1e-3,
}
DRIFT_STIFFNESS = {(0, 2): 0.5, (2, 1): 0.3, (1, 1): 0.02, (0, 0): 1e-4}


@dataclass(frozen=True, eq=False)
class Curl:
    """Maps the flat page into the frame of a view: verticals `drift`, then lines `sag`."""

    sag: Surface
    drift: Surface

    def __call__(self, flat: Points) -> Points:
        bent = flat.copy()
        bent[:, 0] += self.drift(flat)
        bent[:, 1] += self.sag(bent)
        return bent


def fit_curl(baselines: list[Points], uprights: Array, pitch: float) -> Curl:
    """Fit the curl to baselines and (N, 2, 2) upright segments, given in the frame of a view."""
    sag = _fit_sag(baselines, pitch)
    ends = uprights.reshape(-1, 2)
    level = ends.copy()
    for _ in range(3):
        level[:, 1] = ends[:, 1] - sag(level)
    return Curl(sag, _fit_drift(level.reshape(-1, 2, 2), sag, pitch))


def _fit_sag(baselines: list[Points], pitch: float) -> Surface:
    stride = max(2, -(-sum(map(len, baselines)) // MOST_POINTS))
    rows = [np.vstack([line[:-1:stride], line[-1:]]) for line in baselines]
    counts = np.array([len(row) for row in rows])
    starts, points = np.cumsum(counts) - counts, np.vstack(rows)
    x, y = points.T
    surface = Surface(
        Axis.over(x, KNOTS_ALONG * pitch, RUN_ON * pitch),
        Axis.over(y, KNOTS_DOWN * pitch, RUN_ON * pitch),
    )
    penalty = surface.penalty(SAG_STIFFNESS)
    sag = np.zeros(len(y))

    def row_means(values: Array, weights: Array) -> Array:
        sums = np.add.reduceat((values.T * weights).T, starts)
        return np.repeat((sums.T / np.add.reduceat(weights, starts)).T, counts, axis=0)

    def solve(weights: Array) -> tuple[Array, Array]:
        # Each row may lie at any height, so only its differences from its own mean are fitted.
        places = np.stack([x, row_means(y - sag, weights)], axis=1)
        normal, moments = surface.normal_equations(
            places, y - row_means(y, weights), weights, counts
        )
        solution = solve_normal(normal + penalty, moments)
        sag[:] = Surface(surface.x, surface.y, solution)(places)
        return solution, y - sag - row_means(y - sag, weights)

    solution, _ = fit_robustly(solve, len(y), floor=BASELINE_NOISE * pitch)
    return Surface(surface.x, surface.y, solution)


def _fit_drift(uprights: Array, sag: Surface, pitch: float) -> Surface:
    across, down = (
        Axis.over(np.array([a.low, a.high]), DRIFT_KNOTS * pitch, 0) for a in (sag.x, sag.y)
    )
    surface = Surface(across, down)
    if not len(uprights):
        return surface
    top, bottom = uprights[:, 0], uprights[:, 1]
    x = (top[:, 0] + bottom[:, 0]) / 2
    design = surface.design(np.c_[x, bottom[:, 1]]) - surface.design(np.c_[x, top[:, 1]])
    scale = 1 / np.sqrt(np.maximum(np.abs(bottom[:, 1] - top[:, 1]) / pitch, 0.1))
    penalty = surface.penalty(DRIFT_STIFFNESS)
    targets = (bottom[:, 0] - top[:, 0]) * scale
    solution, _ = fit_linear(design * scale[:, None], targets, penalty, floor=0.02 * pitch)
    return Surface(surface.x, surface.y, solution)

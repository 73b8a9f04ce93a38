"""Smooth surfaces over a rectangle, fitted so that outliers do not count."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Points

MOST_SPANS = 22  # bounds the time on a very large page
TUKEY = 4.0  # deviations beyond which an observation is dropped


@dataclass(frozen=True)
class Axis:
    """Uniform cubic B-splines from `low` to `high`; beyond those the surface stays as it is."""

    low: float
    high: float
    spans: int

    @classmethod
    def over(cls, values: Array, spacing: float, margin: float) -> "Axis":
        """An axis that covers `values` with a knot about every `spacing`."""
        low, high = float(values.min() - margin), float(values.max() + margin)
        return cls(low, high, int(np.clip(round((high - low) / spacing), 1, MOST_SPANS)))

    @property
    def count(self) -> int:
        """The number of basis functions."""
        return self.spans + 3

    def basis(self, values: Array) -> Array:
        """(N, count) weight of each basis function at each value."""
        position = np.clip((values - self.low) / (self.high - self.low), 0, 1) * self.spans
        first = np.minimum(position.astype(int), self.spans - 1)
        t = position - first
        cubes, rest = t**3, (1 - t) ** 3
        weights = (rest, 3 * cubes - 6 * t * t + 4, 3 * rest - 6 * (1 - t) ** 2 + 4, cubes)
        basis, rows = np.zeros((len(values), self.count)), np.arange(len(values))
        for offset, weight in enumerate(weights):
            basis[rows, first + offset] = weight / 6
        return basis

    def roughness(self, order: int) -> Array:
        """The quadratic form of the differences of that order between coefficients."""
        differences = np.diff(np.eye(self.count), order, axis=0)
        return differences.T @ differences


@dataclass(frozen=True, eq=False)
class Surface:
    """A tensor-product spline; with no `coefficients` it only gives the terms of a fit."""

    x: Axis
    y: Axis
    coefficients: Array | None = None

    def __call__(self, points: Points) -> Array:
        if self.coefficients is None:
            return np.zeros(len(points))
        grid = self.coefficients.reshape(self.x.count, self.y.count)
        return ((self.x.basis(points[:, 0]) @ grid) * self.y.basis(points[:, 1])).sum(axis=1)

    def design(self, points: Points) -> Array:
        """The matrix that takes coefficients to values at `points`."""
        across, down = self.x.basis(points[:, 0]), self.y.basis(points[:, 1])
        return (across[:, :, None] * down[:, None, :]).reshape(len(points), -1)

    def roughness(self, x_order: int, y_order: int) -> Array:
        """The quadratic form of a mixed difference of the coefficients."""
        return np.kron(self.x.roughness(x_order), self.y.roughness(y_order))


def fit_robustly(
    solve: Callable[[Array], tuple[Array, Array]], count: int, *, floor: float, rounds: int = 4
) -> tuple[Array, Array]:
    """Repeat `solve(weights) -> (solution, residuals)`, each time trusting outliers less.

    Residuals within a few times `floor` are never outliers. Returns the solution and weights.
    """
    weights = np.ones(count)
    for _ in range(rounds):
        solution, residuals = solve(weights)
        deviation = max(1.48 * float(np.median(np.abs(residuals))), floor)
        weights = np.maximum(1 - (residuals / (TUKEY * deviation)) ** 2, 0) ** 2 + 1e-4
    return solution, weights


def fit_linear(
    design: Array, targets: Array, penalty: Array | float, *, floor: float
) -> tuple[Array, Array]:
    """Robust penalised least squares; a number as `penalty` pulls the solution towards zero."""
    form = penalty if isinstance(penalty, np.ndarray) else penalty * np.eye(design.shape[1])

    def solve(weights: Array) -> tuple[Array, Array]:
        weighted = design.T * weights
        solution = np.linalg.solve(weighted @ design + form, weighted @ targets)
        return solution, targets - design @ solution

    return fit_robustly(solve, len(targets), floor=floor)

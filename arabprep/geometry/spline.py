"""Smooth surfaces over a rectangle, fitted so that outliers do not count."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Points

MOST_SPANS = 20  # bounds the time on a very large page
CUBIC = np.array([[-1, 3, -3, 1], [3, -6, 3, 0], [-3, 0, 3, 0], [1, 4, 1, 0]]) / 6
# These repeat four weights along each axis into the 16 of a point, far faster than broadcasting.
ACROSS, DOWN = np.repeat(np.eye(4), 4, axis=1), np.tile(np.eye(4), 4)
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

    def weights(self, values: Array) -> tuple[Array, Array]:
        """The first of the four basis functions that reach each value, and their (N, 4) weights."""
        position = (values - self.low) * (self.spans / (self.high - self.low))
        position = np.minimum(np.maximum(position, 0), self.spans - 1e-9)
        first = position.astype(np.intp)
        share = position - first
        square = share * share
        return first, np.array([square * share, square, share, np.ones(len(share))]).T @ CUBIC

    def basis(self, values: Array) -> Array:
        """The (N, count) values of every basis function at each of the `values`."""
        (first, weights), basis = self.weights(values), np.zeros((len(values), self.count))
        np.put_along_axis(basis, first[:, None] + np.arange(4), weights, axis=1)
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
        indices, products = self.terms(points)
        return np.einsum("ni,ni->n", self.coefficients.take(indices), products)

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.x.count * self.y.count

    def terms(self, points: Points) -> tuple[Array, Array]:
        """The (N, 16) indices of the coefficients that reach each point, and their weights."""
        (column, across), (row, down) = self.x.weights(points[:, 0]), self.y.weights(points[:, 1])
        block = (np.arange(4)[:, None] * self.y.count + np.arange(4)).ravel()
        products = across @ ACROSS
        products *= down @ DOWN
        return (column * self.y.count + row)[:, None] + block, products

    def design(self, points: Points) -> Array:
        """The matrix that takes coefficients to values at `points`."""
        (indices, products), design = self.terms(points), np.zeros((len(points), self.size))
        np.put_along_axis(design, indices, products, axis=1)
        return design

    def on_grid(self, xs: Array, ys: Array, slope_along: int | None = None) -> Array:
        """The `design` matrix for a grid, x by x; or the matrix of the slope along an axis."""
        across, down = (
            (axis.basis(at + 1e-4) - axis.basis(at - 1e-4)) / 2e-4
            if n == slope_along
            else axis.basis(at)
            for n, (axis, at) in enumerate(((self.x, xs), (self.y, ys)))
        )
        return np.kron(across.astype(np.float32), down.astype(np.float32))

    def nearest_to(self, other: "Surface") -> Array:
        """The coefficients that best approximate another surface over the same rectangle."""
        xs, ys = (np.linspace(axis.low, axis.high, 2 * axis.count) for axis in (self.x, self.y))
        values = other(np.dstack(np.meshgrid(xs, ys, indexing="ij")).reshape(-1, 2))
        across, down = np.linalg.pinv(self.x.basis(xs)), np.linalg.pinv(self.y.basis(ys))
        return (across @ values.reshape(len(xs), -1) @ down.T).ravel()

    def normal_equations(
        self, points: Points, targets: Array, weights: Array, counts: Array
    ) -> tuple[Array, Array]:
        """The normal equations of a fit in which each run of `counts` points has its own offset.

        The `targets` of a run have a weighted mean of 0. A point reaches only 16 coefficients.
        """
        (indices, products), size = self.terms(points), self.size
        weighted, run = products * weights[:, None], np.repeat(np.arange(len(counts)), counts)
        pairs = indices[:, :, None] * size + indices[:, None, :]
        normal = np.bincount(
            pairs.ravel(), (weighted[:, :, None] * products[:, None]).ravel(), size**2
        )
        sums = np.bincount(
            (run[:, None] * size + indices).ravel(), weighted.ravel(), len(counts) * size
        )
        rooted = sums.reshape(-1, size) / np.sqrt(np.bincount(run, weights))[:, None]
        moments = np.bincount(indices.ravel(), (weighted * targets[:, None]).ravel(), size)
        return normal.reshape(size, size) - rooted.T @ rooted, moments

    def penalty(self, stiffness: dict[tuple[int, int], float]) -> Array:
        """The quadratic form that charges `stiffness[i, j]` for the i-th by j-th differences."""
        across = np.array([w * self.x.roughness(i) for (i, _), w in stiffness.items()])
        down = np.array([self.y.roughness(j) for _, j in stiffness])
        # The sum of their Kronecker products.
        form = np.tensordot(across, down, (0, 0)).transpose(0, 2, 1, 3).reshape(self.size, -1)
        form.flat[:: self.size + 1] += 1e-6
        return form


def solve_normal(normal: Array, moments: Array) -> Array:
    """Solve normal equations by Cholesky's method, or by LU if rounding made them indefinite."""
    solved, solution = cv2.solve(normal, moments[:, None], flags=cv2.DECOMP_CHOLESKY)
    return solution[:, 0] if solved else np.linalg.solve(normal, moments)


def fit_robustly(
    solve: Callable[[Array], tuple[Array, Array]], count: int, *, floor: float, rounds: int = 3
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

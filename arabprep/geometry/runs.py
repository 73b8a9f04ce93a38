"""Runs of points that each keep one level on the flat page, whatever that level is."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.spline import Surface

OUTLIER = 2.0  # deviations, at which a point has half its weight
NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Runs:
    """The `points` of all runs, the `counts` per run, and each point's deviation and weight."""

    points: Points
    counts: Array
    deviations: Array
    times: Array

    @classmethod
    def of(cls, runs: Sequence[Points] | Array, deviation: float) -> "Runs":
        """Build runs whose points all have the same `deviation`."""
        points, counts = np.concatenate([np.empty((0, 2)), *runs]), np.fromiter(map(len, runs), int)
        return cls(points, counts, np.full(len(points), deviation), np.ones(len(points)))

    def __add__(self, other: "Runs") -> "Runs":
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return Runs(*(np.concatenate(pair) for pair in pairs))

    @cached_property
    def _starts(self) -> Array:
        return np.cumsum(self.counts) - self.counts

    def thinned(self, spacing: float) -> "Runs":
        """The runs with neighbouring points averaged, so that these lie about `spacing` apart."""
        ends = self.points[self._starts + self.counts - 1] - self.points[self._starts]
        counts = np.minimum((np.hypot(*ends.T) / spacing).astype(int) + 2, self.counts)
        run = np.repeat(np.arange(len(counts)), self.counts)
        within = (np.arange(len(run)) - self._starts[run]) * counts[run] // self.counts[run]
        group = (np.cumsum(counts) - counts)[run] + within
        times = np.bincount(group, self.times)
        x, y, deviations = (
            np.bincount(group, each * self.times) / times
            for each in (*self.points.T, self.deviations)
        )
        return Runs(np.c_[x, y], counts, deviations, times)

    def linearised(self, shift: Surface, axis: int, leeway: float) -> tuple[Array, Array]:
        """The weighted residuals under this `shift` along an axis, and their Jacobian.

        Residuals of more than `leeway` times the usual size count less.
        """
        step = NUDGE * np.eye(2)[axis]
        here, nudged = np.split(shift(np.vstack([self.points, self.points + step])), 2)
        levels, slopes = self.points[:, axis] + here, (1 + (nudged - here) / NUDGE).clip(0.4)
        best = (self.deviations * slopes) ** -2
        weights = best * self.times
        for _ in range(3):
            misses = levels - self._means(levels, weights)
            weights = best * self.times / (1 + best * (misses / (OUTLIER * leeway)) ** 2)
        # Taken at each point's foot on its level, so that shrinking the page lessens no miss.
        feet = self.points - np.outer(misses / slopes, np.eye(2)[axis])
        design = self._centred_design(shift, feet, weights)
        return (levels - self._means(levels, weights)) * np.sqrt(weights), design

    def _centred_design(self, surface: Surface, points: Points, weights: Array) -> Array:
        """The float32 design matrix, less each run's mean row, and scaled by the root weights."""
        (indices, products), size = surface.terms(points), surface.size
        run = np.repeat(np.arange(len(self.counts)), self.counts)
        shares = weights / np.bincount(run, weights)[run]
        cells, parts = run[:, None] * size + indices, products * -shares[:, None]
        means = np.bincount(cells.ravel(), parts.ravel(), len(self.counts) * size)
        design = np.repeat(means.astype(np.float32).reshape(-1, size), self.counts, axis=0)
        own = np.arange(len(points))[:, None] * size + indices
        design.put(own, design.take(own) + products.astype(np.float32))
        design *= np.sqrt(weights).astype(np.float32)[:, None]
        return design

    def _means(self, values: Array, weights: Array) -> Array:
        sums = np.add.reduceat(values * weights, self._starts)
        return np.repeat(sums / np.add.reduceat(weights, self._starts), self.counts)

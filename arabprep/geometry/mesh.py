"""A smooth, invertible map from one flat rectangle into an image."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Points, Size
from arabprep.raster import set_runs

NEWTON_STEPS = 40
BAND_RIM = 3  # pixels of the source, which interpolation may reach
BAND_PIXELS = 1 << 18  # the dense map is built in bands that stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Mesh:
    """Bilinear cells on a square lattice.

    `nodes[i, j]` is the source position of the flat point (j * step, i * step). The step is odd,
    which lets `cv2.resize` expand the lattice into a dense map with no half-pixel shift.
    `hidden` is a flat polygon that is left blank, as it shows the facing page.
    """

    nodes: Array
    step: int
    size: Size
    hidden: Points | None = None

    @classmethod
    def sample(cls, to_source: Callable[[Points], Points], size: Size, step: float) -> "Mesh":
        """Tabulate `to_source` over a flat rectangle, about every `step` pixels."""
        step = int(step) | 1
        xs, ys = (np.arange(max(2, -(-(side - 1) // step) + 1)) * float(step) for side in size)
        lattice = np.stack(np.meshgrid(xs, ys), axis=-1)
        return cls(to_source(lattice.reshape(-1, 2)).reshape(lattice.shape), step, size)

    @cached_property
    def _mean_jacobian(self) -> Array:
        """Rows are the source vectors of a flat step along x and along y."""
        nodes, (rows, columns) = self.nodes, self.nodes.shape[:2]
        along = (nodes[:, -1] - nodes[:, 0]).mean(axis=0) / (columns - 1)
        return np.array([along, (nodes[-1] - nodes[0]).mean(axis=0) / (rows - 1)]) / self.step

    def to_source(self, points: Points) -> Points:
        """Map flat points; beyond the lattice the map continues as its mean affine part."""
        rows, columns = self.nodes.shape[:2]
        x, y = points.T / self.step
        across, down = (
            np.minimum(np.maximum(x, 0), columns - 1),
            np.minimum(np.maximum(y, 0), rows - 1),
        )
        j, i = (
            np.minimum(across, columns - 2).astype(np.intp),
            np.minimum(down, rows - 2).astype(np.intp),
        )
        # As complex numbers, both coordinates are fetched and blended at once.
        nodes, along, downward = self._as_complex
        corner, share = i * columns + j, across - j
        top, bottom = nodes.take(corner), nodes.take(corner + columns)
        top += (nodes.take(corner + 1) - top) * share
        bottom += (nodes.take(corner + columns + 1) - bottom) * share
        top += (bottom - top) * (down - i) + (x - across) * along + (y - down) * downward
        return top.view(float).reshape(-1, 2)

    @cached_property
    def _as_complex(self) -> tuple[Array, complex, complex]:
        along, down = self._mean_jacobian @ (1, 1j) * self.step
        return np.ascontiguousarray(self.nodes, float).view(complex).ravel(), along, down

    def to_flat(self, points: Points) -> Points:
        """Invert `to_source`."""
        centre = (np.array(self.nodes.shape[1::-1]) - 1) * self.step / 2
        middle = self._as_complex[0].mean()
        offsets = points - (middle.real, middle.imag)
        return invert(self.to_source, points, centre + offsets @ np.linalg.inv(self._mean_jacobian))

    def stretches(self) -> tuple[Array, Array, Array]:
        """For each cell: source length of a flat pixel along x and along y, and signed area."""
        nodes = self._as_complex[0].reshape(self.nodes.shape[:2]) / self.step
        along, down = nodes[:-1, 1:] - nodes[:-1, :-1], nodes[1:, :-1] - nodes[:-1, :-1]
        return np.abs(along), np.abs(down), (along.conj() * down).imag

    def bands_over(self, mask: Array) -> list[tuple[int, "Mesh"]]:
        """The bands of the flat rectangle that may show a set pixel of a mask of the source.

        Each is a mesh of its own, and comes with its first row.
        """
        sums, nodes = cv2.integral(mask.view(np.uint8)), self.nodes
        corners = np.array([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]])
        ends = np.array([corners.min(axis=0) - BAND_RIM, corners.max(axis=0) + BAND_RIM + 1])
        (left, top), (right, bottom) = (
            ends.clip(0, mask.shape[::-1]).astype(int).transpose(0, 3, 1, 2)
        )
        shown = sums[bottom, right] + sums[top, left] > sums[top, right] + sums[bottom, left]
        bands = []
        for first, stop in set_runs(shown.any(axis=1)).tolist():
            row = first * self.step
            height = min((stop - first) * self.step + 1, self.size[1] - row)
            bands.append((row, Mesh(nodes[first : stop + 1], self.step, (self.size[0], height))))
        return bands

    def resample(self, image: Array, *, fill: float, interpolation: int) -> Array:
        """Resample `image` into the flat rectangle; what lies outside it becomes `fill`."""
        width, height = self.size
        flat = np.empty((height, width, *image.shape[2:]), image.dtype)
        nodes, half = self.nodes.astype(np.float32), self.step // 2
        rows = max(1, BAND_PIXELS // (width * self.step))
        for first in range(0, -(-height // self.step), rows):
            band = flat[first * self.step : (first + rows) * self.step]
            dense = cv2.resize(nodes[first : first + rows + 1], None, fx=self.step, fy=self.step)
            places = dense[half : half + len(band), half : half + width]
            cv2.remap(image, places, None, interpolation, band, borderValue=(fill,) * 3)
        if self.hidden is not None:
            cv2.fillPoly(flat, [np.rint(self.hidden).astype(np.int32)], (fill,) * 3)
        return flat


def invert(
    forward: Callable[[Points], Points], targets: Points, guess: Points, tolerance: float = 1e-3
) -> Points:
    """Solve `forward(p) = targets` by Newton's method, halving any step that does not help."""
    points = guess.astype(float)
    error = targets - forward(points)
    damping = np.ones(len(points))
    for _ in range(NEWTON_STEPS):
        open_ = np.flatnonzero(np.maximum(*np.abs(error).T) > tolerance)
        if not len(open_):
            break
        here, miss = points[open_], error[open_]
        nudged = forward((here + np.eye(2)[:, None] / 100).reshape(-1, 2)).reshape(2, -1, 2)
        (ax, ay), (bx, by) = ((nudged - targets[open_] + miss) * 100).transpose(0, 2, 1)
        determinant = ax * by - ay * bx
        determinant[np.abs(determinant) < 1e-9] = 1e-9
        move = np.stack([by * miss[:, 0] - bx * miss[:, 1], ax * miss[:, 1] - ay * miss[:, 0]], 1)
        trial = here + move * (damping[open_] / determinant)[:, None]
        trial_miss = targets[open_] - forward(trial)
        better = np.add(*trial_miss.T**2) < np.add(*miss.T**2)
        points[open_[better]], error[open_[better]] = trial[better], trial_miss[better]
        damping[open_] = np.where(better, 1, damping[open_] / 2)
    return points

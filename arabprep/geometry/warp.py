"""The one map between the user's image and the flat page."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import cv2
import numpy as np
from numpy.typing import ArrayLike

from arabprep.arrays import Array, Pixels, Points, Size
from arabprep.errors import UsageError
from arabprep.geometry.mesh import Mesh
from arabprep.raster import scale_points

IDENTITY_STEP = 127
# Cells follow the line pitch. Only small writing gains from cubic resampling, at thrice the time.
FINE_STEP = 27


@dataclass(frozen=True, eq=False)
class Warp:
    """Rotation, perspective, curl, crop and scale, composed and invertible.

    A spread has two meshes, whose flat pages lie side by side from left to right.
    """

    _meshes: tuple[Mesh, ...]
    source_size: Size

    @classmethod
    def identity(cls, size: Size) -> "Warp":
        """The warp that leaves an image of this width and height as it is."""
        return cls((Mesh.sample(lambda points: points, size, IDENTITY_STEP),), size)

    @property
    def spans(self) -> tuple[tuple[int, int], ...]:
        """The columns of the flat image that each physical page takes, from left to right."""
        return tuple(pairwise(accumulate((mesh.size[0] for mesh in self._meshes), initial=0)))

    @property
    def size(self) -> Size:
        """Width and height of the flat image."""
        return self.spans[-1][1], max(mesh.size[1] for mesh in self._meshes)

    @property
    def is_identity(self) -> bool:
        """Whether no pixel moves."""
        mesh, *others = self._meshes
        if others or mesh.hidden is not None or mesh.size != self.source_size:
            return False
        return np.array_equal(mesh.nodes, Mesh.sample(lambda p: p, mesh.size, mesh.step).nodes)

    def to_source(self, points: ArrayLike) -> Points:
        """Where (N, 2) points x, y of the flat page lie in the user's image."""
        flat = _as_points(points)
        if len(self._meshes) == 1:
            return self._meshes[0].to_source(flat)
        lefts = [left for left, _ in self.spans]
        owner = np.searchsorted(np.array(lefts[1:]) - 0.5, flat[:, 0])
        source = np.empty_like(flat)
        for index, (mesh, left) in enumerate(zip(self._meshes, lefts, strict=True)):
            source[owner == index] = mesh.to_source(flat[owner == index] - (left, 0))
        return source

    def to_flat(self, points: ArrayLike) -> Points:
        """Where (N, 2) points x, y of the user's image lie on the flat page."""
        source = _as_points(points)
        flat = self._meshes[0].to_flat(source)
        for mesh, (left, _) in zip(self._meshes[1:], self.spans[1:], strict=True):
            other = mesh.to_flat(source) + np.array([left, 0])
            # Near the gutter both pages reach a point: it is on the one that it lies deeper in.
            deeper = other[:, 0] - (left - 0.5) > (left - 0.5) - flat[:, 0]
            flat[deeper] = other[deeper]
        return flat

    def from_source(self, size: Size) -> "Warp":
        """The warp of the same flat page, from the source resized to `size`."""
        if size == self.source_size:
            return self
        factors = np.divide(size, self.source_size)
        return moved(self, lambda points: (points + 0.5) * factors - 0.5, size)

    def apply(self, image: Pixels) -> Pixels:
        """Resample a uint8 image of `source_size` into the flat page. The outside is white."""
        if self.is_identity:
            return image
        fine = min(mesh.step for mesh in self._meshes) < FINE_STEP
        method = cv2.INTER_CUBIC if fine else cv2.INTER_LINEAR
        leaves = [mesh.resample(image, fill=255, interpolation=method) for mesh in self._meshes]
        if len(leaves) == 1:
            return leaves[0]
        flat = np.full((*self.size[::-1], *image.shape[2:]), 255, image.dtype)
        for leaf, (left, right) in zip(leaves, self.spans, strict=True):
            flat[: len(leaf), left:right] = leaf
        return flat


def enlarged(warp: Warp, times: float) -> Warp:
    """The warp of the same flat page, enlarged by the factor `times`."""

    def larger(mesh: Mesh) -> Mesh:
        def to_source(points: Points) -> Points:
            return mesh.to_source(scale_points(points, 1 / times))

        size = round(mesh.size[0] * times), round(mesh.size[1] * times)
        hidden = None if mesh.hidden is None else scale_points(mesh.hidden, times)
        return replace(Mesh.sample(to_source, size, FINE_STEP // 2), hidden=hidden)

    return Warp(tuple(map(larger, warp._meshes)), warp.source_size)


def moved(warp: Warp, move: Callable[[Points], Points], size: Size) -> Warp:
    """The warp of the same flat page from another source of `size`, into which `move` leads."""
    meshes = (
        replace(mesh, nodes=move(mesh.nodes.reshape(-1, 2)).reshape(mesh.nodes.shape))
        for mesh in warp._meshes
    )
    return Warp(tuple(meshes), size)


def projected(warp: Warp, homography: Array, size: Size) -> Warp:
    """The warp `moved` to a source of `size` by a homography, which takes points as rows."""

    def move(points: Points) -> Points:
        return cv2.perspectiveTransform(points[None].astype(float), homography.T)[0]

    return moved(warp, move, size)


def _as_points(points: ArrayLike) -> Points:
    array = np.asarray(points, float)
    if array.size == 0:
        return np.empty((0, 2))
    if array.ndim != 2 or array.shape[1] != 2 or not np.isfinite(array).all():
        raise UsageError(
            f"cannot map an array of shape {array.shape}", "Pass finite (N, 2) points of x, y."
        )
    return array

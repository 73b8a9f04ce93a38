"""The forward pass of the page network over an image, and its output maps."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points, Size
from arabprep.geometry.flow import rotation
from arabprep.geometry.mesh import Mesh
from arabprep.networks import run_network
from arabprep.pagemap.planes import BOX, END, FINE, HEIGHT, RULE, SIZE, planes
from arabprep.raster import box, rescale, scale_points, size_of

NETWORK, VERSION = ("arabprep", "pagemap/page-v1.onnx"), 2
STRIDE, OVERLAP = 32, 96  # pixels
TILE_PIXELS = 700_000
DRAWN, WALL = 0.3, 42  # the probability of a rule, along so many pixels of the maps
BOXED = 0.3  # the probability of a form's box, set low as a ticked one scores least
MARGIN = 16  # pixels of paper around an image, whose lines may touch its edge


@dataclass(frozen=True, eq=False)
class Maps:
    """The maps that planes.py names, all at half the size at which the image was seen.

    A point of theirs lies in the image at `point @ turn + origin`.
    """

    fine: Array
    coarse: Array
    turn: Array
    origin: Array

    def __getitem__(self, name: int) -> Array:
        if name < FINE:
            return self.fine[name]
        return cv2.resize(self.coarse[name - FINE], size_of(self.fine[0]))

    @property
    def step(self) -> float:
        """The size of a pixel of the maps, in pixels of the image."""
        return float(np.hypot(*self.turn[0]))

    @cached_property
    def heights(self) -> Array:
        """The height of the writing at each place, in pixels of the image."""
        return np.exp(self[SIZE]) * np.float32(HEIGHT * self.step / 2)

    @cached_property
    def walls(self) -> Mask:
        """The mask of upright rules. A degraded one shows as pieces, with line ends along it."""
        upright, reach = cv2.morphologyEx(self[RULE], cv2.MORPH_TOPHAT, box(HEIGHT, 1)), (1, WALL)
        either = cv2.dilate(np.maximum(upright, self[END]), box(2, 1))
        between = cv2.morphologyEx(cv2.dilate(upright, box(2, 1)), cv2.MORPH_CLOSE, box(*reach))
        walls = (cv2.blur(either, reach) > DRAWN) & (between > DRAWN / 2)
        return (walls & (self[BOX] < BOXED)).view(np.uint8)  # a line runs on through a comb

    def to_image(self, points: Points) -> Points:
        return points @ self.turn + self.origin

    def to_maps(self, points: Points) -> Points:
        return (points - self.origin) @ np.linalg.inv(self.turn)

    def laid_over(
        self, to_image: Callable[[Points], Points], size: Size, step: float
    ) -> Callable[[int], Mask]:
        """A function that thresholds a map over a copy of `size`, whose points map `to_image`."""
        half = -(-size[0] // 2), -(-size[1] // 2)
        mesh = Mesh.sample(lambda at: self.to_maps(to_image(scale_points(at, 2))), half, step / 2)

        def where(name: int) -> Mask:
            least, found = BOXED if name == BOX else 0.5, np.zeros(size[::-1], np.uint8)
            if (self.fine[name] if name < FINE else self.coarse[name - FINE]).max() < least:
                return found
            probability = cv2.convertScaleAbs(self[name], alpha=127.5 / least)
            for top, band in mesh.bands_over(probability > 127):
                laid = cv2.resize(
                    band.resample(probability, fill=0, interpolation=1), None, fx=2, fy=2
                )
                part = found[2 * top : 2 * top + len(laid)]
                np.greater(laid[: len(part), : size[0]], 127, part.view(bool))
            return found

        return where


def forward_pass(
    image: Pixels, scale: float, angle: float = 0.0, corner: Array | None = None
) -> Maps:
    """Run the network on a grey image at `scale`, rotated so that lines at `angle` are level.

    If the image is a part of a larger one, `corner` is its place there.
    """
    small, turn = rescale(image, scale), rotation(angle)
    corners = (np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * (np.array(size_of(small)) - 1)) @ turn.T
    low = np.rint(corners.min(axis=0)) - MARGIN
    size = np.ceil((corners.max(axis=0) + MARGIN - low) / STRIDE).astype(int) * STRIDE
    rim = np.concatenate([small[0], small[-1], small[:, 0], small[:, -1]])
    flags, paper = cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR, float(np.median(rim))
    seen = cv2.warpAffine(small, np.c_[turn.T, low @ turn], size, flags=flags, borderValue=paper)
    origin = ((low + 0.5) @ turn + 0.5) / scale - 0.5 + (0 if corner is None else corner)
    return Maps(*run(seen), 2 * turn / scale, origin)


def run(image: Pixels) -> tuple[Array, Array]:
    """The fine and the coarse maps of an image whose sides are multiples of `STRIDE`."""
    rows, columns = image.shape[:2]
    parts = [
        run_network(*NETWORK, planes(image[tile]).transpose(2, 0, 1)[None])[0, :, own]
        for tile, own in _tiles(rows, columns)
    ]
    maps = np.concatenate(parts, axis=1)
    probabilities = maps[: 3 * FINE + SIZE].reshape(-1, maps.shape[2])
    cv2.exp(-probabilities.clip(-20, 20), probabilities)
    np.reciprocal(probabilities + 1, out=probabilities)
    blocks = maps[: 4 * FINE].reshape(FINE, 2, 2, rows // 4, columns // 4)
    fine = blocks.transpose(0, 3, 1, 4, 2).reshape(FINE, rows // 2, columns // 2)
    return fine, maps[4 * FINE :].copy()


def _tiles(rows: int, columns: int) -> Iterator[tuple[slice, slice]]:
    """Overlapping bands of an image, each with the rows of its coarse maps that are kept."""
    count = -(-rows * columns // TILE_PIXELS)
    step = max(-(-rows // (count * STRIDE)) * STRIDE, 2 * OVERLAP)
    for top in range(0, rows, step):
        above = min(top, OVERLAP)
        yield slice(top - above, top + step + OVERLAP), slice(above // 4, (above + step) // 4)

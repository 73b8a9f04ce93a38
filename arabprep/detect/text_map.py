"""Where writing lies, how large it is and which way it runs.

The detector is PP-OCRv6's small DBNet (Liao et al. 2020), from the `rapidocr` wheel. It marks a
band along the middle of each line, about a third of the line's pitch thick.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.networks import run_network
from arabprep.raster import (
    blur,
    box,
    look_up,
    rescale,
    set_pixels,
    weighted_quantile,
)

DETECTOR = "rapidocr", "models/PP-OCRv6_det_small.onnx"
STRIDE, OVERLAP = 32, 64  # pixels
TILE_PIXELS = 620_000  # for which the detector takes 200 MB
MAP_PITCH = 16.0  # pixels between lines, at which they are marked best
BAND_SHARE, BAND_BLUR = 0.285, 1.8  # a band is this share of the pitch, and so many pixels more
SEEN, SURE = 100, 222  # of 255
THINNEST, THICKEST = 4.0, 13.0  # pixels of band: beyond these, the size is misjudged
LINE = 2.5  # times its thickness that a line is long
SPOT = 0.2  # what a short band counts for: it may be a pit in a wall
LOOSE = 1.1  # times what the letters need: lines further apart have paper between them


@dataclass(frozen=True, eq=False)
class TextMap:
    """The `chance` of writing, 0 to 255, at `scale` times the size of its image."""

    chance: Pixels
    scale: float

    @cached_property
    def bands(self) -> Mask:
        """Where writing is seen."""
        return (self.chance > SEEN).view(np.uint8)

    @cached_property
    def shapes(self) -> Array:
        """(N, 2) length and thickness of each band."""
        outlines, _ = cv2.findContours(self.bands, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
        lengths = np.array([max(cv2.minAreaRect(each)[1]) + 1 for each in outlines])
        areas = np.array([cv2.contourArea(each) + len(each) / 2 + 1 for each in outlines])
        return np.c_[lengths, areas / lengths]

    @property
    def length(self) -> float:
        """Of all the lines together, in pixels of the image."""
        return float(self.shapes[:, 0].sum()) / self.scale

    @cached_property
    def thickness(self) -> float:
        """Of the usual band, in pixels of the map."""
        lengths, thicknesses = self.shapes.T
        weights = lengths * np.where(lengths > LINE * thicknesses, 1, SPOT)
        return weighted_quantile(thicknesses, weights, 0.5) if len(lengths) else 0.0

    @property
    def is_sure(self) -> bool:
        """Whether the writing is large enough to be seen whole."""
        return self.thickness > THINNEST and cv2.mean(self.chance, self.bands)[0] > SURE

    @cached_property
    def course(self) -> complex:
        """The mean of the bands' doubled directions, as unit vectors: short if they disagree."""
        soft = blur(self.chance.astype(np.float32), 0.3 * self.thickness + 0.3)
        x, y = set_pixels(near := cv2.dilate(self.bands, box(3)))
        down, along = (cv2.Sobel(soft, -1, *axis)[y, x] for axis in ((0, 1), (1, 0)))
        doubled, band = (1j * along - down) ** 2, cv2.connectedComponents(near)[1][y, x]
        each = np.bincount(band, doubled.real) + 1j * np.bincount(band, doubled.imag)
        return complex(each.sum() / (np.abs(each).sum() + 1))

    @property
    def angle(self) -> float:
        """The direction of the lines in radians, clockwise, and either way round."""
        return float(np.angle(self.course) / 2)

    @cached_property
    def pitch(self) -> float:
        """The distance between lines in pixels of the image, were they set close."""
        needed = max(self.thickness - BAND_BLUR, 1.5) / BAND_SHARE
        if not self.length:
            return needed / self.scale
        steps = np.arange(0, 1.6 * needed, 0.5)
        across = np.array([-np.sin(self.angle), np.cos(self.angle)])
        starts = np.stack(set_pixels(self.bands), axis=1)[
            :: cv2.countNonZero(self.bands) // 500 + 1
        ]
        overlap = look_up(self.chance, starts[:, None] + steps[:, None] * across).mean(axis=0)
        best = int(np.where(steps > 0.6 * needed, overlap, 0).argmax())
        repeats = best < len(steps) - 1 and overlap[best] > overlap[: best + 1].min() + 0.2 * 255
        return float(min(steps[best], LOOSE * needed) if repeats else needed) / self.scale

    def at(self, scale: float, shape: tuple[int, ...]) -> Pixels:
        """The chance for a copy of the image at this `scale`, which has that `shape`."""
        factor = scale / self.scale
        move = np.array([[factor, 0, factor / 2 - 0.5], [0, factor, factor / 2 - 0.5]])
        return cv2.warpAffine(self.chance, move, shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


def map_scale(pitch: float) -> float:
    """The scale for a look at writing of this pitch."""
    return min(1.0, MAP_PITCH / pitch)


def map_text(image: Pixels, scale: float) -> TextMap:
    """One look at the image, at this scale."""
    return TextMap(_detect(rescale(image, scale)), scale)


def _detect(image: Pixels) -> Pixels:
    height, width = image.shape[:2]
    bgr = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR if image.ndim == 2 else cv2.COLOR_RGB2BGR)
    bgr = cv2.copyMakeBorder(bgr, 0, -height % STRIDE, 0, -width % STRIDE, cv2.BORDER_REPLICATE)
    chance = np.zeros(bgr.shape[:2], np.uint8)
    for rows, columns in _tiles(*chance.shape):
        batch = bgr[rows, columns].transpose(2, 0, 1)[None] / np.float32(127.5) - 1
        inner = np.s_[OVERLAP * bool(rows.start) :, OVERLAP * bool(columns.start) :]
        chance[rows, columns][inner] = 255 * run_network(*DETECTOR, batch)[0, 0][inner]
    return np.ascontiguousarray(chance[:height, :width])


def _tiles(height: int, width: int) -> Iterator[tuple[slice, slice]]:
    """Overlapping parts of about one size. The longer side is cut until they are small enough."""
    inner, counts = np.array([height, width]) - 2 * OVERLAP, np.ones(2, int)
    while np.prod((steps := -(-inner // (counts * STRIDE)) * STRIDE) + 2 * OVERLAP) > TILE_PIXELS:
        counts[steps.argmax()] += 1
    rows, columns = (
        [slice(start, start + step + 2 * OVERLAP) for start in range(0, max(side, 1), max(step, 1))]
        for side, step in zip(inner.tolist(), steps.tolist(), strict=True)
    )
    return product(rows, columns)

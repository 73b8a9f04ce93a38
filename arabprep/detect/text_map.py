"""Where writing lies, how large it is and which way it runs.

The detector is PP-OCRv6's small DBNet (Liao et al. 2020), from the `rapidocr` wheel. It marks a
band along the middle of each line, about a third of the line's pitch thick.
"""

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
    size_of,
    to_grey,
    weighted_quantile,
)

DETECTOR = "rapidocr", "models/PP-OCRv6_det_small.onnx"
STRIDE, TILE, OVERLAP = 32, 960, 64  # pixels; tiles bound the memory
FIRST_PIXELS, MOST_PIXELS = 120_000, 12_000_000
CLOSER, MOST_ENLARGED = 2.0, 2.0
MAP_PITCH = 16.0  # pixels between lines, at which they are marked best
BAND_SHARE, BAND_BLUR = 0.285, 1.8  # a band is this share of the pitch, and so many pixels more
SEEN, SURE = 100, 222  # of 255
THINNEST, THICKEST = 4.0, 13.0  # pixels of band: beyond these, the size is misjudged
LINE, BLOB = 2.5, 2.0  # times its thickness that a line is long; times the thickest band
MARK_CONTRAST = 24  # grey levels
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

    @property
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
        edges = 1j * cv2.Sobel(soft, -1, 1, 0) - cv2.Sobel(soft, -1, 0, 1)
        _, labels = cv2.connectedComponents(cv2.dilate(self.bands, box(3)))
        doubled, band = edges[labels > 0] ** 2, labels[labels > 0]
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


def find_writing(image: Pixels) -> TextMap:
    """The map of a grey or RGB image of any size: small first, and larger as the writing needs."""
    pixels = image.shape[0] * image.shape[1]
    largest = min(MOST_ENLARGED, np.sqrt(MOST_PIXELS / pixels))
    scale = min(1.0, np.sqrt(FIRST_PIXELS / pixels))
    small = rescale(image, scale)
    first = TextMap(_detect(small), scale)
    found = _without_blobs(first)
    if found.thickness > THICKEST and (smaller := map_text(image, MAP_PITCH / found.pitch)).is_sure:
        return smaller
    # Large vowelled writing comes out mottled, with its marks as thin bands of their own.
    mottled = not found.is_sure and found.thickness > 1.3 * THINNEST
    if mottled and _unexplained_share(small, found) < 0.02:
        farther = map_text(image, scale / 2)
        if farther.is_sure and farther.pitch > 1.3 * found.pitch:
            return farther
    best = _looking_closer(image, small, found, largest)
    if not best.is_sure and _unexplained_share(_evenly_lit(small), best):
        lit = map_text(_evenly_lit(rescale(image, closer := min(4 * scale, largest))), 1)
        if (lit := _without_blobs(TextMap(lit.chance, closer))).is_sure:
            return lit
    if not best.length and first.thickness > THICKEST and len(first.shapes) < 10:  # one huge word
        return first
    return best


def _looking_closer(image: Pixels, small: Pixels, found: TextMap, largest: float) -> TextMap:
    best, scale = found, found.scale
    for look in range(3):
        unexplained = _unexplained_share(small, found, among=found.is_sure and look > 0)
        if (found.is_sure and unexplained < 0.6) or 1.2 * scale > largest:
            break
        nothing_there = not found.length and (look > 1 or not unexplained)
        if look and (nothing_there or found.thickness > 2 * THINNEST):
            break
        small = rescale(image, scale := min(CLOSER * scale, largest))
        found = _without_blobs(TextMap(_detect(small), scale))
        gain = 1.1 if found.pitch < 0.7 * best.pitch else 1.3  # from afar, words seem larger
        finer = found.length > gain * best.length and found.pitch < 1.3 * best.pitch
        best = found if finer or not best.is_sure else best
    # Hairlines on the map, however close the look, are the grain of a picture.
    return best if best.thickness > THINNEST / 1.5 else TextMap(best.chance * 0, best.scale)


def map_text(image: Pixels, scale: float) -> TextMap:
    """One look at the image, at this scale."""
    return TextMap(_detect(rescale(image, scale)), scale)


def _without_blobs(found: TextMap) -> TextMap:
    """On too small a copy, the detector can mark a whole sheet as one band."""
    outlines, _ = cv2.findContours(found.bands, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    blobs = [
        outline
        for outline, (length, thickness) in zip(outlines, found.shapes, strict=True)
        if thickness > BLOB * THICKEST and length < LINE * thickness
    ]
    if not blobs:
        return found
    blotted = cv2.drawContours(np.zeros_like(found.bands), blobs, -1, 1, cv2.FILLED)
    return TextMap(found.chance * (1 - cv2.dilate(blotted, box(7))), found.scale)


def _evenly_lit(image: Pixels) -> Pixels:
    """Dark writing on a dark ground, as a papyrus has it, as if on white paper."""
    grey = to_grey(image)
    ground = cv2.morphologyEx(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, box(MAP_PITCH))
    return cv2.divide(grey, cv2.max(ground, 16), scale=255)


def _unexplained_share(small: Pixels, found: TextMap, *, among: bool = False) -> float:
    """How much of the fine detail lies away from the writing; it may be smaller writing.

    `among` the lines only, as under a newspaper's headlines, a desk's grain does not count.
    """
    marks = cv2.morphologyEx(to_grey(small), cv2.MORPH_BLACKHAT, box(3)) > MARK_CONTRAST
    if among:
        hull = cv2.convexHull(np.stack(set_pixels(found.bands), axis=1).astype(np.int32))
        marks &= cv2.fillConvexPoly(np.zeros_like(found.bands), hull, 1) > 0
    near = cv2.resize(cv2.dilate(found.bands, box(2.5 * found.thickness + 3)), size_of(small))
    return np.count_nonzero(marks > near) / (np.count_nonzero(marks) + 20)


def _detect(image: Pixels) -> Pixels:
    height, width = image.shape[:2]
    bgr = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR if image.ndim == 2 else cv2.COLOR_RGB2BGR)
    bgr = cv2.copyMakeBorder(bgr, 0, -height % STRIDE, 0, -width % STRIDE, cv2.BORDER_REPLICATE)
    chance = np.zeros(bgr.shape[:2], np.uint8)
    starts = (range(0, max(side - 2 * OVERLAP, 1), TILE - 2 * OVERLAP) for side in chance.shape)
    for top, left in product(*starts):
        window = np.s_[top : top + TILE, left : left + TILE]
        batch = bgr[window].transpose(2, 0, 1)[None] / np.float32(127.5) - 1
        inner = np.s_[OVERLAP * bool(top) :, OVERLAP * bool(left) :]
        chance[window][inner] = 255 * run_network(*DETECTOR, batch)[0, 0][inner]
    return np.ascontiguousarray(chance[:height, :width])

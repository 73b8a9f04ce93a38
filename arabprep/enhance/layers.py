"""Mixed raster content (ITU-T T.44): a page as a mask, its ink, its paper and its pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Size
from arabprep.raster import box, grey_percentiles, size_of, to_grey

Window = tuple[int, int, int, int]  # left, top, width and height

# Pixels in a height of the writing. Smaller writing would get jagged, and larger gains nothing.
MASK_HEIGHTS = 40, 120
# The same, in the other layers. Red signs stand close to black letters, so colour takes more.
GREY_CELLS, COLOUR_CELLS, PAPER_CELLS = 6, 20, 14
MOST_ENLARGED, MOST_PIXELS = 3.0, 40e6  # of the mask
# Lengths are in heights of the writing.
WIDEST_STROKE, NEAR, HALO = 1.2, 0.12, 0.05
SMALLEST_PICTURE = 1.5
EDGE = 0.46  # of the depth of the ink near it, at which a stroke ends
FAINT, PLAIN = 26, 56  # grey levels: a mark has no pixel above the first, and some below the second
TINTED, VARIED = 36, 14  # grey levels: how far a picture is from the paper; its deviation
FILLED = 0.5  # of its box


@dataclass(frozen=True, eq=False)
class Layers:
    """A page's layers. Mask, ink and paper each cover the page, at a resolution of their own.

    Attributes:
        mask: Where the `ink` is shown. Elsewhere the `paper` is.
        pictures: The pictures that lie over both, each with its window in pixels of the page.
    """

    mask: Mask
    ink: Pixels
    paper: Pixels
    pictures: tuple[tuple[Window, Pixels], ...]


def split_layers(image: Pixels, height: float, figures: Sequence[Window] = ()) -> Layers:
    """Split a grey or RGB page, whose writing is `height` pixels high, into its layers.

    A mark that is too faint for the mask stays in the paper, so none is lost. Besides the
    `figures` that are known, any broad area of varied tones is kept as a picture.
    """
    size, dark = size_of(image), _darkest(image)
    ground = _ground(dark, height)
    windows = _merged([*figures, *_toned_areas(ground, size, height)], size)
    scale = min(np.clip(height, *MASK_HEIGHTS) / height, MOST_ENLARGED)
    scale = min(scale, max(1.0, (MOST_PIXELS / dark.size) ** 0.5))
    depth = cv2.subtract(_resized(ground, size), dark)
    for left, top, width, rows in windows:
        depth[top : top + rows, left : left + width] = 0
    mask = _strokes(_resized(depth, _scaled(size, scale)), height * scale)
    inked = cv2.compare(_resized(mask * 255, size), 0, cv2.CMP_GT)
    bare = cv2.bitwise_not(cv2.dilate(inked, box(max(2 * HALO * height, 3))))
    for left, top, width, rows in windows:
        bare[top : top + rows, left : left + width] = 0
    core = cv2.bitwise_and(cv2.multiply(depth, depth, scale=1 / 255), inked)
    cells = GREY_CELLS if image.ndim == 2 else COLOUR_CELLS
    return Layers(
        mask,
        _spread(image, core, _scaled(size, min(cells / height, 0.5)), 0),
        _spread(image, bare, _scaled(size, min(PAPER_CELLS / height, 0.5)), 255),
        tuple((w, image[w[1] : w[1] + w[3], w[0] : w[0] + w[2]]) for w in windows),
    )


def _darkest(image: Pixels) -> Pixels:
    """The mean of grey and the darkest channel, in which red and gold ink are dark too.

    That channel alone would be noisy.
    """
    if image.ndim == 2:
        return image
    red, green, blue = cv2.split(image)
    return cv2.addWeighted(cv2.min(cv2.min(red, green), blue), 0.5, to_grey(image), 0.5, 0)


def _ground(dark: Pixels, height: float) -> Pixels:
    """A small copy of the page, without its strokes."""
    scale = min(1.0, PAPER_CELLS / height)
    small, side = _resized(dark, _scaled(size_of(dark), scale)), WIDEST_STROKE * height * scale
    return cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, box(side)), (3, 3))


def _strokes(depth: Pixels, height: float) -> Mask:
    """The mask of the strokes, each cut at half its own depth, so a light one keeps its width."""
    depth = cv2.GaussianBlur(depth, (0, 0), height / 80)  # a ragged edge is dear to code
    level = cv2.convertScaleAbs(cv2.dilate(depth, box(2 * NEAR * height)), alpha=EDGE)
    count, labels = cv2.connectedComponents((depth > np.maximum(level, FAINT)).view(np.uint8))
    plain = np.zeros(count, np.uint8)
    plain[labels[depth > PLAIN]] = 1
    plain[0] = 0
    return plain[labels]


def _toned_areas(ground: Pixels, size: Size, height: float) -> list[Window]:
    """The boxes of broad areas of varied tone. A flat tint is left to the paper's layer."""
    scale = ground.shape[1] / size[0]
    tinted = (ground < max(grey_percentiles(ground, [0.9])[0], 200) - TINTED).view(np.uint8)
    broad = cv2.morphologyEx(tinted, cv2.MORPH_OPEN, box(SMALLEST_PICTURE * height * scale))
    count, labels, stats, _ = cv2.connectedComponentsWithStats(broad)
    found = []
    for label in range(1, count):
        left, top, width, rows, area = stats[label].tolist()
        part = np.s_[top : top + rows, left : left + width]
        if area > FILLED * width * rows and ground[part][labels[part] == label].std() > VARIED:
            corner = np.array([left, top, width, rows]) / scale
            found.append(tuple(np.rint(corner + np.array([-1, -1, 2, 2]) * height / 2).astype(int)))
    return found


def _merged(windows: Sequence[Window], size: Size) -> list[Window]:
    """The windows clipped to the page, with those that overlap merged."""
    if not windows:
        return []
    area = np.zeros(size[::-1], np.uint8)
    for window in windows:
        cv2.rectangle(area, tuple(map(int, window)), 1, cv2.FILLED)
    outlines, _ = cv2.findContours(area, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return [cv2.boundingRect(each) for each in outlines]


def _spread(image: Pixels, weights: Pixels, size: Size, default: int) -> Pixels:
    """The weighted mean in each cell. Empty cells are filled smoothly, which compresses well."""
    if not cv2.hasNonZero(weights):
        return np.full((1, 1), default, np.uint8)
    planes = (cv2.multiply(each, weights, dtype=cv2.CV_16U) for each in cv2.split(image))
    sums = [_resized(each, size) / np.float32(255) for each in planes]
    counts = _resized(weights.astype(np.uint16) * 255, size) / np.float32(255 * 255)
    means = _filled(np.dstack([*sums, counts]).astype(np.float32), default)
    return np.rint(means).clip(0, 255).astype(np.uint8).reshape(*size[::-1], *image.shape[2:])


def _filled(sums: Array, default: int) -> Array:
    """Fill gaps by push and pull (Gortler et al. 1996). The last channel holds the weights."""
    values, weights = sums[..., :-1], sums[..., -1:]
    if max(size := size_of(sums)) == 1:
        return values / weights if weights.any() else values + default
    coarse = _filled(_resized(sums, (-(-size[0] // 2), -(-size[1] // 2))), default)
    prior = 0.02 * weights[weights > 0].mean() if weights.any() else 1
    return (values + prior * cv2.resize(coarse, size).reshape(values.shape)) / (weights + prior)


def _scaled(size: Size, scale: float) -> Size:
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def _resized(image: Array, size: Size) -> Array:
    if size == size_of(image):
        return image
    larger = size[0] > image.shape[1]
    return cv2.resize(image, size, interpolation=cv2.INTER_CUBIC if larger else cv2.INTER_AREA)

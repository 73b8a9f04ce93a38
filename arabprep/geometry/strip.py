"""A line of any direction or curve, cut out of its page and laid straight."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from arabprep.arrays import Mask, Pixels, Points
from arabprep.raster import grey_percentiles

WHITE_PAPER, FAINT_INK = 235, 90
LEVEL_SLOPE = 0.15  # below this a line is straightened by sliding columns, not by turning them


@dataclass(frozen=True, eq=False)
class Strip:
    """A grey line image with a level baseline, white outside the line's polygon.

    Attributes:
        baseline: The row on which the letters sit.
        height: The size of the writing in pixels of the strip, as in `Line.height`.
        to_page: Maps (N, 2) points of the strip to the image that it was cut from.
    """

    image: Pixels
    baseline: float
    height: float
    to_page: Callable[[Points], Points]


def cut_strip(
    image: Pixels, baseline: Points, polygon: Points, height: float, clutter: Mask | None = None
) -> Strip:
    """Cut `polygon` out of a grey or RGB image, at the image's own scale.

    `clutter`, a mask of the whole image at any scale, is left out.
    """
    low = np.clip(np.floor(polygon.min(axis=0)).astype(int), 0, np.array(image.shape[1::-1]) - 1)
    high = np.maximum(np.ceil(polygon.max(axis=0)).astype(int), low) + 1
    patch = image[low[1] : high[1], low[0] : high[0]]
    if patch.ndim == 3:
        patch = cv2.cvtColor(patch, cv2.COLOR_RGB2GRAY)
    if (paper := grey_percentiles(patch[::2], [0.7])[0]) < WHITE_PAPER:  # or the mask would show
        patch = cv2.convertScaleAbs(patch, alpha=255 / max(0.92 * paper, 1))
    outside = np.full(patch.shape, 255, np.uint8)
    cv2.fillPoly(outside, [np.round(polygon - low).astype(np.int32)], 0)
    if clutter is not None:
        scale = np.divide(clutter.shape, image.shape[:2])[::-1]
        move = np.c_[np.diag(scale), (low + 0.5) * scale - 0.5]
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        outside |= 255 * cv2.warpAffine(clutter, move, patch.shape[::-1], flags=flags)
    if FAINT_INK < (ink := grey_percentiles(patch[::2], [0.03], ~outside[::2])[0]) < WHITE_PAPER:
        patch = cv2.addWeighted(patch, gain := 215 / (255 - ink), patch, 0, 255 * (1 - gain))

    spine, normals = _spine(baseline, height)
    along, across = _extent(polygon, spine, normals)
    spine, normals = spine[along], normals[along]
    straight = _along(cv2.max(patch, outside), spine - low, normals, across)

    def to_page(points: Points) -> Points:
        column = np.minimum(np.maximum(np.rint(points[:, 0]).astype(int), 0), len(spine) - 1)
        down = normals[column]
        forward = down[:, ::-1] * (1, -1)
        beyond = (points[:, 0] - column)[:, None]
        return spine[column] + forward * beyond + down * (points[:, 1:] + across[0])

    return Strip(straight, float(-across[0]), height, to_page)


def _along(patch: Pixels, spine: Points, normals: Points, across: tuple[int, int]) -> Pixels:
    """The rows of the patch at each offset from the spine."""
    if (normals == (0, 1)).all() and not np.ptp(spine[:, 1]):  # a plain crop
        left, top = int(spine[0, 0]), int(spine[0, 1]) + across[0]
        window = (left, top, left + len(spine), top + across[1] - across[0])
        return ~np.asarray(Image.fromarray(~patch).crop(window))
    offsets = np.arange(*across, dtype=np.float32)[:, None]
    x, y = (spine[:, n].astype("f4") + offsets * normals[:, n].astype("f4") for n in (0, 1))
    return cv2.remap(patch, x, y, cv2.INTER_LINEAR, borderValue=255)


def _spine(baseline: Points, height: float) -> tuple[Points, Points]:
    """The baseline at every pixel, run on past both ends, and its downward unit normals."""
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(baseline, axis=0).T))]
    chord = baseline[-1] - baseline[0]
    overrun = np.ceil(height)
    if abs(chord[1]) <= LEVEL_SLOPE * chord[0] and (np.diff(baseline[:, 0]) > 0).all():
        x = np.arange(np.floor(baseline[0, 0]) - overrun, baseline[-1, 0] + overrun)
        spine = np.stack([x, np.interp(x, *baseline.T)], axis=1)
        spine[:, 1] = spine[:, 1] if np.ptp(baseline[:, 1]) > 0.5 else np.round(spine[0, 1])
        return spine, np.tile([0.0, 1.0], (len(x), 1))
    steps = np.arange(0, max(lengths[-1], 1) + 1)
    spine = np.stack([np.interp(steps, lengths, axis) for axis in baseline.T], axis=1)
    tangents = cv2.GaussianBlur(np.gradient(spine, axis=0), (1, 0), sigmaX=0, sigmaY=height + 1)
    tangents /= np.maximum(np.linalg.norm(tangents, axis=1, keepdims=True), 1e-9)
    run = np.arange(1, overrun + 1)[:, None]
    spine = np.vstack([spine[0] - run[::-1] * tangents[0], spine, spine[-1] + run * tangents[-1]])
    tangents = np.pad(tangents, ((len(run), len(run)), (0, 0)), mode="edge")
    return spine, tangents[:, ::-1] * (-1, 1)


def _extent(polygon: Points, spine: Points, normals: Points) -> tuple[slice, tuple[int, int]]:
    """The part of the spine, and the offsets from it, that the polygon covers."""
    if (normals != (0, 1)).any():
        stride = 4
        some = spine[::stride]
        nearest = ((some * some).sum(axis=1) - 2 * polygon @ some.T).argmin(axis=1) * stride
        gaps, down = polygon - spine[nearest], normals[nearest]
        along = nearest + gaps[:, 0] * down[:, 1] - gaps[:, 1] * down[:, 0]
        across = (gaps * down).sum(axis=1)
    else:
        along = polygon[:, 0] - spine[0, 0]
        across = polygon[:, 1] - np.interp(polygon[:, 0], spine[:, 0], spine[:, 1])
    first = min(max(int(along.min()), 0), len(spine) - 1)
    last = min(max(int(along.max()), first), len(spine) - 1)
    return slice(first, last + 1), (int(np.floor(across.min())), int(np.ceil(across.max())) + 1)

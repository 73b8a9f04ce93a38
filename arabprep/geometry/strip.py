"""Line images: a text line of any direction or curve, cut out of its page and straightened."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points, Size
from arabprep.raster import grey_percentiles, nearest_points, to_grey

WHITE_PAPER, FAINT_INK = 235, 90
PAPER_SHARE, INK_SHARE = 0.7, 0.03  # the quantiles of a line's greys that stand for each
LEVEL_SLOPE = 0.15  # below this a line is straightened by sliding columns, not by turning them
SPINE_STRIDE = 4  # pixels between the points of a baseline among which the nearest is sought


@dataclass(frozen=True, eq=False)
class Strip:
    """A grey line image with a level baseline, white outside the line's polygon.

    Attributes:
        baseline: The row on which the letters sit.
        height: The size of the writing in pixels of the strip, as in `Line.height`.
        to_page: Maps (N, 2) points of the strip to the image that it was cut from.
        boxed: As in `Line.boxed`.
    """

    image: Pixels
    baseline: float
    height: float
    to_page: Callable[[Points], Points]
    boxed: bool = False


def cut_strip(
    image: Pixels, baseline: Points, polygon: Points, height: float, clutter: Mask | None = None
) -> Strip:
    """Cut `polygon` out of a grey or RGB image, at the image's own scale.

    `clutter`, a mask of the whole image at any scale, is left out.
    """
    patch, corner = _masked_patch(image, polygon, clutter)
    run, rise = baseline[-1] - baseline[0]
    is_level = abs(rise) <= LEVEL_SLOPE * run and (baseline[1:, 0] > baseline[:-1, 0]).all()
    return (_slid if is_level else _turned)(patch, corner, baseline, polygon, height)


def _masked_patch(image: Pixels, polygon: Points, clutter: Mask | None) -> tuple[Pixels, Points]:
    """The polygon's box in grey and in full contrast, white outside it; and the box's corner."""
    (x, y), (rows, columns) = polygon.T, image.shape[:2]
    left, top = min(max(floor(x.min()), 0), columns - 1), min(max(floor(y.min()), 0), rows - 1)
    patch = to_grey(image[top : max(ceil(y.max()), top) + 1, left : max(ceil(x.max()), left) + 1])
    # Counting pixels is far quicker than a histogram, which few lines then need.
    if _count_below(patch, WHITE_PAPER) >= PAPER_SHARE * patch.size:  # or the mask would show
        paper = grey_percentiles(patch[::2], [PAPER_SHARE])[0]
        patch = cv2.convertScaleAbs(patch, alpha=255 / max(0.92 * paper, 1))
    corner, outside = np.array([left, top]), np.full(patch.shape, 255, np.uint8)
    cv2.fillPoly(outside, [np.rint(polygon - corner).astype(np.int32)], 0)
    if clutter is not None:
        across, down = clutter.shape[1] / columns, len(clutter) / rows
        move = [(across, 0, (left + 0.5) * across - 0.5), (0, down, (top + 0.5) * down - 0.5)]
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        if cv2.hasNonZero(clutter[floor(top * down) : ceil((top + len(patch)) * down)]):
            outside |= 255 * cv2.warpAffine(clutter, np.array(move), patch.shape[::-1], flags=flags)
    masked, inside = cv2.max(patch, outside), outside.size - cv2.countNonZero(outside)
    if _count_below(masked, FAINT_INK + 1) < INK_SHARE * inside:
        ink = grey_percentiles(patch[::2], [INK_SHARE], ~outside[::2])[0]
        if FAINT_INK < ink < WHITE_PAPER:
            patch = cv2.addWeighted(patch, gain := 215 / (255 - ink), patch, 0, 255 * (1 - gain))
            masked = cv2.max(patch, outside)
    return masked, corner


def _count_below(grey: Pixels, level: int) -> int:
    return int(np.count_nonzero(grey < level))


def _slid(patch: Pixels, corner: Points, baseline: Points, polygon: Points, height: float) -> Strip:
    """A nearly level line, straightened by sliding each column up or down."""
    base_x, base_y = baseline.T
    x = np.arange(floor(base_x[0]) - ceil(height), base_x[-1] + ceil(height), dtype=float)
    is_straight = base_y.max() - base_y.min() <= 0.5
    y = np.full(len(x), np.rint(base_y[0])) if is_straight else np.interp(x, base_x, base_y)
    offsets = polygon[:, 1] - np.interp(polygon[:, 0], x, y)
    along, (top, bottom) = _extent(polygon[:, 0] - x[0], offsets, len(x))
    x, y = x[along], y[along]
    if is_straight:
        left, row = int(x[0] - corner[0]), int(y[0] - corner[1])
        straight = _cropped(patch, left, row + top, (len(x), bottom - top))
    else:
        rows = (y - corner[1]).astype("f4") + np.arange(top, bottom, dtype="f4")[:, None]
        columns = np.repeat((x - corner[0]).astype("f4")[None], len(rows), axis=0)
        straight = cv2.remap(patch, columns, rows, cv2.INTER_LINEAR, borderValue=255)

    def to_page(points: Points) -> Points:
        moved = points + np.array([x[0], top])
        moved[:, 1] += y.take(np.rint(points[:, 0]).astype(int), mode="clip")
        return moved

    return Strip(straight, float(-top), height, to_page)


def _cropped(image: Pixels, left: int, top: int, size: Size) -> Pixels:
    """A rectangle of the image, white where it reaches beyond it."""
    part = np.full(size[::-1], 255, np.uint8)
    inside = image[max(top, 0) : max(top + size[1], 0), max(left, 0) : max(left + size[0], 0)]
    part[max(-top, 0) :, max(-left, 0) :][: len(inside), : inside.shape[1]] = inside
    return part


def _turned(
    patch: Pixels, corner: Points, baseline: Points, polygon: Points, height: float
) -> Strip:
    """A line of any direction or curve, straightened by sampling it along its normals."""
    spine, normals = _spine(baseline, height)
    nearest = nearest_points(polygon, spine[::SPINE_STRIDE]) * SPINE_STRIDE
    gaps, down = polygon - spine[nearest], normals[nearest]
    places = nearest + gaps[:, 0] * down[:, 1] - gaps[:, 1] * down[:, 0]
    along, (top, bottom) = _extent(places, (gaps * down).sum(axis=1), len(spine))
    spine, normals = spine[along], normals[along]
    offsets, starts = np.arange(top, bottom, dtype="f4")[:, None], (spine - corner).astype("f4")
    x, y = (starts[:, n] + offsets * normals[:, n].astype("f4") for n in (0, 1))
    straight = cv2.remap(patch, x, y, cv2.INTER_LINEAR, borderValue=255)

    def to_page(points: Points) -> Points:
        column = np.minimum(np.maximum(np.rint(points[:, 0]).astype(int), 0), len(spine) - 1)
        down = normals[column]
        forward = down[:, ::-1] * (1, -1)
        beyond = (points[:, 0] - column)[:, None]
        return spine[column] + forward * beyond + down * (points[:, 1:] + top)

    return Strip(straight, float(-top), height, to_page)


def _spine(baseline: Points, height: float) -> tuple[Points, Points]:
    """The baseline at every pixel, run on past both ends, and its downward unit normals."""
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(baseline, axis=0).T))]
    steps = np.arange(0, max(lengths[-1], 1) + 1)
    spine = np.stack([np.interp(steps, lengths, axis) for axis in baseline.T], axis=1)
    tangents = cv2.GaussianBlur(np.gradient(spine, axis=0), (1, 0), sigmaX=0, sigmaY=height + 1)
    tangents /= np.maximum(np.linalg.norm(tangents, axis=1, keepdims=True), 1e-9)
    run = np.arange(1, ceil(height) + 1)[:, None]
    spine = np.vstack([spine[0] - run[::-1] * tangents[0], spine, spine[-1] + run * tangents[-1]])
    tangents = np.pad(tangents, ((len(run), len(run)), (0, 0)), mode="edge")
    return spine, tangents[:, ::-1] * (-1, 1)


def _extent(along: Array, across: Array, length: int) -> tuple[slice, tuple[int, int]]:
    """The part of a baseline of this length, and the offsets from it, that some points cover."""
    first = min(max(int(along.min()), 0), length - 1)
    last = min(max(int(along.max()), first), length - 1)
    return slice(first, last + 1), (floor(across.min()), ceil(across.max()) + 1)

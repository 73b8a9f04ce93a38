"""Blank page detection. A number, a stamp or a pencilled word is content; bleed-through is not."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.geometry.mesh import Mesh
from arabprep.ink.marks import group_marks
from arabprep.lines.false_lines import MIRRORED
from arabprep.lines.images import cut_line
from arabprep.lines.line_classes import classify_strips
from arabprep.page import Line, Page
from arabprep.raster import box, rescale, scale_points

THUMBNAIL, CLOSE_PASS = 300, 1400  # pixels of a leaf's long side
# Depths are shares of the paper's brightness, and lengths are shares of the long side.
BLACK, WRITTEN = 0.45, 0.004  # deeper than any bleed-through; the share of a leaf that is so deep
BROAD, FINE = 0.03, 0.003  # the widest marks that each of two filters finds
DEEP, SHARP = 0.3, 0.07  # the least depth in each. Stains and bleed-through have soft edges.
FAINTEST = 0.04  # the depth of the strokes of a line, below its own paper
OVER_GRAIN, OVER_BLEED_THROUGH = 2.5, 1.25  # times their depth
TYPE_HEIGHT = 0.014  # of usual writing


def is_plainly_written(page: Page, source: Pixels) -> bool:
    """Whether every leaf has much dark ink, which spares nearly all pages the closer check."""
    return all(_has_much_ink(source, mesh) for mesh in page.warp._meshes)


def blank_leaves(page: Page, source: Pixels) -> tuple[bool, ...]:
    """Whether each leaf of a segmented page is blank, in reading order.

    The user's image is examined, as evening out the light removes stamps and pencil too.
    """
    found = tuple(
        not _has_much_ink(source, mesh) and _is_blank(page, *_close_pass(source, mesh), span)
        for mesh, span in zip(page.warp._meshes, page.warp.spans, strict=True)
    )
    return found[::-1] if page.script == "arabic" else found


def _has_much_ink(source: Pixels, mesh: Mesh) -> bool:
    small = _darkest(_drawn(source, mesh, THUMBNAIL / max(mesh.size), cv2.INTER_NEAREST))
    top, left = len(small) // 8, small.shape[1] // 8
    inner = _depth(small, BROAD)[top : len(small) - top, left : small.shape[1] - left]
    return bool((inner > BLACK).mean() > WRITTEN)


def _close_pass(source: Pixels, mesh: Mesh) -> tuple[Pixels, Mask]:
    """The grey leaf, and where it lies well within the image, whose border is no mark."""
    scale = CLOSE_PASS / max(mesh.size)
    shrink = min(1.0, scale / float(np.median(mesh.stretches()[1])))
    smaller = replace(mesh, nodes=scale_points(mesh.nodes, shrink))
    small = _darkest(rescale(source, shrink))
    grey, beyond = (_drawn(each, smaller, scale, cv2.INTER_LINEAR) for each in (small, small & 0))
    return cv2.GaussianBlur(grey, (0, 0), 0.7), cv2.dilate(beyond, box(7)) == 0


def _is_blank(page: Page, grey: Pixels, within: Mask, span: tuple[int, int]) -> bool:
    def own(lines: Sequence[Line]) -> list[Line]:
        return [each for each in lines if span[0] <= each.polygon[:, 0].mean() < span[1]]

    def area(lines: Sequence[Line]) -> Mask:
        mask, scale = np.zeros_like(grey), grey.shape[1] / (span[1] - span[0])
        for line in lines:
            cv2.fillPoly(mask, [np.rint((line.polygon - (span[0], 0)) * scale).astype("i4")], 1)
        return mask

    kept, dropped, depth = own(page.lines), own(page.dropped_lines), _depth(grey, BROAD)
    written = any(_stands_out(depth, area([each])) for each in kept)
    if written and len(kept) > len(dropped):
        return False
    bleed_through = area(_mirrored(page, kept + dropped))
    if written and not bleed_through.any():
        return False
    marks = _deep(depth, DEEP, bleed_through) | _deep(_depth(grey, FINE), SHARP, bleed_through)
    # A dark picture is too broad to be a mark, but has edges.
    marks |= cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, box(3)) > np.median(grey) * DEEP
    return not group_marks((marks & within).view(np.uint8), TYPE_HEIGHT * max(grey.shape))


def _stands_out(depth: Array, line: Mask) -> bool:
    """Whether a line is darker than the grain of stained paper, in which lines are found too."""
    own = depth[line > 0]
    return bool(own.size and np.ptp(np.quantile(own, [0.5, 0.95])) > FAINTEST)


def _mirrored(page: Page, lines: list[Line]) -> list[Line]:
    """The lines that are bleed-through. One alone may seem mirrored, so they all vote first."""
    if not lines:
        return []
    odds = classify_strips([cut_line(page, each) for each in lines]).mirrored
    lengths = [np.ptp(each.baseline, axis=0).max() + 1 for each in lines]
    if np.average(odds, weights=lengths) <= MIRRORED / 2:
        return []
    return [line for line, own in zip(lines, odds, strict=True) if own > 0]


def _drawn(source: Pixels, mesh: Mesh, scale: float, interpolation: int) -> Pixels:
    """The leaf resampled at this `scale`, in its original light."""
    size = max(round(mesh.size[0] * scale), 1), max(round(mesh.size[1] * scale), 1)
    small = Mesh.sample(lambda at: mesh.to_source(scale_points(at, 1 / scale)), size, 15)
    hidden = None if mesh.hidden is None else scale_points(mesh.hidden, scale)
    return replace(small, hidden=hidden).resample(source, fill=255, interpolation=interpolation)


def _darkest(image: Pixels) -> Pixels:
    """The darkest channel at each pixel, as coloured ink is dark in only one."""
    return image if image.ndim == 2 else np.minimum.reduce(cv2.split(image))


def _depth(grey: Pixels, widest: float) -> Array:
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, box(widest * max(grey.shape)))
    return 1 - grey / np.maximum(paper, 1).astype(np.float32)


def _deep(depth: Array, least: float, bleed_through: Mask) -> Array:
    """The pixels that are darker than the paper's grain and than all bleed-through."""
    if bleed_through.any():
        return depth > max(least, OVER_BLEED_THROUGH * np.quantile(depth[bleed_through > 0], 0.995))
    return depth > np.clip(OVER_GRAIN * np.quantile(depth[::3, ::3], 0.9), least, 2 * least)

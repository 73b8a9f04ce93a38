"""Segment a flat page, down to the level that was asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points, Size
from arabprep.detect.text_map import SEEN, SURE, TextMap, map_scale, map_text
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.lines.images import cut_line
from arabprep.page import Page, Script
from arabprep.raster import box, grey_percentiles, rescale, scale_points, size_of, to_grey
from arabprep.stages.checks import check_lines, check_size, is_blank
from arabprep.stages.frame import Frame
from arabprep.stages.layout import analyse_leaf, move_line, move_region
from arabprep.stages.prepare import WorkingCopy, bounded_scale

# Pixels between lines. Dots stay apart from their letters at the first. Small writing has no such
# detail to keep, and is enlarged only to the second.
FINE_PITCH, LEAST_PITCH = 36.0, 28.0


def segment(page: Page, even: Pixels, copy: WorkingCopy, frame: Frame | None, times: float) -> Page:
    """The page with its regions and lines, and with words if its options ask for them.

    `even` is the flat page in even light, which the analysis needs whatever the engine is given.
    It has been enlarged so many `times`.
    """
    own = copy.writing.pitch
    wanted = min(max(own, LEAST_PITCH), FINE_PITCH) / own
    pitch = own * bounded_scale(wanted, (round(len(even[0]) / times), round(len(even) / times)))
    scale = pitch / own / times
    grey = rescale(to_grey(even), scale)

    shade = grey
    if copy.lighting is not None:
        paper = int(grey_percentiles(copy.shade, [0.6])[0])
        to_copy = partial(scale_points, factor=copy.scale)
        shade = _carried(copy.shade, to_copy, paper, page.warp, scale, pitch, size_of(grey))
    chance = _flat_map(grey, scale, pitch, page.warp, copy, frame)
    clutter, layouts, leaves, dropped = np.zeros_like(grey), [], [], []
    for start, stop in page.warp.spans:
        left = int(start * scale)
        part = np.s_[:, left : max(round(stop * scale), left + 1)]
        found = analyse_leaf(grey[part], shade[part], chance[part], pitch, page.options)
        move = partial(_to_page, left=left, scale=scale, size=page.warp.size)
        leaves.append([move_region(region, move, 1 / scale) for region in found.regions])
        dropped += [move_line(ln, move, 1 / scale) for ln in found.show_through + found.unread]
        layouts.append(found)
        clutter[part] = found.clutter
    script: Script = "arabic" if any(each.script == "arabic" for each in layouts) else "latin"
    regions = tuple(r for leaf in (leaves[::-1] if script == "arabic" else leaves) for r in leaf)
    fullest = max(layouts, key=lambda each: sum(len(region.lines) for region in each.regions))
    category = fullest.category if any(region.lines for region in regions) else None
    page = replace(page, regions=regions, script=script, category=category, _clutter=clutter)
    unread = [np.ptp(ln.baseline, axis=0).max() / pitch for each in layouts for ln in each.unread]
    page = check_lines(
        replace(page, _dropped=tuple(dropped)),
        unread=sum(length for length in unread if length > 1),
        missed=sum(each.missed for each in layouts),
        blank=not page.lines and is_blank(copy.shade),
        mirrored=any(each.show_through for each in layouts),
    )
    page = check_size(page, times)
    return page if page.options.level == "line" else _with_words(page)


def _with_words(page: Page) -> Page:
    from arabprep.words.split import split_words

    subwords = page.options.level == "subword"
    return page.with_lines(
        replace(line, words=split_words(cut_line(page, line), line.script, subwords=subwords))
        for line in page.lines
    )


def _to_page(points: Points, *, left: int, scale: float, size: Size) -> Points:
    return np.clip(scale_points(points + np.array([left, 0]), 1 / scale), 0, np.array(size) - 1)


def _carried(
    image: Pixels,
    move: Callable[[Points], Points],
    fill: int,
    warp: Warp,
    scale: float,
    pitch: float,
    size: Size,
) -> Pixels:
    """An image that `move` maps the source into, laid over a copy of the flat page."""

    def to_image(points: Points) -> Points:
        return move(warp.to_source(scale_points(points, 1 / scale)))

    mesh = Mesh.sample(to_image, size, pitch / 2)
    return mesh.resample(image, fill=fill, interpolation=cv2.INTER_LINEAR)


def _flat_map(
    grey: Pixels, scale: float, pitch: float, warp: Warp, copy: WorkingCopy, frame: Frame | None
) -> Pixels:
    """The text map of the flat page `grey`: that of the levelled `frame`, carried over.

    The detector misses a line now and then, so its first look fills in where this one is blank,
    though as less sure.
    """
    size, small = (-(-grey.shape[1] // 2), -(-grey.shape[0] // 2)), pitch / 2
    carried = partial(_carried, fill=0, warp=warp, scale=scale / 2, pitch=pitch, size=size)
    if frame is None:
        second = map_text(grey, map_scale(pitch)).at(0.5, size[::-1])
    else:
        mesh, factor = frame.mesh, frame.writing.scale
        second = carried(
            frame.writing.chance,
            lambda points: scale_points(mesh.to_flat(scale_points(points, copy.scale)), factor),
        )
    taken = cv2.dilate((second > SEEN).view(np.uint8), box(0.5 * small, 0.9 * small))
    first = carried(copy.writing.chance, partial(scale_points, factor=copy.writing.scale))
    doubted = np.where(np.arange(256) > SURE, np.arange(256) // 3 * 2, 0).astype(np.uint8)
    return TextMap(cv2.copyTo(second, taken, cv2.LUT(first, doubted)), 0.5).at(1, grey.shape)

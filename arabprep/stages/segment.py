"""Segment a flat page, down to the level that was asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points, Size
from arabprep.detect.text_map import MAP_PITCH, SEEN, SURE, TextMap, map_text
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.lines.images import cut_line
from arabprep.page import Page, Script
from arabprep.raster import box, grey_percentiles, rescale, scale_points, size_of, to_grey
from arabprep.stages.checks import check_lines, is_blank
from arabprep.stages.frame import Frame
from arabprep.stages.layout import analyse_leaf, move_region
from arabprep.stages.prepare import WorkingCopy


def segment(page: Page, copy: WorkingCopy, frame: Frame | None, *, enhanced: bool) -> Page:
    """The page with its regions and lines, and with words if its options ask for them."""
    if enhanced:
        grey = rescale(to_grey(page.image), copy.scale)
    else:  # the analysis needs even light, whatever the engine is given
        grey = _flat_copy(copy.even(), copy, page.warp)
    shade = grey if copy.lighting is None else _flat_copy(copy.shade, copy, page.warp)
    chance = _flat_map(grey, copy, frame, page.warp)
    clutter, layouts, leaves = np.zeros_like(grey), [], []
    for start, stop in page.warp.spans:
        left = int(start * copy.scale)
        part = np.s_[:, left : max(round(stop * copy.scale), left + 1)]
        found = analyse_leaf(grey[part], shade[part], chance[part], copy.ink.pitch, page.options)
        move = partial(_to_page, left=left, scale=copy.scale, size=page.warp.size)
        leaves.append([move_region(region, move, 1 / copy.scale) for region in found.regions])
        layouts.append(found)
        clutter[part] = found.clutter
    script: Script = "arabic" if any(each.script == "arabic" for each in layouts) else "latin"
    regions = tuple(r for leaf in (leaves[::-1] if script == "arabic" else leaves) for r in leaf)
    fullest = max(layouts, key=lambda each: sum(len(region.lines) for region in each.regions))
    category = fullest.category if any(region.lines for region in regions) else None
    page = replace(page, regions=regions, script=script, category=category, _clutter=clutter)
    page = check_lines(
        page,
        missed=sum(each.missed for each in layouts),
        blank=not page.lines and is_blank(copy.shade),
        mirrored=any(each.show_through for each in layouts),
    )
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


def _flat_map(grey: Pixels, copy: WorkingCopy, frame: Frame | None, warp: Warp) -> Pixels:
    """The text map of the flat page `grey`: that of the levelled `frame`, carried over.

    The detector misses a line now and then, so its first look fills in where this one is blank,
    though as less sure.
    """
    pitch = copy.ink.pitch

    def carried(writing: TextMap, scale: float, move: Callable[[Points], Points]) -> Pixels:
        def to_map(points: Points) -> Points:
            source = warp.to_source(scale_points(points, 1 / copy.scale))
            return scale_points(move(scale_points(source, copy.scale)), writing.scale / scale)

        mesh = Mesh.sample(to_map, size_of(grey), pitch / 2)
        return mesh.resample(writing.chance, fill=0, interpolation=cv2.INTER_LINEAR)

    if frame is None:
        second = map_text(grey, min(1.0, MAP_PITCH / pitch)).at(1, grey.shape)
    else:
        second = carried(frame.writing, 1, frame.mesh.to_flat)
    taken = cv2.dilate((second > SEEN).view(np.uint8), box(0.5 * pitch, 0.9 * pitch))
    first = carried(copy.writing, copy.scale, lambda points: points)
    return cv2.copyTo(second, taken, cv2.threshold(first, SURE, 0, cv2.THRESH_TOZERO)[1] // 3 * 2)


def _flat_copy(image: Pixels, copy: WorkingCopy, warp: Warp) -> Pixels:
    """An image at the working scale, flattened like the page."""
    if warp.is_identity:
        return image

    def to_working(points: Points) -> Points:
        return scale_points(warp.to_source(scale_points(points, 1 / copy.scale)), copy.scale)

    size = size_of(rescale(np.zeros(warp.size[::-1], np.uint8), copy.scale))
    mesh = Mesh.sample(to_working, size, copy.ink.pitch / 3)
    return mesh.resample(
        image, fill=int(grey_percentiles(image, [0.6])[0]), interpolation=cv2.INTER_LINEAR
    )

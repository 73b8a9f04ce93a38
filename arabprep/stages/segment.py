"""Segment a flat page, down to the level that was asked for."""

from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points, Size
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.lines.images import cut_line
from arabprep.page import Page
from arabprep.raster import grey_percentiles, rescale, scale_points, size_of, to_grey
from arabprep.stages.layout import analyse_leaf, move_region
from arabprep.stages.prepare import WorkingCopy


def segment(page: Page, copy: WorkingCopy, *, enhanced: bool) -> Page:
    """The page with its regions and lines, and with words if its options ask for them."""
    if enhanced:
        grey = rescale(to_grey(page.image), copy.scale)
    else:  # the analysis needs even light, whatever the engine is given
        grey = _flat_copy(copy.even(), copy, page.warp)
    shade = grey if copy.lighting is None else _flat_copy(copy.shade, copy, page.warp)
    leaves, scripts = [], []
    for start, stop in page.warp.spans:
        left = int(start * copy.scale)
        columns = np.s_[:, left : max(round(stop * copy.scale), left + 1)]
        regions, script = analyse_leaf(grey[columns], shade[columns], copy.ink.pitch, page.options)
        move = partial(_to_page, left=left, scale=copy.scale, size=page.warp.size)
        leaves.append([move_region(region, move, 1 / copy.scale) for region in regions])
        scripts.append(script)
    script = "arabic" if "arabic" in scripts else "latin"
    in_order = leaves[::-1] if script == "arabic" else leaves
    page = replace(page, regions=tuple(r for leaf in in_order for r in leaf), script=script)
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

"""Segment a flat page into regions, lines and words, down to the level that was asked for."""

from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points, Size
from arabprep.geometry.mesh import Mesh
from arabprep.lines.images import cut_line
from arabprep.page import Page, Script
from arabprep.pagemap.baselines import Baseline, moved
from arabprep.raster import grey_percentiles, rescale, scale_points, size_of, to_grey
from arabprep.stages.checks import check_lines, check_size, is_blank
from arabprep.stages.layout import FlatLeaf, Layout, analyse_leaf
from arabprep.stages.prepare import WorkingCopy, bounded_scale

# Pixels between lines. Dots stay apart from their letters at the first. Small writing has no such
# detail to keep, and is enlarged only to the second.
FINE_PITCH, LEAST_PITCH = 36.0, 28.0


def segment(page: Page, even: Pixels, copy: WorkingCopy, times: float) -> Page:
    """The page with its regions and lines, and with words if its options ask for them.

    `even` is the flat page in even light, which the analysis needs whatever the engine is given.
    It has been enlarged so many `times`.
    """
    own = copy.writing.pitch
    wanted = min(max(own, LEAST_PITCH), FINE_PITCH) / own
    pitch = own * bounded_scale(wanted, (round(len(even[0]) / times), round(len(even) / times)))
    scale = pitch / own / times
    grey = rescale(to_grey(even), scale)
    clutter, layouts = np.zeros_like(grey), list[Layout]()
    for mesh, (start, stop) in zip(page.warp._meshes, page.warp.spans, strict=True):
        left = int(start * scale)
        part = np.s_[:, left : max(round(stop * scale), left + 1)]
        found = analyse_leaf(_leaf(grey[part], mesh, scale, pitch, copy), page.options)
        clutter[part] = found.clutter
        layouts.append(found.moved(partial(_to_page, left, scale, page.warp.size), 1 / scale))
    script: Script = "arabic" if any(each.script == "arabic" for each in layouts) else "latin"
    fullest = max(layouts, key=lambda each: sum(len(region.lines) for region in each.regions))
    layouts = layouts[::-1] if script == "arabic" else layouts
    page = replace(
        page,
        regions=tuple(region for each in layouts for region in each.regions),
        script=script,
        category=fullest.category if any(region.lines for region in fullest.regions) else None,
        rasters=replace(page.rasters, clutter=clutter),
        dropped_lines=tuple(line for each in layouts for line in each.dropped),
        unread=tuple(outline for each in layouts for outline in each.unread),
    )
    blank = not page.lines and is_blank(copy.shade)
    page = check_lines(page, blank=blank, mirrored=any(each.mirrored for each in layouts))
    page = check_size(page, times)
    return page if page.options.level == "line" else _with_words(page)


def _with_words(page: Page) -> Page:
    from arabprep.words.split import split_words

    subwords = page.options.level == "subword"
    return page.with_lines(
        replace(line, words=split_words(cut_line(page, line), line.script, subwords=subwords))
        for line in page.lines
    )


def _to_page(left: int, scale: float, size: Size, points: Points) -> Points:
    return np.clip(scale_points(points + np.array([left, 0]), 1 / scale), 0, np.array(size) - 1)


def _leaf(grey: Pixels, mesh: Mesh, scale: float, pitch: float, copy: WorkingCopy) -> FlatLeaf:
    """Carry the baselines and maps of the source over to `grey`, the flat leaf at `scale`."""

    def to_source(points: Points) -> Points:
        return mesh.to_source(scale_points(points, 1 / scale))

    shade, size = grey, size_of(grey)
    if copy.lighting is not None:
        carrier = Mesh.sample(lambda at: scale_points(to_source(at), copy.scale), size, pitch / 2)
        paper = int(grey_percentiles(copy.shade, [0.6])[0])
        shade = carrier.resample(copy.shade, fill=paper, interpolation=cv2.INTER_LINEAR)
    shown = [each for each in moved(copy.writing.baselines, mesh.to_flat) if _is_shown(each, mesh)]
    baselines = moved(shown, partial(scale_points, factor=scale))
    return FlatLeaf(
        grey, shade, baselines, copy.writing.maps.laid_over(to_source, size, pitch / 2), pitch
    )


def _is_shown(baseline: Baseline, mesh: Mesh) -> bool:
    middle = baseline.points.mean(axis=0)
    hidden = (
        mesh.hidden is not None
        and cv2.pointPolygonTest(mesh.hidden.astype("f4"), middle, False) > 0
    )
    return bool((middle > 0).all() and (middle < mesh.size).all() and not hidden)

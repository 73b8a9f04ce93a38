"""Measure what each flat leaf holds, for the layout of its book."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.ink.marks import group_marks
from arabprep.page import Line, Page, Region
from arabprep.raster import box, grey_percentiles, rescale, to_grey
from arabprep.structure.roles import FURNITURE
from arabprep.structure.type_area import Extent, Leaf

WORKING_HEIGHT = 16  # pixels of the writing, in the copy on which marks are sought
USUAL_ROWS = 60  # heights of the writing in the long side of a page
MARK = 0.8  # of the paper's brightness
LONG = 0.6  # of the longest lines
# Heights of the writing.
SHORTEST, PADDING, ASCENT, DESCENT = 4.0, 0.35, 0.7, 0.3
SIDE, TALL = 0.15, 1.5  # of the leaf's width; times a figure's own
OFF_CENTRE = 0.3  # of the text block's width


def measure_leaves(page: Page, dpi: float, blanks: Sequence[bool]) -> list[Leaf]:
    """Measure each leaf of a flat page. The result and the `blanks` are in reading order."""
    order = range(len(page.warp.spans))[:: -1 if page.script == "arabic" else 1]
    return [_leaf(page, n, dpi, blank) for n, blank in zip(order, blanks, strict=True)]


def kept_extents(page: Page, index: int) -> list[Extent]:
    """The extent of the writing on the leaf at `index` from the left, then of each other mark."""
    (left, right), rows = page.warp.spans[index], page.warp._meshes[index].size[1]
    lines = _lines_of(page, index, page.regions)
    height = float(np.median([ln.height for ln in lines] or [max(right - left, rows) / USUAL_ROWS]))
    scale = min(1.0, WORKING_HEIGHT / height)
    grey = rescale(to_grey(page.image[:rows, left:right]), scale)
    marks = (grey < MARK * grey_percentiles(grey, [0.9])[0]).view(np.uint8)
    outlines, known = _outlines(page, index, page.regions, page.unread), np.zeros_like(grey)
    for outline in outlines:
        cv2.fillPoly(known, [np.rint(outline * scale).astype(np.int32)], 1)
    block = cv2.boundingRect(known) if outlines else None
    others = cv2.subtract(marks, cv2.dilate(known, box(PADDING * height * scale)))
    found = [_extent(outlines)] if outlines else []
    for x, y, width, tall in group_marks(others, height * scale, block):
        found.append((x / scale, y / scale, (x + width) / scale, (y + tall) / scale))
    grown = np.reshape(found, (-1, 4)) + PADDING * height * np.array([-1, -1, 1, 1])
    return [tuple(each) for each in grown.clip(0, (right - left, rows) * 2).tolist()]


def _leaf(page: Page, index: int, dpi: float, blank: bool) -> Leaf:
    mesh, sides = page.warp._meshes[index], len(page.warp.spans)
    side = 2 * index - 1 if sides > 1 else 0
    if sides == 1 and mesh.hidden is not None:  # where the facing page was
        side = 1 if mesh.hidden[:, 0].mean() < mesh.size[0] / 2 else -1
    zoom = 1 / float(np.median(mesh.stretches()[1]))
    bare = Leaf(paper=mesh.size, source=page.warp.source_size, zoom=zoom, dpi=dpi, side=side)
    if blank or not (kept := kept_extents(page, index)):
        return bare
    content = _extent([np.reshape(kept, (-1, 2))])
    body = [each for each in page.regions if each.kind != "marginalia"]
    lines = _lines_of(page, index, body)
    written = _outlines(page, index, page.regions, page.unread)
    block = _block(lines, _outlines(page, index, [r for r in body if not r.lines or r.cells], ()))
    block = block or content
    furniture = _lines_of(page, index, [each for each in body if each.kind in FURNITURE])
    levels = [(ln.baseline[:, 1].mean() - block[1]) / (block[3] - block[1]) for ln in furniture]
    numbers = _lines_of(page, index, [each for each in body if each.kind == "page-number"])
    aside = [(ln.baseline[:, 0].mean() - block[0]) / (block[2] - block[0]) - 0.5 for ln in numbers]
    long = _long(lines)
    return replace(
        bare,
        rtl=page.script == "arabic",
        block=block,
        writing=_extent(written) if written else content,
        content=content,
        lines=len(long),
        pitch=_pitch(long),
        measure=float(np.percentile([np.ptp(ln.baseline[:, 0]) for ln in long] or [0], 75)),
        height=float(np.median([ln.height for ln in long] or [0])),
        head=bool(long) and any(each < 0.25 for each in levels),
        foot=bool(long) and any(each > 0.75 for each in levels),
        number_side=int(np.sign(sum(each for each in aside if abs(each) > OFF_CENTRE))),
    )


def _lines_of(page: Page, index: int, regions: Iterable[Region]) -> list[Line]:
    """The lines of the `regions` that lie on this leaf, in the leaf's own pixels."""
    left, right = page.warp.spans[index]
    return [
        Line(
            baseline=line.baseline - (left, 0), polygon=line.polygon - (left, 0), height=line.height
        )
        for region in regions
        for line in region.lines
        if left <= line.polygon[:, 0].mean() < right
    ]


def _outlines(
    page: Page, index: int, regions: Sequence[Region], more: Iterable[Points]
) -> list[Points]:
    """The outlines of the lines, cells, figures and `more` on this leaf, in its own pixels."""
    left, right = page.warp.spans[index]
    parts = [line.polygon for region in regions for line in region.lines]
    parts += [cell.polygon for region in regions for cell in region.cells]
    figures = (each.polygon for each in regions if each.kind == "figure")
    found = *parts, *(each for each in figures if not _may_be_edge(each, left, right)), *more
    return [each - (left, 0) for each in found if left <= each[:, 0].mean() < right]


def _may_be_edge(figure: Points, left: int, right: int) -> bool:
    """Whether a figure is tall and at the side, as a book's fore-edge is. It counts as a mark."""
    width, height = np.ptp(figure, axis=0)
    aside = min(figure[:, 0].mean() - left, right - figure[:, 0].mean()) < SIDE * (right - left)
    return bool(aside and height > TALL * width)


def _block(lines: Sequence[Line], others: Sequence[Points]) -> Extent | None:
    """The extent of the text block, by its baselines, which ignore ascenders and descenders."""
    bands = [
        np.vstack([ln.baseline + np.array([0, by * ln.height]) for by in (-ASCENT, DESCENT)])
        for ln in lines
    ]
    if not (bands or others):
        return None
    left, top, right, bottom = _extent([*bands, *others])
    if len(long := _long(lines)) > 2:  # a word that sticks out must not shift the page
        ends = np.array([(ln.baseline[:, 0].min(), ln.baseline[:, 0].max()) for ln in long])
        left, right = np.percentile(ends[:, 0], 20).item(), np.percentile(ends[:, 1], 80).item()
    return left, top, max(right, left + 1), max(bottom, top + 1)


def _long(lines: Sequence[Line]) -> list[Line]:
    lengths = [np.ptp(each.baseline[:, 0]) for each in lines]
    least = LONG * np.percentile(lengths or [0], 90)
    pairs = zip(lines, lengths, strict=True)
    return [line for line, own in pairs if own >= max(least, SHORTEST * line.height)]


def _pitch(lines: Sequence[Line]) -> float:
    """The usual step from a line to the next below it."""
    if len(lines) < 3:
        return 0.0
    x, y = np.array([each.baseline.mean(axis=0) for each in lines]).T
    reach = np.array([np.ptp(each.baseline[:, 0]) / 2 for each in lines])
    drops: Array = y - y[:, None]
    below = (np.abs(x - x[:, None]) < reach) & (drops > lines[0].height / 2)
    steps = np.where(below, drops, np.inf).min(axis=1)
    if len(steps := steps[np.isfinite(steps)]) < 2:
        return 0.0
    usual = np.percentile(steps, 40, method="nearest")
    return float(steps[np.abs(steps / usual - 1) < 0.1].mean())


def _extent(outlines: Sequence[Points]) -> Extent:
    points = np.vstack(outlines)
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom

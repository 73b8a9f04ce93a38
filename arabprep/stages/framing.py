"""Draw each leaf of a page in its frame, again from the source, and move all its shapes along."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.page import Line, Page, Rasters, Step
from arabprep.raster import antialiased, scale_points
from arabprep.stages.contents import kept_extents
from arabprep.stages.shapes import Move, Mover
from arabprep.structure.type_area import Extent, Frame

FOLD_OUT = "it is far larger than the other pages, as a fold-out is, and keeps its own size"
SHRUNK = 1.3  # a page that shrinks more is blurred first


def framed(page: Page, frames: Sequence[Frame], blanks: Sequence[bool]) -> Page:
    """Draw each leaf in its frame, with bare margins. `frames` and `blanks` are in reading order.

    A page that has lost its source is drawn from its own image.
    """
    way = -1 if page.script == "arabic" else 1
    frames, blanks = frames[::way], blanks[::way]
    source, warp = page.rasters.lit or (page.image, _onto_itself(page.warp))
    meshes = tuple(map(_in_frame, page.warp._meshes, frames))
    new = Warp(meshes, page.warp.source_size)
    image = np.full((*new.size[::-1], *source.shape[2:]), 255, np.uint8)
    for n, (frame, (left, right)) in enumerate(zip(frames, new.spans, strict=True)):
        drawn = _resampled(source, _in_frame(warp._meshes[n], frame))
        kept = [] if blanks[n] else kept_extents(page, n)
        image[: len(drawn), left:right] = drawn if frame.fold_out else _only(drawn, kept, frame)
    olds, news = (np.array([left for left, _ in each.spans]) for each in (page.warp, new))
    scales, shifts = np.array([f.scale for f in frames]), np.array([f.shift for f in frames], float)
    shifts[:, 0] += news - olds * scales

    def owner(points: Points) -> np.ndarray:
        return np.searchsorted(olds[1:] - 0.5, points[:, 0])

    def move(points: Points) -> Points:
        moved = (points + 0.5) * scales[owner(points), None] - 0.5 + shifts[owner(points)]
        return moved.clip(0, np.array(new.size) - 1)

    page = _with_shapes(page, move, lambda line: scales[owner(line.baseline)[0]])
    folded = any(each.fold_out for each in frames)
    detail = FOLD_OUT if folded else "scaled by " + " and ".join(f"{s:.3f}" for s in scales[::way])
    return replace(
        page,
        image=image,
        warp=new,
        steps=(*page.steps, Step("uniform", not folded, detail)),
        warnings=(*page.warnings, *[FOLD_OUT] * folded),
    )


def single_leaves(page: Page) -> list[Page]:
    """Each leaf as a page of its own, in reading order. A table keeps its lines but no cells."""
    if len(page.warp.spans) == 1:
        return [page]
    found = []
    for mesh, (left, right) in zip(page.warp._meshes, page.warp.spans, strict=True):
        regions = []
        for region in page.regions:
            lines = tuple(ln for ln in region.lines if left <= ln.polygon[:, 0].mean() < right)
            if lines or (not region.lines and left <= region.polygon[:, 0].mean() < right):
                regions.append(replace(region, lines=lines, cells=()))
        own = replace(page, regions=tuple(regions), dropped_lines=(), unread=())
        own = _with_shapes(own, np.array([-left, 0]).__add__, lambda _: 1.0)
        image = np.ascontiguousarray(page.image[: mesh.size[1], left:right])
        found.append(replace(own, image=image, warp=Warp((mesh,), page.warp.source_size)))
    return found[::-1] if page.script == "arabic" else found


def _onto_itself(warp: Warp) -> Warp:
    """The warp that draws the leaves from the flat image."""
    meshes = (
        Mesh.sample(np.array([left, 0]).__add__, mesh.size, mesh.step)
        for mesh, (left, _) in zip(warp._meshes, warp.spans, strict=True)
    )
    return Warp(tuple(meshes), warp.size)


def _in_frame(mesh: Mesh, frame: Frame) -> Mesh:
    def to_source(points: Points) -> Points:
        return mesh.to_source(scale_points(points - frame.shift, 1 / frame.scale))

    hidden = None if mesh.hidden is None else scale_points(mesh.hidden, frame.scale) + frame.shift
    step = max(mesh.step * frame.scale / 2, 3)  # its nodes fall between the old ones
    return replace(Mesh.sample(to_source, frame.size, step), hidden=hidden)


def _resampled(source: Pixels, mesh: Mesh) -> Pixels:
    if (shrinking := np.median(mesh.stretches()[1])) > SHRUNK:
        source = antialiased(source, shrinking)
    return mesh.resample(source, fill=255, interpolation=cv2.INTER_CUBIC)


def _only(drawn: Pixels, kept: Sequence[Extent], frame: Frame) -> Pixels:
    """The leaf with bare paper outside `kept`: white, unless the light was left as it was."""
    corners = np.reshape(kept, (-1, 4)) * frame.scale + frame.shift * 2
    windows = [np.s_[b:d, a:c] for a, b, c, d in np.rint(corners).clip(0).astype(int).tolist()]
    sample = drawn[windows[0]][::7, ::7] if windows else drawn[:0]
    paper = np.percentile(sample, 75, axis=(0, 1)) if sample.size else 255
    page = np.empty_like(drawn)
    page[:] = 255 if np.min(paper) > 0.9 * 255 or not _is_paper(sample, paper) else paper
    for window in windows:
        page[window] = drawn[window]
    return page


def _is_paper(sample: Pixels, tone: np.ndarray | int) -> bool:
    """Whether most of the sample has about that tone, as a text has and a picture has not."""
    return bool((np.abs(sample - tone) < 0.06 * 255).mean() > 0.7 and np.min(tone) > 0.4 * 255)


def _with_shapes(page: Page, move: Move, scale_of: Callable[[Line], float]) -> Page:
    mover = Mover(move, scale_of)
    return replace(
        page,
        regions=tuple(map(mover.region, page.regions)),
        dropped_lines=tuple(map(mover.line, page.dropped_lines)),
        unread=tuple(map(move, page.unread)),
        rasters=Rasters(),
    )

"""Clip a page's lines to its flat image, and restore the clipped lines again.

Restored lines may reach beyond the image, as the warp continues past its edges.
"""

from dataclasses import replace

import numpy as np

from arabprep.arrays import Size
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.page import Line, Page
from arabprep.web.editing.arranging import LineEntry, arranged, entries_of
from arabprep.web.editing.edit_record import FIRST, Hidden
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.regions import cell_at, holder_at
from arabprep.web.editing.shapes import carried, is_inside, mapped, mapped_region, part_within
from arabprep.web.storage.page_json import NO_PIXELS

CUT = 0.15  # heights that an outline may stand out of the image, and be merely trimmed
STRIP, LEAST_STRIP, STRIP_INSET = 0.006, 4, 0.05  # of the page's height; pixels; of its width


def cropped(editable: EditablePage) -> EditablePage:
    """The page clipped to its image. What is cut off is recorded, and corrected lines stay."""
    warp, size = editable.page.warp, editable.page.warp.size
    whole, outside, hidden, lines = dict[int, Line](), set[int](), list[Hidden](), list[Line]()
    follows = (FIRST, *editable.keys)
    for n, (entry, line) in enumerate(zip(entries_of(editable), editable.page.lines, strict=True)):
        part, key = part_within(line, size), entry.key
        if part and _overshoot(line, size) < CUT:
            lines.append(line if is_inside(line.polygon, size).all() else part)
        elif part or key in editable.corrections:
            whole[key] = mapped(line, warp.to_source)
            lines.append(part or _as_strip(line, size, len(outside)))
            outside |= set() if part else {key}
        else:
            own = mapped(entry.line, warp.to_source)
            hidden.append(Hidden(key, follows[n], entry.holder is not None, own))
            lines.append(line)
    gone = {line for line, key in zip(lines, editable.keys, strict=True) if key in _keys(hidden)}
    editable = replace(editable, page=editable.page.with_lines(lines))
    holders = (
        replace(mapped_region(each, warp.to_source), lines=())
        for each in editable.page.regions
        if each.kind in ("table", "figure") and each.lines and gone.issuperset(each.lines)
    )
    edits = replace(
        editable.edits,
        whole=whole,
        outside=frozenset(outside),
        hidden=tuple(hidden),
        holders=tuple(holders),
    )
    for each in hidden:
        editable = editable.without_line(each.key)
    return replace(editable, page=_with_figures_inside(editable.page), edits=edits)


def uncropped(editable: EditablePage) -> EditablePage:
    """The page with its clipped and hidden lines restored.

    A corrected line is restored only as far as its text goes.
    """
    edits, to_flat = editable.edits, editable.page.warp.to_flat
    lines = (
        replace(mapped(edits.whole[key], to_flat), role=line.role)
        if key in edits.whole and key not in editable.corrections
        else editable.as_read(key)
        for key, line in editable.keyed
    )
    editable = replace(editable, page=editable.page.with_lines(lines))
    if edits.hidden:
        entries = entries_of(editable)
        holders = [each.holder for each in entries if each.holder]
        holders = [*dict.fromkeys(holders), *(mapped_region(r, to_flat) for r in edits.holders)]
        for each in edits.hidden:
            line, keys = mapped(each.line, to_flat), [FIRST, *(entry.key for entry in entries)]
            holder = holder_at(holders, line) if each.held else None
            entry = LineEntry(each.key, line, holder, cell_at(holder, line) if holder else None)
            entries.insert(keys.index(each.follows) if each.follows in keys else len(keys), entry)
        editable = arranged(editable, entries)
    plain = replace(edits, whole={}, outside=frozenset(), hidden=(), holders=())
    return replace(editable, edits=plain)


def in_source(editable: EditablePage) -> Page:
    """The corrected page with its lines unclipped, for output in the upload's coordinates."""
    page, warp = editable.uncut().corrected(), editable.page.warp
    if not editable.edits.whole:
        return page
    points = np.vstack([line.polygon for line in page.lines])
    before = np.ceil(-points.min(axis=0)).clip(0)
    behind = np.ceil(points.max(axis=0) + 1 - warp.size).clip(0)
    meshes = []
    for n, mesh in enumerate(warp._meshes):
        shift, more = before * (n == 0, 1), behind * (n == len(warp._meshes) - 1, 1)
        width, height = (np.array([mesh.size[0], warp.size[1]]) + shift + more).astype(int)
        meshes.append(_shifted(mesh, shift, (int(width), int(height))))
    page = page.with_lines(carried(line, lambda each: each + before) for line in page.lines)
    return replace(
        page,
        image=NO_PIXELS,
        warp=Warp(tuple(meshes), warp.source_size),
        regions=tuple(mapped_region(each, lambda own: own + before) for each in page.regions),
        unread=tuple(each + before for each in page.unread),
    )


def _shifted(mesh: Mesh, by: np.ndarray, size: Size) -> Mesh:
    return Mesh.sample(lambda points: mesh.to_source(points - by), size, mesh.step)


def _keys(hidden: list[Hidden]) -> set[int]:
    return {each.key for each in hidden}


def _overshoot(line: Line, size: Size) -> float:
    return float(
        np.abs(line.polygon - line.polygon.clip(0, np.array(size) - 1)).max() / line.height
    )


def _as_strip(line: Line, size: Size, row: int) -> Line:
    """A thin stand-in for a cropped-off line, at the top or bottom, to hold its text in a PDF."""
    height = max(STRIP * size[1], LEAST_STRIP)
    inset = (1.5 * height * (row + 1)) % max(size[1] - height, 1)
    y = inset if line.baseline[:, 1].mean() < size[1] / 2 else size[1] - 1 - inset + height
    left, right = STRIP_INSET * size[0], (1 - STRIP_INSET) * size[0]
    polygon = np.array([(left, y - height), (right, y - height), (right, y), (left, y)])
    polygon = polygon.clip(0, np.array(size) - 1)
    return replace(line, baseline=polygon[[3, 2]], polygon=polygon, height=height, words=())


def _with_figures_inside(page: Page) -> Page:
    """The page with figures clipped to its image, and without those that lie outside it."""
    limit = np.array(page.warp.size) - 1
    regions = (
        replace(each, polygon=each.polygon.clip(0, limit)) if each.kind == "figure" else each
        for each in page.regions
    )
    kept = (each for each in regions if each.lines or np.ptp(each.polygon, axis=0).min() > 1)
    return replace(page, regions=tuple(kept))

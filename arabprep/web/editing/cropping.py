"""Fit a page's lines to its flat image, and give them back whole.

Between the two, lines may reach beyond the image: the warp goes on past its edges.
"""

from dataclasses import replace

import numpy as np

from arabprep.arrays import Size
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.warp import Warp
from arabprep.page import Line, Page
from arabprep.web.editing.arranging import Entry, arranged, entries_of
from arabprep.web.editing.edit_record import FIRST, Hidden
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.editing.regions import cell_at, holder_at
from arabprep.web.editing.shapes import carried, is_inside, mapped, mapped_region, part_within
from arabprep.web.storage.page_json import NO_PIXELS

CUT = 0.15  # heights that an outline may stand out of the image, and be merely trimmed
STRIP, LEAST_STRIP, STRIP_INSET = 0.006, 4, 0.05  # of the page's height; pixels; of its width


def cropped(sheet: Sheet) -> Sheet:
    """The sheet with only what its image shows. The rest is remembered, and typed lines stay."""
    warp, size = sheet.page.warp, sheet.page.warp.size
    whole, outside, hidden, lines = dict[int, Line](), set[int](), list[Hidden](), list[Line]()
    follows = (FIRST, *sheet.keys)
    for n, (entry, line) in enumerate(zip(entries_of(sheet), sheet.page.lines, strict=True)):
        part, key = part_within(line, size), entry.key
        if part and _overshoot(line, size) < CUT:
            lines.append(line if is_inside(line.polygon, size).all() else part)
        elif part or key in sheet.corrections:
            whole[key] = mapped(line, warp.to_source)
            lines.append(part or _as_strip(line, size, len(outside)))
            outside |= set() if part else {key}
        else:
            own = mapped(entry.line, warp.to_source)
            hidden.append(Hidden(key, follows[n], entry.holder is not None, own))
            lines.append(line)
    gone = {line for line, key in zip(lines, sheet.keys, strict=True) if key in _keys(hidden)}
    sheet = replace(sheet, page=sheet.page.with_lines(lines))
    holders = (
        replace(mapped_region(each, warp.to_source), lines=())
        for each in sheet.page.regions
        if each.kind in ("table", "figure") and each.lines and gone.issuperset(each.lines)
    )
    edits = replace(
        sheet.edits,
        whole=whole,
        outside=frozenset(outside),
        hidden=tuple(hidden),
        holders=tuple(holders),
    )
    for each in hidden:
        sheet = sheet.without_line(each.key)
    return replace(sheet, page=_with_figures_inside(sheet.page), edits=edits)


def uncropped(sheet: Sheet) -> Sheet:
    """The sheet with the lines that were cropped off or cut. A typed one is as long as its text."""
    edits, to_flat = sheet.edits, sheet.page.warp.to_flat
    lines = (
        replace(mapped(edits.whole[key], to_flat), _role=line._role)
        if key in edits.whole and key not in sheet.corrections
        else sheet.as_read(key)
        for key, line in sheet.keyed
    )
    sheet = replace(sheet, page=sheet.page.with_lines(lines))
    if edits.hidden:
        entries = entries_of(sheet)
        holders = [each.holder for each in entries if each.holder]
        holders = [*dict.fromkeys(holders), *(mapped_region(r, to_flat) for r in edits.holders)]
        for each in edits.hidden:
            line, keys = mapped(each.line, to_flat), [FIRST, *(entry.key for entry in entries)]
            holder = holder_at(holders, line) if each.held else None
            entry = Entry(each.key, line, holder, cell_at(holder, line) if holder else None)
            entries.insert(keys.index(each.follows) if each.follows in keys else len(keys), entry)
        sheet = arranged(sheet, entries)
    plain = replace(edits, whole={}, outside=frozenset(), hidden=(), holders=())
    return replace(sheet, edits=plain)


def in_source(sheet: Sheet) -> Page:
    """The corrected page for describing the upload, where a line lies whole whatever the crop."""
    page, warp = sheet.uncut().corrected(), sheet.page.warp
    if not sheet.edits.whole:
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
        _unread=tuple(each + before for each in page._unread),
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
    """A thin row of its own along the top or the foot, where a PDF can hold the line's text."""
    height = max(STRIP * size[1], LEAST_STRIP)
    inset = (1.5 * height * (row + 1)) % max(size[1] - height, 1)
    y = inset if line.baseline[:, 1].mean() < size[1] / 2 else size[1] - 1 - inset + height
    left, right = STRIP_INSET * size[0], (1 - STRIP_INSET) * size[0]
    polygon = np.array([(left, y - height), (right, y - height), (right, y), (left, y)])
    polygon = polygon.clip(0, np.array(size) - 1)
    return replace(line, baseline=polygon[[3, 2]], polygon=polygon, height=height, words=())


def _with_figures_inside(page: Page) -> Page:
    """A picture is cut out of the image by its outline, which must hold some of it."""
    limit = np.array(page.warp.size) - 1
    regions = (
        replace(each, polygon=each.polygon.clip(0, limit)) if each.kind == "figure" else each
        for each in page.regions
    )
    kept = (each for each in regions if each.lines or np.ptp(each.polygon, axis=0).min() > 1)
    return replace(page, regions=tuple(kept))

"""Lay a document out as a book: drop its blank pages, and give the others one size."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from PIL import Image

from arabprep.errors import UsageError
from arabprep.formats.images.loading import load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.page import Page
from arabprep.pipeline import process
from arabprep.stages.blank import blank_leaves
from arabprep.stages.contents import measure_leaves
from arabprep.stages.framing import FOLD_OUT, framed, single_leaves
from arabprep.structure.type_area import Frame, Leaf, lay_out
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.pages import ExportRequest, StoredPage
from arabprep.web.workers.crop_and_turn import cropped_and_rotated

Shown = tuple[Page, tuple[float, float]]  # a page of a PDF, and its resolution


@dataclass(frozen=True)
class PagePlan:
    """The frame of each leaf of a page (a spread has two), and whether that leaf is blank."""

    frames: Sequence[Frame]
    blanks: Sequence[bool]


def without_blanks(request: ExportRequest) -> ExportRequest:
    """The request without its blank pages, if it asks for that. A warning counts them."""
    if not request.drop_blank:
        return request
    blank = [each for each in request.pages if each.number in request.read and _may_go(each)]
    if not (pages := [each for each in request.pages if each not in blank]):
        raise UsageError("every page is blank", "Download it with its blank pages.")
    if blank:
        warnings.warn(f"blank pages that are left out: {len(blank)}", stacklevel=1)
    return replace(request, pages=pages, blank=blank)


def plans_of(request: ExportRequest) -> dict[int, PagePlan]:
    """The plan of each page that has been read, by its id; empty unless `uniform` is set."""
    if not request.uniform:
        return {}
    leaves, blanks = list[Leaf | None](), dict[int, Sequence[bool]]()
    for stored in request.pages:
        if stored.number in request.read:
            page = EditablePage.load(stored).corrected()
            blanks[stored.id] = _blanks(stored, page)
            leaves += measure_leaves(page, flat_resolution(stored)[0], blanks[stored.id])
        else:
            leaves.append(None)
    frames = filter(None, lay_out(leaves))
    return {id: PagePlan(list(islice(frames, len(own))), own) for id, own in blanks.items()}


def shown_leaves(
    stored: StoredPage, page: Page, plan: PagePlan, *, drop_blank: bool
) -> list[Shown]:
    """Each leaf in its frame, with a resolution that scales it, so it is not resampled."""
    if any(each.fold_out for each in plan.frames):
        warnings.warn(f"page {stored.number}: {FOLD_OUT}", stacklevel=1)
    unscaled = list(map(_unscaled, plan.frames))
    leaves = single_leaves(framed(page, unscaled, plan.blanks))
    return [
        (leaf, (own.size[0] * frame.dpi / frame.size[0], own.size[1] * frame.dpi / frame.size[1]))
        for leaf, own, frame, blank in zip(leaves, unscaled, plan.frames, plan.blanks, strict=True)
        if not (drop_blank and blank and not all(plan.blanks))
    ]


def flat_resolution(stored: StoredPage) -> tuple[float, float]:
    """The horizontal and vertical DPI of the page's flat image."""
    with Image.open(io.BytesIO(stored.product("flat"))) as flat:
        return flat.info["dpi"]


def _unscaled(frame: Frame) -> Frame:
    x, y, width, height = (round(each / frame.scale) for each in (*frame.shift, *frame.size))
    return replace(frame, scale=1.0, shift=(x, y), size=(max(width, 1), max(height, 1)))


def _may_go(stored: StoredPage) -> bool:
    """Whether the page is blank. A page of a PDF with annotations or text of its own is not."""
    if EditablePage.load(stored, pixels=False).page.lines:
        return False
    if sniff(stored.upload) == "pdf":
        from arabprep.formats.pdf.rendering import page_contents  # slow to import

        if page_contents(stored.upload, stored.page_in_file - 1).has_own_matter:
            return False
    return all(_blanks(stored, EditablePage.load(stored).corrected()))


def _blanks(stored: StoredPage, page: Page) -> tuple[bool, ...]:
    """Whether each leaf is blank. One with a line never is; the others are analysed again."""
    middles = [each.polygon[:, 0].mean() for each in page.lines]
    lined = [any(left <= x < right for x in middles) for left, right in page.warp.spans]
    if not all(lined):
        scan = cropped_and_rotated(load_scan(stored.upload, stored.page_in_file - 1), stored)[0]
        again = replace(process(scan, page.options), script=page.script)
        if len(found := blank_leaves(again, scan.pixels)) == len(lined):
            lined = lined[::-1] if page.script == "arabic" else lined
            return tuple(blank and not own for blank, own in zip(found, lined, strict=True))
    return (False,) * len(lined)

"""A document as a book: without its blank pages, and with one size for all of them."""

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
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.storage.pages import StoredPage, Wanted
from arabprep.web.workers.crop_and_turn import as_asked

Shown = tuple[Page, tuple[float, float]]  # a page of a PDF, and its resolution


@dataclass(frozen=True)
class Plan:
    """For each leaf of a page: its frame, and whether it is blank."""

    frames: Sequence[Frame]
    blanks: Sequence[bool]


def without_blanks(wanted: Wanted) -> Wanted:
    """If that is wanted. They are counted in a warning."""
    if not wanted.drop_blank:
        return wanted
    blank = [each for each in wanted.pages if each.number in wanted.read and _may_go(each)]
    if not (pages := [each for each in wanted.pages if each not in blank]):
        raise UsageError("every page is blank", "Download it with its blank pages.")
    if blank:
        warnings.warn(f"blank pages that are left out: {len(blank)}", stacklevel=1)
    return replace(wanted, pages=pages, blank=blank)


def plans_of(wanted: Wanted) -> dict[int, Plan]:
    """By the id of each page that has been read; none unless the pages are to be uniform."""
    if not wanted.uniform:
        return {}
    leaves, blanks = list[Leaf | None](), dict[int, Sequence[bool]]()
    for stored in wanted.pages:
        if stored.number in wanted.read:
            page = Sheet.load(stored).corrected()
            blanks[stored.id] = _blanks(stored, page)
            leaves += measure_leaves(page, flat_resolution(stored)[0], blanks[stored.id])
        else:
            leaves.append(None)
    frames = filter(None, lay_out(leaves))
    return {id: Plan(list(islice(frames, len(own))), own) for id, own in blanks.items()}


def shown_leaves(stored: StoredPage, page: Page, plan: Plan, *, drop_blank: bool) -> list[Shown]:
    """The stored image is not resampled again: each leaf gets its scale by its resolution."""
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
    """That of its flat image, across and down."""
    with Image.open(io.BytesIO(stored.product("flat"))) as flat:
        return flat.info["dpi"]


def _unscaled(frame: Frame) -> Frame:
    x, y, width, height = (round(each / frame.scale) for each in (*frame.shift, *frame.size))
    return replace(frame, scale=1.0, shift=(x, y), size=(max(width, 1), max(height, 1)))


def _may_go(stored: StoredPage) -> bool:
    """A page of a PDF stays if it has a note or a text of its own."""
    if Sheet.load(stored, pixels=False).page.lines:
        return False
    if sniff(stored.upload) == "pdf":
        from arabprep.formats.pdf.rendering import page_contents  # slow to import

        if page_contents(stored.upload, stored.sheet - 1).has_own_matter:
            return False
    return all(_blanks(stored, Sheet.load(stored).corrected()))


def _blanks(stored: StoredPage, page: Page) -> tuple[bool, ...]:
    """A leaf that shows the user a line is not blank. Others are looked at again."""
    middles = [each.polygon[:, 0].mean() for each in page.lines]
    lined = [any(left <= x < right for x in middles) for left, right in page.warp.spans]
    if not all(lined):
        scan = as_asked(load_scan(stored.upload, stored.sheet - 1), stored)[0]
        again = replace(process(scan, page.options), script=page.script)
        if len(found := blank_leaves(again, scan.pixels)) == len(lined):
            lined = lined[::-1] if page.script == "arabic" else lined
            return tuple(blank and not own for blank, own in zip(found, lined, strict=True))
    return (False,) * len(lined)

"""Carry a user's edits over to a page that was segmented again after a new crop or rotation."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from arabprep.arrays import Array, Points
from arabprep.formats.documents.placement import densify
from arabprep.geometry.warp import Warp
from arabprep.page import Line, Page, Region, Role
from arabprep.structure.roles import FURNITURE, forwards, role_of
from arabprep.web.editing.arranging import arranged, entries_of
from arabprep.web.editing.cropping import cropped, uncropped
from arabprep.web.editing.edit_record import FIRST
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.shapes import (
    SAME_LINE,
    are_one,
    are_parallel,
    depth_in,
    is_inside,
    lengthened,
    mapped,
    mapped_region,
    part_beyond,
    part_within,
    share_inside,
)
from arabprep.web.editing.slivers import is_sliver, original_of
from arabprep.web.storage.pages import Correction

Read = Callable[[Page, Sequence[Line]], Sequence[Line]]  # these lines of a page, with their text

LEAST_MORE, TIP = 0.4, 0.5  # heights: of an end that comes back; within which an end is sought
OVERLAP = 0.2  # of a baseline, from which it shares its writing with another line


@dataclass(frozen=True)
class Transfer:
    """Maps points from one flat page of an upload to another flat page of the same upload."""

    old: Warp
    new: Warp

    def __call__(self, points: Points) -> Points:
        return self.new.to_flat(self.old.to_source(points))

    def was_shown(self, points: Points) -> np.ndarray:
        """Which of these points of the new flat page were inside the old one."""
        return is_inside(self.old.to_flat(self.new.to_source(points)), self.old.size)


def carried_over(old: EditablePage, found: Page, read: Read) -> EditablePage:
    """The newly `found` page, with the user's corrections and edits from the `old` one."""
    move, remembered = Transfer(old.page.warp, found.warp), old.edits.whole
    old = uncropped(old)
    page = old.page.with_lines(mapped(line, move) for line in old.page.lines)
    regions = tuple(mapped_region(each, move) for each in page.regions)
    editable = replace(old, page=replace(found, regions=regions, warnings=(), steps=()))
    own = old.corrections.keys() | old.edits.drawn
    editable = _with_slivers_restored(editable, found, own)
    for key in (each for each in editable.keys if old.edits.arranged or each in own):
        earlier = [mapped(remembered[key], found.warp.to_flat)] if key in remembered else []
        editable = with_ends(editable, key, [*found.lines, *earlier], move, read)
    editable, fresh = _without_deleted(editable, found, move)
    if old.edits.arranged:
        editable = _with_those_beside(editable, fresh)
        editable = replace(editable, page=replace(editable.page, script=old.page.script))
    else:
        editable = _among_found(editable, fresh, own)
    editable = cropped(editable)
    return read_again(editable, editable.changed_since(found), read)


def read_again(editable: EditablePage, keys: Iterable[int], read: Read) -> EditablePage:
    """The page with these lines recognised again, except corrected and cropped-off ones."""
    wanted = set(keys) - editable.corrections.keys() - editable.edits.outside
    due = [line for key, line in editable.keyed if key in wanted]
    anew = dict(zip(due, read(editable.page, due), strict=True))
    return replace(
        editable, page=editable.page.with_lines(anew.get(ln, ln) for ln in editable.page.lines)
    )


def with_ends(
    editable: EditablePage, key: int, others: Sequence[Line], move: Transfer, read: Read
) -> EditablePage:
    """The page with a line extended to the ends that an earlier crop had cut off.

    The ends come from the `others`. If the line has a correction, the words that are read there are
    added to it, and it then no longer counts as checked.
    """
    line = longer = editable.line(key)
    for way in forwards(line), -forwards(line):
        for other in others:
            if _goes_on(longer, other, way, move) and not _is_taken(
                editable, longer, other, way, key
            ):
                longer = lengthened(longer, other, way)
    if longer is line:
        return editable
    if (typed := editable.corrections.get(key)) and (part := part_within(longer, move.new.size)):
        (shown,) = read(editable.page, [part])
        longer, typed = _completed(line, longer, shown, typed)
        editable = replace(editable, corrections={**editable.corrections, key: typed})
    return editable.with_replaced(key, [(key, longer)])


def lying_under(editable: EditablePage, line: Line, spared: Collection[int]) -> list[int]:
    """The keys of the lines that overlap this one, except those in `spared`."""
    return [key for key, other in editable.keyed if key not in spared and _overlaps(line, other)]


def with_own(
    editable: EditablePage, key: int, line: Line, under: Sequence[int], place: int | None
) -> EditablePage:
    """The page with a user's line replacing those `under` it, or else put at `place`.

    Words of the replaced lines that lie beyond its ends become lines of their own.
    """
    if not under:
        return editable.with_line(line, key, place)
    first, inside = editable.line(under[0]), is_inside(line.polygon, editable.page.warp.size).all()
    if len(under) == 1 and inside and are_one(line, first):
        return editable.with_replaced(under[0], [(key, first)])
    own = [(key, replace(line, role=first.role))]
    for each in under:
        other = editable.line(each)
        way, fresh = forwards(other), editable.next_key
        before, behind = (
            [(fresh + n, part) for part in _rest(other, line, side * way)]
            for n, side in enumerate((-1, 1))
        )
        editable, own = editable.with_replaced(each, [*before, *own, *behind]), []
    return editable


def still_in_text(editable: EditablePage, roles: Mapping[int, Role]) -> EditablePage:
    """The page with their earlier `roles` restored to lines that became running heads.

    A crop can bring any line to the top of the page, where Markdown and Word would leave it out.
    """
    entries = entries_of(editable)
    wrong = [
        each
        for each in entries
        if each.key in roles
        and role_of(each.line).name in FURNITURE
        and roles[each.key].name not in FURNITURE
    ]
    mended = (
        replace(each, line=replace(each.line, role=roles[each.key])) if each in wrong else each
        for each in entries
    )
    return replace(arranged(editable, [*mended]), edits=editable.edits) if wrong else editable


def _with_slivers_restored(
    editable: EditablePage, found: Page, own: Collection[int]
) -> EditablePage:
    """The page with each sliver among the user's `own` lines put back on its writing."""
    for key, sliver in [(k, line) for k, line in editable.keyed if k in own and is_sliver(line)]:
        taken = [line for k, line in editable.keyed if k in own and not is_sliver(line)]
        free = [line for line in found.lines if not any(_overlaps(line, each) for each in taken)]
        if line := original_of(sliver, free):
            for copy in lying_under(editable, line, own):
                editable = editable.without_line(copy)
            editable = editable.with_replaced(key, [(key, replace(line, role=sliver.role))])
    return editable


def _rest(other: Line, line: Line, way: Array) -> list[Line]:
    part = are_parallel(line, other) and part_beyond(other, way, (line.polygon @ way).max())
    return [part] if part and part.words else []


def _overlaps(line: Line, other: Line) -> bool:
    if share_inside(other, line.polygon) >= SAME_LINE:
        return True
    shares = (share_inside(a, b.polygon, hull=False) for a, b in ((line, other), (other, line)))
    return are_parallel(line, other) and max(shares) >= OVERLAP


def _goes_on(line: Line, other: Line, way: Array, move: Transfer) -> bool:
    """Whether `other` continues this end of the line into the area that was cropped off."""
    own, theirs = densify(line.baseline, line.height / 4), other.baseline
    along, far = own @ way, theirs[[np.argmax(theirs @ way)]]
    tip = own[np.argmin(np.abs(along - along.max() + TIP * line.height))]
    return bool(
        far[0] @ way > along.max() + LEAST_MORE * line.height
        and are_parallel(line, other)
        and depth_in(other.polygon, tip) > -0.1 * line.height
        and not move.was_shown(far)[0]
    )


def _is_taken(editable: EditablePage, line: Line, other: Line, way: Array, key: int) -> bool:
    """Whether the part of `other` beyond this end is a line of the user's, or was deleted."""
    if not (rest := part_beyond(replace(other, words=()), way, (line.baseline @ way).max())):
        return True
    own = (
        editable.keys
        if editable.edits.arranged
        else editable.corrections.keys() | editable.edits.drawn
    )
    others = (each for its, each in editable.keyed if its != key and its in own)
    taken = any(share_inside(rest, each.polygon, hull=False) >= OVERLAP for each in others)
    return taken or editable.deleted_under(rest, OVERLAP) is not None


def _completed(line: Line, longer: Line, shown: Line, typed: Correction) -> tuple[Line, Correction]:
    """The `longer` line and its correction, with the words read beyond the old ends added."""
    way = forwards(line)
    start, end = np.sort(line.baseline @ way)[[0, -1]]
    before = [word for word in shown.words if word.polygon.mean(axis=0) @ way < start]
    behind = [word for word in shown.words if word.polygon.mean(axis=0) @ way > end]

    def between_them(text: str | None) -> str:
        parts = [*(word.text for word in before), text, *(word.text for word in behind)]
        return " ".join(filter(None, parts))

    reading = between_them(line.text)
    longer = replace(longer, text=reading, words=(*before, *line.words, *behind))
    # The person may have typed the whole line, from the photo.
    inner = " ".join(w.text or "" for w in shown.words if w not in before and w not in behind)
    errors = [Levenshtein.distance(typed.text, each) for each in (between_them(inner), inner)]
    return longer, typed if errors[0] <= errors[1] else Correction(between_them(typed.text), False)


def _without_deleted(
    editable: EditablePage, found: Page, move: Transfer
) -> tuple[EditablePage, EditablePage]:
    """The page, and the newly `found` one without the lines that the user had deleted."""
    fresh = EditablePage.fresh(found, editable.next_key)
    for key, line in fresh.keyed if editable.edits.removed else ():
        if any(are_one(line, other) for other in editable.page.lines):
            continue
        points = densify(line.baseline, line.height / 2)
        seen = replace(line, baseline=points[move.was_shown(points)])
        if editable.deleted_under(line, SAME_LINE):
            fresh = fresh.without_line(key)
        elif len(seen.baseline) > 1 and (gone := editable.deleted_under(seen, SAME_LINE)):
            polygon = found.warp.to_source(line.polygon)  # it was cut when it was deleted
            editable = replace(
                editable, edits=editable.edits.with_removed(key, polygon, gone.follows)
            )
            fresh = fresh.without_line(key)
    return replace(editable, next_key=fresh.next_key), fresh


def _among_found(old: EditablePage, fresh: EditablePage, own: Collection[int]) -> EditablePage:
    """Merge the user's `own` lines into the `fresh` ones. A line found again keeps its key."""
    editable = replace(fresh, corrections=old.corrections, edits=old.edits)
    for key, line in old.keyed:
        same = (new for new, other in editable.keyed if new in fresh.keys and are_one(line, other))
        if key not in own and (new := next(same, None)) is not None:
            editable = editable.with_replaced(new, [(key, editable.line(new))])
    for n, (key, line) in enumerate(old.keyed):
        if key in own:
            before, place = (FIRST, *old.keys)[n], None
            if before in editable.keys:
                place = editable.keys.index(before) + 1
            editable = with_own(editable, key, line, lying_under(editable, line, own), place)
    return still_in_text(editable, {key: role_of(old.line(key)) for key in own if key in old.keys})


def _with_those_beside(editable: EditablePage, fresh: EditablePage) -> EditablePage:
    """A rearranged page with only those `fresh` lines and regions added that it lacks."""
    if editable.edits.closed:
        return editable
    old, keys = editable.page.lines, {line: key for key, line in fresh.keyed}
    for region in fresh.page.regions:
        beside = [
            line
            for line in region.lines
            if sum(share_inside(line, each.polygon) for each in old) < OVERLAP
            and not editable.deleted_under(line, OVERLAP)
        ]
        is_block = region.kind in ("table", "figure")
        same = _same_block(editable.page, region) if is_block else None
        if is_block and not same and len(beside) == len(region.lines):
            editable = editable.with_region(region, [keys[line] for line in region.lines])
            continue
        if same and region.kind == "figure":  # the crop may have cut it
            regions = (
                replace(each, polygon=region.polygon) if each is same else each
                for each in editable.page.regions
            )
            editable = replace(editable, page=replace(editable.page, regions=tuple(regions)))
        for line in beside:
            editable = editable.with_line(line, keys[line])
    return editable


def _same_block(page: Page, block: Region) -> Region | None:
    for each in (region for region in page.regions if region.kind == block.kind):
        pairs = (each, block), (block, each)
        if any(depth_in(a.polygon, b.polygon.mean(axis=0)) >= 0 for a, b in pairs):
            return each
    return None

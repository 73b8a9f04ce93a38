"""Carry a person's lines over to the same page as it is found under another crop or turn."""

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
from arabprep.web.editing.editable_page import Sheet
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
class Move:
    """From one flat page of an upload to another."""

    old: Warp
    new: Warp

    def __call__(self, points: Points) -> Points:
        return self.new.to_flat(self.old.to_source(points))

    def was_shown(self, points: Points) -> np.ndarray:
        """Which of these points of the new page the old one showed."""
        return is_inside(self.old.to_flat(self.new.to_source(points)), self.old.size)


def carried_over(old: Sheet, found: Page, read: Read) -> Sheet:
    """The page that was `found`, with what a person has done to the `old` one."""
    move, remembered = Move(old.page.warp, found.warp), old.edits.whole
    old = uncropped(old)
    page = old.page.with_lines(mapped(line, move) for line in old.page.lines)
    regions = tuple(mapped_region(each, move) for each in page.regions)
    sheet = replace(old, page=replace(found, regions=regions, warnings=(), steps=()))
    own = old.corrections.keys() | old.edits.drawn
    sheet = _with_slivers_restored(sheet, found, own)
    for key in (each for each in sheet.keys if old.edits.arranged or each in own):
        earlier = [mapped(remembered[key], found.warp.to_flat)] if key in remembered else []
        sheet = with_ends(sheet, key, [*found.lines, *earlier], move, read)
    sheet, fresh = _without_deleted(sheet, found, move)
    if old.edits.arranged:
        sheet = _with_those_beside(sheet, fresh)
        sheet = replace(sheet, page=replace(sheet.page, script=old.page.script))
    else:
        sheet = _among_found(sheet, fresh, own)
    sheet = cropped(sheet)
    as_found = {id(line.polygon) for line in found.lines}
    return read_again(sheet, (k for k, ln in sheet.keyed if id(ln.polygon) not in as_found), read)


def read_again(sheet: Sheet, keys: Iterable[int], read: Read) -> Sheet:
    """The sheet with a new reading of these lines, but for those that anyone has touched."""
    wanted = set(keys) - sheet.corrections.keys() - sheet.edits.outside
    due = [line for key, line in sheet.keyed if key in wanted]
    anew = dict(zip(due, read(sheet.page, due), strict=True))
    return replace(sheet, page=sheet.page.with_lines(anew.get(ln, ln) for ln in sheet.page.lines))


def with_ends(sheet: Sheet, key: int, others: Sequence[Line], move: Move, read: Read) -> Sheet:
    """The sheet with the ends that a crop had cut off this line, if one of the `others` has them.

    What is read there joins a typed text, which is then no longer checked.
    """
    line = longer = sheet.line(key)
    for way in forwards(line), -forwards(line):
        for other in others:
            if _goes_on(longer, other, way, move) and not _is_taken(sheet, longer, other, way, key):
                longer = lengthened(longer, other, way)
    if longer is line:
        return sheet
    if (typed := sheet.corrections.get(key)) and (part := part_within(longer, move.new.size)):
        (shown,) = read(sheet.page, [part])
        longer, typed = _completed(line, longer, shown, typed)
        sheet = replace(sheet, corrections={**sheet.corrections, key: typed})
    return sheet.with_replaced(key, [(key, longer)])


def lying_under(sheet: Sheet, line: Line, spared: Collection[int]) -> list[int]:
    """The keys of the lines that hold some of this one's writing, but for those to be `spared`."""
    return [key for key, other in sheet.keyed if key not in spared and _overlaps(line, other)]


def with_own(sheet: Sheet, key: int, line: Line, under: Sequence[int], place: int | None) -> Sheet:
    """The sheet with a person's line in the place of those `under` it, or else in this `place`.

    The words that those have beyond its ends stay, as lines of their own.
    """
    if not under:
        return sheet.with_line(line, key, place)
    first, inside = sheet.line(under[0]), is_inside(line.polygon, sheet.page.warp.size).all()
    if len(under) == 1 and inside and are_one(line, first):
        return sheet.with_replaced(under[0], [(key, first)])
    own = [(key, replace(line, _role=first._role))]
    for each in under:
        other = sheet.line(each)
        way, fresh = forwards(other), sheet.next_key
        before, behind = (
            [(fresh + n, part) for part in _rest(other, line, side * way)]
            for n, side in enumerate((-1, 1))
        )
        sheet, own = sheet.with_replaced(each, [*before, *own, *behind]), []
    return sheet


def still_in_text(sheet: Sheet, roles: Mapping[int, Role]) -> Sheet:
    """The sheet in which no line of these `roles` has become a running head.

    A crop may bring any line to the top, and Markdown and Word would leave it out.
    """
    entries = entries_of(sheet)
    wrong = [
        each
        for each in entries
        if each.key in roles
        and role_of(each.line).name in FURNITURE
        and roles[each.key].name not in FURNITURE
    ]
    mended = (
        replace(each, line=replace(each.line, _role=roles[each.key])) if each in wrong else each
        for each in entries
    )
    return replace(arranged(sheet, [*mended]), edits=sheet.edits) if wrong else sheet


def _with_slivers_restored(sheet: Sheet, found: Page, own: Collection[int]) -> Sheet:
    """The sheet in which each such line of the person's `own` lies on its writing again."""
    for key, sliver in [(k, line) for k, line in sheet.keyed if k in own and is_sliver(line)]:
        taken = [line for k, line in sheet.keyed if k in own and not is_sliver(line)]
        free = [line for line in found.lines if not any(_overlaps(line, each) for each in taken)]
        if line := original_of(sliver, free):
            for copy in lying_under(sheet, line, own):
                sheet = sheet.without_line(copy)
            sheet = sheet.with_replaced(key, [(key, replace(line, _role=sliver._role))])
    return sheet


def _rest(other: Line, line: Line, way: Array) -> list[Line]:
    part = are_parallel(line, other) and part_beyond(other, way, (line.polygon @ way).max())
    return [part] if part and part.words else []


def _overlaps(line: Line, other: Line) -> bool:
    if share_inside(other, line.polygon) >= SAME_LINE:
        return True
    shares = (share_inside(a, b.polygon, hull=False) for a, b in ((line, other), (other, line)))
    return are_parallel(line, other) and max(shares) >= OVERLAP


def _goes_on(line: Line, other: Line, way: Array, move: Move) -> bool:
    """Whether the `other` holds this end of the line, and reaches into what was cropped off."""
    own, theirs = densify(line.baseline, line.height / 4), other.baseline
    along, far = own @ way, theirs[[np.argmax(theirs @ way)]]
    tip = own[np.argmin(np.abs(along - along.max() + TIP * line.height))]
    return bool(
        far[0] @ way > along.max() + LEAST_MORE * line.height
        and are_parallel(line, other)
        and depth_in(other.polygon, tip) > -0.1 * line.height
        and not move.was_shown(far)[0]
    )


def _is_taken(sheet: Sheet, line: Line, other: Line, way: Array, key: int) -> bool:
    """Whether what the `other` has beyond this end is a line of the person's, or was deleted."""
    if not (rest := part_beyond(replace(other, words=()), way, (line.baseline @ way).max())):
        return True
    own = sheet.keys if sheet.edits.arranged else sheet.corrections.keys() | sheet.edits.drawn
    others = (each for its, each in sheet.keyed if its != key and its in own)
    taken = any(share_inside(rest, each.polygon, hull=False) >= OVERLAP for each in others)
    return taken or sheet.deleted_under(rest, OVERLAP) is not None


def _completed(line: Line, longer: Line, shown: Line, typed: Correction) -> tuple[Line, Correction]:
    """The `longer` line and its correction, with the words that are `shown` beyond the old ends."""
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


def _without_deleted(sheet: Sheet, found: Page, move: Move) -> tuple[Sheet, Sheet]:
    """The sheet, and the lines that were found, less those that a person has deleted."""
    fresh = Sheet.fresh(found, sheet.next_key)
    for key, line in fresh.keyed if sheet.edits.removed else ():
        if any(are_one(line, other) for other in sheet.page.lines):
            continue
        points = densify(line.baseline, line.height / 2)
        seen = replace(line, baseline=points[move.was_shown(points)])
        if sheet.deleted_under(line, SAME_LINE):
            fresh = fresh.without_line(key)
        elif len(seen.baseline) > 1 and (gone := sheet.deleted_under(seen, SAME_LINE)):
            polygon = found.warp.to_source(line.polygon)  # it was cut when it was deleted
            sheet = replace(sheet, edits=sheet.edits.with_removed(key, polygon, gone.follows))
            fresh = fresh.without_line(key)
    return replace(sheet, next_key=fresh.next_key), fresh


def _among_found(old: Sheet, fresh: Sheet, own: Collection[int]) -> Sheet:
    """A line that is found again keeps its key. A corrected or drawn one stays in any case."""
    sheet = replace(fresh, corrections=old.corrections, edits=old.edits)
    for key, line in old.keyed:
        same = (new for new, other in sheet.keyed if new in fresh.keys and are_one(line, other))
        if key not in own and (new := next(same, None)) is not None:
            sheet = sheet.with_replaced(new, [(key, sheet.line(new))])
    for n, (key, line) in enumerate(old.keyed):
        if key in own:
            before, place = (FIRST, *old.keys)[n], None
            if before in sheet.keys:
                place = sheet.keys.index(before) + 1
            sheet = with_own(sheet, key, line, lying_under(sheet, line, own), place)
    return still_in_text(sheet, {key: role_of(old.line(key)) for key in own if key in old.keys})


def _with_those_beside(sheet: Sheet, fresh: Sheet) -> Sheet:
    """An arranged page gains only the lines, tables and pictures that lie beside its own."""
    if sheet.edits.closed:
        return sheet
    old, keys = sheet.page.lines, {line: key for key, line in fresh.keyed}
    for region in fresh.page.regions:
        beside = [
            line
            for line in region.lines
            if sum(share_inside(line, each.polygon) for each in old) < OVERLAP
            and not sheet.deleted_under(line, OVERLAP)
        ]
        is_block = region.kind in ("table", "figure")
        same = _same_block(sheet.page, region) if is_block else None
        if is_block and not same and len(beside) == len(region.lines):
            sheet = sheet.with_region(region, [keys[line] for line in region.lines])
            continue
        if same and region.kind == "figure":  # the crop may have cut it
            regions = (
                replace(each, polygon=region.polygon) if each is same else each
                for each in sheet.page.regions
            )
            sheet = replace(sheet, page=replace(sheet.page, regions=tuple(regions)))
        for line in beside:
            sheet = sheet.with_line(line, keys[line])
    return sheet


def _same_block(page: Page, block: Region) -> Region | None:
    for each in (region for region in page.regions if region.kind == block.kind):
        pairs = (each, block), (block, each)
        if any(depth_in(a.polygon, b.polygon.mean(axis=0)) >= 0 for a, b in pairs):
            return each
    return None

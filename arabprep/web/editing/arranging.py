"""A page as a list of its lines, which a person may reorder, retype and replace."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from arabprep.errors import InputError
from arabprep.page import Cell, Line, Region, Role, RoleName
from arabprep.structure.roles import regions_of, role_of, with_roles
from arabprep.structure.wording import BULLET, LETTERED, NOTE_NUMBER, NUMBERED
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.editing.regions import cell_at, holder_at

MARKERS = {"item": (BULLET, NUMBERED, LETTERED), "footnote": (NOTE_NUMBER,)}


@dataclass(frozen=True, eq=False)
class Entry:
    """A line with its key. One in a table has that as its `holder`, and may have a `cell`."""

    key: int
    line: Line
    holder: Region | None = None
    cell: Cell | None = None


def entries_of(sheet: Sheet) -> list[Entry]:
    keys, entries = iter(sheet.keys), []
    for region in sheet.page.regions:
        cells = {index: cell for cell in region.cells for index in cell.line_indices}
        holder = region if region.kind in ("table", "figure") else None
        for index, line in enumerate(with_roles(region)):
            entries.append(Entry(next(keys), replace(line, _looks=None), holder, cells.get(index)))
    return entries


def chosen(entries: Sequence[Entry], keys: Iterable[int]) -> list[Entry]:
    """Those with these keys, in their reading order."""
    wanted = set(keys)
    if len(found := [each for each in entries if each.key in wanted]) < len(wanted):
        raise InputError("a line is no longer on its page", "Reload the page.")
    return found


def arranged(sheet: Sheet, entries: Sequence[Entry]) -> Sheet:
    """The sheet with these lines. A picture stays after as many lines as came before it."""
    pictures, count = list[tuple[int, Region]](), 0
    for region in sheet.page.regions:
        pictures += [] if region.lines else [(count, region)]
        count += len(region.lines)
    runs = [list(run) for _, run in groupby(entries, lambda entry: entry.holder)]
    longest: dict[Region | None, list[Entry]] = {
        run[0].holder: run for run in sorted(runs, key=len) if run[0].holder
    }
    parts, count = list[Line | Region](), 0
    for run in runs:
        whole = longest.get(run[0].holder) is run  # a line that has left its table is text
        for part in [_refilled(run)] if whole else [each.line for each in run]:
            while pictures and pictures[0][0] <= count:
                parts.append(pictures.pop(0)[1])
            parts.append(part)
            count += len(run) if whole else 1
    regions = regions_of([*parts, *(each for _, each in pictures)], sheet.page.script)
    keys = tuple(each.key for each in entries)
    return replace(
        sheet,
        page=replace(sheet.page, regions=regions),
        keys=keys,
        next_key=max(sheet.next_key, max(keys, default=0) + 1),
        edits=replace(sheet.edits, arranged=True),
    )


def in_order(sheet: Sheet, keys: Sequence[int]) -> Sheet:
    if sorted(keys) != sorted(sheet.keys):
        raise InputError("`order` must hold the id of each of the page's lines once", "Reload it.")
    entries = {each.key: each for each in entries_of(sheet)}
    return arranged(sheet, _in_tables([entries[key] for key in keys]))


def with_role(
    sheet: Sheet, keys: Sequence[int], name: RoleName, level: int, starts: bool | None
) -> Sheet:
    """Unless `starts` is given for the first, a poem goes on, and a marker starts an item."""
    entries, texts = entries_of(sheet), [line.text or "" for line in sheet.corrected().lines]
    own = chosen(entries, keys)
    for n, entry in enumerate(entries):
        if entry.key in keys:
            follows = n > 0 and role_of(entries[n - 1].line).name == name
            marked = any(marker.match(texts[n]) for marker in MARKERS.get(name, ()))
            anew = not follows or marked or (entry is own[0] and name != "verse")
            anew = starts if starts is not None and entry is own[0] else anew
            role = Role(name, anew, level, role_of(entry.line).fills)
            entries[n] = Entry(entry.key, replace(entry.line, _role=role))
        elif n and entries[n - 1].key in keys and role_of(entry.line).name != name:
            role = replace(role_of(entry.line), starts=True)
            entries[n] = replace(entry, line=replace(entry.line, _role=role))
    return arranged(sheet, _out_of_tables(entries))


def _in_tables(entries: list[Entry]) -> list[Entry]:
    """Text that is put beside a table that it lies in, or in the midst of any, joins that."""
    for n in [*range(len(entries)), *reversed(range(len(entries)))]:
        entry, beside = entries[n], entries[max(n - 1, 0) : n + 2]
        if entry.holder or role_of(entry.line).name != "text":
            continue
        if table := holder_at((e.holder for e in beside if e.holder and e.cell), entry.line):
            entries[n] = replace(entry, holder=table, cell=cell_at(table, entry.line))
    for table in {each.holder for each in entries if each.cell}:
        runs = [[*run] for own, run in groupby(entries, lambda e: e.holder) if own is table]
        if long := [run for run in runs if len(run) > 1]:  # a line by itself has left it
            for n in range(entries.index(long[0][0]), entries.index(long[-1][-1])):
                if not entries[n].holder:
                    entries[n] = replace(entries[n], holder=table, cell=entries[n - 1].cell)
    return entries


def _out_of_tables(entries: list[Entry]) -> list[Entry]:
    """A line that has left the midst of a table comes after it, which so stays in one piece."""
    for table in {each.holder for each in entries if each.cell}:
        own = [n for n, each in enumerate(entries) if each.holder is table]
        span = slice(own[0], own[-1] + 1)
        entries[span] = sorted(entries[span], key=lambda each: each.holder is not table)
    return entries


def _refilled(run: Sequence[Entry]) -> Region:
    holder = run[0].holder
    assert holder
    cells = tuple(
        replace(cell, line_indices=tuple(n for n, each in enumerate(run) if each.cell is cell))
        for cell in holder.cells
    )
    return replace(holder, lines=tuple(each.line for each in run), cells=cells)

"""Reorder a page's lines and change their roles, and rebuild its regions to match."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from arabprep.errors import InputError
from arabprep.page import Cell, Line, Region, Role, RoleName
from arabprep.structure.roles import regions_of, role_of, with_roles
from arabprep.structure.text_features import BULLET, LETTERED, NOTE_NUMBER, NUMBERED
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.regions import cell_at, holder_at

MARKERS = {"item": (BULLET, NUMBERED, LETTERED), "footnote": (NOTE_NUMBER,)}


@dataclass(frozen=True, eq=False)
class LineEntry:
    """A line with its key, the table or figure that is its `holder`, and its table `cell`."""

    key: int
    line: Line
    holder: Region | None = None
    cell: Cell | None = None


def entries_of(editable: EditablePage) -> list[LineEntry]:
    """The page's lines in reading order, each with its role filled in."""
    keys, entries = iter(editable.keys), []
    for region in editable.page.regions:
        cells = {index: cell for cell in region.cells for index in cell.line_indices}
        holder = region if region.kind in ("table", "figure") else None
        for index, line in enumerate(with_roles(region)):
            entries.append(
                LineEntry(next(keys), replace(line, layout_features=None), holder, cells.get(index))
            )
    return entries


def chosen(entries: Sequence[LineEntry], keys: Iterable[int]) -> list[LineEntry]:
    """The entries with these keys, in reading order. Raises if one is missing."""
    wanted = set(keys)
    if len(found := [each for each in entries if each.key in wanted]) < len(wanted):
        raise InputError("a line is no longer on its page", "Reload the page.")
    return found


def arranged(editable: EditablePage, entries: Sequence[LineEntry]) -> EditablePage:
    """The page with its regions rebuilt from these lines. Pictures keep their positions."""
    pictures, count = list[tuple[int, Region]](), 0
    for region in editable.page.regions:
        pictures += [] if region.lines else [(count, region)]
        count += len(region.lines)
    runs = [list(run) for _, run in groupby(entries, lambda entry: entry.holder)]
    longest: dict[Region | None, list[LineEntry]] = {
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
    regions = regions_of([*parts, *(each for _, each in pictures)], editable.page.script)
    keys = tuple(each.key for each in entries)
    return replace(
        editable,
        page=replace(editable.page, regions=regions),
        keys=keys,
        next_key=max(editable.next_key, max(keys, default=0) + 1),
        edits=replace(editable.edits, arranged=True),
    )


def in_order(editable: EditablePage, keys: Sequence[int]) -> EditablePage:
    """The page with its lines in the order of these keys."""
    if sorted(keys) != sorted(editable.keys):
        raise InputError("`order` must hold the id of each of the page's lines once", "Reload it.")
    entries = {each.key: each for each in entries_of(editable)}
    return arranged(editable, _in_tables([entries[key] for key in keys]))


def with_role(
    editable: EditablePage, keys: Sequence[int], name: RoleName, level: int, starts: bool | None
) -> EditablePage:
    """The page with these lines given the role `name`.

    `starts` says whether the first of them begins a new block. If it is None, verse continues the
    poem before it. A line with a bullet or a number begins a new item or footnote.
    """
    entries, texts = entries_of(editable), [line.text or "" for line in editable.corrected().lines]
    own = chosen(entries, keys)
    for n, entry in enumerate(entries):
        if entry.key in keys:
            follows = n > 0 and role_of(entries[n - 1].line).name == name
            marked = any(marker.match(texts[n]) for marker in MARKERS.get(name, ()))
            anew = not follows or marked or (entry is own[0] and name != "verse")
            anew = starts if starts is not None and entry is own[0] else anew
            role = Role(name, anew, level, role_of(entry.line).fills)
            entries[n] = LineEntry(entry.key, replace(entry.line, role=role))
        elif n and entries[n - 1].key in keys and role_of(entry.line).name != name:
            role = replace(role_of(entry.line), starts=True)
            entries[n] = replace(entry, line=replace(entry.line, role=role))
    return arranged(editable, _out_of_tables(entries))


def _in_tables(entries: list[LineEntry]) -> list[LineEntry]:
    """Add text lines to a table if they were moved between its lines, or lie on its area."""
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


def _out_of_tables(entries: list[LineEntry]) -> list[LineEntry]:
    """Move the lines that have left a table behind it, so that the table stays in one piece."""
    for table in {each.holder for each in entries if each.cell}:
        own = [n for n, each in enumerate(entries) if each.holder is table]
        span = slice(own[0], own[-1] + 1)
        entries[span] = sorted(entries[span], key=lambda each: each.holder is not table)
    return entries


def _refilled(run: Sequence[LineEntry]) -> Region:
    holder = run[0].holder
    assert holder
    cells = tuple(
        replace(cell, line_indices=tuple(n for n, each in enumerate(run) if each.cell is cell))
        for cell in holder.cells
    )
    return replace(holder, lines=tuple(each.line for each in run), cells=cells)

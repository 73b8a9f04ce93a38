"""Join, split and redraw a page's lines, along with their corrections."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.errors import InputError
from arabprep.formats.documents.placement import densify
from arabprep.geometry.flow import rotation
from arabprep.options import Columns
from arabprep.page import Line, Role, new_line_id
from arabprep.structure.boxes import Box, Fragment, lines_of
from arabprep.structure.reading_order import arrange
from arabprep.structure.roles import caesura, forwards, role_of
from arabprep.structure.rows import join_row
from arabprep.web.editing.arranging import LineEntry, arranged, chosen, entries_of
from arabprep.web.editing.corrections import corrected
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.shapes import carried, part_beyond
from arabprep.web.storage.pages import Correction

ABOVE, BELOW, PITCH = 0.95, 0.5, 1.5  # heights: of a redrawn line's outline; between lines
IN_COLUMNS = "text", "verse", "heading", "item"


def joined(editable: EditablePage, keys: Sequence[int]) -> EditablePage:
    """The page with these side-by-side lines joined into one, at the position of the first."""
    entries = entries_of(editable)
    first, *others = own = _on_image(editable, entries, keys)
    turn, way = _level(first.line), forwards(first.line)
    own = sorted(own, key=lambda each: float(each.line.baseline.mean(axis=0) @ way))
    level = [carried(each.line, lambda points: points @ turn.T) for each in own]
    for one, other in pairwise(level):
        a, b = (Box.of(line.baseline, 1) for line in (one, other))
        if abs(a.y - b.y) > 2 * one.height or a.shared_width(b) > 0.5 * min(a.width, b.width):
            raise InputError("the lines do not lie side by side", "Join only the parts of one row.")
    line = carried(join_row(level, wholly=True)[0], lambda points: points @ turn)
    whole = replace(first, key=editable.next_key, line=replace(line, role=first.line.role))
    typed = [editable.corrections.get(e.key) or Correction(e.line.text or "", False) for e in own]
    if any(each.key in editable.corrections for each in own):
        text = " ".join(each.text for each in typed if each.text)
        editable = _typed(
            editable, whole.key, Correction(text, all(each.checked for each in typed))
        )
    editable = _succeeded(editable, keys, whole.key)
    return arranged(editable, [whole if e is first else e for e in entries if e not in others])


def split(editable: EditablePage, key: int, words: int) -> EditablePage:
    """The page with one line split in two after so many `words`."""
    entries, typed = entries_of(editable), editable.corrections.get(key)
    (entry,) = _on_image(editable, entries, [key])
    line = entry.line
    shown = corrected(line, *(typed or (line.text or "", False)))
    if not 0 < words < len(shown.words):
        raise InputError("a line is split between two of its words", "Put the caret there.")
    way, parts = forwards(line), []
    last, first = (word.polygon @ way for word in shown.words[words - 1 : words + 1])
    for n, (side, own) in enumerate([(-1, shown.words[:words]), (1, shown.words[words:])]):
        if not (part := part_beyond(line, side * way, side * (last.max() + first.min()) / 2)):
            raise InputError(
                "one part of that line would be empty", "Split it between other words."
            )
        role = replace(role_of(line), starts=role_of(line).starts and not n)
        part = replace(part, id=new_line_id(), role=role)
        parts.append(replace(entry, key=editable.next_key + n, line=part))
        if typed:
            text = " ".join(word.text or "" for word in own)
            editable = _typed(editable, parts[-1].key, Correction(text, typed.checked))
    editable = _succeeded(editable, [key], parts[-1].key)
    return arranged(editable, [e for each in entries for e in (parts if each is entry else [each])])


def with_baseline(editable: EditablePage, key: int, points: Points) -> EditablePage:
    """The page with a line's baseline and polygon redrawn along these flat-page points."""
    entries, size = entries_of(editable), np.array(editable.page.warp.size) - 1
    (entry,) = _on_image(editable, entries, [key])
    points, height = points.clip(0, size), entry.line.height
    chord = points[-1] - points[0]
    if np.hypot(*chord) < height / 2 or (np.diff(points @ chord) <= 0).any():
        raise InputError("that baseline is too short, or doubles back", "Spread its points out.")
    baseline, up = densify(points, height), chord[::-1] * (1, -1) * height / np.hypot(*chord)
    polygon = np.vstack([points + ABOVE * up, points[::-1] - BELOW * up]).clip(0, size)
    moved = replace(entry, line=replace(entry.line, baseline=baseline, polygon=polygon))
    editable = _succeeded(editable, [key], key)
    return arranged(editable, [moved if each is entry else each for each in entries])


def in_columns(editable: EditablePage, columns: Columns) -> EditablePage:
    """The page reordered to read `across` (joining rows) or `down` (splitting verses)."""
    for key, line in zip(editable.keys, editable.corrected().lines, strict=True):
        words, is_plain = caesura(line)
        if (
            columns == "down"
            and words
            and (is_plain or role_of(line).name == "verse")
            and line.words[1:]
            and key not in editable.edits.outside
        ):
            editable = split(editable, key, words)
    entries = entries_of(editable)
    free = (e for e in entries if not e.holder and e.key not in editable.edits.outside)
    body = {e.line: e for e in free if role_of(e.line).name in IN_COLUMNS}
    if not body:
        return editable
    pitch, script = PITCH * float(np.median([line.height for line in body])), editable.page.script
    fragments = [_fragment(line, -1 if script == "arabic" else 1) for line in body]
    flows = arrange(fragments, [], pitch, columns, script)
    rows = [[body[line] for line in lines_of(each.fragments)] for flow in flows for each in flow]
    supply = (entry for row in rows for entry in row)
    ordered = [next(supply) if each.line in body else each for each in entries]
    if columns == "down":
        ordered = [
            _as_text(each) if role_of(each.line).name == "verse" else each for each in ordered
        ]
    editable = arranged(editable, ordered)
    for row in rows if columns == "across" else ():
        if len(row) > 1:
            with suppress(InputError):
                editable = joined(editable, [each.key for each in row])
    return editable


def _on_image(
    editable: EditablePage, entries: Sequence[LineEntry], keys: Sequence[int]
) -> list[LineEntry]:
    if editable.edits.outside & set(keys):
        raise InputError("that line lies outside the sheet's corners", "Move them out first.")
    return chosen(entries, keys)


def _succeeded(editable: EditablePage, keys: Sequence[int], last: int) -> EditablePage:
    """The page with its edit record updated for reshaped lines, of which `last` ends them."""
    edits = editable.edits.without_cut(*keys)
    for key in keys:
        edits = edits.with_successor(key, last)
    return replace(editable, edits=edits)


def _as_text(entry: LineEntry) -> LineEntry:
    return replace(entry, line=replace(entry.line, role=Role(starts=False)))


def _fragment(line: Line, way: int) -> Fragment:
    level, rise = float(line.baseline[:, 1].mean()), 0.7 * line.height
    start, _, end, _ = Box.of(line.baseline, way)
    box = Box(start, level - rise, end, level + line.height - rise)
    return Fragment(lines=(line,), box=box, level=level, angle=0, rise=rise, stroke=1, wordy=True)


def _typed(editable: EditablePage, key: int, correction: Correction) -> EditablePage:
    return replace(editable, corrections={**editable.corrections, key: correction})


def _level(line: Line) -> Array:
    run, drop = line.baseline[-1] - line.baseline[0]
    return rotation(float(np.arctan2(drop, run)))

"""Group lines into regions by their roles, and give lines roles from their regions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from arabprep.arrays import Array
from arabprep.page import Line, Page, Region, RegionKind, Role, RoleName, Script
from arabprep.structure.text_features import BULLET, NOTE_NUMBER, NUMBERED

FURNITURE: tuple[RoleName, ...] = "header", "page-number"
KINDS: dict[RoleName, RegionKind] = {
    "verse": "text",
    "text": "text",
    "heading": "title",
    "item": "list",
    "footnote": "footnote",
    "header": "header",
    "page-number": "page-number",
    "aside": "marginalia",
}
INDENT, CAESURA, FULL = 0.7, 1.3, 2.0  # heights of the writing
_NAMES = {kind: name for name, kind in KINDS.items()}


def regions_of(entries: Iterable[Line | Region], script: Script) -> tuple[Region, ...]:
    """A region for each paragraph, heading, list, poem or run of notes. Regions pass through."""
    runs: list[list[Line] | Region] = []
    for entry in entries:
        last = runs[-1] if runs else None
        if isinstance(entry, Line) and isinstance(last, list) and _belongs(entry, last[-1]):
            last.append(entry)
        else:
            runs.append([entry] if isinstance(entry, Line) else entry)
    return tuple(_region(run, script) if isinstance(run, list) else run for run in runs)


def with_roles(region: Region) -> Iterator[Line]:
    """A region's lines. One that an earlier release saved without a role gets the region's."""
    own, last = _NAMES.get(region.kind, "text"), Role()
    markers = {"item": (BULLET, NUMBERED), "footnote": (NOTE_NUMBER,)}.get(own, ())
    way = -1 if region.script == "arabic" else 1
    spans = [np.sort(way * line.polygon[:, 0])[[0, -1]] for line in region.lines]
    for n, line in enumerate(region.lines):
        if not (role := line.role):
            inset, spare = np.abs(spans[n] - (np.min(spans), np.max(spans))) / line.height
            name = "verse" if own == "text" and caesura(line)[1] else own
            starts = any(marker.match(line.text or "") for marker in markers) or name != last.name
            starts |= not n or (name == "text" and bool(inset > INDENT or not last.fills))
            role = Role(name, starts, fills=bool(spare < FULL and len(spans) > 1))
        yield replace(line, role=(last := role))


def caesura(line: Line) -> tuple[int, bool]:
    """How many words come before the widest gap near the middle, and whether it stands out."""
    if len(line.words) < 2:
        return len(line.words), False
    way = forwards(line) / line.height
    starts, ends = np.array([np.sort(word.polygon @ way)[[0, -1]] for word in line.words]).T
    gaps, aside = starts[1:] - ends[:-1], np.abs(starts[1:] + ends[:-1] - starts[0] - ends[-1]) / 2
    at = int((gaps - 2 * np.sqrt((aside - gaps / 2).clip(0))).argmax())
    widest = len(gaps) > 2 and gaps[at] > max(CAESURA, 2 * np.delete(gaps, at).max())
    return at + 1, bool(widest and aside[at] < 0.15 * (ends[-1] - starts[0]))


def forwards(line: Line) -> Array:
    """The unit vector along which the line is read."""
    chord = line.baseline[-1] - line.baseline[0]
    return chord / max(np.hypot(*chord), 1e-9) * (-1 if line.script == "arabic" else 1)


def role_of(line: Line) -> Role:
    return line.role or Role()


def by_leaf(page: Page) -> list[list[Region]]:
    """The page's regions, leaf by leaf. A table across a spread is on the leaf where it starts."""
    middle = page.warp.spans[0][1]

    def is_left(region: Region) -> bool:
        return bool((region.cells[0] if region.cells else region).polygon[:, 0].mean() < middle)

    return [list(own) for _, own in groupby(page.regions, is_left)]


def types_of(page: Page) -> list[str]:
    """What XML calls each region: its kind, but for `verse`, and `footer` for a running foot."""
    body = [each.polygon[:, 1].mean() for each in page.regions if each.kind not in FURNITURE]
    middle = np.median(body) if body else page.warp.size[1] / 2
    return [_type_of(each, each.polygon[:, 1].mean() > middle) for each in page.regions]


def _type_of(region: Region, below: bool) -> str:
    if region.kind == "header" and below:
        return "footer"
    return "verse" if region.lines and role_of(region.lines[0]).name == "verse" else region.kind


def _belongs(line: Line, last: Line) -> bool:
    role, across = role_of(line), forwards(last)[::-1] * (1, -1)
    if role.name != role_of(last).name or (role.starts and role.name not in ("item", "footnote")):
        return False
    if line.layout_features and last.layout_features:
        return (
            line.layout_features.column == last.layout_features.column
            and abs(line.layout_features.place - last.layout_features.place) < 2
        )
    step = abs((line.baseline.mean(axis=0) - last.baseline.mean(axis=0)) @ across)
    return role.name == "aside" or step < 4 * max(line.height, last.height)


def _region(lines: list[Line], script: Script) -> Region:
    points = np.vstack([line.polygon for line in lines])
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    lead = sum(np.ptp(ln.baseline[:, 0]) * (1 if ln.script == "arabic" else -1) for ln in lines)
    return Region(
        kind=KINDS[role_of(lines[0]).name],
        polygon=np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float),
        lines=tuple(lines),
        script=script if lead == 0 else "arabic" if lead > 0 else "latin",
    )

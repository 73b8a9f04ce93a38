"""Give each row its role, and make regions of the rows. Every format follows what is found here."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, takewhile

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.page import LayoutFeatures, Line, Page, Region, Role, Script
from arabprep.structure.model import ROLES, classify_rows
from arabprep.structure.poems import find_verses
from arabprep.structure.roles import FURNITURE, by_leaf, regions_of
from arabprep.structure.rows import join_row
from arabprep.structure.text_features import (
    BULLET,
    DIVISION,
    LETTERED,
    NOTE_NUMBER,
    plain,
    text_features_of,
)
from arabprep.structure.wide_tables import joined_across

Rows = dict[LayoutFeatures, list[Line]]

NESTED = 0.9  # alifs by which an item is set in from the one that holds it
HANG = 3.0  # alifs from a marker to its text, at most
NUMBER = 2.2  # heights: a line beside a running head that is shorter is the page's number
FIGURES = re.compile(r"[\W\d]*\d[.,\s]+\d[\W\d]*")  # a lone whole number may head a chapter
_OUTER = [ROLES.index(each) for each in FURNITURE]
_NOTE = ROLES.index("footnote")


def is_as_found(page: Page) -> bool:
    """Whether the page's regions are as we found them: nobody has drawn, moved or retyped any."""
    if not all(
        r.place is not None or (r.lines and r.lines[0].layout_features) for r in page.regions
    ):
        return False
    again = with_structure(page)
    kinds = ([region.kind for region in each.regions] for each in (again, page))
    return order_of(again) == order_of(page) and next(kinds) == next(kinds)


def order_of(page: Page) -> list[str]:
    """The ids of the page's lines, in reading order."""
    return [line.id for line in page.lines]


def with_structure(page: Page) -> Page:
    """A page that `is_as_found`, with its roles found again now that its text is known."""
    rhymes = page.options.columns == "auto"
    leaves = [structured(own, page.script, rhymes=rhymes) for own in by_leaf(page)]
    return replace(
        page, regions=tuple(joined_across(*leaves) if len(leaves) == 2 else chain(*leaves))
    )


def structured(
    regions: Sequence[Region], script: Script, *, rhymes: bool = False
) -> tuple[Region, ...]:
    """One leaf's regions in reading order: head, body, footnotes, marginal notes and foot."""
    rows, fixed = rows_of(regions), [each for each in regions if each.place is not None]
    roles = dict(zip(rows, _roles(rows, _labels(rows, fixed)), strict=True)) if rows else {}
    for n, (first, second) in enumerate(find_verses(rows) if rhymes else ()):
        if first in roles and second in roles:
            rows[first] = [
                replace(line, layout_features=first) for line in rows[first] + rows[second]
            ]
            roles[first] = Role("verse", not n)
            del roles[second]
    body = [row.depth for row, role in roles.items() if role.name not in FURNITURE]
    middle, entries = np.median(body) if body else np.inf, list[tuple[int, int, Line | Region]]()
    for row, role in roles.items():
        outer = 0 if row.depth < middle else 4
        rank = outer if role.name in FURNITURE else 1 + (role.name == "footnote")
        entries += [(rank, row.place, line) for line in _lines(rows[row], role)]
    entries += [(3 if each.kind == "marginalia" else 1, each.place or 0, each) for each in fixed]
    return regions_of([entry for *_, entry in sorted(entries, key=lambda each: each[:2])], script)


def rows_of(regions: Iterable[Region]) -> Rows:
    """The lines of each row, in the order of the columns."""
    rows: Rows = {}
    for line in (line for region in regions for line in region.lines):
        if line.layout_features:
            rows.setdefault(line.layout_features, []).append(line)
    return dict(sorted(rows.items(), key=lambda row: row[0].place))


def features_of(rows: Rows) -> Array:
    """The role model's (N, F) input: each row's layout features, then its text features."""
    texts = [" ".join(line.text or "" for line in lines) for lines in rows.values()]
    return np.hstack([[row.features for row in rows], text_features_of(texts)])


def _labels(rows: Rows, fixed: Sequence[Region]) -> list[bool]:
    """Which rows label a diagram or a chart: those within a figure, and those of bare numbers."""
    figures = [each.polygon.astype(np.float32) for each in fixed if each.kind == "figure"]
    return [
        any(cv2.pointPolygonTest(f, lines[0].baseline.mean(axis=0), False) > 0 for f in figures)
        or bool(FIGURES.fullmatch(" ".join(line.text or "" for line in lines)))
        for lines in rows.values()
    ]


def _is_body_text(row: LayoutFeatures, lines: list[Line]) -> bool:
    """Whether a row is in the body, though the model may take it for a running head."""
    text = plain(lines[0].text or "")
    numbered = any(map(str.isdigit, text)) and not DIVISION.match(text)
    return row.in_body and len(lines) == 1 and any(map(str.isalpha, text)) and not numbered


def _roles(rows: Rows, labels: list[bool]) -> Iterator[Role]:
    (logits, starts), order = classify_rows(features_of(rows)), list(rows)
    logits[labels, ROLES.index("heading")] = -np.inf
    logits[np.ix_([_is_body_text(*each) for each in rows.items()], _OUTER)] = -np.inf
    # A row that is moved or left out must stand where such rows do, or a sentence would break.
    down = np.argsort([row.depth for row in order]).tolist()
    inner = np.ones(len(order), bool)
    for way in down, down[::-1]:
        inner[list(takewhile(lambda n: logits[n].argmax() in _OUTER, way))] = False
    logits[np.ix_(inner, np.array(_OUTER))] = -np.inf
    ended: set[int] = set()
    for n in np.flatnonzero(inner)[::-1]:
        if order[n].column in ended:
            logits[n, _NOTE] = -np.inf
        elif logits[n].argmax() != _NOTE:
            ended.add(order[n].column)
    names, insets = [ROLES[n] for n in logits.argmax(axis=1)], list[float]()
    items = [n for n, name in enumerate(names) if name == "item" and starts[n]]
    marked = [order[n] for n in items if _has_marker(rows[order[n]])]
    for n, (row, name) in enumerate(zip(order, names, strict=True)):
        anew = bool(starts[n]) or (n > 0 and names[n - 1] != name)
        if name != "item" or order[n - 1].column != row.column:
            insets = []
        if name == "item" and anew:
            own = _inset(row, marked)
            insets = [*(each for each in insets if each < own - NESTED), own]
        yield Role(name, anew, len(insets), row.fills)


def _has_marker(row: list[Line]) -> bool:
    return any(each.match(row[0].text or "") for each in (BULLET, NOTE_NUMBER, LETTERED))


def _inset(item: LayoutFeatures, marked: Sequence[LayoutFeatures]) -> float:
    """An item's indent. One whose marker was missed starts where the other markers stand."""
    near = (each.inset for each in marked if each.column == item.column)
    return max((each for each in near if 0 <= item.inset - each < HANG), default=item.inset)


def _lines(row: list[Line], role: Role) -> Iterator[Line]:
    """A row's lines with their role. A verse's halves are joined, as are an item and its marker."""
    if role.name == "verse":
        row = join_row(row, wholly=True)
    elif role.name == "item" and np.ptp(row[0].baseline[:, 0]) < NUMBER * row[0].height:
        row = [*join_row(row[:2], wholly=True), *row[2:]]
    for n, line in enumerate(row):
        own = replace(role, starts=role.starts and not n)
        if role.name in FURNITURE:
            short = np.ptp(line.baseline[:, 0]) < NUMBER * line.height
            number = not any(map(str.isalpha, line.text)) if line.text else short
            own = Role("page-number" if number else "header" if row[1:] else role.name)
        yield replace(line, role=own)

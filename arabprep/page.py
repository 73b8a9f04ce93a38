"""What arabprep knows about a page. Every coordinate is a pixel of the flat `Page.image`."""

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.geometry.warp import Warp
from arabprep.options import Options
from arabprep.options import RoleName as RoleName
from arabprep.options import Script as Script
from arabprep.raster import rescale

Category = Literal["printed", "early-printed", "handwritten"]
RegionKind = Literal[
    "title", "text", "list", "table", "figure", "header", "page-number", "footnote", "marginalia"
]

DOUBTFUL = 0.6  # a word's confidence, below which it is marked for a proofreader
DICT_VERSION = 1  # of `Page.to_dict` and of JSON
NOTEBOOK_SIDE = 900  # pixels
READ_STEP = "read"  # its detail names who read the page
LINES_STEP = "lines"  # not applied if the lines do not hold all of the writing


@dataclass(frozen=True)
class Role:
    """What a line is in its document.

    Attributes:
        starts: Whether it is the first of its paragraph, heading, item, poem or note.
        level: An item's depth, or the level that a person gave a heading, from 1; else 0.
        fills: Whether it reaches the end of its column, so that its words may go on.
    """

    name: RoleName = "text"
    starts: bool = True
    level: int = 0
    fills: bool = False


@dataclass(frozen=True, eq=False)
class LayoutFeatures:
    """The layout features of a row, for the role model. The lines of that row share them.

    Attributes:
        place: Where it comes in the order of the columns, among rows, tables and figures.
        column: The number of the run of rows that it is read down with.
        depth: Its distance from the top of the page, and `inset` from its column's start, in alifs.
        in_body: Whether it is as large as the text, and neither ruled off nor set off from it.
    """

    features: Array
    place: int
    column: int
    depth: float
    inset: float
    fills: bool
    in_body: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class SubWord:
    """A connected body with its own dots and marks."""

    polygon: Points


@dataclass(frozen=True, eq=False, kw_only=True)
class Word:
    """Sub-words in reading order. Text and confidence (0 to 1) come from an engine."""

    polygon: Points
    subwords: tuple[SubWord, ...] = ()
    text: str | None = None
    confidence: float | None = None


def new_line_id() -> str:
    """A `Line.id` that no other line has, in this process or another."""
    return os.urandom(8).hex()


@dataclass(frozen=True, eq=False, kw_only=True)
class Line:
    """A baseline, and a polygon that holds the line's ink and no other.

    The baseline runs left to right as seen with the writing upright, for every script.
    `height` is the size of the writing, from the top of an alif to the foot of a descender.
    Words are in reading order and text is in logical order.

    Attributes:
        id: Unique to the line. Its copies keep it, with whatever text or outline.
        role: What it is in its document, once the page's structure has been found.
        checked: Whether a person has confirmed its text.
        other_script: Whether it is neither Arabic nor Latin writing.
        boxed: Whether each of its signs stands in a box of a form.
        layout_features: What the role model measured. Their content is internal.
    """

    baseline: Points
    polygon: Points
    height: float
    script: Script = "arabic"
    words: tuple[Word, ...] = ()
    text: str | None = None
    confidence: float | None = None
    id: str = field(default_factory=new_line_id)
    role: Role | None = None
    checked: bool = False
    other_script: bool = False
    boxed: bool = False
    layout_features: LayoutFeatures | None = None

    def __repr__(self) -> str:
        return f"<Line {self.script} words={len(self.words)} text={self.text!r}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Cell:
    """A table cell. Column 0 is the first one read; `line_indices` index `Region.lines`."""

    row: int
    column: int
    polygon: Points
    line_indices: tuple[int, ...] = ()
    row_span: int = 1
    column_span: int = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """A typed block with its lines in reading order. Only a table has cells.

    A table or a figure that arabprep found has its `place` in the order of the page's rows.
    """

    kind: RegionKind
    polygon: Points
    lines: tuple[Line, ...] = ()
    cells: tuple[Cell, ...] = ()
    script: Script = "arabic"
    place: int | None = None

    def __repr__(self) -> str:
        return f"<Region {self.kind} lines={len(self.lines)} cells={len(self.cells)}>"


@dataclass(frozen=True)
class Step:
    """A step of the pipeline that was applied or refused, and why."""

    name: str
    applied: bool
    detail: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Rasters:
    """The images that arabprep's own stages keep beside `Page.image`.

    Attributes:
        cleaned: The grey page that lines are cut from, without tints and bars, if it differs.
        clutter: What line images leave out, such as rules and leaders, at any scale.
        lit: The evenly lit source and its warp, while the page may be drawn again.
    """

    cleaned: Pixels | None = None
    clutter: Mask | None = None
    lit: tuple[Pixels, Warp] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Page:
    """The flat image, the warp that made it, and its regions in reading order.

    The two pages of a spread lie side by side in `image`; `leaves` cuts them apart.
    `category` is None until there are lines. `warnings` say why the result may be incomplete.
    `language` is the one that it was read in, as `--lang` names it. `estimated_cer` is the
    likely share of wrong characters in percent, for the engines whose confidence is calibrated.
    `dropped_lines` looked like lines, but are bleed-through or cannot be read. `unread` has the
    outlines of what is probably writing and is in no line. The content of `rasters` is internal.
    """

    image: Pixels
    warp: Warp
    regions: tuple[Region, ...] = ()
    steps: tuple[Step, ...] = ()
    options: Options = field(default_factory=Options)
    script: Script = "arabic"
    category: Category | None = None
    warnings: tuple[str, ...] = ()
    language: str | None = None
    estimated_cer: float | None = None
    dropped_lines: tuple[Line, ...] = ()
    unread: tuple[Points, ...] = ()
    rasters: Rasters = field(default_factory=Rasters)

    @property
    def lines(self) -> tuple[Line, ...]:
        """Every line, in reading order."""
        return tuple(line for region in self.regions for line in region.lines)

    @property
    def text(self) -> str:
        """The recognised text, one row for each line that has any."""
        return "".join(f"{line.text}\n" for line in self.lines if line.text)

    @property
    def confidence(self) -> float | None:
        """The mean confidence of the recognised characters, from 0 to 1; None if there is none."""
        return mean_confidence(self.lines)

    @property
    def read_by(self) -> str | None:
        """The name of the engine that read it, if any has."""
        return next((step.detail for step in reversed(self.steps) if step.name == READ_STEP), None)

    @property
    def leaves(self) -> tuple[Pixels, ...]:
        """The image of each physical page, in reading order."""
        images = tuple(self.image[:, left:right] for left, right in self.warp.spans)
        return images[::-1] if self.script == "arabic" else images

    def to_dict(self) -> dict[str, Any]:
        """The page in plain values, without pixels or warp, as `--format json` writes it."""
        width, height = self.warp.size
        return {
            "version": DICT_VERSION,
            "language": self.language,
            "estimated_cer": self.estimated_cer,
            "confidence": _rounded(self.confidence),
            "engine": self.read_by,
            "category": self.category,
            "script": self.script,
            "warnings": list(self.warnings),
            "image": {"width": width, "height": height, "flat": True},
            "text": self.text,
            "regions": [_plain_region(region) for region in self.regions],
            "unread": [_plain_points(outline) for outline in self.unread],
            "dropped_lines": len(self.dropped_lines),
            "steps": [asdict(step) for step in self.steps],
        }

    def __repr__(self) -> str:
        width, height = self.warp.size
        counts = f"regions={len(self.regions)} lines={len(self.lines)}"
        known = {"category": self.category, "language": self.language, "read_by": self.read_by}
        facts = "".join(f" {name}={value!r}" for name, value in known.items() if value)
        return f"<Page {width}x{height} {counts}{facts} warnings={len(self.warnings)}>"

    def _repr_png_(self) -> bytes:
        """What a notebook shows: the flat page with its regions and baselines."""
        scale = min(1.0, NOTEBOOK_SIDE / max(self.warp.size))
        small = rescale(self.image, scale)
        picture = cv2.cvtColor(small, cv2.COLOR_GRAY2BGR if small.ndim == 2 else cv2.COLOR_RGB2BGR)
        for shapes, closed, colour in (
            ([region.polygon for region in self.regions], True, (162, 106, 11)),
            ([line.baseline for line in self.lines], False, (30, 38, 179)),
        ):
            drawn = [np.rint(each * scale).astype(np.int32) for each in shapes]
            cv2.polylines(picture, drawn, closed, colour, 1, cv2.LINE_AA)
        return cv2.imencode(".png", picture)[1].tobytes()

    def with_lines(self, lines: Iterable[Line]) -> "Page":
        """A copy whose lines are replaced, one for one, in reading order."""
        supply = iter(lines)
        regions = (
            replace(region, lines=tuple(next(supply) for _ in region.lines))
            for region in self.regions
        )
        return replace(self, regions=tuple(regions))


def with_rasters(page: Page, **rasters: Any) -> Page:
    """A copy of the page with some of its `Rasters` replaced."""
    return replace(page, rasters=replace(page.rasters, **rasters))


def without_pixels(page: Page) -> Page:
    """A copy of the page that holds no images, to be kept or sent to another process."""
    return replace(page, image=page.image[:0].copy(), rasters=Rasters())


def cleaned_image(page: Page) -> Pixels:
    """The flat page for an engine, on which all writing is dark on white."""
    return page.image if page.rasters.cleaned is None else page.rasters.cleaned


def mean_confidence(parts: Iterable[Line | Word]) -> float | None:
    """The mean confidence per character of the parts that have text and one; else None."""
    rated = [(p.confidence, len(p.text)) for p in parts if p.text and p.confidence is not None]
    characters = sum(length for _, length in rated)
    return sum(value * length for value, length in rated) / characters if rated else None


def _plain_region(region: Region) -> dict[str, Any]:
    return {
        "kind": region.kind,
        "script": region.script,
        "polygon": _plain_points(region.polygon),
        "lines": [_plain_line(line) for line in region.lines],
        "cells": [
            {
                "row": int(cell.row),
                "column": int(cell.column),
                "row_span": int(cell.row_span),
                "column_span": int(cell.column_span),
                "polygon": _plain_points(cell.polygon),
                "line_indices": [int(index) for index in cell.line_indices],
            }
            for cell in region.cells
        ],
    }


def _plain_line(line: Line) -> dict[str, Any]:
    role = line.role
    return {
        "text": line.text,
        "confidence": _rounded(line.confidence),
        "role": role and {"name": role.name, "starts": bool(role.starts), "level": int(role.level)},
        "script": "other" if line.other_script else line.script,
        "checked": line.checked,
        "baseline": _plain_points(line.baseline),
        "polygon": _plain_points(line.polygon),
        "words": [
            {
                "text": word.text,
                "confidence": _rounded(word.confidence),
                "polygon": _plain_points(word.polygon),
                "subwords": [_plain_points(subword.polygon) for subword in word.subwords],
            }
            for word in line.words
        ],
    }


def _plain_points(points: Points) -> list[list[int]]:
    return np.rint(points).astype(int).tolist()


def _rounded(confidence: float | None) -> float | None:
    return None if confidence is None else round(float(confidence), 3)

"""The records that the region steps pass between them.

Their x axis runs with the writing: it is the page's x for Latin and its negative for Arabic.
So a line starts at its least x and the first column comes first, whatever the script.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.ink.form_boxes import Field
from arabprep.page import Line, RegionKind

SAME_ROW = 0.4  # pitches between the baselines of fragments that are read across
MAX_HANG = 2.6  # pitches from the start of a list's marker to its text
DASH = 0.5  # pitches: it is as flat as joined letters are, but narrower
MAX_SHARED = 0.5  # of the shorter fragment's width: any more, and one lies above the other


class Box(NamedTuple):
    start: float
    top: float
    end: float
    bottom: float

    @classmethod
    def of(cls, points: Points, direction: int) -> "Box":
        """The box of page points, for writing that runs towards `direction` (1 or -1) in x."""
        turned = points * (direction, 1)
        return cls(*turned.min(axis=0).tolist(), *turned.max(axis=0).tolist())

    @classmethod
    def around(cls, boxes: Iterable["Box"]) -> "Box":
        starts, tops, ends, bottoms = zip(*boxes, strict=True)
        return cls(min(starts), min(tops), max(ends), max(bottoms))

    @property
    def width(self) -> float:
        return self.end - self.start

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.start + self.end) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def shared_width(self, other: "Box") -> float:
        """How far the two overlap in x; a gap counts as negative."""
        return min(self.end, other.end) - max(self.start, other.start)

    def shared_height(self, other: "Box") -> float:
        return min(self.bottom, other.bottom) - max(self.top, other.top)

    def holds(self, x: float, y: float) -> bool:
        """Whether the point is in the box."""
        return self.start <= x <= self.end and self.top <= y <= self.bottom

    def grown(self, by: float) -> "Box":
        return Box(self.start - by, self.top - by, self.end + by, self.bottom + by)

    def corners(self, direction: int) -> Points:
        """The corners in the page's coordinates, clockwise from the top left."""
        left, right = sorted((self.start * direction, self.end * direction))
        top, bottom = self.top, self.bottom
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fragment:
    """A line as the line finder gave it, which may be one part of a row, with its measures.

    Attributes:
        lines: That line, and any that follow it after no more than a word space.
        box: The bounds of its ink.
        level: The y of its baseline, less the page's remaining tilt.
        angle: Its direction in degrees, against that of the page's text.
        rise: How far its tall letters reach above the baseline.
        stroke: The mean width of its strokes.
        parts: Its (N, 5) components: start, top against the baseline, width, height and area.
        wordy: Whether it has joined letters, or more parts than a number has.
        subwords: How many connected bodies it has; a word has about two.
        ending: The shape of its last letter, as a unit vector.
        by_hand: Whether its page is handwritten.
        on_form: What it is on a form, if it has a box of one.
    """

    lines: tuple[Line, ...]
    box: Box
    level: float
    angle: float
    rise: float
    stroke: float
    parts: Array = field(default_factory=lambda: np.empty((0, 5)))
    wordy: bool = False
    subwords: int = 0
    ending: Array | None = None
    by_hand: bool = False
    on_form: Field | None = None

    @property
    def is_answer(self) -> bool:
        """Whether it is a comb's entry or an option, which stays in its row on a form."""
        return self.on_form in ("comb", "option")

    @property
    def baseline(self) -> Points:
        """The first line's baseline, in the page's own coordinates."""
        return self.lines[0].baseline


@dataclass(frozen=True, eq=False)
class Row:
    """Fragments on one baseline, in reading order."""

    fragments: tuple[Fragment, ...]

    @cached_property
    def box(self) -> Box:
        return Box.around(fragment.box for fragment in self.fragments)

    @cached_property
    def main(self) -> Fragment:
        return max(self.fragments, key=lambda fragment: fragment.box.width)

    @property
    def level(self) -> float:
        return self.main.level

    @property
    def is_answer(self) -> bool:
        """Whether it has a comb or options."""
        return any(fragment.is_answer for fragment in self.fragments)

    def has_hanging_marker(self, pitch: float) -> bool:
        """Whether the first fragment is only the bullet or the number of the second."""
        first, second = self.fragments[0], self.fragments[:2][-1]
        close = 0 < second.box.start - first.box.start < MAX_HANG * pitch
        return close and second.wordy and (not first.wordy or first.box.width < DASH * pitch)


class Slot(NamedTuple):
    """A table cell with its fragments in reading order."""

    row: int
    column: int
    box: Box
    fragments: tuple[Fragment, ...]
    row_span: int = 1
    column_span: int = 1


@dataclass(frozen=True, eq=False)
class DraftRegion:
    """A table, a figure or a marginal note while the page is laid out. It becomes a `Region`."""

    kind: RegionKind
    box: Box
    fragments: tuple[Fragment, ...] = ()
    slots: tuple[Slot, ...] = ()

    @classmethod
    def of(cls, kind: RegionKind, fragments: Iterable[Fragment]) -> "DraftRegion":
        held = tuple(fragments)
        return cls(kind, Box.around(fragment.box for fragment in held), held)

    @property
    def level(self) -> float:
        return self.box.y


def into_rows(fragments: Iterable[Fragment], pitch: float) -> list[Row]:
    """The rows that the fragments form, from the top down."""
    groups: list[list[Fragment]] = []
    for fragment in sorted(fragments, key=lambda fragment: fragment.level):
        if groups and _joins(fragment, groups[-1], pitch):
            groups[-1].append(fragment)
        else:
            groups.append([fragment])
    return [Row(tuple(sorted(group, key=lambda fragment: fragment.box.x))) for group in groups]


def _joins(fragment: Fragment, row: list[Fragment], pitch: float) -> bool:
    last = row[-1]
    if fragment.level - row[len(row) // 2].level > max(SAME_ROW * pitch, 0.7 * last.rise):
        return False
    shorter = min(fragment.box.width, last.box.width)
    return fragment.box.shared_width(last.box) <= MAX_SHARED * shorter


def lines_of(fragments: Iterable[Fragment]) -> list[Line]:
    return [line for fragment in fragments for line in fragment.lines]


def fragments_of(rows: Iterable[Row]) -> list[Fragment]:
    return [fragment for row in rows for fragment in row.fragments]


def typical(fragments: Sequence[Fragment], values: Iterable[float]) -> float:
    """The median of one value for each fragment, in which a fragment counts by its width."""
    ranked = sorted(zip(values, (fragment.box.width + 1 for fragment in fragments), strict=True))
    remaining = sum(weight for _, weight in ranked) / 2
    for value, weight in ranked:
        if (remaining := remaining - weight) <= 0:
            return value
    return 0.0

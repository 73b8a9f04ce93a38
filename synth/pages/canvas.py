"""A flat page that is being set, and the truth about all that is on it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels, Points
from synth.pages.founts import Fount

OFF_SHEET, PAPER, PICTURE, ORNAMENT, UNDECIDED, BOXED = range(6)  # the values of `Canvas.areas`
STEP = 48.0  # pixels: lines and rules are cut into pieces that a warp leaves straight


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def window(self) -> tuple[slice, slice]:
        left, top, right, bottom = (max(round(side), 0) for side in self)
        return np.s_[top:bottom, left:right]

    def inset(self, x: float, y: float | None = None) -> "Box":
        y = x if y is None else y
        return Box(self.left + x, self.top + y, self.right - x, self.bottom - y)


@dataclass(frozen=True)
class Pen:
    """Writing of one `height` in pixels. `depth` is its darkness to 1, or its lightness to -1.

    `space` is added between words, and a line sways up and down by `sway`; both are in heights.
    """

    fount: Fount
    height: float
    depth: float = 1.0
    space: float = 0.0
    sway: float = 0.0
    drawn_out: float = 0.0  # the share of the lines
    dotted: bool = False  # by a matrix printer
    outlined: bool = False


@dataclass(eq=False)
class Canvas:
    """A page being set. `baselines` run left to right, each with a height and depth in `pens`."""

    rng: Generator
    image: Pixels
    areas: Pixels
    baselines: list[Points] = field(default_factory=list)
    pens: list[tuple[float, float]] = field(default_factory=list)
    rules: list[Points] = field(default_factory=list)
    leaders: list[Points] = field(default_factory=list)

    @classmethod
    def blank(cls, rng: Generator, width: float, height: float) -> "Canvas":
        shape = int(height), int(width)
        return cls(rng, np.full(shape, 255, np.uint8), np.full(shape, PAPER, np.uint8))

    @property
    def box(self) -> Box:
        return Box(0, 0, *self.image.shape[::-1])

    def write(
        self, pen: Pen, at: tuple[float, float], length: float, fit: str = "right", angle: float = 0
    ) -> float:
        """Write within `length` to the left of `at`, and give the length that was taken.

        `fit` is "right", "left", "centre" or "full". The line turns by `angle` about `at`.
        """
        ink = self._words(pen, length, full=fit == "full")
        width, scale = ink.shape[1], pen.height / pen.fount.height
        start = -width - (length - width) * {"left": 1, "centre": 0.5}.get(fit, 0)
        x = np.linspace(0, width, int(width / STEP) + 2)
        y = np.full(len(x), (pen.fount.baseline + 0.5) * scale - 0.5)
        if pen.sway:
            ink, y = _swayed(self.rng, ink, x, y, pen.sway * pen.height)
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        origin = np.array([start, -y.mean()]) @ turn + at
        if not angle:
            origin = np.rint(origin)
        baseline = np.c_[x - 0.5, y] @ turn + origin
        if angle:
            corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * ink.shape[::-1] @ turn + origin
            low = np.floor(corners.min(axis=0))
            size = (corners.max(axis=0) - low + 1).astype(int).tolist()
            ink, origin = cv2.warpAffine(ink, np.c_[turn.T, origin - low], size), low
        if pen.outlined:
            self.stamp(cv2.dilate(ink, np.ones((3, 3))), origin[0], origin[1], -np.sign(pen.depth))
        self.stamp(ink, origin[0], origin[1], pen.depth)
        self.baselines.append(baseline)
        self.pens.append((pen.height, pen.depth))
        return width

    def join(self, first: int, pen: Pen) -> None:
        """Merge the row of lines from the `first` on into one level line in this pen."""
        if parts := self.baselines[first:]:
            points = np.vstack(parts)
            y, (left, right) = np.median(points[:, 1]), np.percentile(points[:, 0], (0, 100))
            self.baselines[first:] = [_cut((left, y), (right, y))]
            self.pens[first:] = [(pen.height, pen.depth)]

    def _words(self, pen: Pen, length: float, *, full: bool) -> Pixels:
        rng, fount, wanted = self.rng, pen.fount, length / pen.height
        if wanted > 5 and rng.random() < pen.drawn_out:
            stroke = wanted * rng.uniform(0.05, 0.7)
            ink = fount.drawn_out(rng, fount.phrase(rng, wanted - stroke, pen.space), stroke)
        else:
            ink = fount.phrase(rng, wanted, pen.space)
        scale = pen.height / fount.height
        width = ink.shape[1] * scale
        width = min(length, 1.35 * width) if full else min(length, width)
        size = max(round(width), 2), max(round(len(ink) * scale), 2)
        if scale < 0.6:
            ink = cv2.blur(ink, (2 if scale > 0.4 else 3,) * 2)
        ink = cv2.resize(ink, size)
        if scale > 1.3:  # display type is as sharp as any
            ink = cv2.addWeighted(
                cv2.blur(ink, (int(scale),) * 2), scale, ink, 0, 110 * (1 - scale)
            )
        if pen.dotted:
            ink[::2] //= 6
            ink[:, ::2] //= 3
        return ink

    def stamp(self, ink: Pixels, left: float, top: float, depth: float = 1.0) -> None:
        """Put white on black `ink` down with its corner there, as far as it lies on the page."""
        x, y = round(left), round(top)
        under = self.image[max(y, 0) : max(y + len(ink), 0), max(x, 0) : max(x + ink.shape[1], 0)]
        ink = ink[max(-y, 0) :, max(-x, 0) :][: len(under), : under.shape[1]]
        if not under.size:
            return
        if depth > 0:
            under -= cv2.multiply(under, ink, scale=depth / 255)
        else:
            under += cv2.multiply(~under, ink, scale=-depth / 255)

    def rule(self, start: Array, stop: Array, thickness: int = 1, tone: float = 0) -> None:
        ends = np.rint(8 * np.array([start, stop])).astype(int).tolist()
        smooth = cv2.LINE_AA if ends[0][0] != ends[1][0] and ends[0][1] != ends[1][1] else 8
        cv2.line(self.image, *ends, tone, thickness, smooth, 3)
        self.rules.append(_cut(start, stop))

    def broken_rule(self, start: Array, stop: Array, tone: float = 0) -> None:
        """Draw a hairline with pieces missing."""
        rng, count = self.rng, int(np.abs(np.subtract(stop, start)).max()) + 1
        inked = np.repeat(rng.random(count) < rng.uniform(0.15, 0.85), rng.integers(2, 9))[:count]
        x, y = np.rint(np.linspace(start, stop, count)[inked]).astype(int).T
        for beside in range(rng.choice((1, 1, 2))):
            columns = (x + beside).clip(0, self.image.shape[1] - 1)
            self.image[y.clip(0, len(self.image) - 1), columns] = tone
        self.rules.append(_cut(start, stop))

    def frame(self, box: Box, thickness: int = 1, tone: float = 0) -> None:
        corners = np.array(box)[[(0, 1), (2, 1), (2, 3), (0, 3)], ...].round()
        for start, stop in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            self.rule(start, stop, thickness, tone)

    def leader(self, left: float, right: float, y: float, dots: Pixels, depth: float) -> None:
        """Draw a row of dots. `dots` is the white on black image of one, with its space."""
        if (count := int((right - left) / dots.shape[1])) > 1:
            self.stamp(np.tile(dots, count), left, y - len(dots) / 2 + 0.5, depth)
            self.leaders.append(_cut((left, y), (left + count * dots.shape[1], y)))

    def fill(self, box: Box, tone: float, rounded: float = 0) -> None:
        """Draw a panel, with corners of this radius."""
        left, top, right, bottom = (round(side) for side in box.inset(rounded))
        cv2.rectangle(self.image, (left, top), (right, bottom), tone, -1)
        if rounded >= 1:
            cv2.rectangle(self.image, (left, top), (right, bottom), tone, int(2 * rounded))

    def paste(self, picture: Pixels, left: float, top: float, area: int) -> None:
        """Draw a grey picture or ornament, and mark the box of what is not white as `area`."""
        self.stamp(~picture, left, top)
        x, y, width, height = cv2.boundingRect((picture < 235).view(np.uint8))
        self.areas[Box(left + x, top + y, left + x + width, top + y + height).window] = area


def _cut(start: Array | tuple, stop: Array | tuple) -> Points:
    return np.linspace(start, stop, int(np.abs(np.subtract(stop, start)).max() / STEP) + 2)


def _swayed(rng: Generator, ink: Pixels, x: Array, y: Array, reach: float) -> tuple[Pixels, Array]:
    """The line's ink and baseline, drifting as a hand does, and perhaps climbing at the end."""
    drift = np.cumsum(np.cumsum(rng.normal(0, 0.12 * reach, len(x))) + rng.normal(0, reach / 3))
    drift = drift - drift.mean() + rng.normal(0, reach / 3, len(x))
    drift[0] -= 3 * reach * rng.random() ** 4
    drift, room = drift.clip(-3 * reach, 3 * reach), int(3 * reach) + 1
    columns = np.arange(ink.shape[1], dtype=np.float32)
    rows = np.arange(len(ink) + 2 * room, dtype=np.float32)[:, None] - room
    rows = rows - np.interp(columns, x, drift).astype(np.float32)
    return cv2.remap(ink, np.tile(columns, (len(rows), 1)), rows, 1), y + drift + room

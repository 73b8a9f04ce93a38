"""The fields of a form as shapes: tick boxes, and combs with one digit in each box."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Points
from synth.lines.shapes import Shape

MIDDLE = 4.3  # the height about which a box is drawn
TICK = np.array([(0.55, 0), (0.15, -0.55), (-0.8, 0.85)])  # in half sides; x runs leftwards
CROSS = np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])


class TickBoxes:
    """The boxes of one form, which are alike. Each mark is made by hand, and differs."""

    def __init__(self, rng: Generator) -> None:
        self._rng, self._weight = rng, rng.uniform(0.35, 1.1)
        self._half = rng.uniform(3.6, 8) * np.array([rng.choice((1, 1, 1, 1.15, 1.5)), 1])
        self._middle = np.array([self._half[0] + 0.8, MIDDLE + rng.normal(-0.5, 1.2)])
        turns = np.linspace(0, 2 * np.pi, 49)
        ring = np.c_[np.cos(turns), np.sin(turns)]
        squareness = rng.choice((2, 2, 6, 60, 60, 60))
        self._outline = ring / np.linalg.norm(ring, squareness, axis=1, keepdims=True)
        self._mark = rng.choice(4, p=(0.42, 0.33, 0.19, 0.06))

    def draw(self, *, ticked: bool) -> Shape:
        """An empty box, or one with a tick, a cross, a filled middle or a slash."""
        rng, outline = self._rng, self._half * self._outline
        fills = _stroked(outline, self._weight)
        if ticked and self._mark == 2:
            fills.append([outline * rng.choice((0.45, 0.6, 0.75))])
        elif ticked:
            paths = [TICK] if self._mark == 0 else CROSS[: 2 if self._mark == 1 else 1]
            size, weight = (
                rng.uniform(0.55, 1.3) * (1.2 if self._mark == 0 else 1),
                rng.uniform(0.5, 1.6),
            )
            shift, sway = rng.normal(0, 0.1, 2), rng.uniform(0, 0.14)
            for path in paths:
                path = size * path + shift + rng.normal(0, sway, np.shape(path))
                fills += _stroked(self._half * path, weight)
        placed = [[each + self._middle for each in fill] for fill in fills]
        return Shape(placed, [], 2 * self._middle[0])


def comb(rng: Generator, digits: Sequence[Shape]) -> Shape:
    """The `digits`, from the right, each in a box. Layout analysis mostly erases the boxes."""
    cell, half, weight = rng.uniform(9, 27), rng.uniform(6.5, 13), rng.uniform(0.3, 1.3)
    gap, low = rng.uniform(1.5, 5) * (rng.random() < 0.25), rng.random() < 0.15
    # A wall never stands free of the floor: taught to pass over one, the reader drops ones.
    walls, floors = [(1.0, 1.0), (0.0, rng.uniform(0.2, 1)), (0.0, 0.0)][
        rng.choice(3, p=(0.3, 0.15, 0.55))
    ]
    empty = rng.integers(3, size=2) * (rng.random(2) < 0.15)
    bottom, top, shape = MIDDLE - half, MIDDLE + half, Shape()
    wall_top, stray = bottom + (top - bottom) * (0.4 if low else 1), rng.uniform(0, 0.06) * cell
    for digit in [None] * empty[0] + [*digits] + [None] * empty[1]:
        right, left = shape.width, shape.width + cell
        if digit:
            middle = np.vstack(digit.paths)[:, 0].mean()
            at = np.array([right + cell / 2 - middle, 0]) + rng.normal(0, (stray, stray / 2))
            shape.add(digit, np.eye(2), at)
        sides = [(walls, [(x, bottom), (x, wall_top)]) for x in (right, left)]
        sides += [(floors, [(right, y), (left, y)]) for y in (bottom, top)[: 1 if low else 2]]
        for kept, ends in sides:
            if (side := _eroded(rng, np.array(ends), kept)) is not None:
                shape.fills += _stroked(side, weight)
        shape.width = left + gap
    return shape


def _eroded(rng: Generator, ends: Points, kept: float) -> Points | None:
    """The whole side of a box if `kept` is 1, and otherwise perhaps a part of it."""
    if rng.random() >= kept:
        return None
    shares = (0, 1) if kept == 1 else np.sort(rng.uniform(-0.4, 1.4, 2)).clip(0, 1)
    return ends[0] + np.outer(shares, ends[1] - ends[0]) if np.ptp(shares) > 0.05 else None


def _stroked(path: Array, weight: float) -> list[list[Points]]:
    """A filled outline for each segment of a path, which is drawn `weight` thick."""
    steps = np.diff(path, axis=0)
    along = weight / 2 * steps / np.linalg.norm(steps, axis=1, keepdims=True)
    starts, stops, across = path[:-1] - along, path[1:] + along, along[:, ::-1] * (1, -1)
    corners = np.stack([starts - across, starts + across, stops + across, stops - across], axis=1)
    return [[each] for each in corners]

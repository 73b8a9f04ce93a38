"""Recognise the bullet or number at the start of a list item by its shape."""

from typing import NamedTuple

import numpy as np

from arabprep.arrays import Array

# Lengths are in pitches.
REACH = 1.6  # from the start of the line, within which a marker ends
MIN_GAP = 0.1  # of paper after a marker
MIN_BULLET = 0.11
MAX_STOP = 0.2
MAX_DIGIT = 0.5  # in width
MIN_BRACKET = 0.4  # in height
SOLID = 0.6  # share of its box that a dot or a dash fills
MAX_PARTS = 5  # two digits, their brackets and a dash


class Shape(NamedTuple):
    """A component in pitches, with x running with the writing and y down from the baseline."""

    start: float
    top: float
    width: float
    height: float
    fill: float

    @property
    def is_bullet(self) -> bool:
        short, long = sorted((self.width, self.height))
        return self.fill > SOLID and short > max(MIN_BULLET, 0.75 * long)

    @property
    def is_dash(self) -> bool:
        return self.fill > SOLID and self.width > 1.4 * self.height and self.height < MAX_STOP

    @property
    def is_stop(self) -> bool:
        return self.fill > SOLID and max(self.width, self.height) < MAX_STOP

    def brackets(self, digit: "Shape") -> bool:
        """Whether it is a bracket or a slash, which unlike the letter ra is as high as `digit`."""
        slender = self.fill < 0.5 and self.height > max(2.2 * self.width, MIN_BRACKET)
        return slender and self.top < digit.top + 0.05 and self.height > 1.1 * digit.height

    @property
    def may_be_digit(self) -> bool:
        return self.width < min(MAX_DIGIT, 1.3 * self.height)


def marker_width(parts: Array, pitch: float, stroke: float) -> float:
    """How far the marker reaches from the start of the line, or 0 if there is none.

    `parts` are the line's (N, 5) components: start, top, width, height and area. A marker is a
    bullet, a dash, or digits that end in a dash, a full stop, a bracket or a slash. Unlike letters
    and their dots, its parts have nothing above or below them.
    """
    parts = parts[parts[:, 4] > 0.25 * stroke**2]
    first = parts[np.argsort(parts[:, 0])[: MAX_PARTS + 1]]
    fills = first[:, 4] / (first[:, 2] * first[:, 3])
    shapes = [Shape(*row) for row in np.c_[first[:, :4] / pitch, fills].tolist()]
    for index, shape in enumerate(shapes[:MAX_PARTS]):
        end = shape.start + shape.width
        gap = shapes[index + 1].start - end if index + 1 < len(shapes) else np.inf
        if gap < -0.5 * shape.width or end - shapes[0].start > REACH:
            break
        closes = shape.is_stop or shape.brackets(shapes[index - 1]) if index else shape.is_bullet
        if gap >= MIN_GAP and (closes or shape.is_dash):
            return (end - shapes[0].start) * pitch
        if not shape.may_be_digit:
            break
    return 0.0

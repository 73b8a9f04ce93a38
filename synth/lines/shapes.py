"""Writing as outlines and pen strokes. An alif is 10 high; x runs leftwards, and y up."""

from dataclasses import dataclass, field

import numpy as np

from arabprep.arrays import Array, Points

ALIF = 10.0
DOT = 3.2  # none is larger


@dataclass
class Shape:
    """Each item of `fills` is one outline with its holes; `strokes` are paths of the pen."""

    fills: list[list[Points]] = field(default_factory=list)
    strokes: list[Points] = field(default_factory=list)
    width: float = 0.0

    @property
    def paths(self) -> list[Points]:
        return [each for fill in self.fills for each in fill] + self.strokes

    def narrow(self, start: float, stop: float, share: float, slope: float = 0.0) -> None:
        """Leave this `share` of the stretch between two x, and sink what is before it by `slope`.

        Dots keep their shape.
        """
        for fill in self.fills:
            middle, is_dot = fill[0].mean(axis=0), np.ptp(fill[0], axis=0).max() < DOT
            for n, path in enumerate(fill):
                within = ((middle if is_dot else path)[..., 0] - start).clip(0, stop - start)
                move = (1 - share) * within, slope * (stop - start - within)
                fill[n] = path - np.stack(move, axis=-1)
        self.width -= (1 - share) * (stop - start)

    def add(self, other: "Shape", matrix: Array, at: Array) -> None:
        """Take in the other's paths, transformed and moved."""
        self.fills += [[each @ matrix + at for each in fill] for fill in other.fills]
        self.strokes += [each @ matrix + at for each in other.strokes]

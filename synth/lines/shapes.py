"""Writing as outlines and pen strokes. An alif is 10 high; x runs leftwards, and y up."""

from dataclasses import dataclass, field

from arabprep.arrays import Array, Points

ALIF = 10.0


@dataclass
class Shape:
    """Each item of `fills` is one outline with its holes; `strokes` are paths of the pen."""

    fills: list[list[Points]] = field(default_factory=list)
    strokes: list[Points] = field(default_factory=list)
    width: float = 0.0

    @property
    def paths(self) -> list[Points]:
        return [each for fill in self.fills for each in fill] + self.strokes

    def add(self, other: "Shape", matrix: Array, at: Array) -> None:
        """Take in the other's paths, transformed and moved."""
        self.fills += [[each @ matrix + at for each in fill] for fill in other.fills]
        self.strokes += [each @ matrix + at for each in other.strokes]

"""A sub-word as outlines and pen strokes. An alif is 10 high; x runs leftwards, and y up."""

from dataclasses import dataclass, field

from arabprep.arrays import Points

ALIF = 10.0


@dataclass
class Shape:
    """Each item of `fills` is the contours of one glyph; `strokes` are paths of the pen."""

    fills: list[list[Points]] = field(default_factory=list)
    strokes: list[Points] = field(default_factory=list)
    width: float = 0.0

"""Move the lines and regions of a page, with all that they hold, into other coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from arabprep.arrays import Points
from arabprep.page import Line, Region, Word

Move = Callable[[Points], Points]


@dataclass(frozen=True)
class Mover:
    """Applies `move` to every point, and multiplies each line's height by its `scale_of`."""

    move: Move
    scale_of: Callable[[Line], float]

    def region(self, own: Region) -> Region:
        cells = tuple(replace(each, polygon=self.move(each.polygon)) for each in own.cells)
        lines = tuple(map(self.line, own.lines))
        return replace(own, polygon=self.move(own.polygon), lines=lines, cells=cells)

    def line(self, own: Line) -> Line:
        baseline, polygon = self.move(own.baseline), self.move(own.polygon)
        height, words = float(own.height * self.scale_of(own)), tuple(map(self._word, own.words))
        return replace(own, baseline=baseline, polygon=polygon, height=height, words=words)

    def _word(self, own: Word) -> Word:
        parts = tuple(replace(each, polygon=self.move(each.polygon)) for each in own.subwords)
        return replace(own, polygon=self.move(own.polygon), subwords=parts)

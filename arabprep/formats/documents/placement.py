"""A page's shapes, moved from the flat page to the image that a document describes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Points, Size
from arabprep.formats.documents.outlines import clipped, holding, simple
from arabprep.options import Level
from arabprep.page import Cell, Line, Page, Region, SubWord, Word

STEPS_ACROSS = 100  # a straight edge bends in the source: follow it at this many points a page
TOLERANCE = 0.75  # pixels that a simplified outline may stray, just above the rounding's own


@dataclass(frozen=True, eq=False)
class Placement:
    """Maps a page's shapes to whole pixels of the user's image, or of the `flat` one."""

    page: Page
    flat: bool = False

    @property
    def size(self) -> Size:
        """Width and height of the image."""
        return self.page.warp.size if self.flat else self.page.warp.source_size

    def regions(self, level: Level = "subword") -> tuple[Region, ...]:
        """The page's regions, with all that they hold down to `level`, each inside its parent."""
        return tuple(self._region(region, level) for region in self.page.regions)

    def unread(self) -> list[Points]:
        """The mapped outlines of the writing that is in no line."""
        return [self.polygon(each) for each in self.page.unread]

    def polygon(self, polygon: Points) -> Points:
        """The mapped polygon, as a simple closed outline of at least four points."""
        dense = self._map(np.vstack([polygon, polygon[:1]]))
        outline = cv2.approxPolyDP(dense, TOLERANCE, True)[:, 0]
        return simple(outline if len(outline) >= 4 else dense, self.size)

    def polyline(self, points: Points) -> Points:
        """The mapped polyline, with at least two points and in the same direction."""
        dense = self._map(points)
        line = cv2.approxPolyDP(dense, TOLERANCE, False)[:, 0]
        if np.ptp(line, axis=0).any():
            return line
        return (dense[0] + np.array([(-1, 0), (1, 0)])).clip(0, np.array(self.size) - 1)

    def _map(self, points: Points) -> Points:
        warp = self.page.warp
        # Beyond a leaf of a spread lies the other one's mesh, which may be far off in the source.
        middle, spans, size = points[:, 0].sum() / len(points), warp.spans, warp.size
        left, right = next((span for span in spans if middle < span[1]), spans[-1])
        dense = densify(points, max(size) / STEPS_ACROSS)
        dense = np.minimum(np.maximum(dense, (left, 0)), (right - 1, size[1] - 1))
        mapped = np.rint(dense if self.flat else warp.to_source(dense)).astype(np.int32)
        return np.minimum(np.maximum(mapped, 0), np.array(self.size, np.int32) - 1)

    def _region(self, region: Region, level: Level) -> Region:
        lines = tuple(self._line(line, level) for line in region.lines)
        cells = tuple(
            replace(cell, polygon=self._holding(cell, [lines[n] for n in cell.line_indices]))
            for cell in region.cells
        )
        polygon = self._holding(region, [*lines, *cells])
        return replace(region, polygon=polygon, lines=lines, cells=cells)

    def _holding(self, parent: Region | Cell, children: Sequence[Line | Cell]) -> Points:
        return holding(self.polygon(parent.polygon), [each.polygon for each in children], self.size)

    def _line(self, line: Line, level: Level) -> Line:
        baseline, outline = self.polyline(line.baseline), self.polygon(line.polygon)
        wanted = line.words if level in ("word", "subword") else ()
        words = tuple(self._word(word, outline, level) for word in wanted)
        outline = holding(outline, [word.polygon for word in words], self.size, baseline)
        return replace(line, baseline=baseline, polygon=outline, words=words)

    def _word(self, word: Word, line: Points, level: Level) -> Word:
        outline = clipped(self.polygon(word.polygon), line, self.size)
        wanted = word.subwords if level == "subword" else ()
        parts = [clipped(self.polygon(part.polygon), line, self.size) for part in wanted]
        subwords = tuple(SubWord(polygon=part) for part in parts)
        return replace(word, polygon=holding(outline, parts, self.size), subwords=subwords)


def densify(points: Points, step: float) -> Points:
    """The same polyline, with its corners and with no gap longer than `step`."""
    pieces = np.maximum(np.ceil(np.hypot(*np.diff(points, axis=0).T) / step), 1)
    corners = np.concatenate([[0], np.cumsum(pieces)])
    stations = np.arange(corners[-1] + 1)
    return np.column_stack([np.interp(stations, corners, axis) for axis in points.T])


def bounds(points: Points) -> tuple[int, int, int, int]:
    """Left, top, right and bottom; the last two are just outside the shape."""
    left, top, width, height = cv2.boundingRect(points.astype(np.int32))
    return left, top, left + width, top + height

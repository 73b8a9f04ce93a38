"""What a user has done to a page's lines, which must outlast reading the page again."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Points
from arabprep.formats.documents.placement import densify
from arabprep.page import Line

VERSION = 2  # the first had no `arranged`
FIRST = -1  # in place of the key of the line before


@dataclass(frozen=True, eq=False)
class Removed:
    """A deleted line's outline on the flat page, and the key of the line that it `follows`."""

    polygon: Points
    follows: int


@dataclass(frozen=True)
class Edits:
    """A page that has been `arranged` keeps all of its lines, with their order and their roles."""

    drawn: frozenset[int] = frozenset()
    removed: tuple[Removed, ...] = ()
    arranged: bool = False

    @classmethod
    def load(cls, saved: bytes | None) -> "Edits":
        """A page from an earlier release has none saved."""
        kept = json.loads(saved or '{"drawn": [], "removed": []}')
        removed = (
            Removed(np.array(polygon, float), follows) for polygon, follows in kept["removed"]
        )
        return cls(frozenset(kept["drawn"]), tuple(removed), kept.get("arranged", False))

    def save(self) -> bytes:
        removed = [(np.round(each.polygon, 1).tolist(), each.follows) for each in self.removed]
        kept = {"drawn": sorted(self.drawn), "removed": removed, "arranged": self.arranged}
        return json.dumps({"version": VERSION, **kept}).encode()

    def with_removed(self, key: int, line: Line, follows: int) -> "Edits":
        others = (
            replace(each, follows=follows) if each.follows == key else each for each in self.removed
        )
        return Edits(self.drawn - {key}, (*others, Removed(line.polygon, follows)), self.arranged)

    def carried(self, carry: Callable[[Points], Points]) -> "Edits":
        removed = (replace(each, polygon=carry(each.polygon)) for each in self.removed)
        return replace(self, removed=tuple(removed))

    def under(self, line: Line, least: float) -> Removed | None:
        """The deleted line that holds most of this one, if they all hold the `least` share."""
        shares = [share_inside(line, each.polygon) for each in self.removed]
        return self.removed[int(np.argmax(shares))] if sum(shares) >= least else None


def carried(line: Line, carry: Callable[[Points], Points]) -> Line:
    """With all of its points moved."""
    words = tuple(replace(w, polygon=carry(w.polygon), subwords=()) for w in line.words)
    return replace(line, baseline=carry(line.baseline), polygon=carry(line.polygon), words=words)


def share_inside(line: Line, polygon: Points) -> float:
    """Of the `line`'s baseline."""
    outline = cv2.convexHull(polygon.astype(np.float32))
    points = densify(line.baseline, max(np.ptp(line.baseline, axis=0).max() / 10, 1)).tolist()
    return float(np.mean([cv2.pointPolygonTest(outline, each, False) >= 0 for each in points]))

"""What a user has done to a page's lines, which must outlast reading the page again."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Points
from arabprep.formats.documents.placement import densify
from arabprep.page import Line

VERSION = 2  # the first had no `arranged` or `closed`
FIRST = -1  # in place of the key of the line before


@dataclass(frozen=True, eq=False)
class Removed:
    """A deleted line's outline on the flat page, and the key of the line that it `follows`."""

    polygon: Points
    follows: int


@dataclass(frozen=True)
class Edits:
    """A page that has been `arranged` keeps all of its lines, with their order and their roles.

    One that is `closed` gains none: an earlier release did not say which lines were deleted.
    """

    drawn: frozenset[int] = frozenset()
    removed: tuple[Removed, ...] = ()
    arranged: bool = False
    closed: bool = False

    @classmethod
    def load(cls, saved: bytes | None, keys: Sequence[int], next_key: int) -> "Edits":
        """An earlier release saved none, but a few odd `keys` show that the page had some."""
        if not saved:
            edited = list(keys) != list(range(next_key)) and next_key < 1.5 * len(keys)
            return cls(arranged=edited, closed=edited)
        kept = json.loads(saved)
        removed = (
            Removed(np.array(polygon, float), follows) for polygon, follows in kept["removed"]
        )
        flags = (kept.get(name, False) for name in ("arranged", "closed"))
        return cls(frozenset(kept["drawn"]), tuple(removed), *flags)

    def save(self) -> bytes:
        removed = [(np.round(each.polygon, 1).tolist(), each.follows) for each in self.removed]
        kept = {"drawn": sorted(self.drawn), "removed": removed, "arranged": self.arranged}
        return json.dumps({"version": VERSION, **kept, "closed": self.closed}).encode()

    def with_removed(self, key: int, line: Line, follows: int) -> "Edits":
        others = (
            replace(each, follows=follows) if each.follows == key else each for each in self.removed
        )
        removed = (*others, Removed(line.polygon, follows))
        return replace(self, drawn=self.drawn - {key}, removed=removed)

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

"""The record of a user's edits to a page's lines, which outlasts reading the page again.

Every shape here is in the source's coordinates, which no crop or rotation changes.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from arabprep.arrays import Points
from arabprep.geometry.warp import Warp
from arabprep.page import Line, Region
from arabprep.web.editing.shapes import share_inside
from arabprep.web.storage.page_json import from_json, to_json

VERSION = 3  # the first had no `arranged` or `closed`; the first two had flat coordinates
FIRST = -1  # in place of the key of the line before


@dataclass(frozen=True, eq=False)
class Removed:
    """The polygon of a deleted line, and the key of the line that came before it."""

    polygon: Points
    follows: int


@dataclass(frozen=True, eq=False)
class Hidden:
    """A line that is wholly cropped off. It is `held` if it was in a table or a figure."""

    key: int
    follows: int
    held: bool
    line: Line


@dataclass(frozen=True)
class EditRecord:
    """The edits of one page.

    Attributes:
        arranged: The page keeps all of its lines, with their order and their roles.
        closed: It gains no line: an earlier release did not say which were deleted.
        whole: By their keys, the lines that the crop cuts, as they are without it.
        outside: The keys of the lines that are cropped off, and stay for what was typed in them.
        holders: The tables and pictures of which every line is `hidden`.
    """

    drawn: frozenset[int] = frozenset()
    removed: tuple[Removed, ...] = ()
    arranged: bool = False
    closed: bool = False
    whole: Mapping[int, Line] = field(default_factory=dict)
    outside: frozenset[int] = frozenset()
    hidden: tuple[Hidden, ...] = ()
    holders: tuple[Region, ...] = ()

    @classmethod
    def load(
        cls, saved: bytes | None, keys: Sequence[int], next_key: int, warp: Warp
    ) -> "EditRecord":
        """Parse a saved record. If an earlier release saved none, infer it from the `keys`."""
        if not saved:
            edited = list(keys) != list(range(next_key)) and next_key < 1.5 * len(keys)
            return cls(arranged=edited, closed=edited)
        kept = json.loads(saved)
        place = np.asarray if kept["version"] >= 3 else warp.to_source
        removed = (Removed(place(np.array(each, float)), key) for each, key in kept["removed"])
        whole, hidden = (from_json(kept.get(name, {})) for name in ("whole", "hidden"))
        places = zip(hidden.get("places", ()), hidden.get("lines", ()), strict=True)
        return cls(
            drawn=frozenset(kept["drawn"]),
            removed=tuple(removed),
            arranged=kept.get("arranged", False),
            closed=kept.get("closed", False),
            whole=dict(zip(whole.get("keys", ()), whole.get("lines", ()), strict=True)),
            outside=frozenset(kept.get("outside", ())),
            hidden=tuple(Hidden(key, after, held, line) for (key, after, held), line in places),
            holders=hidden.get("regions", ()),
        )

    def save(self) -> bytes:
        return to_json(
            {
                "version": VERSION,
                "drawn": sorted(self.drawn),
                "removed": [(each.polygon, each.follows) for each in self.removed],
                "arranged": self.arranged,
                "closed": self.closed,
                "whole": {"keys": [*self.whole], "lines": [*self.whole.values()]},
                "outside": sorted(self.outside),
                "hidden": {
                    "places": [(each.key, each.follows, each.held) for each in self.hidden],
                    "lines": [each.line for each in self.hidden],
                    "regions": self.holders,
                },
            }
        )

    def with_removed(self, key: int, polygon: Points, follows: int) -> "EditRecord":
        """The record with one more deleted line."""
        edits = self.with_successor(key, follows).without_cut(key)
        removed = (*edits.removed, Removed(polygon, follows))
        return replace(edits, drawn=self.drawn - {key}, removed=removed)

    def with_successor(self, key: int, other: int) -> "EditRecord":
        """The record in which lines that followed the line `key` follow `other` instead."""
        removed = (replace(e, follows=other) if e.follows == key else e for e in self.removed)
        hidden = (replace(e, follows=other) if e.follows == key else e for e in self.hidden)
        return replace(self, removed=tuple(removed), hidden=tuple(hidden))

    def without_cut(self, *keys: int) -> "EditRecord":
        """The record without the unclipped shapes of these lines, which are gone or redrawn."""
        whole = {key: line for key, line in self.whole.items() if key not in keys}
        return replace(self, whole=whole, outside=self.outside - set(keys))

    def under(self, line: Line, least: float) -> Removed | None:
        """The deleted line that covers most of this one.

        None if all the deleted lines together cover less than the `least` share of it.
        """
        shares = [share_inside(line, each.polygon) for each in self.removed]
        return self.removed[int(np.argmax(shares))] if sum(shares) >= least else None

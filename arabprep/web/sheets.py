"""A stored page as the workers hold it: with its pixels, and a key for each line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.formats.documents.placement import Placement, densify
from arabprep.page import DOUBTFUL, Line, Page, Region
from arabprep.structure.roles import role_of, with_roles
from arabprep.web.corrections import corrected
from arabprep.web.edits import FIRST, Edits
from arabprep.web.saved import NO_PIXELS, load_page, save_page
from arabprep.web.stored import Correction, StoredPage

MOST_HANDLES = 6
OVER = 0.3  # of a drawn line lies over deleted ones, whose place it takes


@dataclass(frozen=True, eq=False)
class Sheet:
    """The `page` is as the engine read it. `corrections` go by the `keys` of its lines."""

    page: Page
    keys: tuple[int, ...]
    next_key: int
    corrections: dict[int, Correction]
    edits: Edits = field(default_factory=Edits)

    @classmethod
    def fresh(cls, page: Page) -> "Sheet":
        return cls(page, tuple(range(len(page.lines))), len(page.lines), {})

    @classmethod
    def load(cls, stored: StoredPage, *, pixels: bool = True) -> "Sheet":
        view, products = stored.snapshot("reading", "edits", *["flat", "clutter"] * pixels)
        image = _decoded(products["flat"]) if pixels else NO_PIXELS
        clutter = _decoded(products["clutter"]) if products.get("clutter") else None
        corrections = {
            line["key"]: Correction(line["text"], line["checked"])
            for line in view["lines"]
            if line.get("corrected")
        }
        page = replace(load_page(products["reading"], image), _clutter=clutter)
        keys = tuple(line["key"] for line in view["lines"])
        edits = Edits.load(products.get("edits"), keys, view["next_key"])
        return cls(page, keys, view["next_key"], corrections, edits)

    @property
    def keyed(self) -> list[tuple[int, Line]]:
        return list(zip(self.keys, self.page.lines, strict=True))

    def corrected(self) -> Page:
        return self.page.with_lines(
            corrected(line, *self.corrections[key]) if key in self.corrections else line
            for key, line in self.keyed
        )

    def with_line(self, line: Line, key: int | None = None) -> "Sheet":
        """With one more: where the deleted lines under it were, or else by the nearest line."""
        key, page = self.next_key if key is None else key, self.page
        regions, own = list(page.regions), Region(kind="text", polygon=line.polygon, lines=(line,))
        places = [(r, n) for r, region in enumerate(regions) for n in range(len(region.lines))]
        if places:
            gaps = [_gap(line, other) for other in page.lines]
            nearest = int(np.argmin(gaps))
            after = int(_follows(line, page.lines[nearest], rtl=page.script == "arabic"))
            if (gone := self.edits.under(line, OVER)) and gone.follows in (FIRST, *self.keys):
                after = int(gone.follows != FIRST)
                nearest = self.keys.index(gone.follows) if after else 0
            r, n = places[nearest]
            at_an_end = n + after in (0, len(regions[r].lines))
            if regions[r].cells or (gaps[nearest] > 3 * line.height and at_an_end):
                regions.insert(r + after, own)
            else:
                if beside := regions[r].lines[n]._role:
                    line = replace(line, _role=replace(beside, starts=False), _looks=None)
                lines = (*regions[r].lines[: n + after], line, *regions[r].lines[n + after :])
                regions[r] = replace(regions[r], lines=lines)
        page = replace(page, regions=tuple(regions) if places else (*regions, own))
        keys = {old: its for its, old in self.keyed} | {line: key}
        ordered = tuple(keys[each] for each in page.lines)
        return replace(self, page=page, keys=ordered, next_key=max(self.next_key, key + 1))

    def with_drawn(self, line: Line) -> "Sheet":
        """With a line of the user's own, which gets the `next_key`."""
        edits = replace(self.edits, drawn=self.edits.drawn | {self.next_key})
        return replace(self.with_line(line), edits=edits)

    def with_deleted(self, key: int) -> "Sheet":
        """Without a line, for good."""
        at = self.keys.index(key)
        edits = self.edits.with_removed(key, self.page.lines[at], (FIRST, *self.keys)[at])
        return replace(self.without_line(key), edits=edits)

    def without_line(self, key: int) -> "Sheet":
        gone = self.page.lines[self.keys.index(key)]
        kept = (_without(each, gone) for each in self.page.regions)
        regions = tuple(each for each in kept if each.lines or each.kind == "figure")
        keys = tuple(each for each in self.keys if each != key)
        return replace(self, page=replace(self.page, regions=regions), keys=keys)

    def products(self) -> dict[str, bytes]:
        """The page, and what the web page shows: each line's words and its outlines."""
        page = self._without_typed_patches()
        typed = [(n, ln) for n, own in enumerate(page.regions) for ln in with_roles(own)]
        frame = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (np.array(page.warp.size) - 1)
        places = {"photo": Placement(page), "flat": Placement(page, flat=True)}
        lines = [
            {
                "key": key,
                "text": line.text or "",
                "script": line.script,
                "doubtful": [
                    w.text
                    for w in line.words
                    if w.confidence is not None and w.confidence < DOUBTFUL
                ],
                "baseline": np.rint(line.baseline[[0, -1]]).astype(int).tolist(),
                "height": round(line.height),
                "points": _handles(line),
                "region": region,
                **{k: getattr(role_of(line), k) for k in ("level", "starts")},
                "role": role_of(line).name,
                **{name: place.polygon(line.polygon).tolist() for name, place in places.items()},
            }
            for key, (region, line) in zip(self.keys, typed, strict=True)
        ]
        view = {
            "sizes": {name: place.size for name, place in places.items()},
            "lines": lines,
            "unread": [
                {name: place.polygon(each).tolist() for name, place in places.items()}
                for each in page._unread
            ],
            "corners": (page.warp.to_source(frame) / page.warp.source_size).clip(0, 1).tolist(),
            "next_key": self.next_key,
            "confidence": page.confidence,
            "category": page.category,
        }
        return {
            "reading": save_page(page),
            "view": json.dumps(view).encode(),
            "edits": self.edits.save(),
        }

    def _without_typed_patches(self) -> Page:
        """Writing is no longer unread once a person has drawn a line around it."""
        drawn = [line.polygon.astype("f4") for key, line in self.keyed if key in self.edits.drawn]
        unread = (
            patch
            for patch in self.page._unread
            if all(cv2.pointPolygonTest(each, patch.mean(axis=0), False) < 0 for each in drawn)
        )
        return replace(self.page, _unread=tuple(unread))


def _handles(line: Line) -> list[list[int]]:
    """A few points along its baseline, for a person to drag."""
    points = densify(line.baseline, 1)
    count = int(np.clip(len(points) / line.height / 4, 2, MOST_HANDLES))
    return np.rint(points[np.linspace(0, len(points) - 1, count, dtype=int)]).astype(int).tolist()


def _decoded(png: bytes) -> Pixels:
    image = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED)
    return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2RGB)


def _gap(line: Line, other: Line) -> float:
    """Across a gutter, lines are further apart than they look."""
    own, theirs = line.baseline, other.baseline
    beside = max(own[:, 0].min() - theirs[:, 0].max(), theirs[:, 0].min() - own[:, 0].max(), 0)
    return float(3 * beside + abs(own[:, 1].mean() - theirs[:, 1].mean()))


def _follows(line: Line, other: Line, *, rtl: bool) -> bool:
    across, down = line.baseline.mean(axis=0) - other.baseline.mean(axis=0)
    return bool(down > 0 if abs(down) > other.height / 2 else (across < 0) == rtl)


def _without(region: Region, gone: Line) -> Region:
    if gone not in region.lines:
        return region
    at = region.lines.index(gone)

    def shifted(indices: Sequence[int]) -> tuple[int, ...]:
        return tuple(n - (n > at) for n in indices if n != at)

    cells = tuple(replace(cell, line_indices=shifted(cell.line_indices)) for cell in region.cells)
    return replace(region, lines=region.lines[:at] + region.lines[at + 1 :], cells=cells)

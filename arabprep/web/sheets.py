"""A stored page as the workers hold it: with its pixels, and a key for each line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.formats.documents.placement import Placement
from arabprep.page import DOUBTFUL, Line, Page, Region
from arabprep.web.corrections import corrected
from arabprep.web.saved import NO_PIXELS, load_page, save_page
from arabprep.web.stored import Correction, StoredPage


@dataclass(frozen=True, eq=False)
class Sheet:
    """The `page` is as the engine read it. `corrections` go by the `keys` of its lines."""

    page: Page
    keys: tuple[int, ...]
    next_key: int
    corrections: dict[int, Correction]

    @classmethod
    def fresh(cls, page: Page) -> "Sheet":
        return cls(page, tuple(range(len(page.lines))), len(page.lines), {})

    @classmethod
    def load(cls, stored: StoredPage, *, pixels: bool = True) -> "Sheet":
        view, products = stored.snapshot("reading", *["flat", "clutter"] * pixels)
        image = _decoded(products["flat"]) if pixels else NO_PIXELS
        clutter = _decoded(products["clutter"]) if products.get("clutter") else None
        corrections = {
            line["key"]: Correction(line["text"], line["checked"])
            for line in view["lines"]
            if line.get("corrected")
        }
        page = replace(load_page(products["reading"], image), _clutter=clutter)
        return cls(
            page, tuple(line["key"] for line in view["lines"]), view["next_key"], corrections
        )

    @property
    def keyed(self) -> list[tuple[int, Line]]:
        return list(zip(self.keys, self.page.lines, strict=True))

    def corrected(self) -> Page:
        return self.page.with_lines(
            corrected(line, *self.corrections[key]) if key in self.corrections else line
            for key, line in self.keyed
        )

    def with_line(self, line: Line, key: int | None = None) -> "Sheet":
        """With one more, before or after the line that is nearest to it."""
        key, page = self.next_key if key is None else key, self.page
        regions, own = list(page.regions), Region(kind="text", polygon=line.polygon, lines=(line,))
        places = [(r, n) for r, region in enumerate(regions) for n in range(len(region.lines))]
        if places:
            gaps = [_gap(line, other) for other in page.lines]
            r, n = places[nearest := int(np.argmin(gaps))]
            after = int(_follows(line, page.lines[nearest], rtl=page.script == "arabic"))
            if regions[r].cells or gaps[nearest] > 3 * line.height:
                regions.insert(r + after, own)
            else:
                lines = (*regions[r].lines[: n + after], line, *regions[r].lines[n + after :])
                regions[r] = replace(regions[r], lines=lines)
        page = replace(page, regions=tuple(regions) if places else (*regions, own))
        keys = {old: its for its, old in self.keyed} | {line: key}
        ordered = tuple(keys[each] for each in page.lines)
        return replace(self, page=page, keys=ordered, next_key=max(self.next_key, key + 1))

    def without_line(self, key: int) -> "Sheet":
        gone = self.page.lines[self.keys.index(key)]
        kept = (_without(each, gone) for each in self.page.regions)
        regions = tuple(each for each in kept if each.lines or each.kind == "figure")
        keys = tuple(each for each in self.keys if each != key)
        return replace(self, page=replace(self.page, regions=regions), keys=keys)

    def products(self) -> dict[str, bytes]:
        """The page, and what the web page shows: each line's words and its outlines."""
        page = self.page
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
                **{name: place.polygon(line.polygon).tolist() for name, place in places.items()},
            }
            for key, line in self.keyed
        ]
        view = {
            "sizes": {name: place.size for name, place in places.items()},
            "lines": lines,
            "next_key": self.next_key,
            "confidence": page.confidence,
            "category": page.category,
        }
        return {"reading": save_page(page), "view": json.dumps(view).encode()}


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

"""A stored page loaded for editing: its lines with their keys, corrections and edits."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.engines.word_outlines import around_ink
from arabprep.formats.documents.outlines import simple
from arabprep.formats.documents.placement import Placement, densify
from arabprep.page import DOUBTFUL, Line, Page, Rasters, Region, cleaned_image
from arabprep.structure.roles import role_of, with_roles
from arabprep.web.editing import regions
from arabprep.web.editing.corrections import corrected
from arabprep.web.editing.edit_record import FIRST, EditRecord, Removed
from arabprep.web.editing.shapes import carried, mapped
from arabprep.web.storage.page_json import NO_PIXELS, load_page, save_page
from arabprep.web.storage.pages import Correction, StoredPage

MOST_HANDLES = 6
OVER = 0.3  # of a drawn line lies over deleted ones, whose place it takes


@dataclass(frozen=True, eq=False)
class EditablePage:
    """A `page` as the engine read it, with a stable key for each of its lines.

    `corrections` holds the user's text by those keys, and `edits` what else the user has changed.
    """

    page: Page
    keys: tuple[int, ...]
    next_key: int
    corrections: dict[int, Correction]
    edits: EditRecord = field(default_factory=EditRecord)

    @classmethod
    def fresh(cls, page: Page, first_key: int = 0) -> "EditablePage":
        next_key = first_key + len(page.lines)
        return cls(page, tuple(range(first_key, next_key)), next_key, {})

    @classmethod
    def load(cls, stored: StoredPage, *, pixels: bool = True) -> "EditablePage":
        return cls.of(
            *stored.snapshot("reading", "edits", *["flat", "cleaned", "clutter"] * pixels)
        )

    @classmethod
    def of(
        cls, products: Mapping[str, bytes], corrections: dict[int, Correction]
    ) -> "EditablePage":
        """Build it from a page's products. It has pixels only if they hold the flat image."""
        view = json.loads(products["view"])
        image = _decoded(products["flat"]) if "flat" in products else NO_PIXELS
        cleaned, clutter = (
            _decoded(png) if (png := products.get(name)) else None
            for name in ("cleaned", "clutter")
        )
        page = replace(
            load_page(products["reading"], image), rasters=Rasters(cleaned=cleaned, clutter=clutter)
        )
        keys = tuple(line.get("key", index) for index, line in enumerate(view["lines"]))
        next_key = view.get("next_key", len(keys))
        edits = EditRecord.load(products.get("edits"), keys, next_key, page.warp)
        return cls(page, keys, next_key, corrections, edits)

    @property
    def keyed(self) -> list[tuple[int, Line]]:
        return list(zip(self.keys, self.page.lines, strict=True))

    def changed_since(self, earlier: Page) -> list[int]:
        """The keys of the lines that an `earlier` page lacks, or has with another outline."""
        outlines = {line.id: line.polygon for line in earlier.lines}
        return [
            key
            for key, line in self.keyed
            if not np.array_equal(outlines.get(line.id, ()), line.polygon)
        ]

    def line(self, key: int) -> Line:
        return self.page.lines[self.keys.index(key)]

    def as_read(self, key: int) -> Line:
        """The line as it was when it was last read: unclipped, if that was before the crop."""
        line, whole = self.line(key), self.edits.whole.get(key)
        if whole is None or whole.text != line.text:
            return line
        return replace(mapped(whole, self.page.warp.to_flat), role=line.role)

    def uncut(self) -> "EditablePage":
        """The page with each line `as_read`, even where that reaches beyond the image."""
        return replace(self, page=self.page.with_lines(map(self.as_read, self.keys)))

    def outlined(self) -> "EditablePage":
        """The page with word polygons fitted to the ink, which only a download needs."""
        image = cleaned_image(self.page)
        lines = (replace(ln, words=around_ink(ln.words, ln, image)) for ln in self.page.lines)
        return replace(self, page=self.page.with_lines(lines))

    def corrected(self) -> Page:
        """The `Page` with the user's corrections applied."""
        return self.page.with_lines(
            corrected(line, *self.corrections[key]) if key in self.corrections else line
            for key, line in self.keyed
        )

    def deleted_under(self, line: Line, least: float) -> Removed | None:
        """The same as `EditRecord.under`, for a line in the flat page's coordinates."""
        if not self.edits.removed:
            return None
        return self.edits.under(carried(line, self.page.warp.to_source), least)

    def with_line(self, line: Line, key: int, place: int | None = None) -> "EditablePage":
        """The page with one more line: at `place`, where one was deleted, or by the nearest."""
        gone = self.deleted_under(line, OVER) if place is None else None
        if gone and gone.follows in (FIRST, *self.keys):
            place = (FIRST, *self.keys).index(gone.follows)
        return self._with_page(regions.with_line(self.page, line, place), [key])

    def with_region(self, region: Region, keys: Sequence[int]) -> "EditablePage":
        """The page with a table or a figure, before the first region that starts lower."""
        top, others = region.polygon[:, 1].min(), self.page.regions
        at = next((n for n, r in enumerate(others) if r.polygon[:, 1].min() > top), len(others))
        page = replace(self.page, regions=(*others[:at], region, *others[at:]))
        return self._with_page(page, keys)

    def with_only(self, key: int, line: Line) -> "EditablePage":
        """The page with this line as its only content."""
        region = Region(kind="text", polygon=line.polygon, lines=(line,))
        return replace(self, page=replace(self.page, regions=(region,)), keys=(key,))

    def with_drawn(self, line: Line) -> "EditablePage":
        """The page with a line that the user has drawn, which gets the `next_key`."""
        edits = replace(self.edits, drawn=self.edits.drawn | {self.next_key})
        return replace(self.with_line(line, self.next_key), edits=edits)

    def with_deleted(self, key: int) -> "EditablePage":
        """The page without a line, recorded so that a new segmentation leaves it out too."""
        whole, follows = self.edits.whole.get(key), (FIRST, *self.keys)[self.keys.index(key)]
        polygon = whole.polygon if whole else self.page.warp.to_source(self.line(key).polygon)
        return replace(self.without_line(key), edits=self.edits.with_removed(key, polygon, follows))

    def without_line(self, key: int) -> "EditablePage":
        return self.with_replaced(key, [])

    def with_replaced(self, key: int, new: Sequence[tuple[int, Line]]) -> "EditablePage":
        """The page with one line replaced by these, each with its own key."""
        at, added = self.keys.index(key), [each for each, _ in new]
        return replace(
            self,
            page=regions.with_replaced(self.page, self.line(key), [line for _, line in new]),
            keys=(*self.keys[:at], *added, *self.keys[at + 1 :]),
            next_key=max([self.next_key, *(each + 1 for each in added)]),
        )

    def _with_page(self, page: Page, added: Sequence[int]) -> "EditablePage":
        """A copy with this `page`, whose new lines get the `added` keys in order."""
        known, supply = {line: key for key, line in self.keyed}, iter(added)
        keys = tuple(known[line] if line in known else next(supply) for line in page.lines)
        next_key = max([self.next_key, *(each + 1 for each in added)])
        return replace(self, page=page, keys=keys, next_key=next_key)

    def products(self) -> dict[str, bytes]:
        """The products to store: the page, the view for the browser, and the edit record."""
        reading = save_page(self._without_typed_patches())
        page = load_page(reading)  # as it is rounded, or an outline would flicker at the next edit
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
                "table": bool(page.regions[region].cells),
                **{name: place.polygon(line.polygon).tolist() for name, place in places.items()},
                **self._cut(key),
            }
            for key, (region, line) in zip(self.keys, typed, strict=True)
        ]
        view = {
            "sizes": {name: place.size for name, place in places.items()},
            "lines": lines,
            "unread": [
                {name: place.polygon(each).tolist() for name, place in places.items()}
                for each in page.unread
            ],
            "corners": (page.warp.to_source(frame) / page.warp.source_size).clip(0, 1).tolist(),
            "next_key": self.next_key,
            "confidence": page.confidence,
            "category": page.category,
        }
        return {
            "reading": reading,
            "view": json.dumps(view).encode(),
            "edits": self.edits.save(),
        }

    def _cut(self, key: int) -> dict[str, object]:
        """The extra fields that the view has for a line that the crop cuts."""
        if not (whole := self.edits.whole.get(key)):
            return {}
        photo = simple(whole.polygon, self.page.warp.source_size).tolist()
        return {"cut": "wholly" if key in self.edits.outside else "partly", "photo": photo}

    def _without_typed_patches(self) -> Page:
        """The page without the patches of unread writing that the user has drawn lines on."""
        drawn = [line.polygon.astype("f4") for key, line in self.keyed if key in self.edits.drawn]
        unread = (
            patch
            for patch in self.page.unread
            if all(cv2.pointPolygonTest(each, patch.mean(axis=0), False) < 0 for each in drawn)
        )
        return replace(self.page, unread=tuple(unread))


def _handles(line: Line) -> list[list[int]]:
    """A few points along the line's baseline, for the user to drag."""
    points = densify(line.baseline, 1)
    count = int(np.clip(len(points) / line.height / 4, 2, MOST_HANDLES))
    return np.rint(points[np.linspace(0, len(points) - 1, count, dtype=int)]).astype(int).tolist()


def _decoded(png: bytes) -> Pixels:
    image = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED)
    return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2RGB)

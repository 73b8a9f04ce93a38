"""Photos and scans of a sheet or an open book, each with the maps that the network should give."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels, Points
from arabprep.pagemap.sheet_planes import COVERED, GUTTER, MASKS, OTHER_LEAF, PAGE, PRINTED, SIDE
from arabprep.reader.train.augmentation import clouds
from synth.pages import grounds
from synth.pages.camera import recorded
from synth.pages.genres import Press
from synth.sheets import light, paper, prints, things
from synth.sheets.lens import Projection, project
from synth.sheets.prints import Print

# The share of each kind of view. In one that is "filled", no edge of the page shows.
KINDS = {"photo": 0.59, "book": 0.11, "library": 0.11, "flatbed": 0.06, "filled": 0.13}
KEPT_PRINTS, KEPT_GROUNDS, KEPT_CRUMPLES = 900, 700, 80
HALF = paper.NODES // 2
COARSE = SIDE // 8


@dataclass(frozen=True, eq=False)
class SheetView:
    """An RGB square, and the `masks` (to 255) and `fields` that sheet_planes.py names.

    The last of the `fields` is an extra one: where the others count.
    """

    image: Pixels
    masks: Pixels
    fields: Array


class SheetRenderer:
    """Renders views. Pages and grounds take longer to make, so each is used many times."""

    def __init__(self, press: Press) -> None:
        self.rng: Generator = press.rng
        self._press = press
        self._prints: list[Print] = []
        self._grounds: list[Pixels] = []
        self._crumples: list[Array] = []

    def restock(self) -> None:
        """Add a page, a ground and a crumple, and forget the oldest."""
        rng, press = self.rng, self._press
        if rng.random() < 0.3:
            ground = prints.picture(rng, SIDE, SIDE)
        else:
            ground = grounds.ground(rng, press.stock, press.motifs, SIDE)
        self._prints = [*self._prints[-KEPT_PRINTS:], prints.new_print(press)]
        self._grounds = [*self._grounds[-KEPT_GROUNDS:], ground]
        if len(self._crumples) < KEPT_CRUMPLES or rng.random() < 0.2:
            self._crumples = [*self._crumples[-KEPT_CRUMPLES:], paper.new_crumple(rng)]

    def view(self, kind: str | None = None) -> SheetView:
        """A view of one of `KINDS`, or of any."""
        rng = self.rng
        kind = kind or str(rng.choice(list(KINDS), p=list(KINDS.values())))
        bound = rng.random() < {"book": 1, "library": 0.55, "flatbed": 0.7}.get(kind, 0)
        page = self._spread(kind) if bound else self._print(kind)
        shape, seen = self._posed(kind, page.aspect, bound=bound)
        own: slice = np.s_[:]
        if bound and rng.random() < 0.6:
            own = np.s_[:HALF] if rng.random() < 0.5 else np.s_[HALF:]
        seen = seen.framed(*self._window(kind, seen, own))
        lookup, tint = seen.lookup(SIDE), self._paper_tint(kind, page)
        sheet, (whole, printed) = self._sheet(page, shape, seen, lookup, tint, bound=bound)
        masks = np.zeros((MASKS, SIDE, SIDE), np.uint8)
        cover = np.minimum(things.filled(seen.outline(), SIDE), whole)
        if kind == "filled" or (kind == "flatbed" and rng.random() < 0.3):
            cover = things.filled(seen.outline(), SIDE)
        scene = self._ground(kind, tint)
        self._surround(kind, scene, masks, seen, own, tint, bound=bound)
        things.lay(
            rng, scene, sheet, cover, (0.05 + 0.65 * rng.random() ** 1.5) * (kind != "filled")
        )
        masks[PAGE] = np.minimum(cover, things.filled(seen.outline(own), SIDE))
        masks[OTHER_LEAF] = cv2.max(masks[OTHER_LEAF], cover) - masks[PAGE]
        masks[PRINTED] = printed
        if bound and own == np.s_[:]:
            spine = np.rint(seen.places[:, HALF - 1 : HALF + 1].mean(axis=1) * SIDE - 0.5)
            cv2.polylines(masks[GUTTER], [spine.astype(np.int32)], False, 255, 3)
        if kind in ("photo", "book"):
            self._cover(scene, masks, seen.outline(own), tint, stapled=not bound)
        elif kind == "library" and rng.random() < 0.5:
            grounds.add_mount(rng, self._press.stock, scene, masks[PAGE])
        masks[[COVERED, PRINTED]] = np.minimum(masks[[COVERED, PRINTED]], masks[PAGE])
        halved = [cv2.resize(each, None, fx=0.5, fy=0.5, interpolation=3) for each in masks]
        fields = _fields(seen, lookup, masks[PAGE])
        return SheetView(self._recorded(kind, scene), np.stack(halved), fields)

    def _print(self, kind: str) -> Print:
        for _ in range(9):
            page = self._prints[self.rng.integers(len(self._prints))]
            by_hand = kind != "library" or page.by_hand or self.rng.random() < 0.15
            if by_hand and (kind == "filled" or not page.on_screen or self.rng.random() < 0.1):
                break
        return page

    def _spread(self, kind: str) -> Print:
        first, second = self._print(kind), self._print(kind)
        size = int(400 * self.rng.uniform(0.42, 0.85)), 400
        image, masks = (
            np.hstack([cv2.resize(each, size) for each in pair])
            for pair in ((first.image, second.image), (first.masks, second.masks))
        )
        masks[:, size[0] - 30 : size[0] + 30, 0] = 255
        return Print(image, masks, first.by_hand, False)

    def _posed(self, kind: str, aspect: float, *, bound: bool) -> tuple[paper.Paper, Projection]:
        rng = self.rng
        by_hand = kind in ("photo", "book") or (kind == "filled" and rng.random() < 0.3)
        while True:
            if bound:
                shape = paper.open_book(rng, aspect, rng.uniform(0.1, 1 if by_hand else 0.5))
            elif by_hand and rng.random() < 0.88:
                shape = paper.loose_sheet(rng, aspect, self._crumples)
            else:
                shape = paper.flat_sheet(aspect)
            tilt = rng.choice((0.08, 0.2, 0.3, 0.45)) * (0.6 if bound else 1) if by_hand else 0.02
            if (seen := project(rng, shape, tilt)).shows_all():
                return shape, seen

    def _window(self, kind: str, seen: Projection, own: slice) -> tuple[Points, Points]:
        """The corners of the image, around the columns of the paper that are its subject."""
        rng, outline = self.rng, seen.outline(own)
        low, high = outline.min(axis=0), outline.max(axis=0)
        if kind == "filled":
            margins = -rng.uniform(0.012, rng.choice((0.02, 0.03, 0.08, 0.35)), (2, 2))
        else:
            widest = rng.choice((0.06, 0.1, 0.2, 0.4, 0.8), p=(0.3, 0.25, 0.25, 0.15, 0.05))
            margins = rng.uniform(0, widest, (2, 2))
            cut = rng.random((2, 2)) < {"flatbed": 0.4, "library": 0.12}.get(kind, 0.1)
            margins[cut] = -rng.uniform(0, 0.1, (2, 2))[cut]
        if kind == "library" and rng.random() < 0.4:  # room for a chart or a ruler
            margins[rng.integers(2), rng.integers(2)] = rng.uniform(0.15, 0.35)
        if own != np.s_[:]:  # some of the facing page shows
            margins[int(own.start is None), 0] = 0.02 + 0.55 * rng.random() ** 2
        return low - margins[0] * (high - low), high + margins[1] * (high - low)

    def _paper_tint(self, kind: str, page: Print) -> Array:
        rng = self.rng
        if kind in ("filled", "flatbed") and not page.by_hand and rng.random() < 0.6:
            return np.ones(3)
        yellowed = rng.random() * (1 if page.by_hand else 0.4 * (rng.random() < 0.4))
        tint = rng.uniform(0.8, 0.97) * (1 - np.array([0.15, 0.3, 0.52]) * yellowed)
        return tint * (rng.uniform(0.65, 1, 3) if rng.random() < 0.06 else 1)

    def _sheet(
        self,
        page: Print,
        shape: paper.Paper,
        seen: Projection,
        lookup: Array,
        tint: Array,
        *,
        bound: bool,
    ) -> tuple[Pixels, Pixels]:
        """The paper as it is seen and shaded, and the page's two masks."""
        rng = self.rng
        spans = np.linalg.norm(seen.places[[0, -1], [-1, 0]] - seen.places[0, 0], axis=1)
        size = np.minimum(spans * SIDE * 1.25 + 8, page.image.shape[1::-1]).astype(int)
        shade = light.shading(rng, shape.normals())
        if shape.points[..., 2].any() and not bound and rng.random() < 0.4:
            wrinkles = rng.uniform(0.1, 1.3) * paper.crumple_of(rng, self._crumples, 192)
            shade = cv2.resize(shade, (192, 192)) * light.relief(rng, wrinkles)
        shade = cv2.resize(shade, size)
        if bound:
            away = np.abs(np.arange(size[0]) - (size[0] - 1) / 2) / size[0]
            for darkest, reach in (
                (0.7, rng.uniform(0.001, 0.006)),
                (0.5, rng.uniform(0.01, 0.06)),
            ):
                shade *= 1 - rng.uniform(0.1, darkest) * np.exp(-away / reach).astype(np.float32)
        image = cv2.resize(page.image, size, interpolation=cv2.INTER_AREA)
        image = cv2.multiply(image, cv2.merge([shade * float(t) for t in tint]), dtype=cv2.CV_8U)
        sheet, masks = (
            cv2.remap(each, lookup * np.array(each.shape[1::-1], "f4") - 0.5, None, 1, borderMode=1)
            for each in (image, page.masks)
        )
        return sheet, masks.transpose(2, 0, 1)

    def _ground(self, kind: str, tint: Array) -> Pixels:
        rng, like = self.rng, np.zeros((SIDE, SIDE))
        if kind in ("library", "flatbed", "filled"):
            level = rng.choice(
                (5, 25, 50, 65, 120, 235, 255) if kind == "library" else (15, 40, 255)
            )
            return np.full((SIDE, SIDE, 3), (level * rng.normal(1, 0.03, 3)).clip(0, 255), np.uint8)
        if (choice := rng.random()) < 0.45:  # a table or a cloth about as pale as the paper
            shade = 1 + rng.uniform(0, 0.06) * clouds(rng, like, rng.integers(1, 40))
            if choice < 0.28:
                wrinkles = paper.crumple_of(rng, self._crumples, SIDE) * rng.uniform(0.2, 1.6)
                shade *= light.relief(rng, wrinkles)
            colour = 255 * tint * (1.06 - 0.55 * rng.random() ** 2.5) * rng.normal(1, 0.015, 3)
            scene = cv2.merge([cv2.convertScaleAbs(shade, alpha=each) for each in colour])
            for _ in range(rng.choice((0, 0, 1, 2))):
                grounds.add_thing(rng, scene)
            return scene
        scene = self._any_ground()
        if rng.random() < 0.3:  # the table ends
            edge = things.rectangle(rng.random(2), rng.uniform(0.5, 2, 2), rng.uniform(0, np.pi))
            things.lay(rng, scene, self._any_ground(), things.filled(edge, SIDE), 0.3)
        return scene

    def _any_ground(self) -> Pixels:
        rng = self.rng
        ground = np.rot90(self._grounds[rng.integers(len(self._grounds))], int(rng.integers(4)))
        gains = rng.uniform(0.85, 1.15, 3) * rng.uniform(0.4, 1.2)
        return cv2.transform(np.ascontiguousarray(ground), np.diag(gains))

    def _other_leaf(self, tint: Array) -> Pixels:
        gains = tint * self.rng.uniform(0.8, 1.05)
        return cv2.transform(self._print("photo").image, np.diag(gains))

    def _surround(
        self,
        kind: str,
        scene: Pixels,
        masks: Pixels,
        seen: Projection,
        own: slice,
        tint: Array,
        *,
        bound: bool,
    ) -> None:
        """What lies beside the paper and under it."""
        rng, outline = self.rng, seen.outline()
        middle, sides = seen.outline(own).mean(axis=0), np.ptp(seen.outline(own), axis=0)
        if kind == "photo" and rng.random() < 0.15:
            aside = rng.permutation(
                [rng.choice((-1, 1)) * rng.uniform(0.5, 1.1), rng.normal(0, 0.3)]
            )
            centre = middle + aside * sides
            if (np.abs(centre - 0.5) > 0.45).any() or np.abs(aside).max() < 0.7:
                corners = things.rectangle(centre, sides * rng.uniform(0.7, 1), rng.normal(0, 0.3))
                masks[OTHER_LEAF] = things.lay_flat(rng, scene, self._other_leaf(tint), corners)
        if rng.random() < (0.6 if kind == "library" else 0.07):
            for axis in rng.permutation(2)[: rng.integers(1, 3)].tolist():
                size = np.array([rng.uniform(0.3, 0.9), rng.uniform(0.04, 0.24)])
                centre = middle + rng.normal(0, 0.1, 2)
                gap = sides[axis] / 2 + size[1] / 2 + rng.uniform(-0.005, 0.05)
                centre[axis] = middle[axis] + (1 if middle[axis] < 0.5 else -1) * gap
                corners = things.rectangle(
                    centre, size, np.pi / 2 * (axis == 0) + rng.normal(0, 0.01)
                )
                things.lay_flat(rng, scene, things.scale_card(rng), corners)
        if kind != "filled" and rng.random() < (0.7 if bound or kind == "library" else 0.15):
            self._stack(scene, outline, tint, boards=bound or rng.random() < 0.5)

    def _stack(self, scene: Pixels, outline: Points, tint: Array, *, boards: bool) -> None:
        """The leaves under the top one, and a book's boards or a clipboard under those."""
        rng, middle = self.rng, outline.mean(axis=0)
        spread, count = rng.uniform(0, (0.07, 0.015)), int(rng.integers(1, 5))
        if boards and rng.random() < 0.7:
            board = middle + (outline - middle) * (1 + spread + rng.uniform(0.01, 0.07))
            cloth = np.full_like(scene, grounds.colour(rng) * 0.7)
            things.lay(rng, scene, cloth, things.filled(board + rng.normal(0, 0.006, 2), SIDE), 0.3)
        for depth in np.arange(count, 0, -1) / count:
            turn = rng.normal(0, 0.004 if boards else 0.025)
            leaf = (outline - middle) @ [[1, turn], [-turn, 1]] * (1 + depth * spread * boards)
            leaf += middle + rng.normal(0, 0.003 if boards else 0.012, 2)
            edge = np.full_like(scene, (255 * tint * rng.uniform(0.6, 1)).clip(0, 255))
            things.lay(rng, scene, edge, things.filled(leaf, SIDE), 0.25)

    def _cover(
        self, scene: Pixels, masks: Pixels, outline: Points, tint: Array, *, stapled: bool
    ) -> None:
        """What lies on the page: hands, and a leaf that is turned back at a staple."""
        rng, middle = self.rng, outline.mean(axis=0)
        if stapled and rng.random() < 0.07:
            corner = outline[paper.NODES * rng.integers(4)]
            outward = (corner - middle) / np.linalg.norm(corner - middle)
            sides = np.ptp(outline, axis=0) * rng.uniform(0.6, 1)
            heading = np.arctan2(outward[1], outward[0]) + rng.normal(0, 0.3)
            reach = sides[1] / 2 - rng.uniform(0.03, 0.2)
            corners = things.rectangle(corner + outward * reach, sides, heading + np.pi / 2)
            if rng.random() < 0.5:
                corners = things.rectangle(
                    corner + 1.2 * outward * reach, sides, rng.normal(0, 0.6)
                )
            leaf = things.lay_flat(rng, scene, self._other_leaf(tint), corners)
            masks[COVERED], masks[OTHER_LEAF] = leaf, cv2.max(masks[OTHER_LEAF], leaf)
        for _ in range(rng.choice((0, 1, 2), p=(0.68, 0.25, 0.07))):
            edge = outline[rng.integers(len(outline))]
            tip = edge + (middle - edge) * rng.uniform(0, 0.3)
            masks[COVERED] |= things.lay_hand(rng, scene, tip, edge - middle)

    def _recorded(self, kind: str, scene: Pixels) -> Pixels:
        rng = self.rng
        if rng.random() < {"photo": 0.92, "book": 0.8, "filled": 0.3}.get(kind, 0.05):
            exposure = rng.uniform(0.65, 1.25)
            scene = cv2.multiply(
                scene, light.room_light(rng, SIDE), scale=exposure, dtype=cv2.CV_8U
            )
            scene = light.vivid(rng, scene) if rng.random() < 0.3 else scene
        if rng.random() < (0.1 if kind in ("photo", "book") else 0.35):
            scene = cv2.cvtColor(cv2.cvtColor(scene, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
        if kind in ("flatbed", "filled") and rng.random() < 0.3:  # a scanner clips the paper
            scene = cv2.convertScaleAbs(scene, alpha=rng.uniform(1.05, 1.4))
        return recorded(rng, scene, 0) if rng.random() < 0.4 else scene


def _fields(seen: Projection, lookup: Array, page: Pixels) -> Array:
    """The target fields of a view. Places run from -1 to 1 over the part of the `page` in view."""
    inside = page[::2, ::2] > 127
    shown = lookup[::2, ::2][inside] if inside.any() else np.eye(2, dtype=np.float32)
    low, high = shown.min(axis=0), shown.max(axis=0)
    coarse, counts = (
        cv2.resize(each, (COARSE, COARSE), interpolation=3) for each in (lookup, page)
    )
    centres = (np.dstack(np.meshgrid(*[np.arange(COARSE)] * 2)) + 0.5) / COARSE
    places = 2 * ((coarse - low) / (high - low + 1e-6) - centres)
    down, across = np.gradient(cv2.blur(seen.places, (3, 3), borderType=1), axis=(0, 1))
    level, upright = (
        np.arctan2(across[..., 1], across[..., 0]),
        np.arctan2(-down[..., 0], down[..., 1]),
    )
    table = np.dstack([level, upright, seen.depths]).astype(np.float32)
    local = cv2.remap(table, coarse.clip(0, 1) * (paper.NODES - 1), None, cv2.INTER_LINEAR)
    weights = (counts / np.float32(255)) ** 2
    local[..., 2] -= (local[..., 2] * weights).sum() / (weights.sum() + 1e-6)
    return np.dstack([places, local, weights]).transpose(2, 0, 1).astype(np.float32)

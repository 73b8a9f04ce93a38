"""Render views of pages as the page network gets them, each with its ground truth."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.pagemap.planes import HEIGHT
from synth.lines.render import Renderer
from synth.pages import grounds
from synth.pages.ageing import age
from synth.pages.camera import SIDE, Camera, aim, lit, recorded
from synth.pages.canvas import OFF_SHEET, PAPER
from synth.pages.drawings import cut_motif
from synth.pages.founts import Stock, cast_stock
from synth.pages.genres import GENRES, Press
from synth.pages.truth import Outline, Truth, truth_of

MOTIFS, GROUNDS = 600, 150
TURNED, NEGATIVES = 0.19, 0.03  # shares of the views
SMALL, LARGE = 0.13, 0.08  # those in which the writing is far from its best size


@dataclass(frozen=True, eq=False)
class Page:
    """`images` are the page, and its half, its quarter and so on."""

    images: list[Pixels]
    areas: Pixels
    outline: Outline
    height: float
    by_hand: bool


@dataclass(frozen=True, eq=False)
class View:
    """A grey image, and the maps that the network should give for it."""

    image: Pixels
    truth: Truth


Type = tuple[Stock, list[Pixels]]


def cast_type(renderer: Renderer, rng: Generator, founts: int) -> Type:
    """The founts and the motifs that pages are set from. They take a while, and can be kept."""
    motifs = [cut_motif(rng, renderer.faces) for _ in range(min(MOTIFS, founts))]
    return cast_stock(renderer, rng, founts), motifs


class PageRenderer:
    def __init__(self, rng: Generator, type_: Type) -> None:
        self.rng, self._press = rng, Press(rng, *type_)
        self._back: Pixels | None = None
        self._grounds: list[Pixels] = []

    def page(self) -> Page:
        genre = list(GENRES)[self.rng.choice(len(GENRES), p=list(GENRES.values()))]
        setter = genre(self._press)
        canvas, back = setter.canvas, self._back
        if setter.pen.depth > 0:
            self._back = canvas.image.copy()
        age(setter, back)
        images = [canvas.image]
        for _ in range(3):
            images.append(
                cv2.resize(images[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
            )
        pen = setter.pen
        return Page(images, canvas.areas, Outline.of(canvas), pen.height, pen.fount.by_hand)

    def view(self, page: Page) -> View:
        """A square part of the page, at any size and angle, as a camera or a scanner gives it."""
        rng, outline = self.rng, page.outline
        centre, own = rng.uniform(0.1, 0.9, 2) * page.areas.shape[::-1], page.height
        if len(outline.pieces) and rng.random() < 0.5:  # most of a page is its main text
            odd = np.abs(np.log(outline.heights / own)) + 0.5 * outline.traits[:, 1] + 0.08
            chosen = rng.choice(len(odd), p=odd / odd.sum())
            centre, own = outline.pieces[chosen, 0], outline.heights[chosen]
            own = own if rng.random() < 0.6 else page.height
        elif rng.random() < 0.35 and len(walls := _upright(outline.rules)):
            centre = walls[rng.integers(len(walls)), 0]
        elif rng.random() < 0.6 and len(drawn := np.argwhere(page.areas[::16, ::16] > PAPER)):
            centre = 16 * drawn[rng.integers(len(drawn)), ::-1].astype(float)
        height = HEIGHT * np.exp(rng.normal(0, 0.2))
        if (kind := rng.random()) < SMALL + LARGE:
            height = np.exp(rng.uniform(*np.log((2.6, 8) if kind < SMALL else (17, 80))))
        scales = height / own * np.exp(rng.normal(0, (0.13, 0.02)))
        centre = centre + rng.normal(0, SIDE / 6, 2) / max(scales[1], 0.6)
        middle = np.array(page.areas.shape[::-1]) / 2  # little is learnt from the ground
        room = (middle - rng.uniform(0.1, 0.55) * SIDE / scales).clip(0)
        centre = centre.clip(middle - room, middle + room)
        bent = rng.random() < 0.6
        camera = aim(rng, centre, scales, self._angle(bent), bent=bent)
        paper, areas = self._paper(page, camera, scales.min())
        image = self._toned(paper, page)
        if (off := areas == OFF_SHEET).any():
            image = np.where(off, self._ground()[..., 1] if rng.random() < 0.8 else 255, image)
        if negative := rng.random() < NEGATIVES:
            image = ~image
        image = recorded(rng, lit(rng, image) if rng.random() < 0.5 else image, height)
        return View(image, truth_of(outline, camera, areas, negative=negative))

    def _angle(self, bent: bool) -> float:
        rng = self.rng
        if rng.random() < TURNED:
            quarters = np.pi / 2 * rng.integers(1, 4) + rng.normal(0, 0.1)
            return quarters if rng.random() < 0.45 else rng.uniform(-np.pi, np.pi)
        return rng.normal(0, rng.choice((0.02, 0.08, 0.2))) * (bent or rng.random() < 0.3)

    def _paper(self, page: Page, camera: Camera, scale: float) -> tuple[Pixels, Pixels]:
        level = int(np.clip(np.log2(self.rng.uniform(1.1, 1.5) / scale), 0, len(page.images) - 1))
        lookup, edge = camera.lookup(), cv2.BORDER_REPLICATE
        paper = cv2.remap(page.images[level], (lookup + 0.5) / 2**level - 0.5, None, 1, None, edge)
        return paper, cv2.remap(page.areas, lookup, None, cv2.INTER_NEAREST, borderValue=OFF_SHEET)

    def _toned(self, paper: Pixels, page: Page) -> Pixels:
        """The page as it was set, in black and white, or with the greys of real paper and ink."""
        rng = self.rng
        if (kind := rng.random()) < 0.2:
            return paper
        if kind < 0.3 and page.outline.heights.size and np.median(paper) > 200:
            level = np.median(paper) - rng.uniform(30, 70)
            return cv2.addWeighted(paper, 3, paper, 0, 200 - 3 * level)
        white = 255 - 190 * rng.random() ** 2
        black = white * (0.7 if page.by_hand else 0.6) * rng.random() ** 1.6
        return cv2.convertScaleAbs(paper, alpha=(white - black) / 255, beta=black)

    def _ground(self) -> Pixels:
        """A background. They are slow to make, so each is reused, turned and in other colours."""
        rng, press, kept = self.rng, self._press, self._grounds
        if not kept or rng.random() < 0.2:
            new = grounds.ground(rng, None, press.motifs, SIDE)
            kept[:] = *kept[-GROUNDS:], new
        ground = np.rot90(kept[rng.integers(len(kept))], int(rng.integers(4)))
        return cv2.transform(np.ascontiguousarray(ground), np.diag(rng.uniform(0.85, 1.15, 3)))


def _upright(pieces: Array) -> Array:
    run, drop = np.abs(pieces[:, 1] - pieces[:, 0]).T
    return pieces[drop > run]

"""Flat pages in colour, with pictures, bars and tints, and the truth about where paper is bare."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import cv2
import numpy as np
from numpy.random import Generator
from skimage import data

from arabprep.arrays import Array, Pixels
from arabprep.raster import box
from arabprep.reader.train.augmentation import clouds
from synth.pages import drawings
from synth.pages.ageing import age
from synth.pages.canvas import OFF_SHEET, Box
from synth.pages.genres import Press

LONGEST = 448  # pixels
# Those of scikit-image's samples that are in the public domain, or under CC0.
PHOTOGRAPHS = "astronaut", "astronaut", "camera", "coffee", "hubble_deep_field", "clock", "retina"
GENRES = {
    Press.book: 0.24,
    Press.manuscript: 0.18,
    Press.newspaper: 0.07,
    Press.form: 0.33,
    Press.receipt: 0.08,
    Press.slide: 0.03,
    Press.chat: 0.015,
    Press.plate: 0.055,
}
ILLUMINATION = (196, 160, 70), (170, 130, 60), (40, 60, 130), (170, 50, 40), (70, 110, 80)


@dataclass(frozen=True, eq=False)
class Print:
    """An RGB page on white. `masks` has two planes: where it is whole, and where it is printed."""

    image: Pixels
    masks: Pixels
    by_hand: bool
    on_screen: bool

    @property
    def aspect(self) -> float:
        """Its width over its height."""
        return self.image.shape[1] / self.image.shape[0]


def new_print(press: Press) -> Print:
    """A page of any genre, coloured, and often with more pictures and less text."""
    rng = press.rng
    genre = list(GENRES)[rng.choice(len(GENRES), p=list(GENRES.values()))]
    setter = genre(press)
    canvas, by_hand = setter.canvas, setter.pen.fount.by_hand
    on_screen = bool(np.median(canvas.image) < 200 or genre is Press.chat)
    if not on_screen and rng.random() < 0.45:
        _thin_out(rng, canvas.image)
    fresh = canvas.image.copy()
    solid = cv2.morphologyEx(fresh, cv2.MORPH_CLOSE, box(0.55 * setter.pen.height)) < 246
    if by_hand or rng.random() < 0.4:
        age(setter, None)
    scale = LONGEST / max(fresh.shape)
    fresh, aged, printed, whole = (
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for each in (fresh, canvas.image, _levels(solid), _levels(canvas.areas != OFF_SHEET))
    )
    image = _inked(rng, fresh, printed)
    if not on_screen:
        _decorate(press, image, printed, by_hand=by_hand)
    stains = ((aged + 8.0) / (fresh + 8.0)).clip(0, 1.3)[..., None] ** _stain_colour(rng)
    image = (255 * image * stains).clip(0, 255).astype(np.uint8)
    masks = np.dstack([whole, printed])
    if not on_screen and whole.all() and rng.random() < 0.2:
        image, masks = _with_wide_margins(rng, image, masks)
    return Print(image, masks, by_hand, on_screen)


def _with_wide_margins(rng: Generator, image: Pixels, masks: Pixels) -> tuple[Pixels, Pixels]:
    """The text cut out and given wide margins, often in a ruled frame that is no page's edge."""
    left, top, width, height = cv2.boundingRect((image.min(axis=2) < 128).view(np.uint8))
    if min(width, height) < LONGEST / 4:
        return image, masks
    paper = np.percentile(image[::4, ::4], 80, axis=(0, 1))
    margins = (rng.uniform(0.04, 0.35, 4) * (height, height, width, width)).astype(int).tolist()
    image, masks = (
        cv2.copyMakeBorder(each[top : top + height, left : left + width], *margins, 0, value=fill)
        for each, fill in ((image, paper.tolist()), (masks, (255, 0)))
    )
    for gap in np.cumsum(rng.integers(1, 5, rng.integers(4))).tolist():
        frame = margins[2] - gap, margins[0] - gap, width + 2 * gap, height + 2 * gap
        cv2.rectangle(image, frame, (paper * ink_colour(rng)).tolist(), int(rng.integers(1, 3)))
    return image, masks


def _levels(mask: Array) -> Pixels:
    return mask.view(np.uint8) * np.uint8(255)


def _stain_colour(rng: Generator) -> Array:
    return 1 + np.array([-0.3, 0, 0.5]) * rng.random()


def _thin_out(rng: Generator, image: Pixels) -> None:
    """Blank bands, a blank lower part, or pale print."""
    rows, columns = image.shape
    for _ in range(rng.integers(1, 5)):
        top, left = int(rows * rng.random()), int(columns * rng.choice((0, 0, rng.random())))
        image[top : top + int(rows * rng.uniform(0.05, 0.5)), left:][:, :: rng.choice((1, -1))] = (
            255
        )
    if rng.random() < 0.4:
        image[int(rows * rng.uniform(0.3, 0.8)) :] = 255
    if rng.random() < 0.4:
        image[:] = ~cv2.convertScaleAbs(~image, alpha=rng.uniform(0.35, 0.8))


def ink_colour(rng: Generator) -> Array:
    """The share of red, green and blue that a solid of some ink reflects."""
    if rng.random() < 0.3:
        return np.full(3, rng.uniform(0, 0.5))
    return rng.random(3) ** 1.5 * rng.uniform(0.3, 1)


def _inked(rng: Generator, grey: Pixels, printed: Pixels) -> Array:
    count, labels = cv2.connectedComponents((printed > 60).view(np.uint8))
    inks = np.array([ink_colour(rng) for _ in range(8)])[rng.integers(8, size=count)]
    inks *= rng.random() < 0.6
    inks[0] = ink_colour(rng) * (rng.random() < 0.2)
    return 1 - (1 - grey[..., None] / 255) * (1 - inks[labels])


def _decorate(press: Press, image: Array, printed: Pixels, *, by_hand: bool) -> None:
    rng, whole = press.rng, Box(0, 0, *printed.shape[::-1])
    text = whole.inset(*rng.uniform(0.04, 0.14, 2) * whole.width)
    if by_hand:
        if rng.random() < 0.35:
            _illuminate(press, image, printed, text)
        return
    ink = ink_colour(rng)
    for _ in range(rng.choice((0, 0, 0, 1, 1, 2, 4))):
        bar = _part(rng, whole if rng.random() < 0.12 else text, rng.uniform(0.012, 0.06), 0.65)
        lettering = (1 - image[bar.window]).max(axis=2, keepdims=True) * (rng.random() < 0.8)
        image[bar.window], printed[bar.window] = ink + (1 - ink) * lettering, 255
    for _ in range(rng.choice((0, 0, 0, 1, 2))):
        striped = rng.random() < 0.45
        panel = _part(rng, text, rng.uniform(*(0.012, 0.035) if striped else (0.02, 0.35)), 0.6)
        tint = 1 - (1 - ink_colour(rng)) * rng.uniform(0.1, 0.55)
        for row in range(rng.integers(2, 12) if striped else 1):
            down = 2 * row * panel.height
            window = panel._replace(top=panel.top + down, bottom=panel.bottom + down).window
            image[window] *= tint
            printed[window] = 255
    if rng.random() < 0.38:
        for frame in _picture_frames(rng, whole if rng.random() < 0.1 else text):
            if (part := image[frame.window]).size:
                part[:], printed[frame.window] = picture(rng, *part.shape[1::-1]) / 255, 255


def _part(rng: Generator, within: Box, height: float, full: float) -> Box:
    """A box with this share of the height, and the whole width with the probability `full`."""
    width = within.width * (1 if rng.random() < full else rng.uniform(0.1, 0.7))
    left = within.left + (within.width - width) * rng.choice((0, 1, rng.random()))
    top = within.top + within.height * (1 - height) * rng.choice((0, rng.random(), rng.random()))
    return Box(left, top, left + width, top + height * within.height)


def _picture_frames(rng: Generator, text: Box) -> list[Box]:
    """A few pictures, a plate, or the panels of a comic."""
    if (kind := rng.random()) < 0.6:
        return [_part(rng, text, rng.uniform(0.08, 0.45), 0.25) for _ in range(rng.integers(1, 4))]
    area = _part(rng, text, rng.uniform(0.6, 1), 1)
    if kind < 0.8:
        return [area]
    ys, gap = np.linspace(area.top, area.bottom, rng.integers(3, 7)), rng.uniform(1, 4)
    frames = []
    for top, bottom in pairwise(ys):
        shares = np.cumsum(rng.uniform(0.5, 1.5, rng.integers(1, 5)))
        xs = area.left + np.r_[0, shares] / shares[-1] * area.width
        frames += [Box(a, top, b, bottom).inset(gap) for a, b in pairwise(xs)]
    return frames


def _illuminate(press: Press, image: Array, printed: Pixels, text: Box) -> None:
    """A headpiece and a frame in gold and colours."""
    rng = press.rng
    ground, drawn = np.array(ILLUMINATION)[[rng.integers(3), rng.integers(5)]] / 255
    ground = 1 - (1 - ground) * rng.uniform(0.5, 1.1)
    area, (left, top, right, bottom) = np.zeros_like(printed), map(int, text)
    foot = top + int(text.height * rng.uniform(0.12, 0.4))
    if rng.random() < 0.7:
        axes = int(text.width * rng.uniform(0.25, 0.5)), int((foot - top) * rng.uniform(0.6, 1))
        cv2.ellipse(area, ((left + right) // 2, foot), axes, 0, 180, 360, 255, -1)
        area[foot - int(axes[1] * rng.uniform(0.2, 1)) : foot, left:right] = 255
    if rng.random() < 0.6:
        cv2.rectangle(area, (left, top), (right, bottom), 255, int(rng.integers(3, 16)))
    motif = drawings.emblem(rng, press.motifs, *[int(rng.integers(10, 70))] * 2)
    pattern = cv2.warpAffine(motif, np.eye(2, 3), area.shape[::-1], borderMode=cv2.BORDER_WRAP)
    image[area > 0] = (drawn + (ground - drawn) * pattern[..., None] / 255)[area > 0]
    printed |= area


@cache
def _photographs() -> list[Pixels]:
    samples = (getattr(data, name)() for name in PHOTOGRAPHS)
    rgb = (each if each.ndim == 3 else cv2.merge([each] * 3) for each in samples)
    return [cv2.resize(each, (400, 400), interpolation=cv2.INTER_AREA) for each in rgb]


def picture(rng: Generator, width: int, height: int) -> Pixels:
    """A part of a photograph in other colours, or shapes of every size that hide one another."""
    if rng.random() < 0.45:
        whole = _photographs()[rng.integers(len(PHOTOGRAPHS))]
        rows, columns = rng.integers(100, 400, 2)
        top, left = rng.integers(0, (401 - rows, 401 - columns))
        part = np.rot90(whole[top : top + rows, left : left + columns], int(rng.integers(4)))
        part = part[..., rng.permutation(3)] if rng.random() < 0.5 else part
        image = cv2.resize(np.ascontiguousarray(part), (width, height), interpolation=3)
    else:
        image = dead_leaves(rng, width, height)
    grey = image.mean(axis=2, keepdims=True)
    toned = (grey + (image - grey) * rng.choice((0, 0.5, 1, 1))).clip(0, 255) / 255
    return (255 * toned ** np.exp(rng.normal(-0.1, 0.4))).astype(np.uint8)


def dead_leaves(rng: Generator, width: int, height: int) -> Pixels:
    """Overlapping shapes, which have the statistics of natural images (Lee et al. 2001)."""
    palette = rng.uniform(10, 250, (6, 1)) + rng.normal(0, rng.uniform(5, 50), (6, 3))
    image = np.full((height, width, 3), palette[0].clip(0, 255), np.uint8)
    count, side = int(np.exp(rng.uniform(2, 6))), max(width, height)
    outlined, blurred = rng.random() < 0.3, rng.integers(count)
    for number, size in enumerate(np.sort(side * 0.5 * rng.random(count) ** 4 + 2)[::-1]):
        colour = (palette[rng.integers(6)] * rng.uniform(0.7, 1.2)).tolist()
        spread = rng.normal(0, size / 2, (rng.integers(3, 14), 2)) @ rng.normal(0, 0.7, (2, 2))
        shape = cv2.convexHull((spread + rng.random(2) * (width, height)).astype(np.int32))
        cv2.fillConvexPoly(image, shape, colour, cv2.LINE_AA)
        if outlined:
            cv2.polylines(image, [shape], True, (20, 20, 20), 1, cv2.LINE_AA)
        elif number == blurred:
            image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.5, 5))
    like = image[..., 0]
    shade = (
        1 + 0.12 * clouds(rng, like, side // 3 + 2) + 0.07 * clouds(rng, like, rng.integers(1, 9))
    )
    return (image * shade[..., None]).clip(0, 255).astype(np.uint8)

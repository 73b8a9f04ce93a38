"""Augmentation of a page that has been set: stains, holes, folds, bleed-through. No line moves."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.reader.train.augmentation import clouds
from synth.pages import drawings
from synth.pages.blocks import Setter
from synth.pages.canvas import OFF_SHEET, UNDECIDED, Box, Canvas

BLEED_THROUGH = 0.3  # of the page's own ink. What shows through more strongly is left to the reader


def age(page: Setter, back: Pixels | None) -> None:
    """Degrade the page in place. `back` is another page, which may bleed through."""
    rng, canvas, old = page.rng, page.canvas, page.pen.fount.by_hand
    if rng.random() < 0.2:  # too much ink, or too little
        soft = cv2.GaussianBlur(canvas.image, (0, 0), 0.7)
        gain = rng.uniform(1, 2.2)
        canvas.image[:] = ~cv2.convertScaleAbs(~soft, alpha=gain) if page.pen.depth > 0 else soft
    for probability, harm in (
        (0.06, _smudge),
        (0.08 + 0.25 * old, _fade),
        (0.04 + 0.12 * old, _rule_paper),
        (0.05 * (not old), _secure),
        (0.05 + 0.25 * old, _soil),
        (0.12, _stamp),
        (0.03, _watermark),
        (0.17 + 0.2 * old, _hole),
        (0.03 + 0.15 * old, _smear),
        (0.25, _speckle),
        (0.04 + 0.15 * old, _splash),
        (0.08, _spill),
        (0.1, _crease),
        (0.12, _shade_spine),
    ):
        if rng.random() < probability:
            harm(page)
    if back is not None and rng.random() < 0.15 + 0.3 * old:
        bleed_through = cv2.resize(
            ~back[:, ::-1], None, fx=(times := rng.uniform(0.9, 1.3)), fy=times
        )
        bleed_through = cv2.GaussianBlur(bleed_through, (0, 0), rng.uniform(0.7, 1.8))
        canvas.stamp(bleed_through, 0, 0, abs(page.pen.depth) * rng.uniform(0.05, BLEED_THROUGH))
    if rng.random() < 0.2 + 0.6 * old:
        _stain(canvas)
    if rng.random() < 0.04 + 0.35 * old:
        _tear(canvas)


def _somewhere(page: Setter, width: float, height: float) -> Box:
    left, top = page.rng.random(2) * (np.array(page.canvas.box[2:]) - (width, height)).clip(0)
    return Box(left, top, left + width, top + height)


def _smudge(page: Setter) -> None:
    """Blur some lines. They still count as writing, so that they get a warning."""
    box = _somewhere(page, *page.rng.uniform((0.3, 0.08), (1, 0.3)) * page.canvas.box[2:])
    area = page.canvas.image[box.window]
    area[:] = cv2.GaussianBlur(area, (0, 0), page.pen.height * page.rng.uniform(0.08, 0.24))


def _fade(page: Setter) -> None:
    image = page.canvas.image
    loss = clouds(page.rng, image, page.rng.choice((4, 15, 60))) * page.rng.uniform(20, 60)
    page.canvas.stamp(loss.clip(0, 170).astype(np.uint8), 0, 0, -1)


def _rule_paper(page: Setter) -> None:
    """Rule or square the paper, without regard to the writing."""
    rng, image = page.rng, page.canvas.image
    step, kept = max(int(page.pen.height * rng.uniform(0.5, 1.8)), 6), rng.uniform(0.55, 0.9)
    for lines in [image[::step], image[:, :: step * int(rng.choice((1, 1, 3)))]][
        : rng.integers(1, 3)
    ]:
        lines[:] = lines * kept


def _secure(page: Setter) -> None:
    """The fine waves under the print of a card or a certificate."""
    rng, waves = page.rng, np.zeros_like(page.canvas.image)
    x, step = np.arange(0, waves.shape[1] + 4, 4), page.pen.height * rng.uniform(0.2, 0.9)
    for _ in range(rng.integers(1, 3)):
        rows = np.arange(-40, len(waves) + 40, step)[:, None]
        y = rows + rng.uniform(2, 25) * np.sin(x / rng.uniform(6, 50) + rows * rng.normal(0, 0.05))
        curves = np.dstack(np.broadcast_arrays(x, y)) * 8
        cv2.polylines(waves, list(curves.astype(np.int32)), False, 255, 1, cv2.LINE_AA, 3)
    page.canvas.stamp(waves, 0, 0, rng.uniform(0.1, 0.4) * abs(page.pen.depth))


def _soil(page: Setter) -> None:
    """Patches of grime and pits, with a grain as fine as letters."""
    rng, box = page.rng, _somewhere(page, *page.rng.uniform(80, 400, 2))
    like = np.empty((int(box.height), int(box.width)))
    grain = clouds(rng, like, rng.integers(2, 5)) + 0.5 * clouds(rng, like, rng.integers(5, 14))
    patch = np.outer(*map(np.hanning, like.shape)) * (grain - rng.uniform(0, 0.8)) * 300
    page.canvas.stamp(patch.clip(0, 255).astype(np.uint8), *box[:2], rng.uniform(0.2, 0.7))


def _stamp(page: Setter) -> None:
    side = int(page.pen.height * page.rng.uniform(3, 9))
    seal = drawings.seal(page.rng, page.fount("print", "latin"), side)
    page.canvas.stamp(seal, *_somewhere(page, side, side)[:2], page.rng.uniform(0.3, 0.8))


def _watermark(page: Setter) -> None:
    words = page.fount("print", "latin").phrase(page.rng, 8)
    words = cv2.resize(words, None, fx=(times := page.rng.uniform(1, 3)), fy=times)
    page.canvas.stamp(words, *_somewhere(page, *words.shape[::-1])[:2], page.rng.uniform(0.05, 0.2))


def _hole(page: Setter) -> None:
    """Worm holes and blots."""
    rng, tone = page.rng, float(page.rng.choice((0, 0, 10, 40, 90, 255)))
    step = rng.uniform(2, 5)
    for _ in range(rng.integers(1, 25)):
        turns = np.cumsum(rng.normal(0, 0.8, rng.integers(2, 9))) + rng.uniform(0, 7)
        path = np.cumsum(step * np.c_[np.cos(turns), np.sin(turns)], axis=0)
        drawn = [(path + _somewhere(page, 0, 0)[:2]).astype(np.int32)]
        cv2.polylines(page.canvas.image, drawn, False, tone, width := rng.integers(2, 13), 16)
        cv2.polylines(page.canvas.areas, drawn, False, UNDECIDED, 2 * width)  # draws views to it


def _smear(page: Setter) -> None:
    """Ink that a sleeve or a finger has drawn along."""
    for _ in range(page.rng.integers(1, 6)):
        sides = page.pen.height * page.rng.uniform((0.6, 0.25), (4, 0.8))
        like = np.empty(sides[::-1].astype(int) + 4)
        blot = np.outer(*map(np.hanning, like.shape)) * (3 + clouds(page.rng, like, 4)) * 130
        at = _somewhere(page, *sides)
        page.canvas.stamp(blot.clip(0, 255).astype(np.uint8), *at[:2], page.rng.uniform(0.3, 0.9))


def _splash(page: Setter) -> None:
    """Drops of ink, or mould, close together."""
    rng, middle = page.rng, np.array(_somewhere(page, 0, 0)[:2])
    for at in rng.normal(middle, rng.uniform(10, 70, 2), (rng.integers(20, 300), 2)).astype(int):
        radius = int(rng.choice((0, 0, 1, 1, 2, 3)))
        cv2.circle(page.canvas.image, at.tolist(), radius, rng.uniform(20, 190), -1, 16)


def _spill(page: Setter) -> None:
    """A large, even stain or shadow, with a clear edge."""
    rng, small = page.rng, np.zeros_like(page.canvas.image[::4, ::4])
    for _ in range(rng.integers(1, 5)):
        shape = tuple(rng.random(2) * small.shape[::-1]), tuple(rng.uniform(8, 90, 2))
        cv2.ellipse(small, (*shape, rng.uniform(0, 180)), int(rng.integers(120, 256)), -1)
    soft = cv2.resize(cv2.GaussianBlur(small, (0, 0), rng.uniform(0.5, 3)), None, fx=4, fy=4)
    page.canvas.stamp(soft, 0, 0, rng.uniform(0.15, 0.6))


def _speckle(page: Setter) -> None:
    rng, image = page.rng, page.canvas.image
    for _ in range(rng.integers(3, 150)):
        at = int(rng.integers(image.shape[1])), int(rng.integers(len(image)))
        cv2.circle(image, at, int(rng.choice((0, 0, 1, 1, 2))), rng.uniform(0, 170), -1, 16)


def _crease(page: Setter) -> None:
    """Folds, each with a side in shadow."""
    rng, canvas = page.rng, page.canvas
    for _ in range(rng.integers(1, 7)):
        start, run = np.array(_somewhere(page, 0, 0)[:2]), rng.normal(0, 300, 2)
        run *= (1, 1) if rng.random() < 0.5 else rng.permutation([0.02, 4])
        shade = np.zeros([side // 2 for side in canvas.image.shape], np.uint8)
        facet = np.array([start - run, start + run, start + rng.normal(0, 120, 2)]) / 2
        cv2.fillConvexPoly(shade, facet.astype(np.int32), 110)
        cv2.polylines(shade, [facet[:2].astype(np.int32)], False, 255, 1, cv2.LINE_AA)
        canvas.stamp(cv2.resize(shade, None, fx=2, fy=2), 0, 0, rng.uniform(0.05, 0.35))


def _shade_spine(page: Setter) -> None:
    """Add a spine's shadow, at a side or down the middle as between two pages."""
    rng, (rows, columns) = page.rng, page.canvas.image.shape
    place = columns * rng.choice((0, 0.04, 0.1, 0.5, 0.9, 0.96, 1))
    shade = 255 * np.exp(-np.abs(np.arange(columns) - place) / rng.uniform(4, 50))
    page.canvas.stamp(np.tile(shade.astype(np.uint8), (rows, 1)), 0, 0, rng.uniform(0.2, 0.8))


def _stain(canvas: Canvas) -> None:
    """Foxing and tide marks, and the fibres of papyrus."""
    rng, small = canvas.rng, canvas.image[::3, ::3]
    damp = clouds(rng, small, rng.integers(15, 90)) + 0.25 * clouds(rng, small, rng.integers(2, 9))
    dark = ((damp - rng.uniform(0.3, 1.4)) * rng.uniform(0.5, 8)).clip(0, 1) * rng.uniform(0, 0.4)
    dark += np.abs(clouds(rng, small, rng.integers(1, 6))) * rng.uniform(0, 0.09)
    if rng.random() < 0.15:
        dark += np.abs(clouds(rng, small[:, :1], 1)) * rng.uniform(0.03, 0.16)
    canvas.stamp(cv2.resize(cv2.convertScaleAbs(dark, alpha=255), None, fx=3, fy=3), 0, 0)


def _tear(canvas: Canvas) -> None:
    """Rounded corners and ragged edges, which spare the writing."""
    rng, (rows, columns) = canvas.rng, (small := canvas.image[::4, ::4]).shape
    down, across = (np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5 for n in (rows, columns))
    depth = (down[:, None] ** -2.0 + across**-2.0) ** -0.5
    bite = np.abs(clouds(rng, small, rng.integers(8, 50))) ** 2 + 0.3 * clouds(rng, small, 3)
    lost = (depth < bite * rng.uniform(0.5, 7)).view(np.uint8)
    spared = [(line / 4).astype(np.int32) for line in canvas.baselines]
    lost = cv2.resize(255 * cv2.polylines(lost, spared, False, 0, 7), canvas.image.shape[::-1])
    canvas.stamp(cv2.blur(lost, (15, 15)), 0, 0, rng.uniform(0.01, 0.7))
    canvas.areas[lost > 128] = OFF_SHEET

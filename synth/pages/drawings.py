"""What stands on a page and is no writing: pictures, ornaments, frames and stamps. All are grey."""

from functools import cache

import cv2
import numpy as np
from numpy.random import Generator
from skimage import data

from arabprep.arrays import Pixels
from arabprep.reader.train.augmentation import clouds
from synth import pictures
from synth.lines.content import ORNAMENTS
from synth.lines.faces import Faces
from synth.pages.founts import Fount

# Those of scikit-image's samples that are in the public domain, or under CC0.
PHOTOGRAPHS = "astronaut", "brick", "camera", "chelsea", "coffee", "grass", "gravel", "rocket"
MOTIF = 48  # pixels


@cache
def _photographs() -> list[Pixels]:
    samples = (getattr(data, name)() for name in PHOTOGRAPHS)
    return [each if each.ndim == 3 else cv2.cvtColor(each, cv2.COLOR_GRAY2RGB) for each in samples]


def photograph(rng: Generator, width: int, height: int) -> Pixels:
    """A part of a real photograph, in RGB."""
    whole = _photographs()[rng.integers(len(PHOTOGRAPHS))]
    scale = min(whole.shape[1] / width, len(whole) / height) * rng.uniform(0.35, 1)
    rows, columns = max(int(height * scale), 2), max(int(width * scale), 2)
    top, left = rng.integers(0, (len(whole) - rows + 1, whole.shape[1] - columns + 1))
    part = whole[top : top + rows, left : left + columns][:, :: rng.choice((-1, 1))]
    return cv2.resize(np.ascontiguousarray(part), (width, height), interpolation=cv2.INTER_AREA)


def picture(rng: Generator, motifs: list[Pixels], width: int, height: int) -> Pixels:
    """A photograph, a chart, a sketch or an emblem."""
    width, height = max(width, 32), max(height, 32)
    if (kind := rng.random()) < 0.35:
        grey = cv2.cvtColor(photograph(rng, width, height), cv2.COLOR_RGB2GRAY)
        grey = cv2.convertScaleAbs(grey, alpha=rng.uniform(0.7, 1.6))
        if rng.random() < 0.25:  # cut out of its ground
            around = np.full_like(grey, 255)
            cv2.ellipse(around, ((width / 2, height * 0.6), (width, 1.2 * height), 0), 0, -1)
            grey |= around
        return grey if rng.random() < 0.8 else screened(rng, grey)
    if kind < 0.58:
        return pictures.PICTURES[rng.integers(2, len(pictures.PICTURES))](rng, width, height)
    return _sketch(rng, width, height) if kind < 0.88 else emblem(rng, motifs, width, height)


def screened(rng: Generator, grey: Pixels) -> Pixels:
    """The picture in the dots of a halftone screen."""
    step = 2 * np.pi / rng.uniform(2.2, 5)
    down, across = (np.cos(np.arange(side, dtype=np.float32) * step) for side in grey.shape)
    screen = down[:, None] * across if rng.random() < 0.5 else (down[:, None] + across) / 2
    return (128 + 4 * (grey - 128.0 + 100 * screen)).clip(0, 255).astype(np.uint8)


def _sketch(rng: Generator, width: int, height: int) -> Pixels:
    """Outlines, with hatching, tufts of grass, and scribbles as small as letters."""
    image, size = np.full((height, width), 255, np.uint8), np.array([width, height])
    pen, reach = int(rng.integers(1, 3)), rng.uniform(4, 20)
    for _ in range(rng.integers(1, 6)):
        at, axes = rng.uniform(0.2, 0.8, 2) * size, rng.uniform(0.1, 0.4, 2) * size
        turn = np.linspace(0, 2 * np.pi, rng.choice((4, 5, 30))) + np.pi / 4 * rng.integers(8)
        outline = at + np.c_[np.cos(turn), np.sin(turn)] * axes / 2
        cv2.polylines(image, [outline.astype(np.int32)], True, 0, pen, cv2.LINE_AA)
    for _ in range(rng.integers(1, 4)):
        middle, spread = rng.uniform(0.2, 0.9, 2) * size, rng.uniform(0.03, (0.4, 0.2)) * size
        roots, kind = (
            rng.normal(middle, spread, (rng.integers(8, 70), 1, 2)),
            rng.choice((0, 0, 1, 2)),
        )
        if kind == 0 and rng.random() < 0.3:  # clouds and bushes
            for at in roots[:5, 0] + reach * np.arange(4)[:, None, None] * (1, 0):
                for x, y in at.astype(int).tolist():
                    cv2.ellipse(image, (x, y), (int(reach), int(reach)), 0, 180, 360, 0, pen, 16)
            continue
        if kind == 0:
            roots = roots.repeat(3, axis=0)
            tips = roots + rng.normal((0, -reach), (reach / 2, reach / 4), roots.shape)
        elif kind == 1:
            tips = roots + rng.normal(0, reach, 2)
        else:
            tips = roots + np.cumsum(rng.normal(0, reach / 2, (len(roots), 5, 2)), axis=1)
        strokes = np.concatenate([roots, tips], axis=1).astype(np.int32)
        cv2.polylines(image, list(strokes), False, 0, pen, cv2.LINE_AA)
    return image


def emblem(rng: Generator, motifs: list[Pixels], width: int, height: int) -> Pixels:
    """Motifs over one another, alike on both sides."""
    ink = np.zeros((height, width), np.uint8)
    for _ in range(rng.integers(2, 12)):
        wide, tall = (rng.uniform(0.2, 0.8) * np.array([width, height])).astype(int) + 1
        left, top = rng.integers(0, (width - wide + 1, height - tall + 1))
        motif = cv2.resize(motifs[rng.integers(len(motifs))], (wide, tall))
        ink[top : top + tall, left : left + wide] ^= motif
    return ~cv2.max(ink, np.ascontiguousarray(ink[:, ::-1]))


def sprigs(rng: Generator, motifs: list[Pixels], width: int, height: int) -> Pixels:
    """Stems with leaves and buds, which stand on the foot of the image."""
    ink, reach = np.zeros((height, width), np.uint8), rng.uniform(4, 12)
    for x in rng.uniform(0, width, rng.integers(2, 7)):
        top = height * rng.uniform(0, 0.85)
        cv2.line(ink, (int(x), height), (int(x), int(top)), 255, int(rng.integers(1, 3)), 16)
        for y in rng.uniform(top, height, int((height - top) / reach) + 1):
            side, size = rng.choice((-1, 1)), reach * rng.uniform(0.6, 1.6)
            leaf = (x + side * size / 2, y), (size, size * rng.uniform(0.2, 0.6)), -side * 50.0
            cv2.ellipse(ink, leaf, 255, -1, cv2.LINE_AA)
    return ~ink


def cut_motif(rng: Generator, faces: Faces) -> Pixels:
    """A printer's flower, white on black: a face's own, or curves that are mirrored."""
    ink = np.zeros((MOTIF, MOTIF), np.uint8)
    code = rng.integers(*ORNAMENTS[rng.integers(len(ORNAMENTS))])
    if rng.random() < 0.5 and (shaped := faces.draw(rng, "ornaments").shape(chr(code))):
        fills = [fill for glyph in shaped[0] for fill in glyph.bodies + glyph.dots]
        points = np.vstack([fill[0] for fill in fills])
        for fill in fills:
            scaled = ((each - points.min(axis=0)) / (np.ptp(points, axis=0) + 0.1) for each in fill)
            cv2.fillPoly(ink, [(each * MOTIF).astype(np.int32) for each in scaled], 255, 16)
        return ink
    if rng.random() < 0.25:  # a rosette
        middle, petals, pen = (MOTIF // 2,) * 2, rng.integers(4, 14), int(rng.choice((-1, 1, 2, 2)))
        axes = rng.integers((12, 2), (21, 8)).tolist()
        for turn in np.arange(petals) * 180 / petals:
            cv2.ellipse(ink, middle, axes, turn, 0, 360, 255, pen, 16)
        return cv2.circle(ink, middle, MOTIF // 2 - 2, 255 * (rng.random() < 0.7), 2, 16)
    if rng.random() < 0.25:
        return ~pictures.ornament(rng, 2 * MOTIF, 2 * MOTIF)[::2, ::2]
    for _ in range(rng.integers(2, 6)):
        at, axes = rng.integers(6, MOTIF - 6, 2).tolist(), rng.integers(2, MOTIF // 2, 2).tolist()
        pen = int(rng.choice((-1, 2, 2, 3, 4)))
        cv2.ellipse(ink, at, axes, rng.uniform(0, 180), 0, rng.uniform(120, 360), 255, pen, 16)
    ink |= ink[:, ::-1] if rng.random() < 0.8 else ink[::-1, ::-1]
    return ink | ink[::-1] if rng.random() < 0.6 else ink


def border(rng: Generator, motifs: list[Pixels], length: int, breadth: int) -> Pixels:
    """A level band of one motif, of dashes or of a wave, many times over."""
    breadth = max(breadth, 4)
    if (kind := rng.random()) < 0.25:
        tile = np.zeros((breadth, int(breadth * rng.uniform(0.7, 2)) + 3), np.uint8)
        half, gap = (
            int(rng.choice((0, 1, breadth // 2))),
            int(tile.shape[1] * rng.uniform(0.25, 0.55)),
        )
        tile[breadth // 2 - half : breadth // 2 + 1, gap:] = 255
    elif kind < 0.35:
        y, x = np.indices((breadth, period := int(breadth * rng.uniform(1, 4))))
        middle = breadth * (0.5 + 0.25 * np.sin(2 * np.pi * x / period))
        tile = (255 * (1.3 - np.abs(y - middle)).clip(0, 1)).astype(np.uint8)
    else:
        size = int(breadth * rng.uniform(0.6, 2)), breadth
        woven = rng.random() < 0.45
        motif = ~emblem(rng, motifs, MOTIF, MOTIF) if woven else motifs[rng.integers(len(motifs))]
        if woven and rng.random() < 0.5:  # lace
            motif = cv2.morphologyEx(motif, cv2.MORPH_GRADIENT, None)
        tile = cv2.resize(motif, size, interpolation=cv2.INTER_AREA)
        if rng.random() < 0.2:  # each in a ring
            cv2.ellipse(
                tile,
                ((size[0] / 2 - 0.5, breadth / 2 - 0.5), (size[0] - 1, breadth - 1), 0),
                255,
                1,
                16,
            )
        tile = np.pad(tile, ((0, 0), (0, int(breadth * rng.choice((0, 0, 0.1, 0.5))))))
        tile = ~tile if rng.random() < 0.2 else tile
        if rng.random() < 0.35:  # between two rules
            edge = int(rng.integers(1, 3))
            tile[:edge] = tile[-edge:] = 255
    return ~np.tile(tile, length // tile.shape[1] + 1)[:, : max(length, 1)]


def divider(rng: Generator, motifs: list[Pixels], length: int, breadth: int) -> Pixels:
    """Flowers that dwindle from the middle into a swelled rule."""
    breadth, parts = max(breadth, 5), list[Pixels]()
    for n in range(rng.integers(1, 8)):
        tall = max(int(breadth * rng.uniform(0.6, 1) * 0.85**n), 3)
        size = int(tall * rng.uniform(0.6, 2.2)) + 1, tall
        motif = cv2.resize(motifs[rng.integers(len(motifs))], size, interpolation=cv2.INTER_AREA)
        above = (breadth - tall) // 2
        parts.append(np.pad(motif, ((above, breadth - tall - above), (0, int(rng.integers(3))))))
    tail = np.zeros((breadth, int(length * rng.uniform(0.02, 0.4)) + 2), np.uint8)
    swell = [(0, breadth // 2 - 1), (tail.shape[1], breadth // 2), (0, breadth // 2 + 1)]
    half = np.hstack([*parts, cv2.fillConvexPoly(tail, np.array(swell), 255, cv2.LINE_AA)])
    return ~np.hstack([half[:, ::-1], half])[:, :length]


def seal(rng: Generator, fount: Fount, side: int) -> Pixels:
    """A round stamp, with its lettering between two rings. White on black."""
    words = fount.phrase(rng, rng.uniform(10, 20))
    polar = np.zeros((256, 64), np.uint8)
    polar[:, 42:60] = cv2.resize(words, (256, 18), interpolation=cv2.INTER_AREA).T[:, ::-1]
    polar[:, 61 : 62 + rng.integers(2)] = polar[:, 39:41] = 255
    polar[:, 8:30] = 255 * (clouds(rng, polar[:, 8:30], 6) > rng.uniform(0.5, 3))
    flags = cv2.WARP_INVERSE_MAP | cv2.WARP_FILL_OUTLIERS | cv2.INTER_LINEAR
    ring = cv2.warpPolar(polar, (side, side), (side / 2, side / 2), side / 2, flags)
    return (ring * (clouds(rng, ring, 7) * 0.3 + 0.9).clip(0, 1)).astype(np.uint8)

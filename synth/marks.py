"""Marks that a line finder may take for writing: ornaments, holes, smears and bits of drawings."""

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw

from arabprep.arrays import Array, Pixels
from synth.fonts import load_font
from synth.pictures import PICTURES

ROWS, COLUMNS = 96, 480
DINGBATS = [*range(0x2722, 0x2757), *range(0x2761, 0x2768), *range(0x2660, 0x2668), 0x2605, 0x25C9]


def random_marks(rng: Generator) -> Pixels:
    """A black-on-white strip of one kind of mark, short or long."""
    ink = (_motifs, _motifs, _holes, _smear, _picture, _frame)[rng.integers(6)](rng)
    scale = rng.uniform(0.3, 0.9)
    small = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    soft = cv2.GaussianBlur(small.astype(np.float32), (0, 0), rng.uniform(0.3, 1))
    soft *= 1 + rng.uniform(0, 0.3) * _field(rng, soft.shape, 3)
    return np.where(soft > rng.uniform(0.25, 0.6) * soft.max(), np.uint8(0), np.uint8(255))


def _field(rng: Generator, shape: tuple[int, ...], cell: float) -> Array:
    coarse = rng.standard_normal([int(side / cell) + 2 for side in shape], dtype=np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _motifs(rng: Generator) -> Pixels:
    """A printer's flower, or a drawn one with some symmetry, set in a row."""
    tile = Image.new("L", (ROWS, ROWS))
    if rng.random() < 0.4:
        font = load_font("DejaVu Sans", 80)
        ImageDraw.Draw(tile).text((48, 48), chr(rng.choice(DINGBATS)), 255, font, "mm")
    motif = np.array(tile)
    if not motif.any():
        for _ in range(rng.integers(1, 4)):
            centre = (48 + int(rng.integers(25) * rng.integers(2)), 48)
            axes, pen = rng.integers(3, 95 - centre[0], 2).tolist(), int(rng.choice([-1, 2, 3, 5]))
            cv2.ellipse(motif, centre, (axes[0], axes[1] // 3 + 1), 0, 0, 360, 255, pen)
        turns = np.linspace(0, 360, rng.integers(3, 13), endpoint=False)
        moves = (cv2.getRotationMatrix2D((48, 48), turn, 1) for turn in turns)
        motif = np.max([cv2.warpAffine(motif, move, motif.shape) for move in moves], axis=0)
        for _ in range(rng.integers(3)):
            cv2.circle(motif, (48, 48), int(rng.integers(25, 46)), 255, int(rng.integers(2, 5)))
    left, _, width, _ = cv2.boundingRect(motif)
    spaced = np.pad(motif[:, left : left + width], ((0, 0), (0, int(rng.integers(40)))))
    return np.tile(spaced, (1, int(rng.integers(1, 7))))


def _holes(rng: Generator) -> Pixels:
    ink = np.zeros((ROWS, COLUMNS), np.uint8)
    for _ in range(rng.integers(1, 6)):
        steps = rng.normal((rng.normal(0, 5), 0), 5, (rng.integers(2, 14), 2))
        path = rng.uniform((60, 35), (COLUMNS - 60, 60)) + np.cumsum(steps, axis=0)
        cv2.polylines(ink, [path.astype(np.int32)], False, 255, int(rng.integers(9, 26)))
    return ink


def _smear(rng: Generator) -> Pixels:
    """A stain, mould or the grain of a binding."""
    rows = np.exp(-(((np.arange(ROWS)[:, None] - 48) / rng.uniform(12, 40)) ** 2))
    cloud = _field(rng, (ROWS, COLUMNS), rng.uniform(10, 40)) * rng.uniform(0.3, 1)
    grain = _field(rng, (ROWS, COLUMNS), rng.uniform(2, 6)) * rng.uniform(0.2, 1)
    return np.where(cloud + grain + 3 * rows > rng.uniform(2.6, 4), np.uint8(255), np.uint8(0))


def _picture(rng: Generator) -> Pixels:
    width, height = rng.integers((200, 110), (COLUMNS, 260)).tolist()
    picture = PICTURES[rng.integers(len(PICTURES))](rng, width, height)
    top = rng.integers(height - ROWS)
    return np.where(picture[top : top + ROWS] < rng.uniform(90, 200), np.uint8(255), np.uint8(0))


def _frame(rng: Generator) -> Pixels:
    """Worn rules side by side, plain or wavy, with some that cross them."""
    ink, x = np.zeros((ROWS, COLUMNS), np.uint8), np.arange(rng.integers(60, COLUMNS))
    for _ in range(rng.integers(2, 5)):
        wave = rng.uniform(0, 14) * rng.integers(2) * np.sin(x / rng.uniform(3, 14))
        path = np.c_[x, rng.uniform(25, 70) + wave + rng.normal(0, 0.01) * x]
        cv2.polylines(ink, [path.astype(np.int32)], False, 255, int(rng.integers(1, 9)))
    for at in rng.choice(x, rng.integers(5)).tolist():
        cv2.line(ink, (at, 15), (at, 80), 255, int(rng.integers(2, 6)))
    return ink * (_field(rng, ink.shape, 8) > rng.uniform(-2.5, -0.3))

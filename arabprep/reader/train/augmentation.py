"""Data augmentation of line images: the degradations of ink, paper, age and cameras."""

from collections.abc import Callable, Iterable

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels

Degradation = Callable[[Generator, Array], Array]


def degraded(rng: Generator, line: Pixels, strength: float) -> Pixels:
    """Degrade a white on black line with uneven ink, stray marks, stains, blur and noise."""
    ink = _applied(rng, line, strength, DEGRADATIONS)
    if rng.random() < 0.4:
        ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.3, 0.4 + 0.7 * strength))
    ink *= rng.uniform(0.9, 1.35) / max(ink.max(), 0.1)
    if rng.random() < 0.35:
        ink += clouds(rng, line, 2) * rng.uniform(0, 0.07) * (0.3 + ink)
    return (255 * np.clip(ink, 0, 1)).astype(np.uint8)


def with_artefacts(rng: Generator, line: Pixels, strength: float) -> Pixels:
    """Add scraps of frames, specks, and printer and fax artefacts to a white on black line."""
    ink = _applied(rng, line, strength, (_frame, _specks, _dot_matrix, _squared, _coarse))
    return cv2.convertScaleAbs(ink, alpha=255 / max(ink.max(), 0.1))


def _applied(rng: Generator, line: Pixels, strength: float, kinds: Iterable[Degradation]) -> Array:
    """The line from 0 to 1, after each of these `kinds` that is drawn by its probability."""
    ink = line.astype(np.float32) / 255
    for degrade in kinds:
        if rng.random() < DEGRADATIONS[degrade] * strength:
            ink = degrade(rng, ink)
    return ink


def clouds(rng: Generator, like: Array, size: int | np.integer) -> Array:
    """Smooth noise in the shape of an image, whose features are `size` pixels across."""
    coarse = rng.standard_normal([side // int(size) + 2 for side in like.shape], dtype=np.float32)
    return cv2.resize(coarse, like.shape[::-1])


def _neighbours(rng: Generator, ink: Array) -> Array:
    """Add parts of the lines above and below."""
    (rows, columns), own = ink.shape, ink
    for side in (-1, 1):
        other = np.roll(own, rng.integers(columns), axis=1)
        move = np.array([[1, 0, 0], [0, 1, side * round(rows * rng.uniform(0.62, 0.85))]], float)
        other = cv2.warpAffine(other, move, (columns, rows))
        ink = np.maximum(ink, other * (clouds(rng, ink, 24) > 0.3))
    return ink


def _frame(rng: Generator, ink: Array) -> Array:
    """Add scraps of a frame at an end, or a rule under, over or through the writing."""
    (rows, columns), scrap = ink.shape, np.zeros_like(ink)
    thickness = int(rng.integers(1, 3))
    if rng.random() < 0.5:
        x = int(rng.choice((2, columns - 3)) + rng.integers(-2, 3))
        cv2.line(scrap, (x, 0), (x + int(rng.normal(0, 1.5)), rows), 1, thickness)
    else:
        y = int(rng.choice((rng.uniform(0, 0.15), rng.uniform(0.66, 1)), p=(0.3, 0.7)) * rows)
        left, right = np.sort(rng.integers(-columns // 2, 3 * columns // 2, 2)).tolist()
        cv2.line(scrap, (left, y), (right, y + int(rng.normal(0, 2))), 1, thickness)
        if rng.random() < 0.3:
            scrap *= np.arange(columns) % rng.integers(4, 8) < 2
    scrap *= clouds(rng, ink, rng.integers(4, 30)) > rng.uniform(-2.5, -0.3)
    return np.maximum(ink, scrap * rng.uniform(0.3, 1))


def _squared(rng: Generator, ink: Array) -> Array:
    """Add what is left of the lines of squared paper."""
    y, x = np.indices(ink.shape) + rng.integers(30, size=(2, 1, 1))
    grid = (y % rng.integers(14, 30) == 0) | (x % rng.integers(12, 36) == 0)
    return np.maximum(ink, grid * clouds(rng, ink, 9).clip(0, 1) * rng.uniform(0.15, 0.45))


def _faded(rng: Generator, ink: Array) -> Array:
    """Fade the ink in patches, or for some words, as red ink is in grey."""
    if rng.random() < 0.3:
        words = clouds(rng, ink, 80)[:1] > 0.3
        return ink * np.where(words, rng.uniform(0.25, 0.7), 1).astype(np.float32)
    loss = rng.uniform(0.1, 0.45) * (clouds(rng, ink, rng.integers(2, 20)) + 0.4)
    return ink * np.clip(1 - loss, 0.1, 1)


def _bleed_through(rng: Generator, ink: Array) -> Array:
    behind = np.roll(ink[:, ::-1], rng.integers(-10, 10), axis=0)
    return np.maximum(ink, cv2.blur(behind, (3, 3)) * rng.uniform(0.05, 0.35))


def _specks(rng: Generator, ink: Array) -> Array:
    for _ in range(rng.integers(2 + ink.shape[1] // 30)):
        at = int(rng.integers(ink.shape[1])), int(rng.integers(len(ink)))
        cv2.circle(ink, at, int(rng.random() < 0.3), rng.uniform(0.3, 1), -1)
    return ink


def _stained(rng: Generator, ink: Array) -> Array:
    """Add stains on the paper, or ink that damp has made run."""
    stain = np.maximum(clouds(rng, ink, rng.integers(4, 24)), 0)
    if rng.random() < 0.4:
        return np.maximum(
            ink, cv2.GaussianBlur(ink, (0, 0), rng.uniform(1.5, 3)) * stain.clip(0, 1.3)
        )
    return ink + stain * rng.uniform(0.03, 0.2)


def _dot_matrix(rng: Generator, ink: Array) -> Array:
    y, x = np.indices(ink.shape, np.float32) * np.float32(2 * np.pi / rng.uniform(2.3, 3.4))
    return cv2.blur(ink, (2, 2)) * (0.55 + 0.25 * np.cos(y) + 0.2 * np.cos(x))


def _coarse(rng: Generator, ink: Array) -> Array:
    """Lower the resolution, as a fax or a small JPEG does."""
    scale = rng.uniform(0.35, 0.85)
    small = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    if scale > 0.55 and rng.random() < 0.5:
        small = (small > rng.uniform(0.3, 0.5) * small.max()).astype(np.float32)
    elif rng.random() < 0.6:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(20, 70))]
        packed = cv2.imencode(".jpg", cv2.convertScaleAbs(small, alpha=200), quality)[1]
        small = cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE).astype(np.float32) / 200
    larger = cv2.resize(small, ink.shape[::-1], interpolation=cv2.INTER_CUBIC)
    return np.maximum(larger - rng.uniform(0, 0.15) * larger.max(), 0)


# Each with its probability at full strength, in the order in which they are applied.
DEGRADATIONS: dict[Degradation, float] = {
    _neighbours: 0.5,
    _frame: 0.16,
    _faded: 0.55,
    _bleed_through: 0.25,
    _specks: 0.35,
    _stained: 0.3,
    _dot_matrix: 0.05,
    _squared: 0.12,
    _coarse: 0.25,
}

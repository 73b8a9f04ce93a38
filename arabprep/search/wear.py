"""What ink, paper and age do to a line. The network learns to see past it."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels


def worn(rng: Generator, line: Pixels, strength: float) -> Pixels:
    """A white on black line with uneven ink, bits of other lines, stains, blur and noise."""
    ink, (rows, columns) = line.astype(np.float32) / 255, line.shape
    if rng.random() < 0.5 * strength:  # the lines above and below reach in
        for side in (-1, 1):
            other = np.roll(ink, rng.integers(columns), axis=1)
            move = np.array([[1, 0, 0], [0, 1, side * round(rows * rng.uniform(0.6, 0.85))]], float)
            other = cv2.warpAffine(other, move, (columns, rows))
            ink = np.maximum(ink, other * (_clouds(rng, line, 24) > 0.3))
    if rng.random() < 0.7 * strength:
        ink *= np.clip(
            1 - rng.uniform(0.1, 0.45) * (_clouds(rng, line, rng.integers(3, 20)) + 0.4), 0.1, 1
        )
    if rng.random() < 0.3 * strength:  # the other side shows through
        ink = np.maximum(ink, cv2.blur(ink[:, ::-1], (3, 3)) * rng.uniform(0.05, 0.35))
    for _ in range(rng.integers(10) * (rng.random() < 0.4 * strength)):
        at = int(rng.integers(columns)), int(rng.integers(rows))
        cv2.circle(ink, at, int(rng.integers(2)), rng.uniform(0.3, 1), -1)
    if rng.random() < 0.3 * strength:
        ink += np.maximum(_clouds(rng, line, rng.integers(4, 20)), 0) * rng.uniform(0.03, 0.2)
    if rng.random() < 0.6:
        ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.3, 0.4 + 0.7 * strength))
    ink *= rng.uniform(0.85, 1.4) / max(ink.max(), 0.1)
    if rng.random() < 0.4:
        ink += _clouds(rng, line, 2) * rng.uniform(0, 0.07) * (0.3 + ink)
    return (255 * np.clip(ink, 0, 1)).astype(np.uint8)


def _clouds(rng: Generator, line: Pixels, size: int | np.integer) -> Array:
    coarse = rng.standard_normal([side // int(size) + 2 for side in line.shape], dtype=np.float32)
    return cv2.resize(coarse, line.shape[::-1])

"""Seeded distortions of a flat page, each with its true map from flat to source points."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from arabprep.arrays import Pixels, Points

# Works on (N, 2) points measured from the page's centre, in page widths.
Bend = Callable[[Points], Points]

BORDER = 0.04  # of the page's width, left around the warped page
INVERSE_STEP = 4  # pixels between the points at which the map is inverted exactly
NEWTON_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Warped:
    """A distorted image, where the paper lies in it (0 to 255), and the true map."""

    image: Pixels
    paper: Pixels
    to_source: Callable[[ArrayLike], Points]


def skew(rng: np.random.Generator, strength: float) -> Bend:
    """A turn of 6 to 12 degrees."""
    angle = np.radians(_either_way(rng, 6, 12) * strength)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return lambda points: points @ turn


def perspective(rng: np.random.Generator, strength: float) -> Bend:
    """A camera that is off the page's axis both ways."""
    tilt = strength * np.array([_either_way(rng, 0.18, 0.28), _either_way(rng, 0.08, 0.16)])
    return lambda points: points / (1 + points @ tilt)[:, None]


def curl(rng: np.random.Generator, strength: float) -> Bend:
    """Lines that bend and crowd together towards a spine at the left or the right."""
    side, depth = rng.choice([-1, 1]), strength * rng.uniform(0.13, 0.18)
    camera = _either_way(rng, 0.7, 1.0)

    def bend(points: Points) -> Points:
        x, y = points.T
        drop = depth * np.logaddexp(0, 8 * side * x) ** 2 / 16
        return np.column_stack([x - side * 0.35 * drop, y + drop * (camera - 0.6 * y)])

    return bend


def wave(rng: np.random.Generator, strength: float) -> Bend:
    """Ripples, as in paper that has been damp."""
    height, cycles = strength * rng.uniform(0.016, 0.022), rng.uniform(1.4, 2.0)
    phase, drift = rng.uniform(0, 2 * np.pi), rng.uniform(-1.5, 1.5)

    def bend(points: Points) -> Points:
        x, y = points.T
        return np.column_stack([x, y + height * np.sin(2 * np.pi * cycles * x + phase + drift * y)])

    return bend


def fold(rng: np.random.Generator, strength: float) -> Bend:
    """A crease down the page, at which every line changes its slope."""
    place, lean = rng.uniform(-0.15, 0.15), rng.uniform(-0.1, 0.1)
    slope = strength * _either_way(rng, 0.12, 0.18)

    def bend(points: Points) -> Points:
        x, y = points.T
        return np.column_stack([x, y + slope * np.hypot(x - place - lean * y, 0.01)])

    return bend


WARPS = {"skew": skew, "perspective": perspective, "curl": curl, "wave": wave, "fold": fold}


def warp(image: Pixels, *kinds: str, seed: int = 0, strength: float = 1.0) -> Warped:
    """Apply the named `WARPS` in order, on a white canvas that holds the whole page."""
    rng = np.random.default_rng(seed)
    return apply_bends(image, *(WARPS[kind](rng, strength) for kind in kinds))


def apply_bends(image: Pixels, *bends: Bend) -> Warped:
    """Apply any smooth one-to-one maps in order."""
    height, width = image.shape[:2]
    centre = np.array([width - 1, height - 1]) / 2

    def bent(points: ArrayLike) -> Points:
        unit = (np.asarray(points, float) - centre) / width
        for bend in bends:
            unit = bend(unit)
        return unit * width + centre

    extent = bent(np.mgrid[0 : width - 1 : 33j, 0 : height - 1 : 33j].reshape(2, -1).T)
    origin = np.floor(extent.min(axis=0) - BORDER * width)
    columns, rows = np.ceil((extent.max(axis=0) + BORDER * width - origin) / INVERSE_STEP)

    def to_source(points: ArrayLike) -> Points:
        return bent(points) - origin

    lookup = _inverse_map(to_source, int(columns), int(rows), centre)
    warped = cv2.remap(image, lookup, None, cv2.INTER_CUBIC, borderValue=(255, 255, 255))
    paper = cv2.remap(np.full((height, width), 255, np.uint8), lookup, None, cv2.INTER_LINEAR)
    return Warped(warped, paper, to_source)


def _inverse_map(to_source: Bend, columns: int, rows: int, centre: Points) -> np.ndarray:
    """The flat point under each source pixel, by Newton's method on a lattice."""
    lattice = np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))).reshape(-1, 2)
    target = (lattice + 0.5) * INVERSE_STEP - 0.5
    flat = np.tile(centre, (len(target), 1))
    for _ in range(NEWTON_ROUNDS):
        here = to_source(flat)
        (a, c), (b, d) = ((to_source(flat + step) - here).T for step in np.eye(2))
        dx, dy = (target - here).T
        flat += np.column_stack([d * dx - b * dy, a * dy - c * dx]) / (a * d - b * c)[:, None]
        # Far outside the page a bend need not be one-to-one.
        flat = flat.clip(-0.2 * centre, 2.2 * centre)
    coarse = flat.reshape(rows, columns, 2).astype(np.float32)
    return cv2.resize(coarse, None, fx=INVERSE_STEP, fy=INVERSE_STEP)


def _either_way(rng: np.random.Generator, low: float, high: float) -> float:
    return float(rng.choice([-1, 1]) * rng.uniform(low, high))

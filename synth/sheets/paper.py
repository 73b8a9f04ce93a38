"""Paper in three dimensions: curled, bound, folded and crumpled, with next to no stretching."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array

NODES = 96  # along each side of a sheet
PROFILE = np.linspace(-0.6, 0.6, 241)  # distances from a sheet's middle, in its diagonals
CRUMPLE_SIDE = 256
MOST_STRETCH = 0.04


@dataclass(frozen=True, eq=False)
class Paper:
    """(NODES, NODES, 3) points of a sheet whose diagonal is 1; z runs away from the camera."""

    points: Array

    def normals(self) -> Array:
        """Unit vectors that face the camera."""
        down, across = np.gradient(self.points, axis=(0, 1))
        normals = np.cross(down, across)
        return normals / np.linalg.norm(normals, axis=2, keepdims=True)


def flat_sheet(aspect: float) -> Paper:
    """A flat sheet whose width is `aspect` times its height."""
    sides = np.array([aspect, 1]) / np.hypot(aspect, 1)
    x, y = np.meshgrid(*(np.linspace(-side / 2, side / 2, NODES) for side in sides))
    return Paper(np.dstack([x, y, 0 * x]).astype(np.float32))


def loose_sheet(rng: Generator, aspect: float, crumples: list[Array]) -> Paper:
    """A sheet that may be curled, folded several times, lifted at a corner and crumpled."""
    flat = flat_sheet(aspect).points
    while True:  # bends are added up, and steep ones across one another would stretch it
        points = _deformed(rng, flat, crumples)
        if np.abs(_lengths(points) / _lengths(flat) - 1).max() < MOST_STRETCH:
            return Paper(points)


def _lengths(points: Array) -> Array:
    """The median length of the columns of nodes, and that of the rows."""
    steps = (np.linalg.norm(np.diff(points, axis=n), axis=2).sum(axis=n) for n in (0, 1))
    return np.array([np.median(each) for each in steps])


def _deformed(rng: Generator, flat: Array, crumples: list[Array]) -> Array:
    points, kind = flat.copy(), rng.random()
    if kind < 0.3 or rng.random() < 0.25:
        slopes = _curl(rng) * (1 if kind < 0.3 else 0.35)
        points += bent(flat, _axis(rng, 0.2), slopes)
    if 0.3 < kind < 0.65 or rng.random() < 0.1:
        for _ in range(rng.choice((1, 1, 2, 2, 3, 4))):
            angle = _axis(rng, 0.03) if rng.random() < 0.6 else rng.uniform(0, np.pi)
            points += bent(flat, angle, _folds(rng))
    for _ in range(rng.choice((0, 0, 1, 2))):
        rise = (PROFILE - rng.uniform(0.2, 0.42)).clip(0) * rng.uniform(0, 4)
        points += bent(flat, np.pi / 4 + _axis(rng, 0.3) + np.pi * rng.integers(2), -rise)
    if kind > 0.7 or rng.random() < 0.25:
        strength = rng.uniform(0.2, 1.2) if kind > 0.7 else rng.uniform(0.03, 0.2)
        points += _crumpled(flat, strength * crumple_of(rng, crumples, NODES))
    return points


def open_book(rng: Generator, aspect: float, lift: float) -> Paper:
    """Two pages that rise out of a spine down the middle, more steeply with more `lift`."""
    flat = flat_sheet(aspect).points
    slopes = np.zeros_like(PROFILE)
    for side in (-1, 1):
        away = side * PROFILE / flat[0, -1, 0]
        arch = rng.uniform(0.3, 1.2) * np.exp(-away.clip(0) / rng.uniform(0.06, 0.4))
        slopes -= side * (away > 0) * lift * (arch + rng.normal(-0.05, 0.12) - 0.2 * away)
    wave = bent(flat, rng.uniform(0, np.pi), 0.12 * lift * _curl(rng))
    return Paper(flat + bent(flat, 0, slopes) + wave)


def _axis(rng: Generator, spread: float) -> float:
    return np.pi / 2 * int(rng.integers(2)) + rng.normal(0, spread)


def _curl(rng: Generator) -> Array:
    """Slopes in radians along `PROFILE`: an arch, a rolled end, or a wave."""
    if (kind := rng.random()) < 0.4:
        return PROFILE * rng.normal(0, 1.9)
    if kind < 0.75:
        reach = (rng.choice((-1, 1)) * PROFILE - rng.uniform(-0.1, 0.25)).clip(0)
        return (reach * rng.normal(0, 3)).clip(-1.1, 1.1)
    return rng.uniform(0.1, 0.5) * np.sin(PROFILE * rng.uniform(5, 20) + rng.uniform(0, 7))


def _folds(rng: Generator) -> Array:
    """Slopes along `PROFILE` of a sheet with parallel creases, between which it sags back."""
    slopes = np.zeros_like(PROFILE)
    places = ([0.0], [-0.13, 0.13], [-0.2, 0, 0.2], rng.uniform(-0.35, 0.35, 1))[rng.integers(4)]
    for place in places:
        beyond = PROFILE - place - rng.normal(0, 0.01)
        sag = np.exp(-np.abs(beyond) / rng.uniform(0.08, 1))
        slopes += np.sign(beyond) * rng.normal(0, rng.choice((0.2, 0.35))) * sag
    return slopes


def bent(flat: Array, angle: float, slopes: Array) -> Array:
    """How each point moves when the sheet takes these `slopes` in the direction `angle`."""
    direction, step = np.array([np.cos(angle), np.sin(angle)]), PROFILE[1] - PROFILE[0]
    shift, depth = np.cumsum([np.cos(slopes) - 1, np.sin(slopes)], axis=1) * step
    along, middle = flat[..., :2] @ direction, len(PROFILE) // 2
    shift, depth = (np.interp(along, PROFILE, each - each[middle]) for each in (shift, depth))
    return np.dstack([shift * direction[0], shift * direction[1], depth]).astype(np.float32)


def _crumpled(flat: Array, heights: Array) -> Array:
    """How each point moves at these heights: rows and columns draw in as they rise and fall."""
    moves = []
    for axis, step in ((1, flat[0, 1, 0] - flat[0, 0, 0]), (0, flat[1, 0, 1] - flat[0, 0, 1])):
        slopes = (np.gradient(heights, axis=axis) / step).clip(-0.85, 0.85)
        shift = np.cumsum(np.sqrt(1 - slopes**2) - 1, axis=axis) * step
        moves.append(cv2.GaussianBlur(shift - shift.mean(axis, keepdims=True), (0, 0), 3))
    return np.dstack([*moves, heights])


def new_crumple(rng: Generator) -> Array:
    """Heights over a unit square. The distance to scattered creases is made of flat facets."""
    heights = np.zeros((CRUMPLE_SIDE, CRUMPLE_SIDE), np.float32)
    for count in (3, 6, 14, 40, 130)[: rng.integers(3, 6)]:
        creases = np.ones(heights.shape, np.uint8)
        middles = rng.uniform(0, CRUMPLE_SIDE, (count, 1, 2))
        ends = middles + rng.normal(0, 0.4 * CRUMPLE_SIDE / count**0.5, (count, 2, 2))
        cv2.polylines(creases, list(ends.astype(np.int32)), False, 0)
        distance = cv2.distanceTransform(creases, cv2.DIST_L2, 5) / CRUMPLE_SIDE
        heights += rng.choice((-1, 1)) * rng.uniform(0.15, 0.4) * distance
    return heights - cv2.GaussianBlur(heights, (0, 0), CRUMPLE_SIDE / 6)


def crumple_of(rng: Generator, crumples: list[Array], side: int) -> Array:
    """A square part of one of the `crumples`, turned at random."""
    whole = np.rot90(crumples[rng.integers(len(crumples))], int(rng.integers(4)))
    size = int(len(whole) * rng.uniform(0.6, 1))
    top, left = rng.integers(len(whole) - size + 1, size=2)
    part = np.ascontiguousarray(whole[top : top + size, left : left + size])
    return cv2.resize(part, (side, side), interpolation=cv2.INTER_AREA) * float(rng.choice((-1, 1)))

"""Seeded grey figures: photographs, charts, drawings and ornaments."""

from collections.abc import Callable
from itertools import pairwise

import cv2
import numpy as np

from arabprep.arrays import Pixels

Rng = np.random.Generator


def photograph(rng: Rng, width: int, height: int) -> Pixels:
    """Objects with hard edges, under clouds of every scale."""
    scene = np.full((height, width), rng.uniform(70, 170))
    for _ in range(rng.integers(3, 12)):
        centre = int(rng.integers(width)), int(rng.integers(height))
        axes = int(rng.integers(8, width // 3)), int(rng.integers(8, height // 3))
        cv2.ellipse(scene, centre, axes, rng.uniform(0, 180), 0, 360, rng.uniform(20, 230), -1)
    roughness = rng.uniform(0.5, 0.85)
    for octave in range(6):
        cloud = rng.normal(size=(3 << octave, 3 << octave))
        scene += 30 * roughness**octave * cv2.resize(cloud, (width, height), interpolation=2)
    return scene.clip(0, 255).astype(np.uint8)


def _axes(rng: Rng, width: int, height: int) -> Pixels:
    image = np.full((height, width), 255, np.uint8)
    cv2.polylines(image, [np.array([(1, 0), (1, height - 2), (width, height - 2)])], False, 0, 2)
    if rng.random() < 0.4:
        image[: -2 : height // 5] = 170
    return image


def bar_chart(rng: Rng, width: int, height: int) -> Pixels:
    image, step = _axes(rng, width, height), width // int(rng.integers(4, 9))
    tone, share = rng.integers(20, 170), rng.uniform(0.45, 0.75)
    for left in range(step // 4, width - int(share * step), step):
        image[int(height * rng.uniform(0.05, 0.75)) : -3, left : left + int(share * step)] = tone
    return image


def line_chart(rng: Rng, width: int, height: int) -> Pixels:
    image = _axes(rng, width, height)
    for _ in range(rng.integers(1, 4)):
        xs = np.linspace(0.04 * width, 0.97 * width, rng.integers(5, 12))
        points = np.c_[xs, height * rng.uniform(0.08, 0.85, len(xs))].astype(np.int32)
        cv2.polylines(image, [points], False, int(rng.integers(90)), 2, cv2.LINE_AA)
    return image


def pie_chart(rng: Rng, width: int, height: int) -> Pixels:
    image, radius = np.full((height, width), 255, np.uint8), min(width, height) // 2 - 1
    cuts = np.r_[0, np.sort(rng.uniform(0, 360, rng.integers(2, 6))), 360]
    for start, end in pairwise(cuts):
        tone = int(rng.integers(30, 200))
        cv2.ellipse(image, (width // 2, height // 2), (radius, radius), 0, start, end, tone, -1)
    return image


def drawing(rng: Rng, width: int, height: int) -> Pixels:
    """Closed outlines that cross each other, as on a map."""
    image = np.full((height, width), 255, np.uint8)
    turn = np.linspace(0, 2 * np.pi, 200)
    for size in (0.38, *rng.uniform(0.1, 0.3, rng.integers(2, 6))):
        ripple = sum(np.sin(k * turn + rng.uniform(0, 7)) * rng.uniform(0, 0.09) for k in (2, 3, 7))
        centre = 0.5 + rng.uniform(-1, 1, 2) * (0.4 - size)
        outline = centre + np.c_[size * (1 + ripple)] * np.c_[np.cos(turn), np.sin(turn)]
        points = (outline * (width, height)).astype(np.int32)
        cv2.polylines(image, [points], True, 0, 2, cv2.LINE_AA)
    return image


def ornament(rng: Rng, width: int, height: int) -> Pixels:
    """A rosette of overlapping petals."""
    image, radius = np.full((height, width), 255, np.uint8), min(width, height) // 2 - 2
    centre, axes = (width // 2, height // 2), (radius, int(radius * rng.uniform(0.15, 0.4)))
    for angle in np.linspace(0, 180, rng.integers(3, 7), endpoint=False):
        cv2.ellipse(image, centre, axes, angle, 0, 360, 0, 3, cv2.LINE_AA)
    cv2.circle(image, centre, radius // 4, 0, -1)
    return image


PICTURES: tuple[Callable[[Rng, int, int], Pixels], ...] = (
    photograph,
    photograph,
    photograph,
    bar_chart,
    line_chart,
    pie_chart,
    drawing,
    ornament,
)

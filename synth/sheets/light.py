"""The light on a scene: by the paper's normals, in any colour, and with cast shadows."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.reader.train.augmentation import clouds


def shading(rng: Generator, normals: Array) -> Array:
    """The brightness of matt paper with these normals; about 1 where it faces the camera."""
    lamp = np.array([*rng.normal(0, 0.7, 2), -1], np.float32)
    lamp /= np.linalg.norm(lamp)
    direct = rng.uniform(0.25, 0.9)
    return (1 - direct + direct * (normals @ lamp).clip(0) / -lamp[2]).clip(0, 1.25)


def relief(rng: Generator, heights: Array) -> Array:
    """The `shading` of fine wrinkles over a unit square."""
    down, across = np.gradient(heights * len(heights))
    return shading(rng, np.dstack([across, down, -np.ones_like(down)]) / 1.05)


def room_light(rng: Generator, side: int) -> Array:
    """(side, side, 3) factors: lamps of one or two colours, and what stands in their way."""
    like = np.zeros((side // 4, side // 4))
    ramp = np.rot90(np.linspace(0, 1, len(like), dtype="f4")[None] + 0 * like, int(rng.integers(4)))
    level = (1 + rng.uniform(0, 0.12) * clouds(rng, like, 40)) * (
        1 - 0.55 * rng.random() ** 2 * ramp
    )
    strength = rng.choice((0.03, 0.12, 0.6, 1.2), p=(0.4, 0.3, 0.17, 0.13))
    first = _colour(rng, strength)
    second = _colour(rng, strength) if rng.random() < 0.5 else first
    blend = (0.5 + rng.uniform(0.2, 0.8) * clouds(rng, like, 50)).clip(0, 1)[..., None]
    light = (level[..., None] * (first + blend * (second - first))).astype(np.float32)
    light = cv2.resize(light, (side, side))
    for _ in range(rng.choice((0, 1, 2), p=(0.48, 0.42, 0.1))):
        left = (
            rng.uniform(0.18, 0.85)
            * _colour(rng, 0.06)
            * (1 + np.r_[-1, 0, 1] * 0.2 * rng.random())
        )
        light *= 1 - cv2.transform(
            cv2.merge([_shadow(rng, side)] * 3), np.diag(1 - left.clip(0, 1))
        )
    return light


def vivid(rng: Generator, scene: Pixels) -> Pixels:
    """The scene more saturated, as a phone shows coloured light. A colour may be clipped."""
    more = rng.uniform(1, 2)
    return cv2.transform(scene, more * np.eye(3) + (1 - more) * np.array([0.3, 0.6, 0.1]))


def _colour(rng: Generator, strength: float) -> Array:
    colour = np.exp(rng.normal(0, strength, 3) + rng.normal(0, strength) * np.array([0.7, 0, -0.7]))
    return colour / np.interp(rng.random(), (0, 1), (colour.mean(), colour.max()))


def _shadow(rng: Generator, side: int) -> Array:
    """The shadow, from 0 to 1, of a hand and a phone, of a window's bars, or of anything."""
    mask = np.zeros((side, side), np.uint8)
    if (kind := rng.random()) < 0.35:
        blobs = clouds(rng, mask[::8, ::8], rng.integers(10, 30))
        blobs = cv2.resize(cv2.GaussianBlur(blobs, (0, 0), 2), (side, side))
        mask[blobs > np.percentile(blobs[::8, ::8], rng.uniform(15, 85))] = 255
    elif kind < 0.8:
        at, heading = np.array([rng.uniform(0, side), 1.05 * side]), rng.normal(0, 25)
        for _ in range(rng.integers(2, 6)):
            shape = tuple(at), tuple(rng.uniform(0.12, 0.55, 2) * side), heading + rng.normal(0, 20)
            if rng.random() < 0.5:
                cv2.ellipse(mask, shape, 255, -1)
            else:
                cv2.fillConvexPoly(mask, cv2.boxPoints(shape).astype(np.int32), 255)
            turn = np.radians(heading + rng.normal(0, 30))
            at = at + rng.uniform(0.1, 0.25) * side * np.array([np.sin(turn), -np.cos(turn)])
    else:
        heading = rng.uniform(0, 180)
        for _ in range(rng.integers(1, 4)):
            sides = 3.0 * side, side * np.exp(rng.uniform(-3, 0))
            bar = tuple(rng.random(2) * side), sides, heading + 90.0 * rng.integers(2)
            cv2.fillConvexPoly(mask, cv2.boxPoints(bar).astype(np.int32), 255)
    soft = int(np.exp(rng.uniform(0.3, 3.2))) | 1
    mask = cv2.blur(cv2.blur(np.rot90(mask, int(rng.integers(4))), (soft, soft)), (3, 3))
    return mask / np.float32(255)

"""What a sheet lies on: desks, cloths, carpets, mounts and scanners, with things on them."""

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.reader.train.augmentation import clouds
from synth.pages import drawings
from synth.pages.founts import Stock


def colour(rng: Generator) -> Array:
    """A random colour, mostly dull and often warm."""
    level, strength = rng.uniform(10, 235), 0.5 * rng.random() ** 1.5
    tint = rng.normal(0, 1, 3) if rng.random() < 0.5 else np.array([0.9, 0, -1.1])
    return (level * (1 + strength * tint)).clip(0, 255)


def ground(rng: Generator, stock: Stock | None, motifs: list[Pixels], side: int) -> Pixels:
    """A square of background in RGB. With a `stock`, a cloth may have lettering."""
    like, kind = np.empty((side, side)), rng.random()
    if kind < 0.17:
        image = drawings.photograph(rng, side, side)[..., rng.permutation(3)]
        image = cv2.convertScaleAbs(image, alpha=rng.uniform(0.3, 1.2))
    else:
        if kind < 0.36:  # plain
            pattern = 0.15 + 0.06 * clouds(rng, like, 90)
        elif kind < 0.48:  # wood
            grain = clouds(rng, like[:, : int(rng.integers(3, 12))], rng.integers(1, 4))
            pattern = 0.3 + 0.15 * cv2.resize(grain, like.shape)
            pattern[:: rng.integers(25, 300)] = 1.5
        elif kind < 0.6:  # pile, straw or gravel
            grain = clouds(rng, like[:, : side // int(rng.integers(1, 4))], rng.integers(1, 5))
            pattern = cv2.resize(grain, like.shape) * rng.uniform(0.1, 0.5) + 0.3
            pattern += (clouds(rng, like, 70) > 0.5) * rng.uniform(0, 0.6)
        elif kind < 0.68:  # pits, each as large as a letter
            pits = clouds(rng, like, rng.integers(2, 7)) + 0.4 * clouds(rng, like, 20)
            pattern = (pits - rng.uniform(0.8, 1.4)) * 5
        elif kind < 0.8:  # a carpet
            pattern = clouds(rng, like, rng.integers(3, 60)) + 0.6 * clouds(rng, like, 3)
            pattern = (pattern - rng.uniform(0, 1.3)) * rng.uniform(0.4, 5)
        else:
            pattern = _cloth(rng, stock, motifs, side)
        pattern = (
            pattern.clip(0, 1) + clouds(rng, like, rng.integers(1, 4)) * 0.2 * rng.random() ** 2
        )
        first, second = colour(rng), colour(rng)
        second = second if rng.random() < 0.5 else first * rng.uniform(0.2, 1.8)
        image = (first + pattern[..., None] * (second - first)).clip(0, 255).astype(np.uint8)
    image = np.ascontiguousarray(np.rot90(image, int(rng.integers(4))))
    for _ in range(rng.choice((0, 0, 1, 2, 4))):
        add_thing(rng, image)
    return image


def _cloth(rng: Generator, stock: Stock | None, motifs: list[Pixels], side: int) -> Array:
    """The pattern of a cloth that is printed with lettering, flowers or checks."""
    if (kind := rng.random()) < 0.4 and stock:
        founts = stock[str(rng.choice(["latin", "latin", "print"]))]
        tile = founts[rng.integers(len(founts))].phrase(rng, 9)
    elif kind < 0.7:
        tile = motifs[rng.integers(len(motifs))]
    else:
        tile = np.add.outer(*[127 * (np.arange(40) < rng.integers(2, 22))] * 2).astype(np.uint8)
    tile = np.pad(tile, int(rng.integers(20)) * (kind < 0.7))
    move = cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 360), np.exp(rng.uniform(-2.2, 0.3)))
    return cv2.warpAffine(tile, move, (side, side), borderMode=cv2.BORDER_WRAP) / np.float32(255)


def add_thing(rng: Generator, image: Pixels) -> None:
    """A phone, a cup, a folder, or the edge of the table."""
    centre, sides = rng.random(2) * len(image), rng.uniform(0.05, 0.9, 2) ** 2 * len(image) + 6
    shape = tuple(centre), tuple(sides), float(rng.choice((0, rng.uniform(0, 180))))
    if rng.random() < 0.4:
        cv2.ellipse(image, shape, colour(rng).tolist(), -1, cv2.LINE_AA)
    else:
        cv2.fillConvexPoly(image, cv2.boxPoints(shape).astype("i4"), colour(rng).tolist(), 16)


def add_mount(rng: Generator, stock: Stock, image: Pixels, sheet: Pixels) -> None:
    """The bands that a library leaves along the sides, with a caption. They hide the `sheet`."""
    for side in rng.permutation(4)[: rng.integers(1, 5)].tolist():
        free = np.rot90(sheet, side).any(axis=1).argmax()
        depth = max(int(free * rng.uniform(0.3, 1.1)), 2)
        band, np.rot90(sheet, side)[:depth] = np.rot90(image, side)[:depth], 0
        band[:] = rng.choice((255, 255, 255, 205, 205, 0))
        for top in range(int(rng.integers(2, 12)), depth, 9)[: rng.integers(4)]:
            words = stock["latin"][rng.integers(len(stock["latin"]))].phrase(rng, 20)
            words = cv2.resize(words, (int(rng.integers(20, 180)), 7), interpolation=cv2.INTER_AREA)
            under = band[top : top + 7, 8 : 8 + words.shape[1]]
            under[:] = np.minimum(under, ~words[: len(under), :, None])

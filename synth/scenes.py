"""Phone photos of a sheet among other things, with the true map and where the paper lies."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from arabprep.arrays import Array, Pixels
from synth.effects import noise, shadow
from synth.render import render_line
from synth.warps import Warped, warp

SURROUND = 0.2  # of the sheet's width, on every side
PAPER, SKIN = (236, 234, 230), (196, 138, 110)

Shape = tuple[int, int]


def _grain(rng: Generator, shape: Shape, across: float, down: float) -> Array:
    cells = (max(2, int(shape[0] / down)), max(2, int(shape[1] / across)))
    return cv2.resize(rng.normal(size=cells), shape[::-1], interpolation=cv2.INTER_CUBIC)[..., None]


def carpet(rng: Generator, shape: Shape) -> Array:
    """Two colours of tufted pile."""
    dark, light = rng.uniform(20, 90, 3), rng.uniform(0.7, 1) * np.array([190, 170, 140])
    pattern = np.where(_grain(rng, shape, 160, 160) > 0, dark, light)
    return pattern * (1 + 0.3 * _grain(rng, shape, 5, 9))


def wood(rng: Generator, shape: Shape) -> Array:
    """Boards with a long grain, and dark joints between them."""
    boards = np.array([170, 120, 70]) * (1 + 0.12 * _grain(rng, shape, 400, 7))
    boards[np.arange(shape[0]) % int(rng.uniform(180, 300)) < 6] *= 0.3
    return boards


def white_desk(rng: Generator, shape: Shape) -> Array:
    """Hardly darker than the paper."""
    return np.array([214, 216, 218]) * (1 + 0.01 * _grain(rng, shape, 300, 300))


def pitted_wall(rng: Generator, shape: Shape) -> Array:
    """Rough plaster, with dark pits of about the size of small letters."""
    pits = _grain(rng, shape, 7, 5) + 0.5 * _grain(rng, shape, 60, 25) > 1.5
    return np.array([175, 168, 155]) * (1 + 0.08 * _grain(rng, shape, 3, 3)) * (1 - 0.65 * pits)


GROUNDS: dict[str, Callable[[Generator, Shape], Array]] = {
    "carpet": carpet,
    "wood": wood,
    "white desk": white_desk,
    "pitted wall": pitted_wall,
}


def cluttered_photo(
    page: Pixels, ground: str, *, seed: int = 0, kinds: tuple[str, ...] = ("perspective", "skew")
) -> Warped:
    """An RGB photo of a grey page on one of the `GROUNDS`, with a thumb on it and a label by it."""
    rng, room = np.random.default_rng(seed), int(SURROUND * page.shape[1])
    bent = warp(page, *kinds, seed=seed, strength=0.7)
    image, paper = np.pad(bent.image, room, constant_values=255), np.pad(bent.paper, room)

    def to_source(points: ArrayLike) -> Array:
        return bent.to_source(points) + room

    scene = GROUNDS[ground](rng, (len(image), image.shape[1]))
    _add_label(scene, room)
    cover = paper[..., None] / 255
    scene = cover * (0.12 + 0.88 * image[..., None] / 255) * PAPER + (1 - cover) * scene
    x, y = to_source(np.array([[0, rng.uniform(0.3, 0.9) * len(page)]]))[0].astype(int).tolist()
    cv2.ellipse(scene, (x - room // 2, y), (int(0.75 * room), room // 4), 10, 0, 360, SKIN, -1)
    lit = shadow(scene.clip(0, 255).astype(np.uint8), seed=seed, strength=0.35)
    return replace(bent, image=noise(lit, seed=seed), paper=paper, to_source=to_source)


def under_a_wall(page: Pixels, *, seed: int = 0) -> Pixels:
    """An RGB photo that a grey page fills from side to side, below as much of a pitted wall."""
    wall = pitted_wall(np.random.default_rng(seed), (len(page), page.shape[1]))
    scene = np.vstack([wall, (0.25 + 0.75 * page[..., None] / 255) * PAPER])
    return noise(shadow(scene.clip(0, 255).astype(np.uint8), seed=seed, strength=0.35), seed=seed)


def _add_label(scene: Array, room: int) -> None:
    """Writing that is no part of the page."""
    label = render_line("Model 250 Pro", font="DejaVu Sans", size=room // 6).image
    top = room // 8
    scene[top : top + len(label), room : room + label.shape[1]] = label[..., None] * (0.9, 0.8, 0.2)

"""A full-size photo of one given page on bent paper, with its true map: for samples and tests."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from arabprep.arrays import Array, Pixels, Points
from arabprep.raster import size_of
from synth.effects import noise
from synth.scenes import GROUNDS, PAPER
from synth.sheets.lens import seen_from
from synth.sheets.paper import NODES, PROFILE, Paper, bent, flat_sheet

SURROUND = 0.08  # of the sheet's extent, on every side
LAMP = np.array([0.3, -0.3, -0.9])
# The direction in which the paper bends, and its slopes in radians along `PROFILE`.
SHAPES = {
    "flat": (0.0, 0 * PROFILE),
    "arch": (0.1, 2.2 * PROFILE),
    "rolled": (0.0, 2.6 * (PROFILE + 0.02).clip(0)),
    "folded": (np.pi / 2, 0.35 * np.sign(PROFILE)),
}


@dataclass(frozen=True, eq=False)
class Photo:
    """An RGB `image`, the map into it from pixels of the page, and the `focal` length in pixels."""

    image: Pixels
    to_source: Callable[[ArrayLike], Points]
    focal: float


def photo_of(
    page: Pixels,
    shape: str = "arch",
    angles: tuple[float, float, float] = (-0.3, 0.1, 0.05),
    ground: str = "wood",
    lamp: tuple[float, float, float] = (1.0, 0.95, 0.85),
) -> Photo:
    """A grey or RGB page in one of the `SHAPES`, seen at a pitch, a yaw and a roll in radians."""
    size, flat = np.array(size_of(page)), flat_sheet(page.shape[1] / len(page)).points
    paper = Paper(flat + bent(flat, *SHAPES[shape]))
    seen = seen_from(paper, angles, np.array([0, 0, 1.15]))
    reach = (1 + 2 * SURROUND) * np.abs(seen.outline()).max(axis=0)
    seen, focal = seen.framed(-reach, reach), 1.15 * float(np.hypot(*size))
    width, height = sides = (2 * reach * focal).astype(int).tolist()
    shade = (0.45 + 0.55 * (paper.normals() @ LAMP).clip(0)).astype(np.float32)
    lit = np.atleast_3d(page) * np.float32(0.92 / 255) + np.float32(0.08)
    lit = lit * cv2.resize(shade, size)[..., None] * np.array(PAPER, np.float32)
    places = (
        cv2.resize(seen.lookup(256), sides, interpolation=cv2.INTER_CUBIC) * np.float32(size) - 0.5
    )
    scene = GROUNDS[ground](np.random.default_rng(0), (height, width)).astype(np.float32)
    cover = cv2.remap(np.ones(page.shape[:2], np.float32), places, None, cv2.INTER_LINEAR)
    sheet = cv2.remap(cv2.GaussianBlur(lit, (0, 0), 0.5), places, None, cv2.INTER_LINEAR)
    scene = (sheet + (1 - cover[..., None]) * scene) * np.array(lamp, np.float32)

    def to_source(points: ArrayLike) -> Points:
        nodes: Array = ((np.asarray(points) + 0.5) / size * (NODES - 1)).astype(np.float32)
        return cv2.remap(seen.places, nodes[None], None, cv2.INTER_LINEAR)[0] * sides - 0.5

    return Photo(noise(scene.clip(0, 255).astype(np.uint8), seed=0, sigma=2), to_source, focal)


def with_plate(page: Pixels, picture: Pixels, margin: int) -> Pixels:
    """An RGB page: the picture, as wide as the text, above the grey `page`."""
    width = page.shape[1] - 2 * margin
    plate = cv2.resize(picture, (width, width * len(picture) // picture.shape[1]))
    plate = cv2.copyMakeBorder(
        plate, margin, 0, margin, margin, cv2.BORDER_CONSTANT, value=(255,) * 3
    )
    return np.vstack([plate, cv2.merge([page] * 3)])

"""Degrade a page as age and a camera do. No effect moves a pixel, so the true warp still holds."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels
from synth.warps import Warped, warp

PAPER_COLOUR = (0.95, 0.91, 0.82)
DESK_COLOUR = (96, 68, 46)
INK_LEVEL = 35


def show_through(image: Pixels, back: Pixels | None = None, *, strength: float = 0.2) -> Pixels:
    """Add bleed-through: the mirrored, blurred `back`, by default the page itself, shifted."""
    if back is None:
        back = np.roll(image, len(image) // 50, axis=0)
    mirrored = cv2.resize(back, image.shape[1::-1])[:, ::-1]
    return _dim(image, 1 - strength * (1 - cv2.GaussianBlur(mirrored, (0, 0), 1.5) / 255))


def stain(image: Pixels, *, seed: int = 0, strength: float = 0.3) -> Pixels:
    """Add blotches with soft edges over about a seventh of the page."""
    field = _clouds(image, np.random.default_rng(seed), cells=7)
    return _dim(image, 1 - strength * np.clip(3 * (field - np.quantile(field, 0.85)), 0, 1))


def shadow(image: Pixels, *, seed: int = 0, strength: float = 0.5) -> Pixels:
    """Add a soft-edged shadow that falls across one side."""
    rng = np.random.default_rng(seed)
    angle, edge = rng.uniform(0, 2 * np.pi), rng.uniform(0.05, 0.25)
    x, y = np.meshgrid(*(np.linspace(-0.5, 0.5, side) for side in image.shape[1::-1]), sparse=True)
    depth = x * np.cos(angle) + y * np.sin(angle) - edge
    return _dim(image, 1 - strength * (1 + np.tanh(depth / 0.1)) / 2)


def noise(image: Pixels, *, seed: int = 0, sigma: float = 4.0, blur: float = 0.6) -> Pixels:
    """Add a lens's `blur` in pixels, then a sensor's noise of `sigma` grey levels."""
    soft = cv2.GaussianBlur(image, (0, 0), blur) if blur else image
    return _to_pixels(soft + np.random.default_rng(seed).normal(0, sigma, image.shape))


def desk(image: Pixels, paper: Pixels, *, seed: int = 0) -> Pixels:
    """An RGB image of the grey page as cream paper, with a dark desk where `paper` is 0."""
    grain = 1 + 0.08 * _clouds(image, np.random.default_rng(seed), cells=24)
    sheet = (INK_LEVEL + image * (1 - INK_LEVEL / 255))[..., None] * PAPER_COLOUR
    cover = paper[..., None] / 255
    return _to_pixels(cover * sheet + (1 - cover) * grain[..., None] * DESK_COLOUR)


def photograph(image: Pixels, *kinds: str, seed: int = 0, strength: float = 1.0) -> Warped:
    """An RGB photo of an aged grey page on a desk; curled and in perspective by default."""
    aged = stain(show_through(image), seed=seed)
    warped = warp(aged, *(kinds or ("curl", "perspective")), seed=seed, strength=strength)
    scene = shadow(desk(warped.image, warped.paper, seed=seed), seed=seed)
    return replace(warped, image=noise(scene, seed=seed))


def _clouds(image: Pixels, rng: np.random.Generator, *, cells: int) -> np.ndarray:
    coarse = rng.normal(size=(cells, cells))
    return cv2.resize(coarse, image.shape[1::-1], interpolation=cv2.INTER_CUBIC)


def _dim(image: Pixels, light: np.ndarray) -> Pixels:
    return _to_pixels(image * (light if light.ndim == image.ndim else light[..., None]))


def _to_pixels(values: np.ndarray) -> Pixels:
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)

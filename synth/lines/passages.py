"""Small pages of one writer, from clean to barely legible, with what each line says."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Pixels
from arabprep.reader.line_image import writing_extent
from arabprep.reader.train.augmentation import clouds
from synth.lines.inking import inked
from synth.lines.render import Renderer
from synth.lines.setting import Compositor
from synth.lines.styles import Style, draw_style

LINES, LETTERS, MARGIN = 7, 36, 60
LEADING = 0.95, 1.7  # heights of the writing
SIZES = 11, 45  # pixels of that height


@dataclass(frozen=True, eq=False)
class Passage:
    """A small page. The text of its `rows` is in shapes, in visual order from the right."""

    image: Pixels
    rows: tuple[str, ...]
    style: Style


def render_passage(rng: Generator, renderer: Renderer, languages: tuple[str, ...]) -> Passage:
    """A small page of prose in one of these `languages`."""
    while True:
        if (style := replace(draw_style(rng), genre="prose")).lang not in languages:
            continue
        compositor = Compositor(rng, style, renderer.faces, renderer.corpus)
        lines = [compositor.set(LETTERS) for _ in range(LINES)]
        if all(line.text for line in lines):
            break
    inks = [inked(rng, line, style)[:2] for line in lines]
    height = float(np.median([np.ptp(writing_extent(ink)) for ink, _ in inks]))
    image = _degraded(rng, _stacked(inks, height * rng.uniform(*LEADING) + 8), height)
    return Passage(image, tuple(line.text for line in lines), style)


def _stacked(inks: list[tuple[Pixels, float]], pitch: float) -> Pixels:
    tallest, widest = np.max([ink.shape for ink, _ in inks], axis=0)
    size = round(len(inks) * pitch) + 2 * tallest + MARGIN, widest + 2 * MARGIN
    page = np.zeros(size, np.uint8)
    for n, (ink, baseline) in enumerate(inks):
        top = round(MARGIN + tallest + n * pitch - baseline)
        part = page[top : top + len(ink), -MARGIN - ink.shape[1] : -MARGIN]
        np.maximum(part, ink, out=part)
    return page


def _degraded(rng: Generator, ink: Pixels, height: float) -> Pixels:
    """The page blotted or broken, stained, and scanned at some size."""
    severity = rng.random()
    soft = cv2.GaussianBlur(ink, (0, 0), 0.3 + 0.04 * height * severity * rng.random()) / 255
    soft += (
        severity * (0.2 * rng.random() * clouds(rng, ink, 4) + 0.1 * clouds(rng, ink, 40)) * soft
    )
    soft = ((soft - 0.45 - rng.normal(0, 0.1) * severity) * rng.uniform(1.5, 4) + 0.5).clip(0, 1)
    paper = rng.uniform(190, 250) + 8 * severity * clouds(rng, ink, 80)
    grey = paper - soft * rng.uniform(110, 190)
    scale = np.exp(rng.uniform(*np.log(SIZES))) / height
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    small += rng.normal(0, 6 * severity, small.shape)
    quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(40, 95))]
    packed = cv2.imencode(".jpg", small.clip(0, 255).astype(np.uint8), quality)[1]
    return cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE)

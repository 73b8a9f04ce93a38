"""A training sample of one line, and its augmentation."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.reader.line_image import BASELINE, ROWS
from arabprep.reader.train.augmentation import degraded
from arabprep.reader.traits import UPRIGHT


@dataclass(frozen=True, eq=False)
class Sample:
    """A `line_image`, and its shapes in the order of the line, from the right.

    Only a renderer knows the `kinds` of its pixel columns, and whether it is `by_hand`.
    """

    image: Pixels
    text: str
    kinds: Array | None = None
    orientation: int = UPRIGHT
    by_hand: bool | None = None


def augmented(rng: Generator, sample: Sample, width: int, bend: float, strength: float) -> Sample:
    """Distort the sample by `bend` and degrade it by `strength`, from 0 to 1, at this `width`."""
    columns = sample.image.shape[1]
    wide = min(width / columns, np.exp(rng.normal(0.08, 0.1)))
    start = rng.uniform(0, width - wide * columns + 1e-6)
    y, x = np.indices((ROWS, width), np.float32)
    x = (x - start) / wide
    waves = rng.standard_normal((5, width // 12 + 2, 2), dtype=np.float32)
    waves = cv2.resize(waves, (width, ROWS), interpolation=cv2.INTER_CUBIC) * bend
    x = x + (y - BASELINE) * rng.normal(0, 0.02 + 0.08 * bend) + waves[..., 0]
    y = (y - BASELINE) * np.exp(rng.normal(0.02, 0.08)) + BASELINE + waves[..., 1]
    y = y + rng.normal(0, 1 + bend)
    image = cv2.remap(sample.image, x.astype("f4"), y.astype("f4"), cv2.INTER_LINEAR)
    return replace(sample, image=degraded(rng, image, strength), kinds=None)

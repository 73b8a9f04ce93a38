"""Fit a model to a user's own lines, and measure it on lines that it has not seen. Needs torch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import torch
from numpy.random import Generator
from rapidfuzz.distance import Levenshtein

from arabprep.arrays import Pixels
from arabprep.search.alphabet import FIRST_LETTER, encode
from arabprep.search.fitting import as_batch, reading_loss
from arabprep.search.line_image import BASELINE, ROWS, STRIDE
from arabprep.search.network import LetterNetwork
from arabprep.search.wear import worn

Sample = tuple[Pixels, str]

HELD_BACK, MOST_HELD_BACK = 0.15, 300
PASSES, STEPS = 15, (150, 3000)  # over the lines; and the fewest and the most steps
COLUMNS = 3200  # of all the lines of a step
RATE = 3e-4


@dataclass(frozen=True)
class Lessons:
    """The lines to learn from, and those that are held back."""

    taught: Sequence[Sample]
    held_back: Sequence[Sample]

    @classmethod
    def split(cls, samples: Sequence[Sample]) -> "Lessons":
        order = np.random.default_rng(0).permutation(len(samples))
        count = min(max(round(HELD_BACK * len(samples)), 1), MOST_HELD_BACK)
        return cls([samples[n] for n in order[count:]], [samples[n] for n in order[:count]])

    @property
    def steps(self) -> int:
        columns = sum(image.shape[1] for image, _ in self.taught)
        return int(np.clip(PASSES * columns / COLUMNS, *STEPS))


def fit(
    network: LetterNetwork, samples: Sequence[Sample], steps: int, advance: Callable[[], None]
) -> None:
    """Train the network further, in place."""
    rng = np.random.default_rng(0)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, steps, pct_start=0.15)
    for _ in range(steps):
        batch = draw_batch(rng, samples)
        optimiser.zero_grad()
        reading_loss(network, *zip(*batch, strict=True)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        advance()


def draw_batch(rng: Generator, samples: Sequence[Sample]) -> list[Sample]:
    """Some of the lines, each bent and worn anew."""
    batch: list[Sample] = []
    while len(batch) * max((image.shape[1] for image, _ in batch), default=0) < COLUMNS:
        image, text = samples[int(rng.integers(len(samples)))]
        batch.append((worn(rng, _bent(rng, image), rng.uniform(0, 0.6)), text))
    return batch


def letters_right(network: LetterNetwork, samples: Sequence[Sample]) -> float:
    """In percent: 100 less the edits for each hundred letters. Spaces do not count."""
    edits = total = 0
    for image, text in samples:
        with torch.no_grad():
            columns = network(as_batch([image]))[0].argmax(0).flip(0).numpy()
        seen = columns[np.diff(columns, prepend=-1) != 0].tolist()
        found, wanted = ([c for c in each if c >= FIRST_LETTER] for each in (seen, encode(text)))
        edits, total = edits + Levenshtein.distance(found, wanted), total + len(wanted)
    return max(0.0, 100 * (1 - edits / total))


def _bent(rng: Generator, image: Pixels) -> Pixels:
    wide, tall = np.exp(rng.normal(0, (0.1, 0.08)))
    width = max(round(image.shape[1] * wide / STRIDE), 2) * STRIDE
    y, x = np.indices((ROWS, width), np.float32)
    waves = rng.standard_normal((4, width // 16 + 2, 2), dtype=np.float32)
    waves = cv2.resize(waves, (width, ROWS)) * rng.uniform(0.3, 1.2)
    x = x * image.shape[1] / width + (y - BASELINE) * rng.normal(0, 0.1) + waves[..., 0]
    y = (y - BASELINE) / tall + BASELINE + rng.normal(0, 1.5) + waves[..., 1]
    return cv2.remap(image, x.astype(np.float32), y.astype(np.float32), cv2.INTER_LINEAR)

"""Fit a model to a user's own lines, and measure it on lines that it has not seen. Needs torch."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from rapidfuzz.distance import Levenshtein

from arabprep.reader.alphabet import MARK, encode
from arabprep.reader.decoding import best_path
from arabprep.reader.fitting import as_batch, reading_loss
from arabprep.reader.layers import ReaderLayers
from arabprep.reader.samples import Sample, varied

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
        columns = sum(each.image.shape[1] for each in self.taught)
        return int(np.clip(PASSES * columns / COLUMNS, *STEPS))


def fit(
    network: ReaderLayers,
    symbols: Sequence[str],
    samples: Sequence[Sample],
    steps: int,
    advance: Callable[[], None],
) -> None:
    """Train the network further, in place."""
    rng = np.random.default_rng(0)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, steps, pct_start=0.15)
    for _ in range(steps):
        batch = draw_batch(rng, samples)
        optimiser.zero_grad()
        reading_loss(network, as_batch([each.image for each in batch]), batch, symbols).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        advance()


def draw_batch(rng: Generator, samples: Sequence[Sample]) -> list[Sample]:
    """Some of the lines, each bent and worn anew."""
    batch: list[Sample] = []
    while len(batch) * max((each.image.shape[1] for each in batch), default=0) < COLUMNS:
        sample = samples[int(rng.integers(len(samples)))]
        width = round(sample.image.shape[1] * np.exp(rng.normal(0, 0.08)))
        batch.append(varied(rng, sample, width, rng.uniform(0.3, 1), rng.uniform(0, 0.6)))
    return batch


def letters_right(
    network: ReaderLayers, symbols: Sequence[str], samples: Sequence[Sample]
) -> float:
    """In percent: 100 less the edits for each hundred characters but spaces and marks."""
    edits = total = 0
    for sample in samples:
        with torch.no_grad():
            logits = network(as_batch([sample.image]))[0][0].T.flip(0).numpy()
        found, wanted = (
            re.sub(f" |{MARK}", "", "".join(symbols[n] for n in numbers))
            for numbers in ([s.number for s in best_path(logits)], encode(sample.text, symbols))
        )
        edits, total = edits + Levenshtein.distance(found, wanted), total + len(wanted)
    return max(0.0, 100 * (1 - edits / total))

"""Fine-tuning of the network on a user's own lines, mixed with the replay set. Needs torch."""

import os
from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from arabprep.errors import ArabprepError
from arabprep.reader.alphabet import SPACE
from arabprep.reader.line_image import ROWS
from arabprep.reader.train.layers import ReaderLayers
from arabprep.reader.train.loss import as_batch, half_precision, symbol_loss
from arabprep.reader.train.replay import replay_lines
from arabprep.reader.train.samples import Sample, augmented

PASSES, STEPS = 40, (60, 1500)  # epochs over the lines; and the fewest and the most steps
WIDTH, OWN_ROWS = 1024, 3  # a batch's width in pixels, and its rows; the replay set adds one
RATE = 5e-4
RARE = 2.0  # how much less likely than a space a new symbol starts, in nats


def use_threads(wanted: int | None) -> None:
    """Set torch's threads, within OpenMP's limit.

    Torch does not heed that limit, and makes NaNs with fewer threads than it counts on.
    """
    limit = os.environ.get("OMP_THREAD_LIMIT", "").strip()
    most = int(limit) if limit.isdecimal() and int(limit) else os.cpu_count() or 1
    torch.set_num_threads(min(wanted or torch.get_num_threads(), most))


def add_symbols(network: ReaderLayers, count: int) -> None:
    """Add `count` output classes to the network, in place."""
    old = network.symbols
    new = network.symbols = nn.Conv2d(old.in_channels, old.out_channels + count, 1)
    new.weight.data = torch.cat([old.weight.data, old.weight.data.mean(0).repeat(count, 1, 1, 1)])
    new.bias.data = torch.cat([old.bias.data, (old.bias.data[SPACE] - RARE).repeat(count)])


def steps_for(samples: Sequence[Sample]) -> int:
    """The number of training steps for these lines."""
    columns = sum(each.image.shape[1] for each in samples)
    return int(np.clip(PASSES * columns / (WIDTH * OWN_ROWS), *STEPS))


def fit(
    network: ReaderLayers,
    symbols: Sequence[str],
    lines: Sequence[Sequence[Sample]],
    advance: Callable[[int, int], None],
) -> None:
    """Fine-tune in place, on `lines` that each come in some sizes.

    `advance` is called with each step and the total.
    """
    rng, steps = np.random.default_rng(0), steps_for([sizes[0] for sizes in lines])
    replayed = [[each] for each in replay_lines()]
    head = list(network.symbols.parameters())
    body = [each for each in network.parameters() if all(each is not own for own in head)]
    optimiser = torch.optim.AdamW([{"params": body}, {"params": head}], weight_decay=0, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, [RATE, 4 * RATE], steps, pct_start=0.1
    )
    for step in range(1, steps + 1):
        batch = [_row(rng, pool) for pool in (*[lines] * OWN_ROWS, replayed)]
        optimiser.zero_grad()
        with half_precision():
            logits = network(as_batch([each.image for each in batch]))[0]
        symbol_loss(logits, batch, symbols).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        advance(step, steps)
    if not all(each.isfinite().all() for each in network.parameters()):
        raise ArabprepError(
            "the training failed: its weights are not numbers, so no model was written",
            "Try again with --jobs 1, and report it.",
        )


def _row(rng: Generator, lines: Sequence[Sequence[Sample]]) -> Sample:
    """Join freshly augmented lines end to end, so that no time goes on padding."""
    row: list[Sample] = []
    remaining = WIDTH
    for _ in range(8):
        sizes = lines[int(rng.integers(len(lines)))]
        sample = sizes[int(rng.integers(len(sizes)))]
        width = round(sample.image.shape[1] * np.exp(rng.normal(0, 0.08)))
        if not row or width <= remaining:
            row.append(augmented(rng, sample, width, rng.uniform(0.3, 1.2), rng.uniform(0, 0.6)))
            remaining -= width
    images = [np.zeros((ROWS, 0), np.uint8), *(each.image for each in reversed(row))]
    return Sample(np.hstack(images), " ".join(each.text for each in row))

"""Train the reader on rendered lines. A run that is stopped goes on from its checkpoint.

python -m training.reader MATERIAL CHECKPOINT arabprep/reader/reader-v1.onnx --fonts node_modules
"""

import argparse
import copy
import io
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from arabprep.formats.atomic import write_atomic
from arabprep.reader.alphabet import SYMBOLS
from arabprep.reader.fitting import as_batch, reading_loss
from arabprep.reader.layers import Layer, ReaderLayers
from arabprep.reader.samples import Sample, varied
from arabprep.reader.saving import from_onnx, to_onnx
from synth.lines.render import Renderer
from training.adversarial import nudged

COLUMNS, GROUPS = 4800, 2  # pixels in a group of lines of one width, and groups in a step
WIDTHS = np.array([64, 128, 192, 256, 320, 384, 448, 544, 704])
USES, KEPT = 3, 400  # of each rendered line; and lines of each width that wait to be used again
RATE, WARM_UP, COOL_DOWN = 2.5e-3, 150, 0.7  # the rate falls to nothing over this share of steps
FURTHER = 0.16  # of that rate, for a model that has been trained
AVERAGING = 0.997
ATTACKED, EPSILON = 20, 0.03  # one group in so many is learnt again after an attack
SAVE_STEPS = 250


class Groups(torch.utils.data.IterableDataset):
    """An endless supply of lines, in groups of one width."""

    def __init__(self, material: Path, fonts: Sequence[Path], seed: Sequence[int]) -> None:
        self._material, self._fonts, self._seed = material, fonts, seed

    def __iter__(self) -> Iterator[list[Sample]]:
        cv2.setNumThreads(1)
        rng, renderer = np.random.default_rng(self._seed), Renderer(self._material, self._fonts)
        waiting: dict[int, list[Sample]] = {int(width): [] for width in WIDTHS}
        while True:
            sample = renderer.sample(rng)
            for _ in range(USES):
                wanted = sample.image.shape[1] * np.exp(rng.normal(-0.04, 0.08))
                width = int(WIDTHS[min(np.searchsorted(WIDTHS, wanted), len(WIDTHS) - 1)])
                (queue := waiting[width]).append(sample)
                if len(queue) > KEPT:
                    chosen = (queue.pop(rng.integers(len(queue))) for _ in range(COLUMNS // width))
                    yield [
                        varied(rng, each, width, 0.15 + 0.5 * bool(each.by_hand), rng.random())
                        for each in chosen
                    ]


class Trainer:
    """The network, its running average, and its optimisers."""

    def __init__(self, start: Path | None = None) -> None:
        network = from_onnx(start) if start else ReaderLayers(len(SYMBOLS))
        self.network = network.to(memory_format=torch.channels_last)
        self._start = copy.deepcopy(network) if start else None
        self._rate = RATE * FURTHER if start else RATE
        self.average, self.step = copy.deepcopy(self.network), 0
        # Muon (Jordan et al. 2024) learns in about half the steps of Adam, but takes matrices only.
        layers = [each for each in self.network.modules() if isinstance(each, Layer)]
        self._kernels = [layer[0].weight for layer in layers[1:]]
        self._matrices = [_as_matrix(each.data) for each in self._kernels]
        others = [p for p in self.network.parameters() if all(p is not k for k in self._kernels)]
        self._optimisers = [
            torch.optim.Muon(
                self._matrices, RATE, weight_decay=0.04, ns_steps=4, adjust_lr_fn="match_rms_adamw"
            ),
            torch.optim.AdamW(others, RATE, weight_decay=0, fused=True),
        ]

    def learn(self, groups: Sequence[list[Sample]], steps: int) -> float:
        """One step of so many in all."""
        self.step += 1
        self.network.zero_grad()
        losses = [
            self._backward(group, attack=(self.step * GROUPS + n) % ATTACKED == 0)
            for n, group in enumerate(groups)
        ]
        nn.utils.clip_grad_norm_(self.network.parameters(), 3.0)
        for matrix, kernel in zip(self._matrices, self._kernels, strict=True):
            matrix.grad = _as_matrix(kernel.grad)
        share = min(self.step / WARM_UP, 1, (steps + 1 - self.step) / (COOL_DOWN * steps))
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = self._rate * share
            optimiser.step()
        means, values = self.average.state_dict().values(), self.network.state_dict().values()
        for mean, value in zip(means, values, strict=True):
            if mean.is_floating_point():
                mean.lerp_(value, max(1 - AVERAGING, 10 / (self.step + 10)))
        return float(np.mean(losses))

    def _backward(self, group: list[Sample], *, attack: bool) -> float:
        images = as_batch([each.image for each in group]).requires_grad_(attack)
        (loss := reading_loss(self.network, images, group, SYMBOLS)).backward()
        if attack:
            reading_loss(
                self.network, nudged(images, images.grad, EPSILON), group, SYMBOLS
            ).backward()
        return loss.item()

    def result(self) -> ReaderLayers:
        """Halfway back to its start, a model reads better than at either (Wortsman et al. 2022)."""
        result = copy.deepcopy(self.average)
        if self._start is not None:
            for own, first in zip(result.parameters(), self._start.parameters(), strict=True):
                own.data.lerp_(first.data, 0.5)
        return result

    def save(self, checkpoint: Path) -> None:
        parts = [self.network, self.average, *self._optimisers]
        torch.save([self.step, *(each.state_dict() for each in parts)], file := io.BytesIO())
        write_atomic(checkpoint, file.getvalue())

    def resume(self, checkpoint: Path) -> None:
        self.step, *states = torch.load(checkpoint)
        for part, state in zip(
            [self.network, self.average, *self._optimisers], states, strict=True
        ):
            part.load_state_dict(state)


def _as_matrix(kernel: Tensor) -> Tensor:
    """A view, since the channels lie last in memory."""
    return kernel.permute(0, 2, 3, 1).view(len(kernel), -1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path, help="a folder with text/ and fonts/")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--fonts", type=Path, action="append", default=[], help="more fonts")
    parser.add_argument("--start", type=Path, help="a model to train further")
    parser.add_argument("--steps", type=int, default=24_000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(given.seed)
    trainer = Trainer(given.start)
    if given.checkpoint.exists():
        trainer.resume(given.checkpoint)
    groups = Groups(given.material, given.fonts, (given.seed, trainer.step))
    supply = iter(torch.utils.data.DataLoader(groups, None, num_workers=1, prefetch_factor=40))
    losses, start = [], time.monotonic()
    while trainer.step < given.steps:
        losses.append(trainer.learn([next(supply) for _ in range(GROUPS)], given.steps))
        if trainer.step % SAVE_STEPS == 0 or trainer.step == given.steps:
            trainer.save(given.checkpoint)
            write_atomic(given.weights, to_onnx(trainer.result(), SYMBOLS))
            loss, seconds = np.mean(losses[-SAVE_STEPS:]), time.monotonic() - start
            print(f"step {trainer.step}: loss {loss:.3f} after {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    main()

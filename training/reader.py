"""Train the reader on rendered lines. A run that is stopped goes on from its checkpoint.

python -m training.reader MATERIAL CHECKPOINT arabprep/reader/reader-v1.onnx --fonts node_modules
"""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
import torch

from arabprep.reader.alphabet import SYMBOLS
from arabprep.reader.train.fine_tuning import RARE, add_symbols
from arabprep.reader.train.layers import Layer, ReaderLayers
from arabprep.reader.train.loss import CPU
from arabprep.reader.train.samples import Sample
from arabprep.reader.train.saving import from_onnx, to_onnx
from arabprep.search.alphabet import fold
from synth.lines.render import Renderer
from training.adversarial import nudged
from training.batch_augmentation import augmented
from training.line_pool import LinePool, Lines, packed, width_for
from training.loop import Loop, arguments
from training.reader_loss import reading_loss

RATE, FURTHER = 2.5e-3, 0.1  # the learning rate, and its share for a model that has been trained
ATTACKED, EPSILON = 20, 0.03  # one batch in so many is repeated as adversarial examples
CHUNK = 8  # lines of one width, which a renderer hands over together


@dataclass(frozen=True)
class Plan:
    """The sizes of batches and of the line pool on a device, in columns of pixels."""

    batch: int
    batches: int  # in a step, each of one width
    uses: float  # of each rendered line
    head_start: int  # what is rendered before the first step
    pool: int  # for each width


PLANS = {
    "cpu": Plan(4800, 2, 3.5, 500_000, 1_000_000),
    "cuda": Plan(250_000, 1, 9, 4_000_000, 40_000_000),  # a pool of 16 GB
}


class RenderedLines(torch.utils.data.IterableDataset):
    """An endless supply of lines, in chunks of one width."""

    def __init__(self, material: Path, fonts: Sequence[Path], seed: Sequence[int]) -> None:
        self._material, self._fonts, self._seed = material, fonts, seed

    def __iter__(self) -> Iterator[Lines]:
        cv2.setNumThreads(1)
        worker = torch.utils.data.get_worker_info()
        rng = np.random.default_rng([*self._seed, worker.id if worker else 0])
        renderer, waiting = (
            Renderer(self._material, self._fonts),
            defaultdict[int, list[Sample]](list),
        )
        while True:
            waiting[width := width_for(sample := renderer.sample(rng))].append(sample)
            if len(waiting[width]) == CHUNK:
                yield packed(rng, waiting.pop(width), width)


def batches(
    chunks: Iterator[Lines], plan: Plan, device: torch.device, rng: np.random.Generator
) -> Iterator[list[Lines]]:
    """The augmented batches of each step, from a pool that the `chunks` keep fresh."""
    pool, wanted = LinePool(plan.pool, device), float(plan.head_start)
    while True:
        wanted += plan.batch * plan.batches / plan.uses
        while pool.columns < wanted:
            pool.add(next(chunks))
        yield [augmented(pool.draw(rng, plan.batch)) for _ in range(plan.batches)]


class Trainer(Loop):
    """Trains a new reader, or the model file `start`, perhaps by distilling a `teacher`."""

    def __init__(
        self,
        start: Path | None = None,
        teacher: Path | None = None,
        widened: int = 1,
        device: torch.device = CPU,
        rate: float | None = None,
    ) -> None:
        network = _loaded(start) if start else ReaderLayers(len(SYMBOLS), widened=widened)
        hidden = [each[0] for each in network.modules() if isinstance(each, Layer)][1:]
        super().__init__(network, hidden, rate or RATE * (FURTHER if start else 1), device)
        self._teacher = _loaded(teacher).to(device).eval() if teacher else None

    def backward(self, batch: Sequence[Lines]) -> float:
        losses = [
            self._backward(lines, attack=(self.step * len(batch) + n) % ATTACKED == 0)
            for n, lines in enumerate(batch)
        ]
        return float(np.mean(losses))

    def _backward(self, lines: Lines, *, attack: bool) -> float:
        images = lines.images.detach().requires_grad_(attack)
        loss = reading_loss(self.network, replace(lines, images=images), self._teacher)
        loss.backward()
        if attack:
            attacked = replace(lines, images=nudged(images, images.grad, EPSILON))
            reading_loss(self.network, attacked, self._teacher).backward()
        return loss.item()

    def model_file(self) -> bytes:
        return to_onnx(self.result(), SYMBOLS)


def _loaded(path: Path) -> ReaderLayers:
    """Load a model, and add the alphabet's new classes, each as a rarer copy of a similar one."""
    head = (network := from_onnx(path)).symbols
    add_symbols(network, len(SYMBOLS) - head.out_channels)
    for number, symbol in enumerate(SYMBOLS[head.out_channels :], head.out_channels):
        plain = unicodedata.normalize("NFD", symbol.replace("œ", "o"))[0]
        kin = SYMBOLS.index(plain if plain.isascii() else fold(symbol) or "•")
        network.symbols.weight.data[number] = head.weight.data[kin]
        network.symbols.bias.data[number] = head.bias.data[kin] - RARE
    return network


def main() -> None:
    parser = arguments(__doc__, steps=24_000)
    parser.add_argument("--teacher", type=Path, help="a model to distil from")
    parser.add_argument("--widened", type=int, default=1, help="times the channels, for a teacher")
    parser.add_argument("--rate", type=float, help="the highest learning rate")
    parser.add_argument("--halfway", action="store_true", help="average the result with --start")
    given = parser.parse_args()
    # One core trains, and on a GPU all the others render. A processor's core does both.
    workers = 0 if given.device == CPU else max((os.cpu_count() or 1) - 2, 1)

    def supply(step: int) -> Iterator[list[Lines]]:
        torch.manual_seed(given.seed + step)
        lines = RenderedLines(given.material, given.fonts, seed := (given.seed, step))
        chunks = iter(torch.utils.data.DataLoader(lines, None, num_workers=workers))
        return batches(chunks, PLANS[given.device.type], given.device, np.random.default_rng(seed))

    torch.manual_seed(given.seed)
    trainer = Trainer(given.start, given.teacher, given.widened, given.device, given.rate)
    trainer.start = from_onnx(given.start) if given.start and given.halfway else None
    trainer.run(supply, given)


if __name__ == "__main__":
    main()

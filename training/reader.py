"""Train the reader on rendered lines. A run that is stopped goes on from its checkpoint.

python -m training.reader MATERIAL CHECKPOINT arabprep/reader/reader-v1.onnx --fonts node_modules
"""

import copy
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator

from arabprep.reader.alphabet import SYMBOLS
from arabprep.reader.fitting import as_batch, reading_loss
from arabprep.reader.layers import Layer, ReaderLayers
from arabprep.reader.learning import RARE, add_symbols
from arabprep.reader.samples import Sample, varied
from arabprep.reader.saving import from_onnx, to_onnx
from arabprep.search.alphabet import fold
from synth.lines.render import Renderer
from training.adversarial import nudged
from training.loop import Loop, arguments

COLUMNS, GROUPS = 4800, 2  # pixels in a group of lines of one width, and groups in a step
WIDTHS = np.array([64, 128, 192, 256, 320, 384, 448, 544, 704])
USES, KEPT = 3, 400  # of each rendered line; and lines of each width that wait to be used again
RATE, FURTHER = 2.5e-3, 0.16  # and its share for a model that has been trained
ATTACKED, EPSILON = 20, 0.03  # one group in so many is learnt again after an attack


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
                    yield [_varied(rng, each, width) for each in chosen]


def _varied(rng: Generator, sample: Sample, width: int) -> Sample:
    """A hand is hard enough when it is clean. Worn as much as type, it teaches not to heed dots."""
    if sample.by_hand:
        return varied(rng, sample, width, 0.55, rng.random() ** 2)
    return varied(rng, sample, width, 0.15, rng.random())


class Trainer(Loop):
    """Of a new reader, or of one that goes on from the model file `start`."""

    def __init__(self, start: Path | None = None) -> None:
        network = from_onnx(start) if start else ReaderLayers(len(SYMBOLS))
        known = network.symbols.out_channels
        _add_classes(network)
        layers = [each for each in network.modules() if isinstance(each, Layer)]
        super().__init__(
            network, [each[0] for each in layers[1:]], RATE * (FURTHER if start else 1)
        )
        if start and known == len(SYMBOLS):  # new classes would be lost on the way back
            self.start = copy.deepcopy(network)

    def backward(self, batch: Sequence[list[Sample]]) -> float:
        losses = [
            self._backward(group, attack=(self.step * GROUPS + n) % ATTACKED == 0)
            for n, group in enumerate(batch)
        ]
        return float(np.mean(losses))

    def _backward(self, group: list[Sample], *, attack: bool) -> float:
        images = as_batch([each.image for each in group]).requires_grad_(attack)
        (loss := reading_loss(self.network, images, group, SYMBOLS)).backward()
        if attack:
            reading_loss(
                self.network, nudged(images, images.grad, EPSILON), group, SYMBOLS
            ).backward()
        return loss.item()

    def model_file(self) -> bytes:
        return to_onnx(self.result(), SYMBOLS)


def _add_classes(network: ReaderLayers) -> None:
    """Those that the alphabet has gained. A new letter starts as a rarer twin of its kin."""
    head = network.symbols
    add_symbols(network, len(SYMBOLS) - head.out_channels)
    for number in range(head.out_channels, len(SYMBOLS)):
        kin = SYMBOLS.index(fold(SYMBOLS[number]) or "•")
        network.symbols.weight.data[number] = head.weight.data[kin]
        network.symbols.bias.data[number] = head.bias.data[kin] - RARE


def main() -> None:
    given = arguments(__doc__, steps=24_000).parse_args()
    torch.manual_seed(given.seed)

    def supply(step: int) -> Iterator[list[list[Sample]]]:
        groups = Groups(given.material, given.fonts, (given.seed, step))
        loader = iter(torch.utils.data.DataLoader(groups, None, num_workers=1, prefetch_factor=40))
        while True:
            yield [next(loader) for _ in range(GROUPS)]

    Trainer(given.start).run(supply, given)


if __name__ == "__main__":
    main()

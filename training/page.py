"""Train the page network on rendered pages.

python -m training.page MATERIAL CHECKPOINT arabprep/pagemap/page-v1.onnx --fonts node_modules
"""

import copy
import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from arabprep.formats.atomic import write_atomic
from arabprep.pagemap.network import VERSION
from arabprep.pagemap.planes import FINE, SIZE, planes
from arabprep.reader.train.loss import CPU, half_precision
from arabprep.reader.train.saving import exact_weights, folded, model_file
from synth.lines.render import Renderer
from synth.pages.render import PageRenderer, Type, View, cast_type
from training.loop import Loop, arguments
from training.page_layers import PageLayers
from training.unet import hidden_convolutions
from training.wide_stem import with_wide_stem

FOUNTS, BATCH, RATE = 2200, 12, 3e-3
FURTHER = 0.3  # the share of the rate, for a model that has been trained
CALIBRATION = 3  # batches, which show the range of each layer
KEPT_PAGES = 150  # a page takes as long as ten views, so it is seen many times
FINE_SHARES, FINE_BOOSTS = (8.0, 4.0, 3.0, 3.0), (1.5, 2.0, 1.5, 1.5)  # of each map; of its ones
COARSE_SHARES = 1.0, 0.7, 0.7, 1.3, 3.0, 2.0, 0.7, 0.7


class Batches(torch.utils.data.IterableDataset):
    """An endless supply of views."""

    def __init__(self, type_: Type, seed: Sequence[int]) -> None:
        self._type, self._seed = type_, seed

    def __iter__(self) -> Iterator[list[Tensor]]:
        renderer = PageRenderer(rng := np.random.default_rng(self._seed), self._type)
        pages = [renderer.page() for _ in range(2 * BATCH)]
        while True:
            pages = [*pages[-KEPT_PAGES:], renderer.page()]
            yield as_batch([renderer.view(pages[n]) for n in rng.integers(len(pages), size=BATCH)])


def as_batch(views: Sequence[View]) -> list[Tensor]:
    """Stack the views as tensors: the input planes, and then each part of the truth."""
    rows = ((planes(view.image), *vars(view.truth).values()) for view in views)
    return [torch.from_numpy(np.stack(each)) for each in zip(*rows, strict=True)]


class Trainer(Loop):
    """Trains a new page network, or goes on from the model file `start`."""

    def __init__(self, start: Path | None = None, device: torch.device = CPU) -> None:
        network = PageLayers(normalised=not start)
        if start:
            network.load_state_dict(exact_weights(start))
        rate = RATE * (FURTHER if start else 1)
        super().__init__(network, hidden_convolutions(network), rate, device)
        self.start = copy.deepcopy(network) if start else None
        self._seen: deque[Tensor] = deque(maxlen=CALIBRATION)

    def backward(self, batch: Sequence[Tensor]) -> float:
        self._seen.append(batch[0].permute(0, 3, 1, 2).clone())
        images, *truth = (each.to(self.device) for each in batch)
        with half_precision(self.device):
            maps = self.network(images.permute(0, 3, 1, 2))
        (loss := _loss(maps.float().contiguous(), *truth)).backward()
        return loss.item()

    def model_file(self) -> bytes:
        plain = folded(self.result(), PageLayers(normalised=False))
        inputs = [each[None].contiguous().numpy() for batch in self._seen for each in batch]
        free = {2: "rows", 3: "columns"}
        return with_wide_stem(model_file(plain, inputs, ["maps"], free, {"version": VERSION}))


def _loss(
    maps: Tensor, fine: Tensor, fine_weights: Tensor, coarse: Tensor, weights: Tensor
) -> Tensor:
    fine_weights = fine_weights * _by_map(FINE_SHARES, maps)
    fine_weights *= 1 + fine * (_by_map(FINE_BOOSTS, maps) - 1)
    weights = weights * _by_map(COARSE_SHARES, maps)
    drawn, told = maps.split([4 * FINE, coarse.shape[1]], 1)
    # The first coarse maps are probabilities, and the others are regressed.
    entropy, binary = functional.binary_cross_entropy_with_logits, SIZE - FINE
    loss = entropy(functional.pixel_shuffle(drawn, 2), fine, fine_weights, reduction="sum") / 4
    loss += entropy(told[:, :binary], coarse[:, :binary], weights[:, :binary], reduction="sum")
    misses = functional.smooth_l1_loss(
        told[:, binary:], coarse[:, binary:], reduction="none", beta=0.1
    )
    return (loss + (misses * weights[:, binary:]).sum()) / coarse[:, 0].numel()


def _by_map(values: Sequence[float], like: Tensor) -> Tensor:
    return like.new_tensor(values)[:, None, None]


def main() -> None:
    parser = arguments(__doc__, steps=19_000)
    parser.add_argument("--founts", type=int, default=FOUNTS, help="about how many to cast")
    given = parser.parse_args()
    torch.manual_seed(given.seed)
    cv2.setNumThreads(1)  # a worker that is forked beside OpenCV's threads hangs
    if not (kept := given.checkpoint.with_suffix(".type")).exists():
        lines, rng = Renderer(given.material, given.fonts), np.random.default_rng(given.seed)
        write_atomic(kept, pickle.dumps(cast_type(lines, rng, given.founts)))
    type_: Type = pickle.loads(kept.read_bytes())

    def supply(step: int) -> Iterator[list[Tensor]]:
        batches = Batches(type_, (given.seed, step))
        return iter(torch.utils.data.DataLoader(batches, None, num_workers=1, prefetch_factor=4))

    Trainer(given.start, given.device).run(supply, given)


if __name__ == "__main__":
    main()

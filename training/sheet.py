"""Train the sheet network on rendered photos and scans.

python -m training.sheet MATERIAL CHECKPOINT arabprep/pagemap/sheet-v1.onnx
"""

import io
import pickle
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import onnx
import torch
from numpy.random import Generator
from onnx import helper, numpy_helper
from torch import Tensor
from torch.nn import functional

from arabprep.formats.atomic import write_atomic
from arabprep.pagemap.sheet_network import VERSION
from arabprep.pagemap.sheet_planes import (
    ACROSS,
    COVERED,
    DEPTH,
    DOWN,
    LEVEL,
    PAGE,
    PRINTED,
    SIDE,
    UPRIGHT,
    sheet_planes,
)
from arabprep.reader.train.loss import CPU, half_precision
from arabprep.reader.train.saving import HALVED, OPSET, exact_weights, folded
from synth.lines.render import Renderer
from synth.pages.genres import Press
from synth.pages.render import Type, cast_type
from synth.sheets.render import SheetRenderer, SheetView
from training.loop import Loop, arguments
from training.sheet_layers import SheetLayers
from training.unet import hidden_convolutions

FOUNTS, BATCH, RATE, FURTHER = 500, 12, 3e-3, 0.3
FRESH, KEPT_VIEWS = 3, 4000  # a view takes as long to render as to learn, so it is seen four times
FIRST_PRINTS, STEPS_PER_PRINT = 40, 5
MASK_SHARES = 3.0, 2.0, 0.7, 3.0, 3.0
FIELD_SHARES = 2.5, 2.5, 3.0, 3.0, 4.0
SLOPE_SHARE = 12.0  # of the places' differences between neighbours, which the mesh depends on


def batches(type_: Type, seed: Sequence[int]) -> Iterator[list[Tensor]]:
    """An endless supply of views."""
    renderer = SheetRenderer(Press(rng := np.random.default_rng(seed), *type_))
    for _ in range(FIRST_PRINTS):
        renderer.restock()
    views = [renderer.view() for _ in range(10 * BATCH)]
    while True:
        renderer.restock()
        for _ in range(STEPS_PER_PRINT):
            views = views[-KEPT_VIEWS:] + [renderer.view() for _ in range(FRESH)]
            yield as_batch([augmented(rng, views[n]) for n in rng.integers(len(views), size=BATCH)])


def augmented(rng: Generator, view: SheetView) -> SheetView:
    """Augment a view: mirror or transpose it, and change its light a little."""
    image, masks, fields = view.image, view.masks, view.fields.copy()
    for axis, place in ((1, ACROSS), (0, DOWN)):
        if rng.random() < 0.5:
            image = cv2.flip(image, axis)
            masks, fields = np.flip(masks, axis + 1), np.flip(fields, axis + 1)
            fields[[place, LEVEL, UPRIGHT]] *= -1
    if rng.random() < 0.2:
        image, masks = cv2.transpose(image), masks.swapaxes(1, 2)
        fields = fields[[DOWN, ACROSS, UPRIGHT, LEVEL, DEPTH, -1]].swapaxes(1, 2)
        fields[[LEVEL, UPRIGHT]] *= -1
    if rng.random() < 0.6:
        levels = np.linspace(0, 1, 256)[:, None] ** np.exp(rng.normal(0, 0.25))
        gains = rng.normal(1, 0.04 * (image[::32, ::32].std(axis=2).max() > 0), 3)
        image = cv2.LUT(image, (255 * levels * gains).clip(0, 255).astype(np.uint8)[None])
    return SheetView(image, masks, fields)


def as_batch(views: Sequence[SheetView]) -> list[Tensor]:
    """Stack the views as tensors: the input planes, the masks and the fields."""
    rows = ((sheet_planes(each.image), each.masks, each.fields) for each in views)
    return [torch.from_numpy(np.stack(each)) for each in zip(*rows, strict=True)]


class Trainer(Loop):
    """Trains a new sheet network, or goes on from the model file `start`."""

    def __init__(self, start: Path | None = None, device: torch.device = CPU) -> None:
        network = SheetLayers(normalised=not start)
        if start:
            network.load_state_dict(exact_weights(start))
        rate = RATE * (FURTHER if start else 1)
        super().__init__(network, hidden_convolutions(network), rate, device)

    def backward(self, batch: Sequence[Tensor]) -> float:
        images, masks, fields = (each.to(self.device) for each in batch)
        with half_precision(self.device):
            logits, found = self.network(images.permute(0, 3, 1, 2))
        loss = _mask_loss(logits.float().contiguous(), masks / 255) + _field_loss(
            found.float(), fields
        )
        loss.backward()
        return loss.item()

    def model_file(self) -> bytes:
        """Export with 16-bit weights: here 8 bits would save little time, and blur positions."""
        plain = folded(self.result(), SheetLayers(normalised=False))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the newer exporter needs another package
            torch.onnx.export(
                plain,
                (torch.zeros(1, 4, SIDE, SIDE),),
                file := io.BytesIO(),
                input_names=["x"],
                output_names=["masks", "fields"],
                opset_version=OPSET,
                do_constant_folding=False,
                dynamo=False,
            )
        model = onnx.load_from_string(file.getvalue())
        for each in model.graph.initializer:
            name, values = each.name, numpy_helper.to_array(each).astype(np.float16)
            each.CopyFrom(numpy_helper.from_array(values, name + HALVED))
            widen = helper.make_node("Cast", [name + HALVED], [name], to=onnx.TensorProto.FLOAT)
            model.graph.node.insert(0, widen)
        helper.set_model_props(model, {"version": str(VERSION)})
        return model.SerializeToString()


def _mask_loss(logits: Tensor, masks: Tensor) -> Tensor:
    weights = logits.new_tensor(MASK_SHARES)[:, None, None].expand_as(masks).clone()
    weights[:, PRINTED] *= masks[:, PAGE] * (1 - masks[:, COVERED])
    rim = functional.avg_pool2d(functional.avg_pool2d(masks[:, [PAGE]], 4), 3, 1, 1, False, False)
    weights[:, [PAGE]] *= 1 + 8 * functional.interpolate(rim * (1 - rim), scale_factor=4)
    entropy = functional.softplus(logits) - logits * masks  # torch's own takes four times as long
    return (entropy * weights).mean() * len(MASK_SHARES)


def _field_loss(found: Tensor, truth: Tensor) -> Tensor:
    misses, counts = found - truth[:, :-1], truth[:, -1:]
    loss = (misses.abs() * counts * found.new_tensor(FIELD_SHARES)[:, None, None]).sum()
    for axis in (2, 3):
        both = counts.narrow(axis, 1, counts.shape[axis] - 1) * counts.narrow(
            axis, 0, counts.shape[axis] - 1
        )
        loss += SLOPE_SHARE * (misses[:, [ACROSS, DOWN]].diff(dim=axis).abs() * both).sum()
    return loss / (counts.sum() + 1)


def main() -> None:
    given = arguments(__doc__, steps=12_000).parse_args()
    torch.manual_seed(given.seed)
    cv2.setNumThreads(1)
    if not (kept := given.checkpoint.with_suffix(".type")).exists():
        lines, rng = Renderer(given.material, given.fonts), np.random.default_rng(given.seed)
        write_atomic(kept, pickle.dumps(cast_type(lines, rng, FOUNTS)))
    type_: Type = pickle.loads(kept.read_bytes())
    trainer = Trainer(given.start, given.device)
    trainer.run(lambda step: batches(type_, (given.seed, step)), given)


if __name__ == "__main__":
    main()

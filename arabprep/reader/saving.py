"""A network as an ONNX file, and back. Needs torch and onnx."""

import io
import json
import warnings
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn

from arabprep.arrays import Pixels
from arabprep.reader.habits import NO_HABITS, Habits
from arabprep.reader.layers import Layer, ReaderLayers
from arabprep.reader.line_image import ROWS
from arabprep.reader.network import VERSION
from arabprep.reader.quantising import quantised
from arabprep.reader.rehearsal import rehearsal_lines

OPSET = 17  # ONNX Runtime 1.13 and later
HALVED = ".half"
CALIBRATION_STRIDE = 20


def to_onnx(
    network: ReaderLayers,
    symbols: Sequence[str],
    habits: Habits = NO_HABITS,
    lines: Sequence[Pixels] = (),
) -> bytes:
    """The model file, for lines like the rehearsed ones and these. It keeps exact weights too."""
    file, plain = io.BytesIO(), _folded(network)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the newer exporter needs another package
        torch.onnx.export(
            plain,
            (torch.zeros(1, 1, ROWS, 64),),
            file,
            input_names=["x"],
            output_names=["symbols", "kinds", "traits"],
            dynamic_axes={"x": {3: "width"}},
            opset_version=OPSET,
            dynamo=False,
        )
    usual = [each.image for each in rehearsal_lines()[::CALIBRATION_STRIDE]]
    model = quantised(onnx.load_from_string(file.getvalue()), [*usual, *lines])
    for name, values in plain.state_dict().items():
        exact = values.contiguous().half().numpy()
        model.graph.initializer.append(numpy_helper.from_array(exact, name + HALVED))
    fields = {"version": VERSION, "symbols": list(symbols), "habits": astuple(habits)}
    helper.set_model_props(model, {name: json.dumps(value) for name, value in fields.items()})
    return model.SerializeToString()


def from_onnx(path: Path) -> ReaderLayers:
    """The network of a model file, to be trained further."""
    weights = {
        each.name.removesuffix(HALVED): torch.tensor(numpy_helper.to_array(each)).float()
        for each in onnx.load(path).graph.initializer
        if each.name.endswith(HALVED)
    }
    network = ReaderLayers(len(weights["symbols.bias"]), normalised=False)
    network.load_state_dict(weights)
    return network.to(memory_format=torch.channels_last)


def _folded(network: ReaderLayers) -> ReaderLayers:
    plain = ReaderLayers(network.symbols.out_channels, normalised=False)
    weights = network.eval().state_dict()
    for name, layer in network.named_modules():
        if isinstance(layer, Layer) and isinstance(layer[1], nn.BatchNorm2d):
            fused = nn.utils.fuse_conv_bn_eval(layer[0], layer[1])
            weights |= fused.state_dict(prefix=f"{name}.0.")
    plain.load_state_dict({name: weights[name] for name in plain.state_dict()})
    return plain.eval()

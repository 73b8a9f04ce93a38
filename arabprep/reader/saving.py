"""A network as an ONNX file, and back. Needs torch and onnx."""

import io
import json
import warnings
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn

from arabprep.reader.habits import NO_HABITS, Habits
from arabprep.reader.layers import Layer, ReaderLayers
from arabprep.reader.line_image import ROWS
from arabprep.reader.network import VERSION

OPSET = 17  # ONNX Runtime 1.13 and later

HALVED = ".half"


def to_onnx(network: ReaderLayers, symbols: Sequence[str], habits: Habits = NO_HABITS) -> bytes:
    """The model file. Its weights keep their names, so that `from_onnx` finds them."""
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the newer exporter needs another package
        torch.onnx.export(
            _folded(network),
            (torch.zeros(1, 1, ROWS, 64),),
            file,
            input_names=["x"],
            output_names=["symbols", "kinds", "traits"],
            dynamic_axes={"x": {3: "width"}},
            opset_version=OPSET,
            dynamo=False,
        )
    model = onnx.load_from_string(file.getvalue())
    _halve(model.graph)
    fields = {"version": VERSION, "symbols": list(symbols), "habits": astuple(habits)}
    helper.set_model_props(model, {name: json.dumps(value) for name, value in fields.items()})
    return model.SerializeToString()


def from_onnx(path: Path) -> ReaderLayers:
    """The network of a model file, to be trained further."""
    weights = {
        each.name.removesuffix(HALVED): torch.tensor(numpy_helper.to_array(each)).float()
        for each in onnx.load(path).graph.initializer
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


def _halve(graph: onnx.GraphProto) -> None:
    """Keep the kernels in 16 bits. ONNX Runtime widens them once, as it opens the file."""
    for each in graph.initializer:
        if len(each.dims) == 4:
            name, values = each.name, numpy_helper.to_array(each).astype(np.float16)
            each.CopyFrom(numpy_helper.from_array(values, name + HALVED))
            widen = helper.make_node("Cast", [each.name], [name], to=onnx.TensorProto.FLOAT)
            graph.node.insert(0, widen)

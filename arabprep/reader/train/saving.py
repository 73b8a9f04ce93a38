"""Save a network as an ONNX file, and load it again. Needs torch and onnx."""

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

from arabprep.arrays import Array, Pixels
from arabprep.reader.conventions import NO_CONVENTIONS, Conventions
from arabprep.reader.network import VERSION
from arabprep.reader.train.layers import WIDE, Layer, ReaderLayers
from arabprep.reader.train.quantising import quantised
from arabprep.reader.train.replay import replay_lines

OPSET = 17  # ONNX Runtime 1.13 and later
HALVED = ".half"
CALIBRATION_STRIDE = 20
IDLE = 1e-3  # not 0: the exporter would make one of all such layers, which the quantiser fails on


def to_onnx(
    network: ReaderLayers,
    symbols: Sequence[str],
    conventions: Conventions = NO_CONVENTIONS,
    lines: Sequence[Pixels] = (),
) -> bytes:
    """Export the model file, quantised on the replay set and `lines`, with exact weights too."""
    usual = [each.image for each in replay_lines()[::CALIBRATION_STRIDE]]
    inputs = [line[None, None] / np.float32(255) for line in (*usual, *lines)]
    plain = folded(network, _plain_layers(network.symbols.weight))
    fields = {"version": VERSION, "symbols": list(symbols), "habits": astuple(conventions)}
    outputs = ["symbols", "kinds", "traits", "shapes", "columns"]
    return model_file(plain, inputs, outputs, {3: "width"}, fields)


def from_onnx(path: Path) -> ReaderLayers:
    """Load the network of a model file, to be trained further.

    Layers that an older file lacks start near zero, and so pass their input on.
    """
    weights = exact_weights(path)
    network = _plain_layers(weights["symbols.weight"])
    idle = {name: IDLE * each for name, each in network.far.state_dict(prefix="far.").items()}
    network.load_state_dict(idle | weights)
    return network.to(memory_format=torch.channels_last)


def _plain_layers(head: torch.Tensor) -> ReaderLayers:
    """Layers without batch normalisation, of the size that ends in the kernel `head`."""
    return ReaderLayers(len(head), normalised=False, widened=head.shape[1] // WIDE)


def model_file(
    plain: nn.Module,
    inputs: Sequence[Array],
    outputs: list[str],
    free: dict[int, str],
    fields: dict[str, object],
) -> bytes:
    """Export a `folded` network in 8 bits, calibrated on `inputs`. `free` axes may vary."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the newer exporter needs another package
        torch.onnx.export(
            plain,
            (torch.from_numpy(inputs[0]),),
            file := io.BytesIO(),
            input_names=["x"],
            output_names=outputs,
            dynamic_axes={"x": free},
            opset_version=OPSET,
            dynamo=False,
        )
    model = quantised(onnx.load_from_string(file.getvalue()), inputs)
    for name, values in plain.state_dict().items():
        exact = values.contiguous().half().numpy()
        model.graph.initializer.append(numpy_helper.from_array(exact, name + HALVED))
    helper.set_model_props(model, {name: json.dumps(value) for name, value in fields.items()})
    return model.SerializeToString()


def exact_weights(path: Path) -> dict[str, torch.Tensor]:
    """Load the unquantised weights that a `model_file` keeps."""
    return {
        each.name.removesuffix(HALVED): torch.tensor(numpy_helper.to_array(each)).float()
        for each in onnx.load(path).graph.initializer
        if each.name.endswith(HALVED)
    }


def folded(network: nn.Module, plain: nn.Module) -> nn.Module:
    """Load the network's weights into `plain`, with the batch normalisation folded in."""
    weights = network.eval().state_dict()
    for name, layer in network.named_modules():
        if isinstance(layer, Layer) and isinstance(layer[1], nn.BatchNorm2d):
            fused = nn.utils.fuse_conv_bn_eval(layer[0], layer[1])
            weights |= fused.state_dict(prefix=f"{name}.0.")
    plain.load_state_dict({name: weights[name] for name in plain.state_dict()})
    return plain.eval()

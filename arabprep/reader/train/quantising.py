"""Quantisation of a network to 8 bits, which reads three times as fast. Needs onnx."""

import logging
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnxruntime import quantization

from arabprep.arrays import Array

# These cost little, and their values are small or must be exact.
LEFT_AS_FLOATS = ("/symbols/", "/kinds/", "/traits/", "/hand/", "/maps/")


class _Inputs(quantization.CalibrationDataReader):
    def __init__(self, inputs: Iterable[Array]) -> None:
        self._inputs = iter(inputs)

    def get_next(self) -> dict[str, Array] | None:
        each = next(self._inputs, None)
        return None if each is None else {"x": each}


def quantised(model: onnx.ModelProto, inputs: Iterable[Array]) -> onnx.ModelProto:
    """Quantise the model. The `inputs` calibrate the range of each layer's values."""
    disabled = logging.root.manager.disable
    with TemporaryDirectory() as folder:
        onnx.save(_with_blocks_as_channels(model), source := Path(folder, "floats.onnx"))
        logging.disable(logging.WARNING)  # its advice does not apply
        try:
            quantization.quantize_static(
                source,
                target := Path(folder, "bytes.onnx"),
                _Inputs(inputs),
                quant_format=quantization.QuantFormat.QOperator,
                per_channel=True,
                reduce_range=True,  # on processors without VNNI, weights of 8 bits overflow
                activation_type=quantization.QuantType.QUInt8,
                nodes_to_exclude=[
                    n.name for n in model.graph.node if n.name.startswith(LEFT_AS_FLOATS)
                ],
            )
        finally:
            logging.disable(disabled)
        small = onnx.load(target)
    small.producer_name = model.producer_name
    return small


def _with_blocks_as_channels(model: onnx.ModelProto) -> onnx.ModelProto:
    """Rewrite a first 5 by 5 kernel on one channel as a far faster 3 by 3 on blocks of four."""
    first = next(each for each in model.graph.node if each.op_type == "Conv")
    kernel = next(each for each in model.graph.initializer if each.name == first.input[1])
    if list(kernel.dims[1:]) != [1, 5, 5]:
        return model
    even = np.pad(numpy_helper.to_array(kernel), ((0, 0), (0, 0), (0, 1), (0, 1)))
    blocks = even.reshape(-1, 3, 2, 3, 2).transpose(0, 2, 4, 1, 3).reshape(-1, 4, 3, 3)
    kernel.CopyFrom(numpy_helper.from_array(blocks, kernel.name))
    inputs = ["blocks", *first.input[1:]]
    first.CopyFrom(helper.make_node("Conv", inputs, first.output, first.name, pads=[1] * 4))
    model.graph.node.insert(
        0, helper.make_node("SpaceToDepth", ["x"], ["blocks"], "/blocks", blocksize=2)
    )
    return model

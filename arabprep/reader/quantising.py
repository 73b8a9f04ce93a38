"""A network that counts in 8 bits, and so reads three times as fast. Needs onnx."""

import logging
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import onnx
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
    """The `inputs` show the range of each layer's values."""
    disabled = logging.root.manager.disable
    with TemporaryDirectory() as folder:
        onnx.save(model, source := Path(folder, "floats.onnx"))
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

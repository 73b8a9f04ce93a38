"""Rewrite the page network's first convolution, so that it needs a fifth of the memory.

ONNX Runtime keeps a pointer for each tap at each output pixel, which for this layer is more than
all the network's features. So `SPAN` neighbouring pixels are computed as the channels of one.
The outputs stay the same, bit for bit.
"""

import numpy as np
import onnx
from onnx import helper, numpy_helper

SPAN = 4
WEIGHTS, PER_CHANNEL = 3, (4, 5, 8)  # the inputs of a QLinearConv


def with_wide_stem(file: bytes) -> bytes:
    """The quantised model file, whose first convolution has a 4 by 4 kernel and a stride of 2."""
    graph = (model := onnx.load_from_string(file)).graph
    stem = next(each for each in graph.node if each.op_type == "QLinearConv")
    known = {each.name: each for each in graph.initializer}
    kernel = numpy_helper.to_array(known[stem.input[WEIGHTS]])
    outputs, planes = kernel.shape[:2]
    # Three groups of 2 * SPAN columns hold all that the SPAN outputs of the middle one see.
    wide = np.zeros((SPAN, outputs, planes, 4, 6 * SPAN), kernel.dtype)
    for n in range(SPAN):
        wide[n, ..., 2 * (SPAN + n) - 1 : 2 * (SPAN + n) + 3] = kernel
    wide = wide.reshape(SPAN * outputs, planes, 4, 3, 2 * SPAN).transpose(0, 4, 1, 2, 3)
    values = {stem.input[WEIGHTS]: wide.reshape(SPAN * outputs, -1, 4, 3)}
    for name in (stem.input[n] for n in PER_CHANNEL):
        values[name] = np.tile(numpy_helper.to_array(known[name]), SPAN)
    for name, value in values.items():
        known[name].CopyFrom(numpy_helper.from_array(value, name))
    inputs = ["grouped", *stem.input[1:]]
    nodes = [
        *_regrouped(graph, stem.input[0], "grouped", 2 * SPAN * planes),
        helper.make_node("QLinearConv", inputs, ["wide"], stem.name, pads=[1] * 4, strides=[2, 1]),
        *_regrouped(graph, "wide", stem.output[0], outputs),
    ]
    place = list(graph.node).index(stem)
    del graph.node[place], graph.value_info[:]
    for offset, node in enumerate(nodes):
        graph.node.insert(place + offset, node)
    return model.SerializeToString()


def _regrouped(
    graph: onnx.GraphProto, source: str, target: str, channels: int
) -> list[onnx.NodeProto]:
    """The nodes that cut each row into pixels of so many channels, which moves no data."""
    shape, last, cut = (f"{target}.{each}" for each in ("shape", "last", "cut"))
    graph.initializer.append(numpy_helper.from_array(np.array([0, 0, -1, channels], "i8"), shape))
    return [
        helper.make_node("Transpose", [source], [last], perm=[0, 2, 3, 1]),
        helper.make_node("Reshape", [last, shape], [cut]),
        helper.make_node("Transpose", [cut], [target], perm=[0, 3, 1, 2]),
    ]

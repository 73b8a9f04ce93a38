"""The layers of the page network: a small U-Net (Ronneberger et al. 2015)."""

import copy
import io
import warnings

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn

from arabprep.pagemap.network import VERSION
from arabprep.pagemap.planes import FINE, MAPS, WHOLE
from arabprep.reader.layers import Layer
from arabprep.reader.saving import OPSET

CHANNELS = 16, 32, 64, 80, 96  # at strides 2 to 32


def _layer(inputs: int, outputs: int, stride: int = 1, dilation: int = 1) -> Layer:
    return Layer(inputs, outputs, 3, True, stride=stride, padding=dilation, dilation=dilation)


class PageLayers(nn.Module):
    """From (N, 4, H, W) planes to the fine maps, as 2 by 2 blocks, and then the coarse ones.

    Nothing is worked out at less than a stride of 4, where it would cost the most.
    """

    def __init__(self) -> None:
        super().__init__()
        stem, *wide = CHANNELS
        self.stem = Layer(4, stem, 4, True, stride=2, padding=1)
        self.down = nn.ModuleList(
            nn.Sequential(_layer(inputs, outputs, 2), _layer(outputs, outputs))
            for inputs, outputs in zip(CHANNELS, wide, strict=False)
        )
        self.down[-1].append(_layer(wide[-1], wide[-1], dilation=2))
        self.narrow = nn.ModuleList(
            nn.Conv2d(inputs, outputs, 1) for inputs, outputs in zip(wide[1:], wide, strict=False)
        )
        self.up = nn.ModuleList(_layer(each, each) for each in wide[:-1])
        self.up[0] = nn.Sequential(self.up[0], _layer(wide[0], wide[0]))
        self.maps = nn.Conv2d(wide[0], 3 * FINE + MAPS, 1)
        nn.init.constant_(self.maps.bias[: 4 * FINE + 4], -2.5)

    def forward(self, planes: Tensor) -> Tensor:
        levels = [self.stem(planes)]
        for down in self.down:
            levels.append(down(levels[-1]))
        features = levels.pop()
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            features = up(
                levels.pop() + nn.functional.interpolate(narrow(features), scale_factor=2)
            )
        return self.maps(features)


def to_onnx(network: nn.Module) -> bytes:
    """The model file. Its weights are stored in 16 bits, and widened when it is loaded."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the newer exporter needs another package
        torch.onnx.export(
            copy.deepcopy(network).eval(),
            (torch.zeros(1, 4, WHOLE, WHOLE),),
            file := io.BytesIO(),
            input_names=["x"],
            output_names=["maps"],
            dynamic_axes={"x": {2: "rows", 3: "columns"}},
            opset_version=OPSET,
            dynamo=False,
        )
    model = onnx.load_from_string(file.getvalue())
    for weights in model.graph.initializer:
        if len(weights.dims) == 4:
            name, half = weights.name, numpy_helper.to_array(weights).astype(np.float16)
            weights.CopyFrom(numpy_helper.from_array(half, f"{name}.half"))
            widen = helper.make_node("Cast", [weights.name], [name], to=onnx.TensorProto.FLOAT)
            model.graph.node.insert(0, widen)
    helper.set_model_props(model, {"version": str(VERSION)})
    return model.SerializeToString()

"""Save a trained network for ONNX Runtime."""

from collections.abc import Sequence
from pathlib import Path

import torch

OPSET = 17  # ONNX Runtime 1.13 and later


def export(
    model: torch.nn.Module, example: torch.Tensor, path: Path, *, free_axes: Sequence[int]
) -> None:
    """Write `model`, whose input is shaped like `example` but for its `free_axes`."""
    torch.onnx.export(
        model.eval().to(memory_format=torch.contiguous_format),
        (example,),
        path,
        input_names=["x"],
        dynamic_axes={"x": {axis: f"axis{axis}" for axis in free_axes}},
        opset_version=OPSET,
        dynamo=False,
    )

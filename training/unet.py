"""What the page network's and the sheet network's U-Nets have in common."""

from collections.abc import Sequence
from itertools import pairwise

from torch import nn

from arabprep.reader.train.layers import Layer


def square_layer(
    inputs: int, outputs: int, stride: int = 1, step: int = 1, *, normalised: bool
) -> Layer:
    """A 3 by 3 convolution, dilated by `step`."""
    return Layer(inputs, outputs, 3, normalised, stride=stride, padding=step, dilation=step)


def encoder(channels: Sequence[int], *, normalised: bool) -> tuple[Layer, nn.ModuleList]:
    """The stem over four planes, and the levels after it, each of which halves the size."""
    return Layer(4, channels[0], 4, normalised, stride=2, padding=1), nn.ModuleList(
        nn.Sequential(
            square_layer(inputs, outputs, 2, normalised=normalised),
            square_layer(outputs, outputs, normalised=normalised),
        )
        for inputs, outputs in pairwise(channels)
    )


def hidden_convolutions(network: nn.Module) -> list[nn.Conv2d]:
    """The convolutions of all the network's layers but the stem."""
    return [each[0] for each in network.modules() if isinstance(each, Layer)][1:]

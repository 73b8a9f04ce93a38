"""The layers of the page network: a small U-Net (Ronneberger et al. 2015)."""

from torch import Tensor, nn

from arabprep.pagemap.planes import FINE, MAPS
from arabprep.reader.layers import Layer

CHANNELS = 16, 32, 64, 80, 96  # at strides 2 to 32


class PageLayers(nn.Module):
    """From (N, 4, H, W) planes to the fine maps, as 2 by 2 blocks, and then the coarse ones.

    Nothing is worked out at less than a stride of 4, where it would cost the most.
    """

    def __init__(self, *, normalised: bool = True) -> None:
        super().__init__()

        def layer(inputs: int, outputs: int, stride: int = 1, step: int = 1) -> Layer:
            return Layer(inputs, outputs, 3, normalised, stride=stride, padding=step, dilation=step)

        stem, *wide = CHANNELS
        self.stem = Layer(4, stem, 4, normalised, stride=2, padding=1)
        self.down = nn.ModuleList(
            nn.Sequential(layer(inputs, outputs, 2), layer(outputs, outputs))
            for inputs, outputs in zip(CHANNELS, wide, strict=False)
        )
        self.down[-1].append(layer(wide[-1], wide[-1], step=2))
        self.narrow = nn.ModuleList(
            nn.Conv2d(inputs, outputs, 1) for inputs, outputs in zip(wide[1:], wide, strict=False)
        )
        self.up = nn.ModuleList(layer(each, each) for each in wide[:-1])
        self.up[0] = nn.Sequential(self.up[0], layer(wide[0], wide[0]))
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

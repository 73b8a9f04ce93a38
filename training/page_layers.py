"""The layers of the page network: a small U-Net (Ronneberger et al. 2015)."""

from functools import partial

from torch import Tensor, nn

from arabprep.pagemap.planes import FINE, MAPS
from training.unet import encoder, square_layer

CHANNELS = 16, 32, 64, 80, 96  # at strides 2 to 32


class PageLayers(nn.Module):
    """Maps (N, 4, H, W) planes to the fine maps, as 2 by 2 blocks, and then the coarse ones.

    Nothing is worked out at less than a stride of 4, where it would cost the most.
    """

    def __init__(self, *, normalised: bool = True) -> None:
        super().__init__()
        layer, wide = partial(square_layer, normalised=normalised), CHANNELS[1:]
        self.stem, self.down = encoder(CHANNELS, normalised=normalised)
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

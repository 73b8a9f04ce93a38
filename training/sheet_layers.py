"""The layers of the sheet network: a small U-Net whose deepest level sees the whole image."""

from functools import partial

import torch
from torch import Tensor, nn
from torch.nn import functional

from arabprep.pagemap.sheet_planes import FIELDS, MASKS, SIDE
from training.unet import encoder, square_layer

CHANNELS = 16, 24, 48, 80, 96  # at strides 2 to 32
DEEPEST = SIDE // 32
SUMMARY = 8  # channels of the deepest level that are mixed over all its places


class SheetLayers(nn.Module):
    """Maps (N, 4, SIDE, SIDE) planes to mask logits at half size, and fields at an eighth."""

    def __init__(self, *, normalised: bool = True) -> None:
        super().__init__()
        layer, wide = partial(square_layer, normalised=normalised), CHANNELS[1:]
        self.stem, self.down = encoder(CHANNELS, normalised=normalised)
        self.down[2].append(layer(wide[2], wide[2], step=2))
        self.position = nn.Parameter(torch.zeros(1, wide[-1], DEEPEST, DEEPEST))
        self.gather = nn.Conv2d(wide[-1], SUMMARY, 1)
        self.mix = nn.Sequential(
            nn.Linear(SUMMARY * DEEPEST**2, 128), nn.ReLU(), nn.Linear(128, SUMMARY * DEEPEST**2)
        )
        self.scatter = nn.Conv2d(SUMMARY, wide[-1], 1)
        self.deep = nn.Sequential(layer(wide[-1], wide[-1], step=2), layer(wide[-1], wide[-1]))
        self.narrow = nn.ModuleList(
            nn.Conv2d(inputs, outputs, 1) for inputs, outputs in zip(wide[1:], wide, strict=False)
        )
        self.up = nn.ModuleList(
            nn.Sequential(*(layer(each, each) for _ in range(count)))
            for each, count in zip(wide, (1, 2, 2), strict=False)
        )
        self.masks = nn.Conv2d(wide[0], 4 * MASKS, 1)
        self.fields = nn.Conv2d(wide[1], FIELDS, 3, padding=1)
        nn.init.constant_(self.masks.bias[4:], -3)
        nn.init.zeros_(self.fields.weight)

    def forward(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        levels = [self.stem(planes)]
        for down in self.down:
            levels.append(down(levels[-1]))
        features = levels.pop()
        mixed = self.mix(self.gather(features).flatten(1)).reshape(-1, SUMMARY, DEEPEST, DEEPEST)
        found = [self.deep(features + self.scatter(mixed) + self.position.to(features.dtype))]
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            wider = functional.interpolate(narrow(found[-1]), scale_factor=2)
            found.append(up(levels.pop() + wider))
        return functional.pixel_shuffle(self.masks(found[-1]), 2), self.fields(found[-2]) / 8

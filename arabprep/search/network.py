"""The network that tells which letters lie in each column of a line. Needs torch."""

from torch import Tensor, nn

from arabprep.search.alphabet import CLASSES

# Channels and stride (down, along) of the layers that see shapes; then those that see context.
SHAPE_LAYERS = ((64, (2, 2)), (64, (1, 1)), (96, (2, 1)), (96, (1, 1)), (128, (2, 1)))
STEM, CONTEXT, DILATIONS = 32, 256, (1, 2, 3, 1, 2)


class LetterNetwork(nn.Module):
    """(N, 1, ROWS, W) ink to (N, CLASSES, W / STRIDE) logits.

    A saved model has its batch normalisation folded into the convolutions: `normalised=False`.
    """

    def __init__(self, *, normalised: bool = True) -> None:
        super().__init__()

        def layer(inputs: int, outputs: int, kernel: object, **shape: object) -> nn.Module:
            convolution = nn.Conv2d(inputs, outputs, kernel, bias=not normalised, **shape)
            norm = nn.BatchNorm2d(outputs) if normalised else nn.Identity()
            return nn.Sequential(convolution, norm, nn.ReLU(inplace=True))

        layers, inputs = [layer(1, STEM, 5, stride=2, padding=2)], STEM
        for outputs, stride in SHAPE_LAYERS:
            layers.append(layer(inputs, outputs, 3, stride=stride, padding=1))
            inputs = outputs
        self.shapes = nn.Sequential(*layers, layer(inputs, CONTEXT, (3, 1)))
        self.context = nn.ModuleList(
            layer(CONTEXT, CONTEXT, (1, 3), dilation=(1, step), padding=(0, step))
            for step in DILATIONS
        )
        self.letters = nn.Conv2d(CONTEXT, CLASSES, 1)

    def features(self, lines: Tensor) -> Tensor:
        """(N, CONTEXT, 1, W / STRIDE)."""
        features = self.shapes(lines)
        for layer in self.context:
            features = features + layer(features)
        return features

    def forward(self, lines: Tensor) -> Tensor:
        return self.letters(self.features(lines))[:, :, 0]

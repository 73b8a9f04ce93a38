"""The layers of the reader's network, for training. Needs torch."""

from torch import Tensor, nn

from arabprep.reader.traits import KINDS, ORIENTATIONS

STEM, WIDE = 32, 256  # channels
# Channels and stride (down, along) of the layers that see shapes.
SHAPE_LAYERS = ((64, (2, 2)), (64, (1, 1)), (96, (2, 1)), (96, (1, 1)), (128, (2, 1)))
FAR_DILATIONS = (1, 2, 1, 3, 1, 2, 1)


class Layer(nn.Sequential):
    """A convolution and a ReLU, with a residual connection where the shape stays the same."""

    def __init__(
        self, inputs: int, outputs: int, kernel: object, normalised: bool, **shape: object
    ) -> None:
        super().__init__(
            nn.Conv2d(inputs, outputs, kernel, bias=not normalised, **shape),
            nn.BatchNorm2d(outputs) if normalised else nn.Identity(),
        )
        self.adds = inputs == outputs and "padding" in shape and self[0].stride == (1, 1)

    def forward(self, features: Tensor) -> Tensor:
        found = super().forward(features)
        return (found + features if self.adds else found).relu_()


class ReaderLayers(nn.Module):
    """Maps (N, 1, ROWS, W) ink to the logits of `Outputs`; W is a multiple of twice the stride.

    Context is gathered at half the rate of the columns, where it costs half. The mean of the whole
    line goes back to each column, and tells it the style. A saved model has its batch
    normalisation folded into the convolutions: `normalised=False`. A teacher may be `widened`
    to so many times the channels.
    """

    def __init__(self, classes: int, *, normalised: bool = True, widened: int = 1) -> None:
        super().__init__()
        stem, wide = widened * STEM, widened * WIDE

        def along(channels: int, step: int = 1) -> Layer:
            shape = {"dilation": (1, step), "padding": (0, step)}
            return Layer(channels, channels, (1, 3), normalised, **shape)

        layers, inputs = [Layer(1, stem, 5, normalised, stride=2, padding=2)], stem
        for outputs, stride in SHAPE_LAYERS:
            layers.append(Layer(inputs, widened * outputs, 3, normalised, stride=stride, padding=1))
            inputs = widened * outputs
        self.shapes = nn.Sequential(*layers, Layer(inputs, wide, (3, 1), normalised))
        self.halve = nn.Sequential(
            Layer(wide, wide, (1, 4), normalised, stride=(1, 2), padding=(0, 1)), along(wide)
        )
        self.hand = nn.Sequential(nn.Conv2d(wide, 64, 1), nn.ReLU(), nn.Conv2d(64, wide, 1))
        self.far = nn.Sequential(*(along(wide, step) for step in FAR_DILATIONS))
        self.back = Layer(wide, wide, 1, normalised)
        self.near = nn.Sequential(along(wide), along(wide))
        self.symbols = nn.Conv2d(wide, classes, 1)
        self.kinds = nn.Conv2d(wide, len(KINDS), 1)
        self.traits = nn.Conv2d(wide, len(ORIENTATIONS) + 1, 1)

    def forward(self, lines: Tensor) -> tuple[Tensor, ...]:
        """The logits of symbols, kinds and traits; and the features before and after context."""
        shapes = self.shapes(lines)
        far = self.halve(shapes)
        far = self.far(far + self.hand(far.mean(3, keepdim=True)))
        spread = nn.functional.interpolate(self.back(far), scale_factor=(1.0, 2.0))
        columns = self.near(shapes + spread)
        return (
            self.symbols(columns)[:, :, 0],
            self.kinds(columns)[:, :, 0],
            self.traits(far.mean(3, keepdim=True))[:, :, 0, 0],
            shapes,
            columns,
        )

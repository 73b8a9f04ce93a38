"""Train the reader of digits and punctuation on rendered lines. Needs torch.

python -m training.signs render lines.npz
python -m training.signs train lines.npz arabprep/reading/signs-v1.onnx
"""

from multiprocessing import Pool

import numpy as np
import torch
from torch import Tensor, nn

from arabprep.arrays import Array
from arabprep.reading.signs import ARABIC, LABELS, LATIN, PAPER, ROWS, STRIDE
from arabprep.search.fitting import exported
from synth.sign_lines import COLUMNS, random_line
from training.adversarial import attacked
from training.loop import descend, read_arguments

# Channels and stride (down, along) of the layers that see shapes; then those that see context.
SHAPE_LAYERS = ((16, (1, 1)), (32, (2, STRIDE)), (48, (2, 1)), (64, (2, 1)))
CONTEXT, DILATIONS = 96, (1, 2, 4, 8, 12)
BATCH, WINDOW = 20, 208
ATTACKED, EPSILON = 4, 0.06  # lines of each batch, and how far their pixels move
COMMON = 0.35  # the weight of paper and letters, which most columns are


def _layer(
    inputs: int, outputs: int, kernel: tuple[int, int], **shape: tuple[int, int]
) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, kernel, bias=False, **shape)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class SignReader(nn.Module):
    """(N, 1, ROWS, W) ink to (N, len(LABELS), W / STRIDE) logits."""

    def __init__(self) -> None:
        super().__init__()
        layers, inputs = [], 1
        for outputs, stride in SHAPE_LAYERS:
            layers.append(_layer(inputs, outputs, (3, 3), stride=stride, padding=(1, 1)))
            inputs = outputs
        self.shapes = nn.Sequential(*layers, _layer(inputs, CONTEXT, (ROWS // 8, 1)))
        self.context = nn.ModuleList(
            _layer(CONTEXT, CONTEXT, (1, 3), dilation=(1, step), padding=(0, step))
            for step in DILATIONS
        )
        self.labels = nn.Conv2d(CONTEXT, len(LABELS), 1)

    def forward(self, lines: Tensor) -> Tensor:
        features = self.shapes(lines)
        for layer in self.context:
            features = features + layer(features)
        return self.labels(features)[:, :, 0]


def render(seed: int, count: int = 1000) -> tuple[Array, Array]:
    """Lines, and the labels of their columns."""
    rng = np.random.default_rng(seed)
    lines, labels = zip(*(random_line(rng) for _ in range(count)), strict=True)
    return np.array(lines), np.array(labels)


def train(lines: Array, labels: Array, steps: int, seed: int) -> SignReader:
    torch.manual_seed(seed)
    rng, model = np.random.default_rng(seed), SignReader().to(memory_format=torch.channels_last)
    weights = torch.tensor([COMMON if label in PAPER + ARABIC + LATIN else 1 for label in LABELS])

    def next_loss() -> torch.Tensor:
        chosen = rng.integers(len(lines), size=BATCH)
        left = int(
            np.clip(
                rng.integers(-10, (COLUMNS - WINDOW) // STRIDE + 10),
                0,
                (COLUMNS - WINDOW) // STRIDE,
            )
        )
        images = torch.from_numpy(
            lines[chosen, None, :, left * STRIDE :][..., :WINDOW] / np.float32(255)
        )
        targets = torch.from_numpy(labels[chosen, left:][:, : WINDOW // STRIDE]).long()
        with torch.autocast("cpu", torch.bfloat16):
            images[:ATTACKED] = attacked(
                model.eval(), images[:ATTACKED], targets[:ATTACKED], EPSILON
            )
            logits = model.train()(images.contiguous(memory_format=torch.channels_last))
        return nn.functional.cross_entropy(logits.float(), targets, weights)

    descend(model, next_loss, steps, rate=6e-3, warm_up=0.15)
    return model.eval()


def main() -> None:
    arguments = read_arguments(__doc__, count=50_000, steps=12_000)
    if arguments.stage == "render":
        with Pool() as pool:
            parts = pool.map(
                render, range(arguments.seed, arguments.seed + -(-arguments.count // 1000))
            )
        lines, labels = map(np.concatenate, zip(*parts, strict=True))
        np.savez(arguments.lines, lines=lines, labels=labels)
    else:
        saved = np.load(arguments.lines)
        model = train(saved["lines"], saved["labels"], arguments.steps, arguments.seed)
        arguments.weights.write_bytes(exported(model, ROWS))


if __name__ == "__main__":
    main()

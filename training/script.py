"""Train the script and orientation classifier on rendered lines. Needs torch.

python -m training.script render lines.npz
python -m training.script train lines.npz arabprep/detect/script-v2.onnx
"""

import cv2
import numpy as np
import torch
from torch import nn

from arabprep.arrays import Array
from arabprep.detect.script import CLASSES, ROWS, normalise
from arabprep.search.fitting import exported
from synth.marks import random_marks
from synth.script_lines import TRAINING, Kind, random_line
from training.loop import descend, read_arguments

KINDS: tuple[Kind, ...] = ("arabic", "latin", "digits")
SHARES = (0.5, 0.21, 0.14, 0.15)  # of those, and of marks that are no writing
# Each convolution's kernel (rows, columns), padding and stride. The last has one row left.
LAYERS = (
    ((5, 5), (2, 2), 2),
    ((3, 3), (1, 1), 2),
    ((3, 3), (1, 1), 2),
    ((4, 3), (0, 1), 1),
    ((1, 1), (0, 0), 1),
)
CHANNELS = (1, 16, 32, 64, 96, len(CLASSES) + 3)  # then digits, no writing, and mirrored
SHORT_SHARE = 0.2
MIRRORED_SHARE, MIRROR_WEIGHT = 0.25, 0.6
STORED_COLUMNS = 256
BATCH = 32
WINDOWS = (24, 48, 64, 96)  # columns seen at once: one to three words
SMOOTHING = 0.01  # bounds the evidence of any one line


def render(count: int, seed: int) -> tuple[Array, Array]:
    """(N, ROWS, STORED_COLUMNS) upright lines as the classifier sees them, and their kinds."""
    rng = np.random.default_rng(seed)
    kinds = rng.choice(len(SHARES), count, p=SHARES)
    lines = np.zeros((count, ROWS, STORED_COLUMNS), np.uint8)
    for line, index in zip(lines, kinds, strict=True):
        if index < len(KINDS):
            image = random_line(rng, KINDS[index], rng.choice(TRAINING[KINDS[index]]), seed=seed)
        else:
            image = random_marks(rng)
        if rng.random() < SHORT_SHARE:  # a word or a number alone is scaled by its own ink
            left, _, width, _ = cv2.boundingRect(255 - image)
            image = np.ascontiguousarray(
                image[:, left : left + max(8, int(width * rng.uniform(0.08, 0.3)))]
            )
        if (ink := normalise(image)).size:
            line[:] = 255 * ink.take(np.arange(STORED_COLUMNS), axis=1, mode="wrap")
    return lines, kinds


def network() -> nn.Sequential:
    layers: list[nn.Module] = []
    for (kernel, padding, stride), inputs, outputs in zip(
        LAYERS, CHANNELS, CHANNELS[1:], strict=False
    ):
        convolution = nn.Conv2d(inputs, outputs, kernel, stride, padding)
        layers += [convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True)]
    return nn.Sequential(*layers[:-2], nn.AdaptiveAvgPool2d(1), nn.Flatten())


def batch(rng: np.random.Generator, lines: Array, kinds: Array) -> tuple[Array, Array, Array]:
    """Windows of lines, rescaled, shifted and turned over; their classes; which are mirrored."""
    width = int(rng.choice(WINDOWS))
    windows = np.empty((BATCH, 1, ROWS, width), np.float32)
    targets = np.empty(BATCH, np.int64)
    for place, index in enumerate(rng.integers(len(lines), size=BATCH)):
        wide, tall = np.exp(rng.normal(0, 0.1) + rng.normal(0, 0.06, 2))
        left = rng.uniform(-4, wide * STORED_COLUMNS - width)
        drop = (ROWS - 1) / 2 * (1 - tall) + rng.normal(0, 1)
        placement = np.array([[wide, 0, -left], [0, tall, drop]])
        ink, turned = cv2.warpAffine(lines[index], placement, (width, ROWS)), rng.integers(2)
        windows[place, 0] = ink[::-1, ::-1] if turned else ink
        targets[place] = 2 * kinds[index] + turned if kinds[index] < 2 else kinds[index] + 2
    mirrored = rng.random(BATCH) < MIRRORED_SHARE
    windows[mirrored] = windows[mirrored, ..., ::-1]
    return windows / 255, targets, mirrored


def train(lines: Array, kinds: Array, steps: int, seed: int) -> nn.Sequential:
    torch.manual_seed(seed)
    rng, model = np.random.default_rng(seed), network().to(memory_format=torch.channels_last)

    def next_loss() -> torch.Tensor:
        windows, targets, mirrored = map(torch.from_numpy, batch(rng, lines, kinds))
        logits = model(windows)
        return nn.functional.cross_entropy(
            logits[~mirrored, :-1], targets[~mirrored], label_smoothing=SMOOTHING
        ) + MIRROR_WEIGHT * nn.functional.binary_cross_entropy_with_logits(
            logits[:, -1], mirrored * (1 - SMOOTHING) + SMOOTHING / 2
        )

    descend(model, next_loss, steps, rate=5e-3, warm_up=0.3)
    return model.eval()


def main() -> None:
    arguments = read_arguments(__doc__, count=30_000, steps=24_000)
    if arguments.stage == "render":
        lines, kinds = render(arguments.count, arguments.seed)
        np.savez(arguments.lines, lines=lines, kinds=kinds)
    else:
        saved = np.load(arguments.lines)
        model = train(saved["lines"], saved["kinds"], arguments.steps, arguments.seed)
        arguments.weights.write_bytes(exported(model, ROWS))


if __name__ == "__main__":
    main()

"""Handwritten digits under attack, with and without adversarial training. Needs torch.

    python -m benchmarks digits ../shared/corpus/glyphs/digits.npz

After Al-Barhamtoshy et al. 2023. The last 2,000 digits are held out. The networks are trained for
this experiment only, and are thrown away.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from training.adversarial import attacked

HELD_OUT, BATCH, EPOCHS = 2000, 64, 20
EPSILONS = (0.1, 0.2)  # of the range from paper to ink; training uses the last


def network() -> nn.Sequential:
    layers: list[nn.Module] = []
    for inputs, outputs, stride in ((1, 16, 1), (16, 32, 2), (32, 48, 1), (48, 64, 2), (64, 96, 2)):
        layers += [nn.Conv2d(inputs, outputs, 3, stride, 1), nn.BatchNorm2d(outputs), nn.ReLU()]
    return nn.Sequential(*layers, nn.Flatten(), nn.Dropout(0.3), nn.LazyLinear(10))


def jittered(images: Tensor) -> Tensor:
    """Augment the images: a small rotation, stretch and shift, and for some a broader pen."""
    broad = torch.rand(len(images), 1, 1, 1) < 0.2
    images = torch.where(broad, nn.functional.max_pool2d(images, 2, 1, 1)[..., 1:, 1:], images)
    moves = torch.eye(2, 3) + torch.tensor([0.14, 0.14, 0.05]) * torch.randn(len(images), 2, 3)
    grid = nn.functional.affine_grid(moves, list(images.shape), align_corners=False)
    return nn.functional.grid_sample(images, grid, align_corners=False)


def train(images: Tensor, labels: Tensor, *, adversarial: bool) -> nn.Module:
    torch.manual_seed(0)
    model = network()
    model(images[:2])
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    steps = EPOCHS * (len(images) // BATCH)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps)
    for _ in range(steps):
        chosen, half = torch.randint(len(images), (BATCH,)), BATCH // 2
        batch, targets = jittered(images[chosen]), labels[chosen]
        if adversarial:
            batch[:half] = attacked(model.eval(), batch[:half], targets[:half], EPSILONS[-1])
        loss = nn.functional.cross_entropy(model.train()(batch), targets)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return model.eval()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("digits", type=Path, help="with images `x` and labels `y`")
    saved = np.load(parser.parse_args().digits)
    images, labels = (
        torch.from_numpy(saved["x"][:, None] / np.float32(255)),
        torch.from_numpy(saved["y"]).long(),
    )
    images = 1 - images if images.mean() > 0.5 else images
    test, answers = images[-HELD_OUT:], labels[-HELD_OUT:]
    print(f"{'training':12}{'plain':>8}" + "".join(f"{f'eps {each}':>10}" for each in EPSILONS))
    for name in ("plain", "adversarial"):
        model = train(images[:-HELD_OUT], labels[:-HELD_OUT], adversarial=name == "adversarial")
        trials = [test, *(attacked(model, test, answers, epsilon) for epsilon in EPSILONS)]
        right = [100 * (model(each).argmax(1) == answers).float().mean().item() for each in trials]
        print(f"{name:12}{right[0]:8.2f}" + "".join(f"{each:10.2f}" for each in right[1:]))


if __name__ == "__main__":
    main()

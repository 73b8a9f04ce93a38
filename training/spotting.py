"""Train the word spotter on rendered lines. Needs torch, and the fonts in synth/hands/faces.py.

python -m training.spotting arabprep/search/spotter-v1.onnx
"""

import argparse
import copy
from collections import deque
from pathlib import Path

import cv2
import numpy as np
import torch

from arabprep.search.fitting import reading_loss, to_onnx
from arabprep.search.network import LetterNetwork
from synth.hands.lines import random_line

BATCH, FRESH, KEPT = 24, 12, 6000  # lines: of a step, newly drawn for it, and kept to be used again
RATE, WARM_UP, COOL_DOWN = 3e-3, 150, 0.6  # the rate falls to nothing over this share of the steps
AVERAGING = 0.995


def train(steps: int, seed: int, weights: Path) -> None:
    """Write the running average of the network to `weights` as it goes."""
    torch.manual_seed(seed)
    rng, network = (
        np.random.default_rng(seed),
        LetterNetwork().to(memory_format=torch.channels_last),
    )
    average = copy.deepcopy(network)
    # Muon (Jordan et al. 2024) learns in about half the steps of Adam, but takes matrices only.
    kernels = [each for each in network.parameters() if each.ndim == 4][1:-1]
    matrices = [_as_matrix(each.data) for each in kernels]
    others = [each for each in network.parameters() if all(each is not k for k in kernels)]
    optimisers = [
        torch.optim.Muon(
            matrices, RATE, weight_decay=0.05, ns_steps=4, adjust_lr_fn="match_rms_adamw"
        ),
        torch.optim.AdamW(others, RATE, weight_decay=0),
    ]
    lines, losses = deque((random_line(rng) for _ in range(20 * BATCH)), KEPT), []
    for step in range(1, steps + 1):
        batch = [lines[index] for index in rng.integers(len(lines), size=BATCH - FRESH)]
        batch += [random_line(rng) for _ in range(FRESH)]
        lines.extend(batch[-FRESH:])
        loss = reading_loss(network, *zip(*batch, strict=True))
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for matrix, kernel in zip(matrices, kernels, strict=True):
            matrix.grad = _as_matrix(kernel.grad)
        for optimiser in optimisers:
            share = min(step / WARM_UP, 1, (steps + 1 - step) / (COOL_DOWN * steps))
            optimiser.param_groups[0]["lr"] = RATE * share
            optimiser.step()
        for mean, value in zip(
            average.state_dict().values(), network.state_dict().values(), strict=True
        ):
            if mean.is_floating_point():
                mean.lerp_(value, max(1 - AVERAGING, 10 / (step + 10)))
        losses.append(loss.item())
        if step % 250 == 0 or step == steps:
            print(f"step {step}: loss {np.mean(losses[-250:]):.3f}", flush=True)
            weights.write_bytes(to_onnx(average))


def _as_matrix(kernel: torch.Tensor) -> torch.Tensor:
    """A view, since the channels lie last in memory."""
    return kernel.permute(0, 2, 3, 1).view(len(kernel), -1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--steps", type=int, default=8000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    train(arguments.steps, arguments.seed, arguments.weights)


if __name__ == "__main__":
    main()

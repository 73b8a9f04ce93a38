"""What the scripts for the two small networks share: their optimiser and their command line."""

import argparse
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn

REPORT_STEPS = 500


def descend(
    model: nn.Module, next_loss: Callable[[], Tensor], steps: int, *, rate: float, warm_up: float
) -> None:
    """AdamW over one cycle, whose `rate` peaks after the share `warm_up` of the steps."""
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=warm_up)
    losses = []
    for step in range(1, steps + 1):
        loss = next_loss()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % REPORT_STEPS == 0:
            print(f"step {step}: loss {np.mean(losses[-REPORT_STEPS:]):.3f}", flush=True)


def read_arguments(description: str | None, *, count: int, steps: int) -> argparse.Namespace:
    """Also holds the libraries to one thread, so that a run can be repeated."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("stage", choices=("render", "train"))
    parser.add_argument("lines", type=Path)
    parser.add_argument("weights", type=Path, nargs="?", default=Path("model.onnx"))
    parser.add_argument("--count", type=int, default=count, help="of lines")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--seed", type=int, default=0)
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    return parser.parse_args()

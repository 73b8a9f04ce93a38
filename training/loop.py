"""The one training loop. A run that is stopped goes on from its checkpoint."""

import argparse
import copy
import io
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from arabprep.formats.atomic import write_atomic
from arabprep.reader.train.loss import CPU
from training.muon import Muon

WARM_UP, COOL_DOWN = 150, 0.7  # steps; the share of all steps over which the rate falls to 0
AVERAGING = 0.997
SAVE_STEPS = 250


class Loop(ABC):
    """A network, its running average, and its optimisers. `inner` are its hidden convolutions."""

    def __init__(
        self,
        network: nn.Module,
        inner: Sequence[nn.Conv2d],
        rate: float,
        device: torch.device = CPU,
    ) -> None:
        self.network = network.to(device, memory_format=torch.channels_last)
        self.device, self._rate = device, rate
        self.average, self.step = copy.deepcopy(self.network), 0
        self.start: nn.Module | None = None  # a trained model, to which the result goes back
        self._kernels = [layer.weight for layer in inner]
        self._matrices = [_as_matrix(each.data) for each in self._kernels]
        others = [p for p in self.network.parameters() if all(p is not k for k in self._kernels)]
        self._optimisers = [
            Muon(self._matrices, rate),
            torch.optim.AdamW(others, rate, weight_decay=0, fused=True),
        ]

    @abstractmethod
    def backward(self, batch: Any) -> float:
        """Work out the gradients of a batch, and give its loss."""

    @abstractmethod
    def model_file(self) -> bytes:
        """Export what has been learnt so far, as it is shipped."""

    def result(self) -> nn.Module:
        """The running average, on the processor, and halfway back to `start` if there is one.

        That does better than either (Wortsman et al. 2022).
        """
        result = copy.deepcopy(self.average).cpu()
        if self.start is not None:
            for own, first in zip(result.parameters(), self.start.parameters(), strict=True):
                own.data[: len(first)].lerp_(first.data.cpu(), 0.5)  # new classes stay as learnt
        return result

    def learn(self, batch: Any, steps: int) -> float:
        """Take one optimiser step, of `steps` in all, and return the loss."""
        self.step += 1
        self.network.zero_grad()
        loss = self.backward(batch)
        nn.utils.clip_grad_norm_(self.network.parameters(), 3.0)
        for matrix, kernel in zip(self._matrices, self._kernels, strict=True):
            matrix.grad = _as_matrix(kernel.grad)
        share = min(self.step / WARM_UP, 1, (steps + 1 - self.step) / (COOL_DOWN * steps))
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = self._rate * share
            optimiser.step()
        means, values = self.average.state_dict().values(), self.network.state_dict().values()
        for mean, value in zip(means, values, strict=True):
            if mean.is_floating_point():
                mean.lerp_(value, max(1 - AVERAGING, 10 / (self.step + 10)))
        return loss

    def run(self, supply: Callable[[int], Iterator[Any]], given: argparse.Namespace) -> None:
        """Train to the last step, saving now and then. `supply(step)` gives the batches."""
        torch.set_num_threads(1)
        if given.checkpoint.exists():
            self.resume(given.checkpoint)
        batches, losses, start = supply(self.step), [], time.monotonic()
        while self.step < given.steps:
            losses.append(self.learn(next(batches), given.steps))
            if self.step % SAVE_STEPS == 0 or self.step == given.steps:
                self.save(given.checkpoint)
                write_atomic(given.weights, self.model_file())
                loss, seconds = np.mean(losses[-SAVE_STEPS:]), time.monotonic() - start
                print(f"step {self.step}: loss {loss:.3f} after {seconds:.0f} s", flush=True)

    def save(self, checkpoint: Path) -> None:
        parts = [self.network, self.average, *self._optimisers]
        torch.save([self.step, *(each.state_dict() for each in parts)], file := io.BytesIO())
        write_atomic(checkpoint, file.getvalue())

    def resume(self, checkpoint: Path) -> None:
        self.step, *states = torch.load(checkpoint, self.device)
        for part, state in zip(
            [self.network, self.average, *self._optimisers], states, strict=True
        ):
            part.load_state_dict(state)


def arguments(description: str | None, *, steps: int) -> argparse.ArgumentParser:
    """A parser of the arguments that every network's training takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("material", type=Path, help="a folder with text/ and fonts/")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--fonts", type=Path, action="append", default=[], help="more fonts")
    parser.add_argument("--start", type=Path, help="a model to train further")
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--device", type=_device, default=CPU, help="cpu, or cuda")
    return parser


def _device(name: str) -> torch.device:
    if name not in ("cpu", "cuda") or (name == "cuda" and not torch.cuda.is_available()):
        raise argparse.ArgumentTypeError(f"torch finds no device {name!r}; use cpu")
    return torch.device(name)


def _as_matrix(kernel: Tensor) -> Tensor:
    """View a kernel as a matrix, without a copy, since the channels lie last in memory."""
    return kernel.permute(0, 2, 3, 1).view(len(kernel), -1)

"""Muon (Jordan et al. 2024): momentum, made orthogonal. It learns in about half the steps of Adam.

Torch's own counts in bfloat16 on any processor, and takes seconds for a step on one without it.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

from arabprep.reader.train.loss import half_precision

MOMENTUM, DECAY = 0.95, 0.04
QUINTIC, ROUNDS = (3.4445, -4.775, 2.0315), 4  # the authors' Newton-Schulz iteration
LIKE_ADAM = 0.2  # the root mean square of a step of Adam, whose rate then serves (Liu et al. 2025)


class Muon(torch.optim.Optimizer):
    """The Muon optimiser, for matrices only."""

    def __init__(self, matrices: Iterable[Tensor], rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
            ahead = matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - MOMENTUM), MOMENTUM)
            length = group["lr"] * LIKE_ADAM * max(matrix.shape) ** 0.5
            matrix.mul_(1 - group["lr"] * DECAY).sub_(orthogonalised(ahead), alpha=length)


def orthogonalised(matrix: Tensor) -> Tensor:
    """The matrix with the same singular vectors, and with singular values near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    linear, cubic, fifth = QUINTIC
    found = matrix / (matrix.norm() + 1e-7)
    with half_precision(matrix.device):
        for _ in range(ROUNDS):
            square = found @ found.T
            found = linear * found + (cubic * square + fifth * square @ square) @ found
    return found.float()

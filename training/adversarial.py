"""Adversarial examples by the fast gradient sign method (Goodfellow et al. 2015)."""

import torch
from torch import Tensor, nn


def attacked(model: nn.Module, images: Tensor, targets: Tensor, epsilon: float) -> Tensor:
    """The images, from 0 to 1, with each pixel moved by `epsilon` the way that misleads most."""
    images = images.clone().requires_grad_()
    loss = nn.functional.cross_entropy(model(images).float(), targets)
    (gradient,) = torch.autograd.grad(loss, images)
    return nudged(images, gradient, epsilon)


def nudged(images: Tensor, gradient: Tensor, epsilon: float) -> Tensor:
    """The adversarial images, where the `gradient` of the loss is already known."""
    return (images + epsilon * gradient.sign()).clamp(0, 1).detach()

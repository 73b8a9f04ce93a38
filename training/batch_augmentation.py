"""Augmentation of a whole batch of lines, in torch, so that it runs on the device that trains."""

from dataclasses import replace

import torch
from torch import Tensor
from torch.nn import functional

from arabprep.reader.line_image import BASELINE, ROWS, STRIDE
from training.line_pool import Lines


class _Random:
    """Random values in shapes that broadcast against a batch of (N, 1, ROWS, W) images."""

    def __init__(self, images: Tensor) -> None:
        self._images = images

    def uniform(self, low: float = 0, high: float = 1) -> Tensor:
        """One value for each line."""
        return self._images.new_empty(len(self._images), 1, 1, 1).uniform_(low, high)

    def normal(self, mean: float = 0, deviation: float = 1) -> Tensor:
        """One value for each line."""
        return self._images.new_empty(len(self._images), 1, 1, 1).normal_(mean, deviation)

    def some(self, share: Tensor | float) -> Tensor:
        """1 for about this share of the lines, and 0 for the others."""
        return (self.uniform() < share).float()

    def field(self, size: int, *, by_column: bool = False) -> Tensor:
        """Smooth noise whose features are `size` pixels across."""
        count, _, rows, columns = self._images.shape
        shape = (1, columns) if by_column else (rows, columns)
        coarse = self._images.new_empty(
            count, 1, *(-(-each // size) + (each > 1) for each in shape)
        )
        return functional.interpolate(coarse.normal_(), shape, mode="bilinear")


def augmented(lines: Lines) -> Lines:
    """The lines distorted and degraded: images as (N, 1, ROWS, W) from 0 to 1, kinds by stride."""
    ink = lines.images[:, None] / 255
    random, by_hand = _Random(ink), (lines.by_hand == 1).float().view(-1, 1, 1, 1)
    ink, kinds = _distorted(random, ink, lines, by_hand)
    # A hand is hard enough when it is clean. Degraded as much as type, it teaches to ignore dots.
    strength = random.uniform() ** (1 + 0.7 * by_hand)
    ink = _with_other_ink(random, _with_another_pen(random, ink, by_hand), strength)
    ink = _aged(random, ink, strength, by_hand)
    ink = torch.lerp(
        ink, _blurred(ink), random.some(0.4) * random.uniform() * (0.2 + 0.8 * strength)
    )
    ink = ink * random.uniform(0.9, 1.35) / ink.amax((2, 3), keepdim=True).clamp(min=0.1)
    ink = ink + random.field(2) * (random.some(0.35) * random.uniform(0, 0.07)) * (0.3 + ink)
    images = ink.clamp(0, 1).contiguous(memory_format=torch.channels_last)
    return replace(lines, images=images, kinds=kinds)


def _distorted(
    random: _Random, ink: Tensor, lines: Lines, by_hand: Tensor
) -> tuple[Tensor, Tensor]:
    """Each line scaled, moved, sheared and waved; and the kinds of its output columns."""
    width, used = ink.shape[3], lines.used.view(-1, 1, 1, 1)
    bend = torch.lerp(random.uniform(0, 0.35), random.uniform(0.3, 1.1), by_hand)
    scale = torch.minimum(width / used, random.normal(0.05, 0.11).exp())
    x = torch.arange(width, device=ink.device) - random.uniform() * (width - scale * used)
    x = x / scale + bend * random.field(24, by_column=True)
    sources = x[:, 0, 0, STRIDE // 2 :: STRIDE].round().clamp(0, width - 1).long()
    y = torch.arange(ROWS, device=ink.device)[:, None] - BASELINE
    x = x + y * random.normal() * (0.02 + 0.1 * bend) + 1.2 * bend * random.field(12)
    y = y * random.normal(0.02, 0.08).exp() + BASELINE + random.normal() * (1 + 0.6 * bend)
    y = y + bend * (1.2 * random.field(12) + random.field(60, by_column=True))
    grid = torch.stack([(2 * x + 1) / width - 1, (2 * y + 1) / ROWS - 1], -1)[:, 0]
    moved = functional.grid_sample(ink, grid, align_corners=False)
    return moved, lines.kinds.gather(1, sources).long()


def _with_another_pen(random: _Random, ink: Tensor, by_hand: Tensor) -> Tensor:
    """Make strokes thicker or thinner, by an amount that changes along the line."""
    change = random.normal(0, 0.25) + 0.15 * random.field(16, by_column=True)
    change = (change * random.some(0.3 + 0.4 * by_hand)).clamp(-0.6, 0.6)
    padded = functional.pad(ink, (1, 1, 1, 1))
    wider = torch.maximum(padded[..., :-2], padded[..., 2:]).maximum(padded[..., 1:-1])
    wider = torch.maximum(wider[:, :, :-2], wider[:, :, 2:]).maximum(wider[:, :, 1:-1])
    return torch.lerp(ink, wider, change.relu()).clamp(min=1e-6) ** (1 + 3 * (-change).relu())


def _with_other_ink(random: _Random, ink: Tensor, strength: Tensor) -> Tensor:
    """Add parts of the lines above and below, and bleed-through from the verso."""
    other, reach = ink.roll(1, 0).roll(_integer(0, ink.shape[3]), 3), _integer(7, 20)
    near = torch.zeros_like(ink)
    near[:, :, :reach] = other[:, :, -reach:] * random.some(0.7 * strength)
    near[:, :, -reach:] = other.roll(1, 0)[:, :, :reach] * random.some(0.7 * strength)
    verso = _blurred(other.flip(3)).roll(_integer(-10, 10), 2)
    verso = verso * (random.some(0.25 * strength) * random.uniform(0.05, 0.35))
    return ink.maximum(near * (random.field(24) > 0.2)).maximum(verso)


def _aged(random: _Random, ink: Tensor, strength: Tensor, by_hand: Tensor) -> Tensor:
    """Fade the ink in patches or by the word, stain it, and smear a letter beyond reading."""
    loss = random.some(0.4 * strength) * random.uniform(0.1, 0.45)
    ink = ink * (1 - loss * (random.field(_integer(2, 20)) + 0.4)).clamp(0.1, 1)
    rubrics = random.some(0.17 * strength) * (random.field(80, by_column=True) > 0.3)
    ink = ink * (1 - rubrics * random.uniform(0.3, 0.75))
    stain = random.field(_integer(4, 24)).relu()
    run = functional.interpolate(
        _blurred(functional.avg_pool2d(ink, 2)), ink.shape[2:], mode="bilinear"
    )
    ink = ink.maximum(run * stain.clamp(max=1.3) * random.some(0.12 * strength))
    ink = ink + stain * (random.some(0.2 * strength) * random.uniform(0.03, 0.2))
    off = torch.arange(ink.shape[3], device=ink.device) - random.uniform(0, ink.shape[3])
    smear = (1.5 - (off / random.uniform(3, 9)) ** 2).clamp(0, 1) * random.some(0.2 * by_hand)
    return torch.lerp(ink, (1.6 * run).clamp(max=1), smear)


def _blurred(ink: Tensor) -> Tensor:
    """The mean of each 3 by 3 neighbourhood. On a processor, slices are quicker than pooling."""
    padded = functional.pad(ink, (1, 1, 1, 1))
    rows = padded[..., :-2] + padded[..., 1:-1] + padded[..., 2:]
    return (rows[:, :, :-2] + rows[:, :, 1:-1] + rows[:, :, 2:]) / 9


def _integer(low: int, high: int) -> int:
    return int(torch.randint(low, high, (), device="cpu"))

"""The loss of the network on lines with their text. Needs torch."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import BLANK, encode
from arabprep.reader.line_image import STRIDE
from arabprep.reader.samples import Sample
from arabprep.reader.traits import LIES, UNWRITTEN, UPRIGHT

KINDS_WEIGHT, TRAITS_WEIGHT = 0.3, 0.25
UNKNOWN = -100  # torch's label for what a loss passes over


def as_batch(lines: Sequence[Pixels]) -> Tensor:
    """(N, 1, ROWS, W), with paper to the right of the shorter lines."""
    # Few distinct widths, because torch builds its kernels anew for each.
    width = -(-max(line.shape[1] for line in lines) // 32) * 32
    batch = np.stack([np.pad(line, ((0, 0), (0, width - line.shape[1]))) for line in lines])
    images = torch.from_numpy(batch[:, None] / np.float32(255))
    return images.contiguous(memory_format=torch.channels_last)


def half_precision() -> torch.autocast:
    """Faster on the processors that have bfloat16, and far slower on the others."""
    # Only a private function tells, which torch 2.4 lacks.
    supported = getattr(torch.cpu, "_is_avx512_bf16_supported", None)
    return torch.autocast("cpu", torch.bfloat16, enabled=bool(supported and supported()))


def reading_loss(
    network: nn.Module, images: Tensor, samples: Sequence[Sample], symbols: Sequence[str]
) -> Tensor:
    """Of the symbols, and of the kinds and traits as far as the samples know them."""
    with half_precision():
        logits, kinds, traits = (each.float() for each in network(images)[:3])
    loss = symbol_loss(logits, samples, symbols)
    wanted = np.full((len(samples), kinds.shape[2]), UNKNOWN)
    for row, sample in zip(wanted, samples, strict=True):
        if sample.kinds is not None:
            own = sample.kinds[STRIDE // 2 :: STRIDE]
            row[: len(own)] = own
    if (wanted != UNKNOWN).any():
        loss = loss + KINDS_WEIGHT * nn.functional.cross_entropy(kinds, torch.from_numpy(wanted))
    lies = torch.tensor([each.lie for each in samples])
    loss = loss + TRAITS_WEIGHT * nn.functional.cross_entropy(traits[:, : len(LIES)], lies)
    if known := [n for n, each in enumerate(samples) if each.by_hand is not None]:
        hands = torch.tensor([float(bool(samples[n].by_hand)) for n in known])
        by_hand = nn.functional.binary_cross_entropy_with_logits(traits[known, -1], hands)
        loss = loss + TRAITS_WEIGHT / 3 * by_hand
    return loss


def symbol_loss(logits: Tensor, samples: Sequence[Sample], symbols: Sequence[str]) -> Tensor:
    """The CTC loss (Graves et al. 2006) for each symbol: no symbol's place needs to be known.

    A turned line has none. Taught to keep silent there, the network would on a hard hand too.
    """
    read = [n for n, each in enumerate(samples) if each.lie in (UPRIGHT, UNWRITTEN)]
    if not read:
        return 0 * logits.sum()
    targets = [encode(samples[n].text, symbols)[::-1] for n in read]  # columns run rightwards
    lengths = [len(target) for target in targets]
    loss = nn.functional.ctc_loss(
        logits[read].float().permute(2, 0, 1).log_softmax(2),
        torch.tensor([each for target in targets for each in target], dtype=torch.long),
        [logits.shape[2]] * len(read),
        lengths,
        BLANK,
        reduction="sum",
        zero_infinity=True,
    )
    return loss / max(sum(lengths), logits.shape[2] * len(read) / 6)

"""The CTC loss of the network on transcribed lines, and their batching. Needs torch."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import BLANK, encode
from arabprep.reader.train.samples import Sample

CPU = torch.device("cpu")


def as_batch(lines: Sequence[Pixels]) -> Tensor:
    """Stack lines as (N, 1, ROWS, W), with padding to the right of the shorter ones."""
    # Few distinct widths, because torch builds its kernels anew for each.
    width = -(-max(line.shape[1] for line in lines) // 32) * 32
    batch = np.stack([np.pad(line, ((0, 0), (0, width - line.shape[1]))) for line in lines])
    images = torch.from_numpy(batch[:, None] / np.float32(255))
    return images.contiguous(memory_format=torch.channels_last)


def half_precision(device: torch.device = CPU) -> torch.autocast:
    """A context that computes in bfloat16, except on processors that lack it and would crawl."""
    if device.type == "cuda":
        return torch.autocast("cuda", torch.bfloat16)
    # Only a private function tells, which torch 2.4 lacks.
    supported = getattr(torch.cpu, "_is_avx512_bf16_supported", None)
    return torch.autocast("cpu", torch.bfloat16, enabled=bool(supported and supported()))


def symbol_loss(logits: Tensor, samples: Sequence[Sample], symbols: Sequence[str]) -> Tensor:
    """The CTC loss (Graves et al. 2006) per symbol, which needs no symbol's position."""
    targets = [encode(each.text, symbols)[::-1] for each in samples]  # columns run rightwards
    lengths = [len(target) for target in targets]
    loss = nn.functional.ctc_loss(
        logits.float().permute(2, 0, 1).log_softmax(2),
        torch.tensor([each for target in targets for each in target], dtype=torch.long),
        [logits.shape[2]] * len(samples),
        lengths,
        BLANK,
        reduction="sum",
        zero_infinity=True,
    )
    return loss / max(sum(lengths), logits.shape[2] * len(samples) / 6)

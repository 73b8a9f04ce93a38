"""The loss of the reader on rendered lines: their symbols, column kinds and orientation."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from arabprep.reader.alphabet import BLANK
from arabprep.reader.train.loss import half_precision
from arabprep.reader.traits import ORIENTATIONS, UNWRITTEN, UPRIGHT
from training.line_pool import UNKNOWN, Lines

KINDS_WEIGHT, TRAITS_WEIGHT = 0.3, 0.25
DISTILLED, TEACHER_SLACK = 0.6, 1.5  # the teacher's share of a line's loss; nats
COLUMNS_PER_SYMBOL = 6  # at most, so that a batch of short lines does not count for more


def reading_loss(network: nn.Module, lines: Lines, teacher: nn.Module | None = None) -> Tensor:
    """The loss on `augmented` lines, with knowledge distillation (Hinton et al. 2015).

    The teacher is followed only on lines that it reads about as well as the network does.
    So the network keeps what a well-trained teacher knows, and can still learn what that does not.
    """
    with half_precision(lines.images.device):
        logits, kinds, traits = (each.float() for each in network(lines.images)[:3])
    own = logits.permute(2, 0, 1).log_softmax(2)
    losses = _ctc(own, lines)
    if teacher is not None:
        with torch.no_grad(), half_precision(lines.images.device):
            taught = teacher(lines.images)[0].float().permute(2, 0, 1).log_softmax(2)
            trusted = _ctc(taught, lines) < losses + TEACHER_SLACK
        divergence = functional.kl_div(own, taught, reduction="none", log_target=True).sum((0, 2))
        losses = torch.lerp(losses, divergence, DISTILLED * trusted)
    # A network trained to be silent on a turned line is so on hard handwriting too.
    read = (lines.orientations == UPRIGHT) | (lines.orientations == UNWRITTEN)
    symbols = (lines.lengths * read).sum().maximum(len(own) * read.sum() / COLUMNS_PER_SYMBOL)
    columns = functional.cross_entropy(kinds, lines.kinds, reduction="sum")
    hands = functional.binary_cross_entropy_with_logits(
        traits[:, -1], (lines.by_hand == 1).float(), (lines.by_hand != UNKNOWN).float()
    )
    return (
        (losses * read).sum() / symbols.clamp(min=1)
        + KINDS_WEIGHT * columns / (lines.kinds != UNKNOWN).sum().clamp(min=1)
        + TRAITS_WEIGHT
        * (functional.cross_entropy(traits[:, : len(ORIENTATIONS)], lines.orientations) + hands / 3)
    )


def _ctc(log_probabilities: Tensor, lines: Lines) -> Tensor:
    """The CTC loss (Graves et al. 2006) of each line."""
    columns = torch.full_like(lines.lengths, len(log_probabilities))
    targets = lines.targets.long()
    return functional.ctc_loss(
        log_probabilities, targets, columns, lines.lengths, BLANK, "none", zero_infinity=True
    )

"""Fit the network to lines and their text, and keep it as an ONNX file. Needs torch and onnx."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from arabprep.arrays import Pixels
from arabprep.search.alphabet import BLANK, encode
from arabprep.search.line_image import ROWS, STRIDE
from arabprep.search.network import LetterNetwork

OPSET = 17  # ONNX Runtime 1.13 and later


def as_batch(lines: Sequence[Pixels]) -> Tensor:
    """(N, 1, ROWS, W), with paper to the right of the shorter lines."""
    # Few distinct widths, because torch builds its kernels anew for each.
    width = -(-max(line.shape[1] for line in lines) // 64) * 64
    batch = np.stack([np.pad(line, ((0, 0), (0, width - line.shape[1]))) for line in lines])
    return torch.from_numpy(batch[:, None] / np.float32(255))


def half_precision() -> torch.autocast:
    """Faster on the processors that have bfloat16, and far slower on the others."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


def reading_loss(network: LetterNetwork, lines: Sequence[Pixels], texts: Sequence[str]) -> Tensor:
    """The `letter_loss` of the network on these lines."""
    with half_precision():
        logits = network(as_batch(lines).contiguous(memory_format=torch.channels_last))
    return letter_loss(logits, lines, texts)


def letter_loss(logits: Tensor, lines: Sequence[Pixels], texts: Sequence[str]) -> Tensor:
    """The CTC loss (Graves et al. 2006) for each letter: no letter's place needs to be known."""
    targets = [encode(text)[::-1] for text in texts]  # the columns run from left to right
    lengths = [len(target) for target in targets]
    loss = nn.functional.ctc_loss(
        logits.float().permute(2, 0, 1).log_softmax(2),
        torch.tensor([each for target in targets for each in target], dtype=torch.long),
        [line.shape[1] // STRIDE for line in lines],
        lengths,
        BLANK,
        reduction="sum",
        zero_infinity=True,
    )
    return loss / max(sum(lengths), 1)


def to_onnx(network: LetterNetwork) -> bytes:
    """The model file. Its weights keep their names, so that `from_onnx` finds them."""
    return exported(_folded(network), ROWS)


def exported(model: nn.Module, rows: int) -> bytes:
    """The ONNX file of a network whose input `x` is a line of so many `rows`, at any width."""
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the newer exporter needs another package
        torch.onnx.export(
            model.eval().to(memory_format=torch.contiguous_format),
            (torch.zeros(1, 1, rows, 64),),
            file,
            input_names=["x"],
            dynamic_axes={"x": {3: "width"}},
            opset_version=OPSET,
            dynamo=False,
        )
    return file.getvalue()


def from_onnx(path: Path) -> LetterNetwork:
    """The network of a model file, to be trained further."""
    weights = {
        each.name: torch.tensor(onnx.numpy_helper.to_array(each))
        for each in onnx.load(path).graph.initializer
    }
    network = LetterNetwork(normalised=False)
    network.load_state_dict(weights)
    return network.to(memory_format=torch.channels_last)


def _folded(network: LetterNetwork) -> LetterNetwork:
    plain = LetterNetwork(normalised=False)
    layers = [*network.eval().shapes, *network.context]
    for source, target in zip(layers, [*plain.shapes, *plain.context], strict=True):
        convolution, norm = source[0], source[1]
        if isinstance(norm, nn.BatchNorm2d):
            convolution = nn.utils.fuse_conv_bn_eval(convolution, norm)
        target[0].load_state_dict(convolution.state_dict())
    plain.letters.load_state_dict(network.letters.state_dict())
    return plain.eval()

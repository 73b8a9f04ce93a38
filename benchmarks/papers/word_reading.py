"""The experiment of ASAR: learn from handwritten words, then read others against a word list.

python -m benchmarks word_reading words.npz     with `x`, `text`, and `split` of train, seen, unseen

The shipped network is trained further with two heads at once. The paper's pools the features in a
pyramid and predicts PHOC and PHOS outright. Ours names the letters, and pools those.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from arabprep.arrays import Array, Pixels
from arabprep.reader.alphabet import SYMBOLS, as_shapes
from arabprep.reader.line_image import STRIDE
from arabprep.reader.network import SHIPPED
from arabprep.reader.train.layers import WIDE, ReaderLayers
from arabprep.reader.train.loss import as_batch, half_precision, symbol_loss
from arabprep.reader.train.samples import Sample, augmented
from arabprep.reader.train.saving import from_onnx, to_onnx
from arabprep.search.alphabet import fold
from arabprep.search.lexicon import cosines, nearest_words
from arabprep.search.model import SearchModel
from arabprep.search.phosc import phoc, phos, phosc, spelling, unit
from arabprep.search.queries import read_word
from arabprep.search.slots import letter_probabilities
from arabprep.search.word_images import word_images

PYRAMID, HIDDEN, RATE = (1, 2, 4), 512, 6e-4


class PaperHead(nn.Module):
    """The paper's head: it maps features to the logits of PHOC and the counts of PHOS."""

    def __init__(self) -> None:
        super().__init__()
        self.sizes = [len(embed(spelling("ب"))) for embed in (phoc, phos)]
        inputs = WIDE * sum(PYRAMID)
        self.layers = nn.Sequential(
            nn.LayerNorm(inputs),
            nn.Linear(inputs, HIDDEN),
            nn.ReLU(),
            nn.Linear(HIDDEN, sum(self.sizes)),
        )

    def forward(self, features: Tensor, lines: Sequence[Pixels]) -> Sequence[Tensor]:
        words = (
            own[:, 0, : line.shape[1] // STRIDE] for own, line in zip(features, lines, strict=True)
        )
        pooled = [
            torch.cat([nn.functional.adaptive_max_pool1d(word, n) for n in PYRAMID], 1).flatten()
            for word in words
        ]
        return self.layers(torch.stack(pooled)).split(self.sizes, 1)


def train(network: ReaderLayers, head: PaperHead, samples: Sequence[Sample], steps: int) -> None:
    rng, groups = np.random.default_rng(0), [{"params": m.parameters()} for m in (network, head)]
    optimiser = torch.optim.AdamW(groups, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, [RATE, 3 * RATE], steps, pct_start=0.15
    )
    for _ in range(steps):
        batch = _batch(rng, samples)
        lines, texts = [each.image for each in batch], [fold(each.text) for each in batch]
        with half_precision():
            features = network(as_batch(lines))[-1]
            logits = network.symbols(features)[:, :, 0]
        present, counts = head(features.float(), lines)
        wanted = [torch.tensor(np.array([f(spelling(t)) for t in texts])) for f in (phoc, phos)]
        loss = symbol_loss(logits, batch, SYMBOLS)
        loss += 10 * nn.functional.binary_cross_entropy_with_logits(present, wanted[0])
        loss += 2 * nn.functional.mse_loss(nn.functional.leaky_relu(counts), wanted[1])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()


def our_readings(image: Pixels, model: SearchModel, words: list[str]) -> Iterator[tuple[str, str]]:
    if readings := read_word(image, model):
        for name, embed in (("PHOC", phoc), ("PHOSC", phosc)):
            yield name, words[cosines(letter_probabilities(readings[0]), words, embed).argmax()]
        yield "PHOSC and spelling", nearest_words(readings, words, 1)[0][0]


def paper_readings(
    image: Pixels, network: ReaderLayers, head: PaperHead, words: list[str], known: Sequence[Array]
) -> Iterator[tuple[str, str]]:
    if lines := word_images(image):
        with torch.no_grad():
            present, counts = head(network(as_batch(lines))[-1], lines)
        by_phoc = known[0] @ unit(present.sigmoid().mean(0).numpy())
        yield "PHOC", words[by_phoc.argmax()]
        yield "PHOSC", words[(by_phoc + known[1] @ unit(counts.relu().mean(0).numpy())).argmax()]


def _batch(rng: np.random.Generator, samples: Sequence[Sample]) -> list[Sample]:
    """A random batch of the words, each with new augmentation."""
    batch: list[Sample] = []
    while len(batch) * max((each.image.shape[1] for each in batch), default=0) < 3200:
        sample = samples[int(rng.integers(len(samples)))]
        width = round(sample.image.shape[1] * np.exp(rng.normal(0, 0.08)))
        batch.append(augmented(rng, sample, width, rng.uniform(0.3, 1), rng.uniform(0, 0.6)))
    return batch


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", type=Path)
    parser.add_argument("--steps", type=int, default=1500)
    arguments = parser.parse_args()
    torch.manual_seed(0)
    data = dict(np.load(arguments.words))
    texts = np.array([fold(text).replace(" ", "") for text in data["text"]])
    parts = {
        name: [
            (data["x"][n], str(texts[n]))
            for n in np.flatnonzero((data["split"] == name) & (texts != ""))
        ]
        for name in ("train", "seen", "unseen")
    }
    print(f"left out, as they have no letter: {(texts == '').sum()} of {len(texts)}")
    network, head = from_onnx(SHIPPED), PaperHead()
    samples = [
        Sample(line, as_shapes(text))
        for image, text in parts["train"]
        for line in word_images(image)
    ]
    train(network, head, samples, arguments.steps)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.onnx")).write_bytes(to_onnx(network, SYMBOLS))
        for name in ("seen", "unseen"):
            words, right = sorted({text for _, text in parts[name]}), Counter[str]()
            known = [unit(np.array([f(spelling(word)) for word in words])) for f in (phoc, phos)]
            readers = {"as shipped": SearchModel.at(None), "our head": SearchModel.at(path)}
            for image, text in parts[name]:
                readings = {
                    key: our_readings(image, model, words) for key, model in readers.items()
                }
                readings["the paper's head"] = paper_readings(image, network, head, words, known)
                for key, own in readings.items():
                    right.update({f"{key}, {how}": word == text for how, word in own})
            print(f"{name}: {len(parts[name])} pictures of {len(words)} words")
            for key, count in right.items():
                print(f"  {key}: {100 * count / len(parts[name]):.1f}%")


if __name__ == "__main__":
    main()

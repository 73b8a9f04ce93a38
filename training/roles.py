"""Train the role model on what our own pipeline finds in rendered documents.

python -m training.roles MATERIAL FOLDER arabprep/structure/roles-v1.npz

FOLDER keeps each page that has been measured, so a run that is stopped goes on.
"""

import argparse
import io
import pickle
from collections.abc import Sequence
from pathlib import Path
from unittest.mock import patch

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from arabprep import EngineSettings, Options, process
from arabprep.arrays import Array
from arabprep.builtin import BuiltinEngine
from arabprep.engines.engine import read_text
from arabprep.formats.atomic import write_atomic
from arabprep.structure.assembly import rows_of
from arabprep.structure.model import ROLES, STEPS, VERSION
from arabprep.structure.text_features import TEXT_FEATURES, text_features_of
from synth.documents.render import Document, open_press, render_document
from synth.lines.corpus import Corpus

WIDTH, BATCH, RATE, ROUNDS = 96, 24, 3e-3, 3000
UNREAD, NOISE, DROPOUT = (
    0.25,
    0.2,
    0.15,
)  # share of pages; layout features' noise; share of channels
UNKNOWN = -100  # torch's label for what a loss passes over
MOVED = 0.25  # of the way from a start: further on, it misses more footnotes by their layout
HELD_OUT = 10  # one page in so many

# A page's layout features, its texts, and (N, 2) each row's role and whether it starts one.
Measured = tuple[Array, list[str], Array]


class RoleLayers(nn.Module):
    """The layers that `classify_rows` runs, on (pages, rows, features) with a mask of rows."""

    def __init__(self, features: int) -> None:
        super().__init__()
        inner = {f"{n}": nn.Linear(4 * WIDTH, WIDTH) for n in range(len(STEPS))}
        outer = {"first": nn.Linear(features, WIDTH), "last": nn.Linear(WIDTH, len(ROLES) + 1)}
        self.layers, self.drop = nn.ModuleDict(inner | outer), nn.Dropout(DROPOUT)

    def forward(self, features: Tensor, exists: Tensor) -> Tensor:
        hidden = self.layers["first"](features).relu() * exists
        for number, step in enumerate(STEPS):
            padded = functional.pad(hidden, (0, 0, step, step))
            mean = (hidden.sum(1, keepdim=True) / exists.sum(1, keepdim=True)).expand_as(hidden)
            seen = torch.cat([padded[:, : -2 * step], hidden, padded[:, 2 * step :], mean], 2)
            hidden = hidden + self.layers[f"{number}"](self.drop(seen)).relu() * exists
        return self.layers["last"](self.drop(hidden))

    def load(self, path: Path) -> None:
        """Load the weights that `file` has packed."""
        with np.load(path) as stored:
            for name, layer in self.layers.items():
                layer.weight.data = torch.from_numpy(stored[name].T.astype(np.float32, order="C"))
                layer.bias.data = torch.from_numpy(stored[f"{name}_bias"].astype(np.float32))

    def file(self) -> bytes:
        weights = {name: layer.weight.T for name, layer in self.layers.items()}
        weights |= {f"{name}_bias": layer.bias for name, layer in self.layers.items()}
        arrays = {name: each.detach().half().numpy() for name, each in weights.items()}
        np.savez_compressed(file := io.BytesIO(), version=VERSION, **arrays)
        return file.getvalue()


def measure(document: Document, engine: BuiltinEngine) -> Measured:
    page = read_text(process(document.image, Options(dewarp=False)), engine, words=False)
    rows, labels = rows_of(page.regions), []
    for lines in rows.values():
        main = max(lines, key=lambda line: np.ptp(line.baseline[:, 0]))
        truth = document.role_at(main.baseline.mean(axis=0) - (0, 0.2 * main.height))
        labels.append((ROLES.index(truth[0]), truth[1]) if truth else (UNKNOWN, UNKNOWN))
    texts = [" ".join(line.text or "" for line in lines) for lines in rows.values()]
    return np.array([row.features for row in rows]), texts, np.array(labels)


def gather(material: Path, folder: Path, count: int) -> list[Measured]:
    paths = [folder / f"{number}.pickle" for number in range(count)]
    if missing := [number for number, path in enumerate(paths) if not path.exists()]:
        corpus, engine = Corpus(material / "text"), BuiltinEngine(EngineSettings(lang="ara+eng"))
        # Rows and their layout features do not depend on the model, which may not exist yet.
        with open_press() as tab, patch("arabprep.structure.assembly.classify_rows", _all_text):
            for number in missing:
                document = render_document(tab, np.random.default_rng(number), corpus)
                write_atomic(paths[number], pickle.dumps(measure(document, engine)))
    return [page for path in paths if len((page := pickle.loads(path.read_bytes()))[1])]


def _all_text(features: Array) -> tuple[Array, Array]:
    return np.eye(len(ROLES))[[0] * len(features)], np.ones(len(features), bool)


def train(pages: Sequence[tuple[Tensor, Tensor]], start: Path | None = None) -> RoleLayers:
    """Train on each page's features and labels. With a `start`, the result stays near to it."""
    network = RoleLayers(pages[0][0].shape[1])
    if start:
        network.load(start)
    first = {name: each.clone() for name, each in network.state_dict().items()}
    rate, rounds = (RATE / 2, ROUNDS // 2) if start else (RATE, ROUNDS)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, rounds, pct_start=0.1)
    for _ in range(rounds):
        features, exists, labels = _batch([pages[n] for n in torch.randint(len(pages), [BATCH])])
        layout_features, words = features[..., :-TEXT_FEATURES], features[..., -TEXT_FEATURES:]
        layout_features += NOISE * torch.randn_like(layout_features)
        words *= torch.rand(BATCH, 1, 1) > UNREAD
        logits, known = network(features, exists), labels[..., 0] != UNKNOWN
        logits, labels = logits[known], labels[known]
        loss = functional.cross_entropy(logits[:, :-1], labels[:, 0], label_smoothing=0.02)
        loss += functional.binary_cross_entropy_with_logits(logits[:, -1], labels[:, 1].float())
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    if start:
        last = network.state_dict()
        network.load_state_dict({name: own.lerp(last[name], MOVED) for name, own in first.items()})
    return network.eval()


def _batch(pages: Sequence[tuple[Tensor, Tensor]]) -> tuple[Tensor, Tensor, Tensor]:
    features, labels = zip(*pages, strict=True)
    exists = [torch.ones(len(each), 1) for each in features]
    padded = nn.utils.rnn.pad_sequence
    return padded(list(features), True), padded(exists, True), padded(list(labels), True, UNKNOWN)


def _report(network: RoleLayers, pages: Sequence[tuple[Tensor, Tensor]]) -> str:
    features, exists, labels = _batch(pages)
    logits, labels = network(features, exists)[known := labels[..., 0] != UNKNOWN], labels[known]
    found, wanted = logits[:, :-1].argmax(1), labels[:, 0]
    pairs = {str(name): (found == n, wanted == n) for n, name in enumerate(ROLES)}
    pairs["starts"] = logits[:, -1] > 0, labels[:, 1] > 0
    return ", ".join(
        f"{k} {2 * (a & b).sum() / (a.sum() + b.sum()):.2f}" for k, (a, b) in pairs.items()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("material", "folder", "weights"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--pages", type=int, default=2000)
    parser.add_argument("--start", type=Path, help="a copy of a model, to train further")
    given = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    pages = [
        (
            torch.from_numpy(np.hstack([layout_features, text_features_of(texts)])),
            torch.from_numpy(labels),
        )
        for layout_features, texts, labels in gather(given.material, given.folder, given.pages)
    ]
    network = train([page for n, page in enumerate(pages) if n % HELD_OUT], given.start)
    write_atomic(given.weights, network.file())
    print(f"F on rendered pages that were held out: {_report(network, pages[::HELD_OUT])}")


if __name__ == "__main__":
    main()

"""Fit the script model to the features of the shipped reader.

python -m training.scripts MATERIAL arabprep/reader/scripts-v1.npz --fonts node_modules
"""

import argparse
import io
from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from arabprep.arrays import Array, Pixels
from arabprep.formats.atomic import write_atomic
from arabprep.reader.line_image import line_image, writing_extent
from arabprep.reader.network import open_reader
from arabprep.reader.script_model import VERSION, column_features
from arabprep.reader.train.samples import Sample, augmented
from synth.lines.inking import photographed
from synth.lines.render import Renderer
from synth.lines.scripts import Scripts, music

KINDS = {"foreign": 0.36, "music": 0.05, "plain": 0.14, "own": 0.45}
COLUMNS, HIDDEN = 24, 64  # columns that are kept of each line; hidden units
PASSES, BATCH = 12, 128


def draw_line(rng: Generator, renderer: Renderer, scripts: Scripts) -> tuple[Pixels, bool]:
    """Render an augmented `line_image`, and say whether it is in another script."""
    kind, letters = rng.choice(list(KINDS), p=list(KINDS.values())), int(rng.integers(8, 26))
    if kind == "own":
        sample = renderer.sample(rng)
    elif kind == "plain":
        words = renderer.corpus.passage(rng, str(rng.choice(["ara", "ara", "eng", "fra"])))
        if rng.random() < 0.15:
            words = [str(each) for each in rng.integers(0, 10 ** rng.integers(1, 6, 12))]
        text = " ".join(words)[:letters]
        sample = _sample(rng, scripts.own(rng, text.upper() if rng.random() < 0.25 else text))
    else:
        sample = _sample(
            rng, music(rng, letters) if kind == "music" else scripts.foreign(rng, letters)
        )
    # Only our own scripts are degraded beyond reading, so what cannot be made out counts as ours.
    foreign = kind in ("foreign", "music")
    bend, strength = rng.uniform(0, (0.6, 0.7) if foreign else (1.6, 1.5)) * (rng.random() < 0.75)
    return augmented(rng, sample, sample.image.shape[1], bend, strength).image, foreign


def _sample(rng: Generator, ink: Pixels) -> Sample:
    if rng.random() < 0.3:
        ink = cv2.dilate(ink, np.ones(rng.integers(1, 3, 2), np.uint8))
    if rng.random() < 0.3:
        ink = photographed(rng, ink, max(np.ptp(writing_extent(ink)), 12) / 2)
    if rng.random() < 0.12:  # the reader cannot tell which way up such a page is
        ink = np.ascontiguousarray(ink[::-1, ::-1])
    top, bottom = writing_extent(cv2.threshold(ink, 100, 1, cv2.THRESH_BINARY)[1])
    return Sample(line_image(~ink, 0.3 * top + 0.7 * bottom, max(bottom - top, 12))[0], "")


def fit(features: Array, labels: Array) -> dict[str, Array]:
    """Train the script model on (N, COLUMNS, F) features, and return its weights."""
    torch.manual_seed(0)
    x, y = torch.from_numpy(features), torch.from_numpy(labels).float()
    mean, spread = x[:2000].float().mean((0, 1)), x[:2000].float().std((0, 1)) + 0.1
    first, last = nn.Linear(x.shape[2], HIDDEN), nn.Linear(HIDDEN, 1)
    optimiser = torch.optim.AdamW([*first.parameters(), *last.parameters()], weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, PASSES * -(-len(x) // BATCH))
    for _ in range(PASSES):
        for rows in torch.randperm(len(x)).split(BATCH):
            seen = x[rows[:, None], torch.randperm(COLUMNS)[: COLUMNS // 2]].float()
            seen = (seen - mean) / spread * (torch.rand(len(rows), 1, x.shape[2]) > 0.15) / 0.85
            logits = last(first(seen).relu().mean(1))[:, 0]
            optimiser.zero_grad()
            nn.functional.binary_cross_entropy_with_logits(logits, y[rows]).backward()
            optimiser.step()
            schedule.step()
    weights = {
        "first": (first.weight / spread).T,
        "first_bias": first.bias - first.weight @ (mean / spread),
        "last": last.weight[0],
        "last_bias": last.bias[0],
    }
    return {name: each.detach().half().numpy() for name, each in weights.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path, help="a folder with text/ and fonts/")
    parser.add_argument("output", type=Path)
    parser.add_argument("--fonts", type=Path, action="append", default=[], help="more fonts")
    parser.add_argument("--lines", type=int, default=24_000)
    given = parser.parse_args()
    torch.set_num_threads(1)
    rng, features, labels = np.random.default_rng(0), list[Array](), list[bool]()
    sources = Renderer(given.material, given.fonts), Scripts(given.fonts)
    while len(labels) < given.lines:
        line, foreign = draw_line(rng, *sources)
        if len(own := column_features(line, open_reader().forward(line))):
            features.append(rng.choice(own, COLUMNS, len(own) < COLUMNS).astype(np.float16))
            labels.append(foreign)
    weights = fit(np.stack(features), np.array(labels))
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, version=VERSION, **weights)
    write_atomic(given.output, file.getvalue())


if __name__ == "__main__":
    main()

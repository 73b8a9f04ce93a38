"""Fit each engine's error rate to the rating of its reading, on rendered pages.

python -m training.calibration MATERIAL arabprep/engines/calibration-v1.json --fonts node_modules
"""

import argparse
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from arabprep import EngineSettings, Reading, measure_errors, process
from arabprep.engines.calibration import VERSION
from arabprep.engines.choice import bare_engine
from arabprep.engines.engine import rating_of
from arabprep.formats.atomic import write_atomic
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.direction import as_seen
from synth.lines.passages import Passage, render_passage
from synth.lines.render import Renderer

PAGES, BINS = 160, 8
LANGUAGES = ("ara", "fas", "urd")
# The curve's name, the engine's, and whether our reader has its language model.
READERS = (
    ("builtin", "builtin", True),
    ("builtin without a language model", "builtin", False),
    ("tesseract", "tesseract", True),
)


def outcome(passage: Passage, readings: Sequence[Reading]) -> tuple[float, float]:
    """The rating of a passage's readings, and their CER in percent."""
    found = " ".join(as_seen(as_shapes(each.text)) for each in readings)
    return rating_of(readings) or 0, min(measure_errors(" ".join(passage.rows), found).cer, 100)


def fit(outcomes: Sequence[tuple[float, float]]) -> list[list[float]]:
    """A falling curve through the means of equal bins, from all wrong to all right."""
    bins = np.array_split(sorted(each for each in outcomes if each[0]), BINS)
    ratings, rates = np.transpose([each.mean(axis=0) for each in bins])
    falling = (np.minimum.accumulate(rates) + np.maximum.accumulate(rates[::-1])[::-1]) / 2
    return [[0, 100], *np.c_[ratings.round(3), falling.round(1)].tolist(), [1, 0]]


def write_curves(outcomes: dict[str, list[tuple[float, float]]], path: Path) -> None:
    curves = {name: fit(own) for name, own in outcomes.items()}
    write_atomic(path, json.dumps({"version": VERSION, "curves": curves}) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("material", type=Path, help="a folder with text/ and fonts/")
    parser.add_argument("curves", type=Path)
    parser.add_argument("--fonts", type=Path, action="append", default=[], help="more fonts")
    parser.add_argument("--pages", type=int, default=PAGES)
    given = parser.parse_args()
    renderer, engines = Renderer(given.material, given.fonts), cache(bare_engine)
    outcomes: dict[str, list[tuple[float, float]]] = {name: [] for name, *_ in READERS}
    for seed in range(given.pages):
        passage = render_passage(np.random.default_rng(seed), renderer, LANGUAGES)
        page = process(passage.image)
        for name, engine, has_model in READERS:
            settings = EngineSettings(lang=passage.style.lang, language_model=has_model)
            outcomes[name].append(outcome(passage, engines(engine, settings).read_lines(page)))
    write_curves(outcomes, given.curves)


if __name__ == "__main__":
    main()

"""Count the trigrams of shapes for language identification.

python -m training.language_guess MATERIAL arabprep/reader/languages-v1.npz
"""

import argparse
import io
from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.formats.atomic import write_atomic
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.language_guess import SHAPES, UNIT, VERSION, codes_of
from arabprep.reader.languages import MODELLED
from synth.lines.corpus import TEXTS, Corpus

CHARACTERS = 600_000  # of each text, so that no language is known far better
BACKING = 30.0  # counts that a context's shorter one is worth
MISREAD = 0.15  # the share of all languages in each, so that one wrong letter decides nothing


def probabilities(text: str, lang: str) -> Array:
    """The (S, S, S) probabilities of a shape after two others."""
    codes, size = codes_of(as_shapes(text, lang)), len(SHAPES)
    runs = (codes[:-2] * size + codes[1:-1]) * size + codes[2:]
    counts = np.bincount(runs, minlength=size**3).reshape(size, size, size)
    known = np.full(size, 1 / size)
    for own in counts.sum(axis=(0, 1)), counts.sum(axis=0), counts:
        known = (own + BACKING * known) / (own.sum(axis=-1, keepdims=True) + BACKING)
    return known


def sample(text: str) -> str:
    """Take rows from all through the text, up to `CHARACTERS`."""
    rows = text.splitlines()
    return " ".join(rows[:: max(1, len(text) // CHARACTERS)])[:CHARACTERS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("material", type=Path, help="a folder with text/")
    parser.add_argument("model", type=Path)
    given = parser.parse_args()
    corpus = Corpus(given.material / "text")
    texts = (
        " ".join(sample(corpus.text(name)) for name in sorted(set(TEXTS[lang])))
        for lang in MODELLED
    )
    own = np.array(list(map(probabilities, texts, MODELLED)))
    costs = -np.log((1 - MISREAD) * own + MISREAD * own.mean(axis=0))
    stored = np.rint(UNIT * costs).clip(0, 255).astype(np.uint8)
    np.savez_compressed(file := io.BytesIO(), version=VERSION, languages=MODELLED, costs=stored)
    write_atomic(given.model, file.getvalue())


if __name__ == "__main__":
    main()

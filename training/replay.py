"""Render the replay set: the lines that fine-tuning mixes into a user's own.

python -m training.replay MATERIAL arabprep/reader/train/replay-v1.npz --fonts node_modules
"""

import argparse
from pathlib import Path

import numpy as np

from arabprep.formats.atomic import write_atomic
from arabprep.reader.train.replay import packed
from arabprep.reader.traits import UPRIGHT
from synth.lines.render import Renderer

LINES = {"book": 400, "metal": 200, "modern": 150, "naskh": 100, "calligraphy": 50}
LINES |= {"nastaliq": 100, "ruqaa": 100, "pen": 100}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path, help="a folder with text/ and fonts/")
    parser.add_argument("output", type=Path)
    parser.add_argument("--fonts", type=Path, action="append", default=[], help="more fonts")
    given = parser.parse_args()
    rng, renderer = np.random.default_rng(0), Renderer(given.material, given.fonts)
    manners = [manner for manner, count in LINES.items() for _ in range(count)]
    write_atomic(given.output, packed([renderer.sample(rng, each, UPRIGHT) for each in manners]))


if __name__ == "__main__":
    main()

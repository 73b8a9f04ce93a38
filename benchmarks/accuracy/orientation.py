"""Measure orientation on upright pages, each turned all four ways.

python -m benchmarks orientation FOLDER...
"""

import argparse
from pathlib import Path

import numpy as np

import arabprep
from arabprep.arrays import Array, Pixels
from arabprep.formats.images.loading import load_pixels
from arabprep.geometry.strip import Strip

SUFFIXES = (".png", ".jpg", ".tif", ".pdf")


def strips_of(images: list[Pixels], quarter_turns: int = 0) -> list[Strip]:
    turned = (np.ascontiguousarray(np.rot90(image, quarter_turns)) for image in images)
    return [Strip(image, len(image) / 2, len(image), lambda points: points) for image in turned]


def found_turn(image: Pixels) -> int:
    """The anticlockwise quarter turns that `process` undoes."""
    warp = arabprep.process(image, arabprep.Options(level="page")).warp
    top, bottom = warp.to_source(np.array([[0.3, 0.3], [0.3, 0.7]]) * warp.size)
    return round(np.arctan2(*(bottom - top)) / (np.pi / 2)) % 4


def wrong_turns(path: Path) -> Array:
    image = load_pixels(path, 0)
    turns = [found_turn(np.ascontiguousarray(np.rot90(image, turn))) for turn in range(4)]
    return np.flatnonzero(np.array(turns) != np.arange(4))


def report_pages(inputs: list[Path]) -> None:
    files = (file for each in inputs for file in (each.iterdir() if each.is_dir() else [each]))
    wrong = {path: wrong_turns(path) for path in sorted(files) if path.suffix in SUFFIXES}
    for path, turns in wrong.items():
        if turns.size:
            print(f"{path.name}: wrong when turned by {(90 * turns).tolist()}")
    print(f"{4 * len(wrong) - sum(map(len, wrong.values()))} of {4 * len(wrong)} right")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=Path, nargs="+")
    report_pages(parser.parse_args().inputs)

"""Measure script and orientation.

python -m benchmarks.orientation            rendered lines, in fonts that training never saw
python -m benchmarks.orientation FOLDER...  upright pages, each turned all four ways
"""

import argparse
import time
from pathlib import Path

import numpy as np

import arabprep
from arabprep.arrays import Array, Pixels
from arabprep.detect.script import is_upside_down, score_strips
from arabprep.formats.images import load_pixels
from arabprep.geometry.strip import Strip
from synth.script_lines import HELD_OUT, Kind, random_line

SEED = 1000  # training uses 0
PAGES, LINES_PER_PAGE = 100, 6
SUFFIXES = (".png", ".jpg", ".tif", ".pdf")


def strips_of(images: list[Pixels], quarter_turns: int = 0) -> list[Strip]:
    turned = (np.ascontiguousarray(np.rot90(image, quarter_turns)) for image in images)
    return [Strip(image, len(image) / 2, len(image), lambda points: points) for image in turned]


def rendered_pages(kind: Kind) -> list[list[Pixels]]:
    rng = np.random.default_rng(SEED)
    return [
        [random_line(rng, kind, face, seed=SEED) for _ in range(LINES_PER_PAGE)]
        for face in rng.choice(HELD_OUT[kind], PAGES)
    ]


def report_rendered() -> None:
    kinds: tuple[Kind, ...] = ("arabic", "latin")
    for script, kind in enumerate(kinds):
        pages = rendered_pages(kind)
        for turned in (0, 1):
            strips = [strips_of(page, 2 * turned) for page in pages]
            start = time.process_time()
            best = np.concatenate([score_strips(page).argmax(axis=1) for page in strips])
            each = (time.process_time() - start) / len(best)
            right = np.mean([is_upside_down(page) == turned for page in strips])
            print(
                f"{kind}, {('upright', 'upside down')[turned]}: "
                f"script of lines {np.mean(best // 2 == script):.1%}, "
                f"orientation of lines {np.mean(best % 2 == turned):.1%}, "
                f"of pages {right:.1%}; {1000 * each:.2f} ms a line"
            )
    scores = np.vstack([score_strips(strips_of(page)) for page in rendered_pages("digits")])
    print(f"digits: median log-odds of best class over worst {np.median(np.ptp(scores, 1)):.2f}")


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
    parser.add_argument("inputs", type=Path, nargs="*")
    if inputs := parser.parse_args().inputs:
        report_pages(inputs)
    else:
        report_rendered()

"""The share of rendered numbers that our reader gets exactly right, or marks as doubtful.

python -m benchmarks exact_numbers FONT_FILE...

Give faces that the reader was not trained on. One that lacks a style of digits is spared it.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from fontTools.ttLib import TTFont
from numpy.random import Generator
from PIL import ImageFont

from arabprep import EngineSettings, load_engine, process, recognise
from arabprep.page import DOUBTFUL
from synth.numbers import KINDS, LEADING, STYLES, page_of_numbers


class Result(NamedTuple):
    """What became of one number. `read` is its row, and `marked` says that it is doubtful."""

    kind: str
    number: str
    read: str
    marked: bool

    @property
    def right(self) -> bool:
        return f" {self.number} " in f" {self.read} "


def read_numbers(rng: Generator, font: ImageFont.FreeTypeFont, style: str) -> Iterator[Result]:
    """Render and read one page of numbers in prose, and one of numbers in cells."""
    engine = load_engine("builtin", EngineSettings(lang=STYLES[style][0]))
    for cells in False, True:
        image, numbers = page_of_numbers(rng, font, style, cells=cells)
        page, rows = recognise(process(image), engine), defaultdict[int, list](list)
        for line in page.lines:
            rows[int(page.warp.to_source(line.baseline)[:, 1].mean() / LEADING / font.size)] += (
                line.words
            )
        for row, (kind, number) in enumerate(zip(KINDS, numbers, strict=True), 1):
            figures = [word for word in rows[row] if any(map(str.isdigit, word.text))]
            marked = any(word.confidence < DOUBTFUL for word in figures)
            yield Result(kind, number, " ".join(word.text for word in rows[row]), marked)


def _has_style(path: Path, digits: str) -> bool:
    """Some faces draw Western digits for all three styles."""
    if not set(map(ord, digits + "/%:")) <= set(TTFont(path).getBestCmap()):
        return False
    zero, one = (ImageFont.truetype(path, 100).getmask(each).size[1] for each in digits[:2])
    return digits.isascii() or zero < 0.8 * one


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", type=Path, nargs="+")
    parser.add_argument("--sizes", type=int, nargs="+", default=[24, 36])
    given, rng = parser.parse_args(), np.random.default_rng(0)
    groups = defaultdict(list)
    for path, size, style in product(given.fonts, given.sizes, STYLES):
        if _has_style(path, STYLES[style][1]):
            for result in read_numbers(rng, ImageFont.truetype(path, size), style):
                for name in "all", style, result.kind, path.stem:
                    groups[name].append(
                        (result.right, result.right or result.marked, result.marked)
                    )
    print(f"{'':32}right  or marked  marked")
    for name, results in groups.items():
        print(
            "{:32}{:.3f}  {:9.3f}  {:6.3f}".format(name, *np.mean(results, 0)), "of", len(results)
        )


if __name__ == "__main__":
    main()

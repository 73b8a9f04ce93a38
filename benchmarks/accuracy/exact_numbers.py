"""The share of rendered numbers that our reader gets exactly right.

python -m benchmarks exact_numbers FONT_FILE...

Give faces that the reader was not trained on. One that lacks a style of digits is spared it.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont
from numpy.random import Generator
from PIL import ImageFont

from arabprep import EngineSettings, load_engine, process, recognise
from synth.numbers import KINDS, STYLES, page_of_numbers


def read_numbers(
    rng: Generator, font: ImageFont.FreeTypeFont, style: str
) -> Iterator[tuple[str, str, str]]:
    """The kind of each, the number, and the page's text if that does not hold it."""
    engine = load_engine("builtin", EngineSettings(lang=STYLES[style][0]))
    for cells in False, True:
        image, numbers = page_of_numbers(rng, font, style, cells=cells)
        found = f" {' '.join(recognise(process(image), engine).text.split())} "
        for kind, number in zip(KINDS, numbers, strict=True):
            yield kind, number, "" if f" {number} " in found else found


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
    right, total = Counter[str](), Counter[str]()
    for path, size, style in product(given.fonts, given.sizes, STYLES):
        if _has_style(path, STYLES[style][1]):
            for kind, _, wrong in read_numbers(rng, ImageFont.truetype(path, size), style):
                total.update(groups := ("all", style, kind, path.stem))
                right.update(() if wrong else groups)
    for name, count in total.items():
        print(f"{name:32}{right[name] / count:.3f} of {count}")


if __name__ == "__main__":
    main()

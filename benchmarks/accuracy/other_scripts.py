"""Count the lines that are named as neither Arabic nor Latin writing.

python -m benchmarks other_scripts FOLDER...

The pages of the folders hold no such line. Rendered pages in seven other scripts hold nothing else.
Every second page of a folder, from the first, is of the half that was tuned on.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import arabprep
from arabprep.arrays import Array, Pixels
from synth.lines.faces import SYSTEM
from synth.warps import warp

PAGES, ROWS, WORDS = 4, 8, 6  # of each script, of each page, and of each row
# A Noto face, and words of Genesis, the Gospels or the Universal Declaration of Human Rights.
SCRIPTS = {
    "Hebrew": ("SerifHebrew", "בראשית ברא אלהים את השמים ואת הארץ והארץ היתה תהו ובהו וחשך"),
    "Syriac": ("SansSyriac", "ܐܒܘܢ ܕܒܫܡܝܐ ܢܬܩܕܫ ܫܡܟ ܬܐܬܐ ܡܠܟܘܬܟ ܢܗܘܐ ܨܒܝܢܟ ܐܝܟܢܐ ܐܦ ܒܐܪܥܐ"),
    "Greek": ("Serif", "Ἐν ἀρχῇ ἦν ὁ λόγος καὶ πρὸς τὸν θεόν πάντα δι αὐτοῦ ἐγένετο"),
    "Armenian": ("SerifArmenian", "Բոլոր մարդիկ ծնվում են ազատ ու հավասար իրենց իրավունքներով"),
    "Ethiopic": ("SerifEthiopic", "የሰው ልጅ ሁሉ ሲወለድ ነጻና በክብርና በመብትም እኩልነት ያለው ነው"),
    "Devanagari": ("SansDevanagari", "सभी मनुष्यों को गौरव और अधिकारों के मामले में समानता प्राप्त है"),
    "Russian": ("Serif", "Все люди рождаются свободными и равными в своем достоинстве и правах"),
}


def rendered(face: str, words: str) -> Iterator[Pixels]:
    """Pages of these words in any order. Every second one is curled and blurred."""
    font = ImageFont.truetype(next(SYSTEM.rglob(f"Noto{face}-Regular.ttf")), 30)
    for seed in range(PAGES):
        image, rng = Image.new("L", (1100, 56 * ROWS + 120), "white"), np.random.default_rng(seed)
        for row in range(ROWS):
            text = " ".join(rng.choice(words.split(), WORDS))
            ImageDraw.Draw(image).text((550, 100 + 56 * row), text, 0, font, "ms")
        flat = np.array(image)
        yield cv2.GaussianBlur(warp(flat, "curl", seed=seed).image, (0, 0), 1) if seed % 2 else flat


def count_lines(image: Path | Pixels) -> Array:
    """How many of a page's lines are named, and how many it has."""
    lines = arabprep.process(image, arabprep.Options(level="line")).lines
    return np.array([sum(line.other_script for line in lines), len(lines)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="*")
    for folder in parser.parse_args().folders:
        paths = [path for path in sorted(folder.iterdir()) if path.suffix in (".png", ".jpg")]
        counts = np.array([count_lines(path) for path in paths])
        halves = ("{} of {}".format(*counts[first::2].sum(axis=0)) for first in (0, 1))
        print(f"{folder.name}, {len(paths)} pages: {' and '.join(halves)}", flush=True)
    for name, script in SCRIPTS.items():
        named, found = np.sum([count_lines(page) for page in rendered(*script)], axis=0)
        print(f"{name}, {PAGES * ROWS} rendered lines: {named} of the {found} found", flush=True)


if __name__ == "__main__":
    main()

"""Test pages of amounts, dates, clause numbers and boxed digits, in prose and in table cells."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import EASTERN, PERSIAN, WESTERN
from synth import text

STYLES = {"western": ("ara", WESTERN), "eastern": ("ara", EASTERN), "persian": ("fas", PERSIAN)}
KINDS: tuple[str, ...] = (
    "amount",
    "round",
    "date",
    "time",
    "decimal",
    "percentage",
    "range",
    "identifier",
)
KINDS += "clause", "boxed"
LEADING = 2.2  # sizes of the font


def numbers(rng: Generator, digits: str) -> Iterator[str]:
    """A number of each of the `KINDS`. A range has spaces, without which its order is ambiguous."""
    western, some = digits == WESTERN, rng.integers
    for number in (
        f"{some(1000, 10**7):,}",
        str(some(1, 99) * 10 ** some(2, 8)),
        f"{some(1300, 2030)}/{some(1, 13)}/{some(1, 29)}",
        f"{some(1, 24)}:{some(60):02}",
        f"{some(1, 999)}{'.' if western else ','}{some(1, 99)}",
        f"{some(1, 100)}{'%' if western else '٪'}",
        f"{some(1, 400)} - {some(400, 999)}",
        f"0{some(10**8, 10**9)}",
        ".".join(map(str, some(1, 12, some(2, 4)))),
        str(some(10**3, 10 ** some(4, 10))),
    ):
        yield number.translate(str.maketrans(WESTERN, digits))


def page_of_numbers(
    rng: Generator, font: ImageFont.FreeTypeFont, style: str, *, cells: bool
) -> tuple[Pixels, list[str]]:
    """A row for each number: within a sentence, or in a cell beside a label."""
    (lang, digits), size = STYLES[style], int(font.size)
    own, step = list(numbers(rng, digits)), LEADING * size
    canvas = Image.new("L", (28 * size, int((len(own) + 2) * step)), "white")
    draw, sentences = ImageDraw.Draw(canvas), text.ARABIC if lang == "ara" else text.PERSIAN
    for row, number in enumerate(own, 1):
        words = [w for w in sentences[rng.integers(len(sentences))].split() if w.isalpha()]
        label, y = " ".join(words[:3]), (row + 0.65) * step
        parts = [(label, 26), (number, 12)] if cells else [(f"{label} {number} {words[-1]}", 26)]
        if KINDS[row - 1] == "boxed":
            draw.text((26 * size, y), label, 0, font, "rs", direction="rtl", language=lang[:2])
            _draw_comb(draw, font, number, (15 * size, y), rng.uniform(1, 1.5) * size)
            continue
        for part, x in parts:
            draw.text((x * size, y), part, 0, font, "rs", direction="rtl", language=lang[:2])
        for left, right in ((size, 13 * size), (13 * size, 27 * size)) * cells:
            draw.rectangle((left, row * step, right, (row + 1) * step), outline=0)
    return np.array(canvas), own


def _draw_comb(
    draw: ImageDraw.ImageDraw,
    font: ImageFont.FreeTypeFont,
    number: str,
    end: tuple[float, float],
    side: float,
) -> None:
    """Draw each digit in a square, with the right `end` of their baseline at this point."""
    middle = end[1] - 0.33 * font.size
    for place, digit in enumerate(number[::-1]):
        right = end[0] - place * side
        draw.rectangle((right - side, middle - side / 2, right, middle + side / 2), outline=0)
        draw.text((right - side / 2, end[1]), digit, 0, font, "ms")

"""Amounts, dates, times and identifiers, in prose and alone in a table's cells."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import EASTERN, PERSIAN, WESTERN
from synth import text

STYLES = {"western": ("ara", WESTERN), "eastern": ("ara", EASTERN), "persian": ("fas", PERSIAN)}
KINDS = "amount", "round", "date", "time", "decimal", "percentage", "range", "identifier"


def numbers(rng: Generator, digits: str) -> Iterator[str]:
    """One of each of the `KINDS`. A range has spaces, without which its order is ambiguous."""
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
    ):
        yield number.translate(str.maketrans(WESTERN, digits))


def page_of_numbers(
    rng: Generator, font: ImageFont.FreeTypeFont, style: str, *, cells: bool
) -> tuple[Pixels, list[str]]:
    """A row for each number: within a sentence, or in a cell beside a label."""
    (lang, digits), size = STYLES[style], int(font.size)
    own, step = list(numbers(rng, digits)), 2.2 * size
    canvas = Image.new("L", (28 * size, int((len(own) + 2) * step)), "white")
    draw, sentences = ImageDraw.Draw(canvas), text.ARABIC if lang == "ara" else text.PERSIAN
    for row, number in enumerate(own, 1):
        words = [w for w in sentences[rng.integers(len(sentences))].split() if w.isalpha()]
        label, y = " ".join(words[:3]), (row + 0.65) * step
        parts = [(label, 26), (number, 12)] if cells else [(f"{label} {number} {words[-1]}", 26)]
        for part, x in parts:
            draw.text((x * size, y), part, 0, font, "rs", direction="rtl", language=lang[:2])
        for left, right in ((size, 13 * size), (13 * size, 27 * size)) * cells:
            draw.rectangle((left, row * step, right, (row + 1) * step), outline=0)
    return np.array(canvas), own

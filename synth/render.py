"""Black text on white, with the true place of every baseline and word."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Literal

import numpy as np
from PIL import Image, ImageDraw
from PIL.ImageFont import FreeTypeFont

from arabprep.arrays import Pixels, Points
from synth import text as prose
from synth.fonts import load_font

Box = tuple[float, float, float, float]  # left, top, right, bottom
Direction = Literal["rtl", "ltr"]

BASELINE_POINTS = 17  # enough to follow a warp


@dataclass(frozen=True)
class TrueWord:
    text: str
    box: Box


@dataclass(frozen=True, eq=False)
class TrueLine:
    """The baseline runs left to right; the words are in logical order."""

    text: str
    baseline: Points
    words: tuple[TrueWord, ...]

    @property
    def box(self) -> Box:
        lefts, tops, rights, bottoms = zip(*(word.box for word in self.words), strict=True)
        return min(lefts), min(tops), max(rights), max(bottoms)


@dataclass(frozen=True, eq=False)
class Rendering:
    """A grey image and what is written on it."""

    image: Pixels
    lines: tuple[TrueLine, ...]

    @property
    def text(self) -> str:
        return "".join(f"{line.text}\n" for line in self.lines)


def direction_of(text: str, default: Direction = "rtl") -> Direction:
    """The direction of the first letter."""
    for kind in map(unicodedata.bidirectional, text):
        if kind in ("L", "R", "AL"):
            return "ltr" if kind == "L" else "rtl"
    return default


def draw_line(
    canvas: Image.Image,
    text: str,
    font: FreeTypeFont,
    start: tuple[float, float],
    *,
    width: float | None = None,
) -> TrueLine:
    """Draw from `start`, the baseline's right end for Arabic and its left end for Latin.

    With a `width`, the spaces grow until the line fills it.
    """
    words, direction = text.split(), direction_of(text)
    lengths = [font.getlength(word, direction=direction) for word in words]
    space = font.getlength(" ")
    if width is not None and len(words) > 1:
        space = max(space, (width - sum(lengths)) / (len(words) - 1))
    total = sum(lengths) + space * (len(words) - 1)
    left, y = start[0] - total * (direction == "rtl"), round(start[1])

    pen, placed, x = ImageDraw.Draw(canvas), {}, left
    for index in _left_to_right(words, direction):
        at = (round(x), y)
        pen.text(at, words[index], fill="black", font=font, anchor="ls", direction=direction)
        box = pen.textbbox(at, words[index], font=font, anchor="ls", direction=direction)
        placed[index] = TrueWord(words[index], box)
        x += lengths[index] + space
    baseline = np.linspace((left, y), (left + total, y), BASELINE_POINTS)
    return TrueLine(" ".join(words), baseline, tuple(placed[i] for i in range(len(words))))


def _left_to_right(words: Sequence[str], direction: Direction) -> list[int]:
    """The words' indices from left to right. A run in the other script keeps its own order."""
    order: list[int] = []
    for own, run in groupby(range(len(words)), lambda i: direction_of(words[i], direction)):
        order += list(run)[:: 1 if own == direction else -1]
    return order[::-1] if direction == "rtl" else order


def wrap(words: Iterable[str], font: FreeTypeFont, width: float) -> Iterator[str]:
    """Break a run of words into lines of at most `width` pixels."""
    row: list[str] = []
    for word in words:
        if row and font.getlength(" ".join([*row, word])) > width:
            yield " ".join(row)
            row = []
        row.append(word)
    if row:
        yield " ".join(row)


def render_line(text: str, *, font: str = "Amiri", size: int = 40, margin: int = 20) -> Rendering:
    """One line, with `margin` pixels of paper around it."""
    face, direction = load_font(font, size), direction_of(text)
    _, top, _, bottom = face.getbbox(text, anchor="ls", direction=direction)
    length = int(face.getlength(text, direction=direction))
    canvas = Image.new("L", (length + 2 * margin, int(bottom - top) + 2 * margin), "white")
    line = draw_line(canvas, text, face, (margin + length * (direction == "rtl"), margin - top))
    return Rendering(np.array(canvas), (line,))


def render_page(  # noqa: PLR0913  (all but the first by name)
    lines: Sequence[str] | int = 16,
    *,
    seed: int = 0,
    sentences: Sequence[str] = prose.ARABIC,
    font: str = "Amiri",
    size: int = 36,
    width: int = 1100,
    margin: int = 100,
    leading: float = 1.9,
    justify: bool = True,
) -> Rendering:
    """A page of one column: the given lines, or that many drawn from `sentences` by `seed`.

    `leading` is the line pitch in ems. Only generated lines are justified.
    """
    face, column, pitch = load_font(font, size), width - 2 * margin, size * leading
    fill = column if justify and isinstance(lines, int) else None
    if isinstance(lines, int):
        lines = list(islice(wrap(prose.words(seed, sentences), face, column), lines))
    canvas = Image.new("L", (width, round(2 * margin + pitch * len(lines))), "white")
    drawn = []
    for row, text in enumerate(lines):
        x = width - margin if direction_of(text) == "rtl" else margin
        drawn.append(draw_line(canvas, text, face, (x, margin + size + row * pitch), width=fill))
    return Rendering(np.array(canvas), tuple(drawn))

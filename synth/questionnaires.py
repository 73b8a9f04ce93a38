"""Forms and primers for the tests. Pillow sets them, and no network has been trained on them."""

from typing import Literal, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import BOXES, WESTERN
from synth.fonts import load_font
from synth.text import vocabulary

Walls = Literal["joined", "separate", "open"]
ALPHABET = "ابتثجحخدذرزسشصضطظعغفقكلمنوي"


class Printed(NamedTuple):
    """A page, the text of each row, and the (N, 2) points of each row that its line must hold."""

    image: Pixels
    rows: list[str]
    points: list[np.ndarray]


class _Form:
    """A page that is written row by row, each from the right."""

    def __init__(self, font: str, size: int, seed: int, rows: int, step: float) -> None:
        self.rng, self.size, self.face = np.random.default_rng(seed), size, load_font(font, size)
        self._canvas = Image.new("L", (42 * size, int((rows + 2) * step * size)), "white")
        self.draw, self._step = ImageDraw.Draw(self._canvas), step * size
        self._rows, self._points = list[list[str]](), list[list[tuple[float, float]]]()
        self.x = self.y = 0.0

    def new_row(self, indent: float = 0) -> None:
        self._rows.append([])
        self._points.append([])
        self.x, self.y = (39 - indent) * self.size, (len(self._rows) + 0.5) * self._step

    def words(self, count: int) -> str:
        return " ".join(self.rng.choice([w for w in vocabulary() if len(w) > 2], count))

    def write(self, text: str, gap: float = 0) -> None:
        """Write the text, and move on past it and a `gap` in sizes of the type."""
        at = self.x, self.y
        self.draw.text(at, text, 0, self.face, "rs", direction="rtl")
        left, top, right, bottom = self.draw.textbbox(at, text, self.face, "rs", direction="rtl")
        self.note(text, *[((left + right) / 2, (top + bottom) / 2)] * (len(text) == 1))
        self.x -= self.face.getlength(text, direction="rtl") + gap * self.size

    def note(self, text: str, *points: tuple[float, float]) -> None:
        self._rows[-1].append(text)
        self._points[-1] += points

    def printed(self) -> Printed:
        points = [np.array(each).reshape(-1, 2) for each in self._points]
        return Printed(np.array(self._canvas), [" ".join(row) for row in self._rows], points)


def comb_form(
    font: str, size: int, digits: str, walls: Walls, cell: float = 1.5, seed: int = 0
) -> Printed:
    """Labels, each beside a number whose digits stand in boxes `cell` sizes of the type wide."""
    form, side = _Form(font, size, seed, 7, cell + 1.3), cell * size
    face = load_font("DejaVu Sans", size) if digits == WESTERN else form.face
    for row in range(7):
        form.new_row()
        form.write(form.words(2 if 0 < row < 6 else 7))
        if not 0 < row < 6:
            continue
        number = "".join(digits[n] for n in form.rng.integers(10, size=form.rng.integers(4, 11)))
        top = form.y - 0.3 * size - side / 2
        rights = 29 * size - side * (1.25 if walls == "separate" else 1) * np.arange(len(number))
        for digit, right in zip(number[::-1], rights, strict=True):
            form.draw.text((right - side / 2, form.y + 0.05 * size), digit, 0, face, "ms")
            rim = top + 0.6 * side * (walls == "open")
            corners = [
                (right, rim),
                (right, top + side),
                (right - side, top + side),
                (right - side, rim),
            ]
            form.draw.line(corners + corners[: walls != "open"], 0, max(size // 16, 1))
        form.note(number, *((x - side / 2, form.y - 0.25 * size) for x in rights))
    return form.printed()


def questionnaire(
    font: str, size: int, *, circles: bool, slot: float = 9, seed: int = 0
) -> Printed:
    """Questions, each over a row of options that start `slot` sizes apart. One is ticked."""
    form, side = _Form(font, size, seed, 10, 2.2), 0.85 * size
    for _ in range(5):
        form.new_row()
        form.write(form.words(int(form.rng.integers(3, 6))) + "؟")
        form.new_row()
        ticked = form.rng.integers(count := int(form.rng.integers(2, 5)))
        for n in range(count):
            right, top = (38 - n * slot) * size, form.y - 0.75 * size
            outline = form.draw.ellipse if circles else form.draw.rectangle
            outline((right - side, top, right, top + side), outline=0, width=max(size // 16, 1))
            tick = np.array([(-0.8, 0.5), (-0.55, 0.8), (0.1, -0.1)]) * side + (right, top)
            if n == ticked:
                form.draw.line(tick.ravel().tolist(), 40, size // 9)
            form.note(BOXES[int(n == ticked)], (right - side / 2, top + side / 2))
            form.x = right - side - 0.4 * size
            form.write(form.words(1))
    return form.printed()


def primer(font: str, size: int, gap: float, seed: int = 0) -> Printed:
    """Rows of lone letters that stand `gap` sizes apart, among two instructions."""
    form = _Form(font, size, seed, 8, 2.6)
    for row in range(8):
        form.new_row()
        if row % 4 == 0:
            form.write(form.words(6))
        for letter in form.rng.choice(list(ALPHABET), form.rng.integers(3, 10) * bool(row % 4)):
            form.write(str(letter), gap)
    return form.printed()


def regulations(font: str, size: int, digits: str, gap: float, seed: int = 0) -> Printed:
    """Numbered clauses. The numbers and the last stops stand `gap` sizes from their words."""
    form = _Form(font, size, seed, 8, 2)
    for number in "1.1", "1.2", "1.2.1", "1.2.2", "2.1", "2.1.1", "2.10", "3.1":
        form.new_row(number.count("."))
        form.write(number.translate(str.maketrans(WESTERN, digits)), gap)
        form.write(form.words(int(form.rng.integers(4, 8))), gap)
        form.write(".")
    return form.printed()

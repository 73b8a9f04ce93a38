"""The post-processing of decoded lines, as a named and ordered list.

Each repair stands for something that the network gets wrong. Measure it by leaving it out whenever
the network changes, and delete it once it no longer gains.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from arabprep.arrays import Pixels
from arabprep.reader.alphabet import BOXES
from arabprep.reader.latin import with_latin_read_again
from arabprep.reader.line import Glyph
from arabprep.reader.network import Network
from arabprep.reader.verses import with_verse_numbers_read_again
from arabprep.reader.zeros import (
    has_persian_digits,
    highest_stop,
    with_dots_checked,
    with_lone_zeros_as_stops,
    with_rings_as_zeros,
    with_rows_of_dots_alike,
)

SMALLEST_BOX = 0.6  # heights of the writing


class CutLine(Protocol):
    """A grey line, the height of its writing, and whether its signs stood in a row of boxes."""

    @property
    def image(self) -> Pixels: ...
    @property
    def height(self) -> float: ...
    @property
    def boxed(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Context:
    """What a repair knows of a line and of its page."""

    line: CutLine
    network: Network
    persian_digits: bool
    stop_lift: float


def _with_digits_joined(glyphs: list[Glyph]) -> list[Glyph]:
    """Drop the spaces between digits: those of a comb are one number, however far apart."""
    texts = ["", *(each.text for each in glyphs), ""]
    return [
        glyph
        for before, glyph, after in zip(texts, glyphs, texts[2:], strict=False)
        if not (glyph.text == " " and before.isdigit() and after.isdigit())
    ]


def _with_hollow_bullets(glyphs: list[Glyph], line: CutLine) -> list[Glyph]:
    """Turn an empty box that starts the line into a bullet, if it is too small to be ticked."""
    if not glyphs or glyphs[0].text != BOXES[0]:
        return glyphs
    ink = line.image[:, max(int(glyphs[0].left), 0) : int(glyphs[0].right) + 1] < 150
    small = 0 < ink.any(axis=1).sum() < SMALLEST_BOX * line.height
    return [replace(glyphs[0], text="•"), *glyphs[1:]] if small else glyphs


LATIN_WORDS = "Latin words"
REPAIRS: dict[str, Callable[[list[Glyph], Context], list[Glyph]]] = {
    "verse numbers": lambda glyphs, c: with_verse_numbers_read_again(
        glyphs, c.line.image, c.line.height, c.network
    ),
    "boxed digits": lambda glyphs, c: _with_digits_joined(glyphs) if c.line.boxed else glyphs,
    "hollow bullets": lambda glyphs, c: _with_hollow_bullets(glyphs, c.line),
    "rows of dots": lambda glyphs, _: with_rows_of_dots_alike(glyphs),
    "dots in numbers": lambda glyphs, c: with_dots_checked(glyphs, c.line.image, c.stop_lift),
    "lone zeros": lambda glyphs, _: with_lone_zeros_as_stops(glyphs),
    "Persian zeros": lambda glyphs, c: with_rings_as_zeros(glyphs) if c.persian_digits else glyphs,
    LATIN_WORDS: lambda glyphs, c: with_latin_read_again(glyphs, c.line.image),
}


def repaired(
    lines: Sequence[list[Glyph]],
    images: Sequence[CutLine],
    network: Network,
    *,
    persian: bool,
    without: Collection[str] = (),
) -> list[list[Glyph]]:
    """The lines of a page after each of the `REPAIRS` that is not named in `without`.

    `persian` says that the language has Persian digits.
    """
    persian, found = has_persian_digits(lines, expected=persian), []
    lift = highest_stop(lines, [each.image for each in images])
    repairs = [repair for name, repair in REPAIRS.items() if name not in without]
    for glyphs, image in zip(lines, images, strict=True):
        context = Context(image, network, persian, lift)
        for repair in repairs:
            glyphs = repair(glyphs, context)
        found.append(glyphs)
    return found

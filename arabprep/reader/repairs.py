"""The post-processing of decoded lines, as a named and ordered list.

Each repair stands for something that the network gets wrong. Measure it by leaving it out whenever
the network changes, and delete it once it no longer gains.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from arabprep.arrays import Pixels
from arabprep.reader.latin import with_latin_read_again
from arabprep.reader.line import Glyph
from arabprep.reader.network import Network
from arabprep.reader.verses import with_verse_numbers_read_again
from arabprep.reader.zeros import (
    has_persian_digits,
    with_dots_checked,
    with_lone_zeros_as_stops,
    with_rings_as_zeros,
)


@dataclass(frozen=True, eq=False)
class Context:
    """What a repair knows of a line: its image, the height of its writing, and its page."""

    grey: Pixels
    height: float
    network: Network
    persian_digits: bool


LATIN_WORDS = "Latin words"
REPAIRS: dict[str, Callable[[list[Glyph], Context], list[Glyph]]] = {
    "verse numbers": lambda line, c: with_verse_numbers_read_again(
        line, c.grey, c.height, c.network
    ),
    "dots beside numbers": lambda line, c: with_dots_checked(line, c.grey),
    "lone zeros": lambda line, _: with_lone_zeros_as_stops(line),
    "Persian zeros": lambda line, c: with_rings_as_zeros(line) if c.persian_digits else line,
    LATIN_WORDS: lambda line, c: with_latin_read_again(line, c.grey),
}


def repaired(
    lines: Sequence[list[Glyph]],
    images: Sequence[tuple[Pixels, float]],
    network: Network,
    *,
    persian: bool,
    without: Collection[str] = (),
) -> list[list[Glyph]]:
    """The lines of a page after each of the `REPAIRS` that is not named in `without`.

    `images` are their grey images with their heights. `persian` is the language's style of digits.
    """
    persian, found = has_persian_digits(lines, expected=persian), []
    for line, (grey, height) in zip(lines, images, strict=True):
        found.append(line)
        for name, repair in REPAIRS.items():
            if name not in without:
                found[-1] = repair(found[-1], Context(grey, height, network, persian))
    return found

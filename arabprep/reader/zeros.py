"""Tell the Arabic-Indic zero, a dot, from a full stop; and the Persian zero from a five."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.raster import components
from arabprep.reader.alphabet import EASTERN, PERSIAN
from arabprep.reader.line import Glyph

ZERO, TALL_DIGITS = EASTERN[0], set(EASTERN[1:] + PERSIAN[1:])
# The patterns match a line from its right end, so a number's first digit comes last.
NUMBER = re.compile(f"[{EASTERN}{PERSIAN}.]+")
IDENTIFIER = re.compile(r"\d{5}|\d.?٠\.$")  # which may start with zeros
LONE_ZERO = re.compile(r"(?<![\d/٪%-])(?<!\d[.,:])٠(?![\d/٪%]|[.,:]\d)")
STRAY_ZERO = re.compile(r"(?:(?<=\d{3} )|(?<=[٪%]))٠(?![^ ])")
RINGS, FEWEST_PERSIAN = "٥oO°", 3  # what a ring is read as; digits that outweigh a language
RINGED = re.compile(
    f"(?<![A-Za-z])(?:[{EASTERN}{PERSIAN}{RINGS}]|(?<=[oO]) (?=[{RINGS}]))+(?![A-Za-z])"
)
# How far a dot's foot is above that of the digits, in their heights: off the line, and halfway up.
AFLOAT, HALFWAY = 0.07, 0.3
LEVEL = 0.06  # dots that differ by less are at one level
MOST_ZEROS = 15  # a longer row of dots is a leader, wherever it stands
PROSE = 5  # words
AMBIGUOUS = 0.5  # the most confidence in a dot that may be either


def with_dots_checked(glyphs: Sequence[Glyph], grey: Pixels) -> list[Glyph]:
    """Check each stop that touches a number against its height in the line image `grey`.

    In an identifier, one that is off the line becomes a zero. That, and any other stop that
    stands where a zero would, makes the number doubtful.
    """
    found, text = list(glyphs), "".join(each.text[0] for each in glyphs)
    for number in NUMBER.finditer(text):
        if "." not in number[0] or not TALL_DIGITS & set(number[0]):
            continue
        own = glyphs[number.start() : number.end()]
        lifts = _lifts(own, grey)
        zeros = [lift for each, lift in zip(own, lifts, strict=True) if each.text == ZERO]
        identifier = IDENTIFIER.search(number[0])
        least = max(min(zeros) - LEVEL, AFLOAT) if zeros else AFLOAT if identifier else HALFWAY
        for n, (glyph, lift) in enumerate(zip(own, lifts, strict=True), number.start()):
            if glyph.text == "." and lift > least:
                doubted = min(glyph.confidence, AMBIGUOUS)
                found[n] = replace(glyph, text=ZERO if identifier else ".", confidence=doubted)
    return found


def _lifts(number: Sequence[Glyph], grey: Pixels) -> Array:
    """How far the ink of each glyph ends above the foot of the digits, in their heights."""
    left, top, width, height = components((grey < 150).view(np.uint8))[1][1:, :4].T
    if not len(left):
        return np.zeros(len(number))
    parts = np.abs(left + width / 2 - np.array([[each.x] for each in number])).argmin(axis=1)
    digits = parts[[each.text in TALL_DIGITS for each in number]]
    return ((top + height)[digits].min() - (top + height)[parts]) / height[digits].max()


def with_lone_zeros_as_stops(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """Turn a lone zero in prose into a full stop, which in old type looks just like it."""
    text = "".join(each.text[0] for each in glyphs)
    if ZERO not in text or len(re.findall(r"[^\W\d]+", text)) < PROSE:
        return list(glyphs)
    stops = {
        m.start() for m in (STRAY_ZERO if TALL_DIGITS & set(text) else LONE_ZERO).finditer(text)
    }
    return [replace(each, text=".") if n in stops else each for n, each in enumerate(glyphs)]


def has_persian_digits(lines: Sequence[Sequence[Glyph]], *, expected: bool) -> bool:
    """Whether a page's digits are Persian; as `expected` if it has none that tell."""
    text = "".join(each.text for line in lines for each in line)
    persian, arabic = (sum(map(text.count, digits)) for digits in ("۴۵۶", "٤٦"))
    return persian + expected > arabic and (expected or persian >= FEWEST_PERSIAN)


def with_rings_as_zeros(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """Turn rings into zeros, for Persian digits, whose zero may look like the Arabic five."""
    found = list(glyphs)
    for number in reversed(list(RINGED.finditer("".join(each.text[0] for each in glyphs)))):
        if set(number[0]) & set(EASTERN + PERSIAN):
            found[slice(*number.span())] = [
                replace(each, text=ZERO) if each.text in RINGS else each
                for each in glyphs[slice(*number.span())]
                if each.text != " "
            ]
    return found

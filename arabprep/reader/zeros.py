"""Tell the Arabic-Indic zero, a dot, from a full stop; and the Persian zero from a five."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.raster import components
from arabprep.reader.alphabet import EASTERN, PERSIAN
from arabprep.reader.line import Glyph, initials

ZERO, TALL_DIGITS = EASTERN[0], set(EASTERN[1:] + PERSIAN[1:])
# The patterns match a line from its right end, so a number's first digit comes last.
NUMBER = re.compile(f"[{EASTERN}{PERSIAN}.]+")
IDENTIFIER = re.compile(r"\d{5}|\d.?٠\.$|^\.{3,}\d")  # or a round amount: it has zeros
ROW_OF_DOTS = re.compile("[٠.](?: ?[٠.]){4,}")
CLAUSE_STOP = re.compile(r"(?<=\d)\.(?=\d)")
LONE_ZERO = re.compile(r"(?<![\d/٪%-])(?<!\d[.,:])٠(?![\d/٪%]|[.,:]\d)")
STRAY_ZERO = re.compile(r"(?:(?<=\d{3} )|(?<=[٪%]))٠(?![^ ])")
RINGS, FEWEST_PERSIAN = "٥oO°", 3  # what a ring is read as; digits that outweigh a language
RINGED = re.compile(
    f"(?<![A-Za-z])(?:[{EASTERN}{PERSIAN}{RINGS}]|(?<=[oO]) (?=[{RINGS}]))+(?![A-Za-z])"
)
# How far a dot's foot is above that of the digits, in their heights.
AFLOAT, PLAINLY_RAISED, HALFWAY = 0.07, 0.25, 0.3
LEVEL = 0.06  # dots that differ by less are at one level
SUNK, FEWEST_DOTS = 0.17, 4  # how far a stop is below the zeros of a page; how many show that
EVEN = 1.5  # the widest step in a row of zeros, over the usual one
MOST_ZEROS = 15  # a longer row of dots is a leader, wherever it stands
PROSE = 5  # words
TELEPHONE = 8  # signs: a longer number holds no stop that stands clear of the line
AMBIGUOUS, SETTLED = 0.5, 0.9  # the confidence in a dot that may be either, and in a plain zero


def with_rows_of_dots_alike(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """Make each long row of dots one thing: the zeros of a round amount, or a leader.

    The network loses its way in such a row, and reads some stops, some zeros and some spaces.
    """
    found, text = list(glyphs), initials(glyphs)
    for row in reversed(list(ROW_OF_DOTS.finditer(text))):
        dots = [each for each in glyphs[row.start() : row.end()] if each.text != " "]
        steps, after = -np.diff([each.x for each in dots]), text[row.end() :]
        if after[:1] in TALL_DIGITS and dots[-1].text == ZERO and len(dots) <= MOST_ZEROS:
            if steps.max() < EVEN * np.median(steps):  # else a stop stands before the number
                found[row.start() : row.end()] = [replace(each, text=ZERO) for each in dots]
        elif after[:1] not in TALL_DIGITS and text[: row.start()][-1:] not in TALL_DIGITS:
            found[row.start() : row.end()] = [replace(each, text=".") for each in dots]
    return found


def highest_stop(lines: Sequence[Sequence[Glyph]], greys: Sequence[Pixels]) -> float:
    """The lift up to which a dot between digits is a stop, by the page's other dots.

    That is well below its zeros or, if it has few, the level of the stops in its clause numbers.
    """
    zeros, stops = list[float](), list[float]()
    for glyphs, grey in zip(lines, greys, strict=True):
        for number, _, lifts in _numbers(glyphs, grey):
            zeros += [lifts[each.start()] for each in re.finditer(ZERO, number[0])]
            stops += [lifts[each.start()] for each in CLAUSE_STOP.finditer(number[0])]
    by_zeros = np.median(zeros) - SUNK if len(zeros) >= FEWEST_DOTS else -np.inf
    clauses = len(stops) >= max(FEWEST_DOTS, 2 * len(zeros))
    return float(np.median(stops) + LEVEL if clauses else by_zeros)


def with_dots_checked(glyphs: Sequence[Glyph], grey: Pixels, stops: float = -np.inf) -> list[Glyph]:
    """Check each dot of a number against its height in the line image `grey`.

    In an identifier, a stop that is off the line becomes a zero. Between digits, a zero as low as
    the page's `stops` becomes a stop. Either makes the number doubtful, as does any other
    stop that stands where a zero would. Only in a very long number does a high dot settle it.
    """
    found = list(glyphs)
    for number, own, lifts in _numbers(glyphs, grey):
        zeros = [lift for each, lift in zip(own, lifts, strict=True) if each.text == ZERO]
        identifier = IDENTIFIER.search(number[0])
        least = max(min(zeros) - LEVEL, AFLOAT) if zeros else AFLOAT if identifier else HALFWAY
        for n, (glyph, lift) in enumerate(zip(own, lifts, strict=True), number.start()):
            doubted = replace(glyph, confidence=min(glyph.confidence, AMBIGUOUS))
            inner = number.start() < n < number.end() - 1
            if glyph.text in (".", ZERO) and lift > PLAINLY_RAISED and len(own) > TELEPHONE:
                found[n] = replace(glyph, text=ZERO, confidence=max(glyph.confidence, SETTLED))
            elif glyph.text == "." and lift > least:
                found[n] = replace(doubted, text=ZERO if identifier else ".")
            elif (
                glyph.text == ZERO
                and inner
                and lift < stops
                and (max(zeros) < stops or "." in number[0])
            ):
                found[n] = replace(doubted, text=".")
    return found


def _numbers(
    glyphs: Sequence[Glyph], grey: Pixels
) -> Iterator[tuple[re.Match[str], Sequence[Glyph], Array]]:
    """Yield each number that has a dot, with its glyphs and their lifts.

    A glyph's lift is how far its ink ends above the foot of the digits, in their heights.
    """
    matches = NUMBER.finditer(initials(glyphs))
    dotted = [m for m in matches if {".", ZERO} & set(m[0]) and TALL_DIGITS & set(m[0])]
    if not dotted or not len(boxes := components((grey < 150).view(np.uint8))[1][1:, :4]):
        return
    left, top, width, height = boxes.T
    for number in dotted:
        own = glyphs[number.start() : number.end()]
        parts = np.abs(left + width / 2 - np.array([[each.x] for each in own])).argmin(axis=1)
        digits, feet = parts[[each.text in TALL_DIGITS for each in own]], top + height
        yield number, own, (feet[digits].min() - feet[parts]) / height[digits].max()


def with_lone_zeros_as_stops(glyphs: Sequence[Glyph]) -> list[Glyph]:
    """Turn a lone zero in prose into a full stop, which in old type looks just like it."""
    text = initials(glyphs)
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
    for number in reversed(list(RINGED.finditer(initials(glyphs)))):
        if set(number[0]) & set(EASTERN + PERSIAN):
            found[slice(*number.span())] = [
                replace(each, text=ZERO) if each.text in RINGS else each
                for each in glyphs[slice(*number.span())]
                if each.text != " "
            ]
    return found

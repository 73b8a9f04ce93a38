"""Tell the zeros of a number from stops and from fives."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.raster import components
from arabprep.reader.alphabet import EASTERN, PERSIAN
from arabprep.reader.line import Glyph

MOST_ZEROS = 15  # a longer row of dots is a leader, wherever it stands
NUMBER = re.compile(f"[{EASTERN}{PERSIAN}.,/ •-]+")
LONE_ZERO = re.compile(r"(?<![\d/٪%-])(?<!\d[.,:])٠(?![\d/٪%]|[.,:]\d)")
STRAY_ZERO = re.compile(r"(?:(?<=\d{3} )|(?<=[٪%]))٠(?![^ ])")
RINGS, FEWEST_PERSIAN = "٥oO°", 3  # what a ring is read as; digits that outweigh a language
RINGED = re.compile(
    f"(?<![A-Za-z])(?:[{EASTERN}{PERSIAN}{RINGS}]|(?<=[oO]) (?=[{RINGS}]))+(?![A-Za-z])"
)
# The zero of a geometric face is an O. Fewer digits may be a code or a formula.
ROUND_ZEROS = re.compile(r"(?<![A-Za-z0-9])(?=(?:[oO]*[0-9]){3})[0-9oO]+(?![A-Za-z0-9])")
LIKE_ZERO = "٠.•-"
TALL_DIGITS = set(EASTERN[1:] + PERSIAN[1:])
RAISED, LARGEST_DOT = (0.27, 0.7), 0.5  # heights of the digits
LEVEL = 0.06  # of them: dots that differ by less are at one level
PROSE = 5  # words
AFLOAT = 0.07  # heights of the digits, under a zero
TELEPHONE = 8  # digits: a longer number may start with a zero
WIDEST_STEP = 1.1  # heights of the digits


def with_zeros_restored(glyphs: Sequence[Glyph], grey: Pixels) -> list[Glyph]:
    """The glyphs of the line `grey`. A zero stands halfway up the digits beside it."""
    found, text = list(glyphs), "".join(each.text[0] for each in glyphs)
    for number in ROUND_ZEROS.finditer(text):
        for n in range(*number.span()):
            found[n] = replace(found[n], text="0") if text[n] in "oO" else found[n]
    for number in reversed(list(NUMBER.finditer(text))):
        stops = number[0].count(".")
        if TALL_DIGITS & set(number[0]) and set(number[0]) & set(LIKE_ZERO) and stops <= MOST_ZEROS:
            boxes = components((grey < 150).view(np.uint8))[1][1:, :4]
            own = _restored(glyphs[slice(*number.span())], boxes)
            # A stop clings to the word before it, and a number does not.
            if number[0][0] == "." != own[0].text and text[: number.start()][-1:].isalpha():
                own.insert(0, Glyph(" ", own[0].right, own[0].right, own[0].right, 1.0))
            found[slice(*number.span())] = own
    return _with_stops(found)


def _with_stops(glyphs: list[Glyph]) -> list[Glyph]:
    """Old type has a stop that is just like a zero, but in prose a zero seldom stands alone."""
    text = "".join(each.text[0] for each in glyphs)
    if "٠" not in text or len(re.findall(r"[^\W\d]+", text)) < PROSE:
        return glyphs
    stops = {
        m.start() for m in (STRAY_ZERO if TALL_DIGITS & set(text) else LONE_ZERO).finditer(text)
    }
    return [replace(each, text=".") if n in stops else each for n, each in enumerate(glyphs)]


def _restored(number: Sequence[Glyph], boxes: Array) -> list[Glyph]:
    (x, y), (_, top, width, height) = (boxes[:, :2] + boxes[:, 2:] / 2).T, boxes.T
    digits = [each for each in number if each.text in TALL_DIGITS]
    if not len(boxes):
        return list(number)
    bodies = [int(np.abs(x - each.x).argmin()) for each in digits]
    tallest = max(bodies, key=height.__getitem__)
    size, zero = height[tallest], EASTERN[0] if digits[0].text in EASTERN else PERSIAN[0]
    rise = (top[tallest] + size - y) / size
    signs = [each for each in number if each.text != " "]
    parts = [int(np.abs(x - each.x).argmin()) for each in signs]
    # Some faces set it low. No stop stands at a number's right end, so a zero there shows how.
    lowest, end = np.array(RAISED[0]), signs.index(digits[0])
    if low := [parts[n] for n in range(end) if signs[n].text == EASTERN[0]]:
        lowest = np.where(x > digits[0].x, min(rise[low].min() - LEVEL, RAISED[0]), lowest)
    # Others lift it only just off the line. Old type lifts its stops, so more must speak for it.
    floats = (top + height)[bodies].min() - top - height > AFLOAT * size
    floats &= (len(signs) > TELEPHONE) | (len(signs) > 3) & (x > digits[-1].x)
    is_zero = ((lowest < rise) | floats) & (rise < RAISED[1]) & (height < LARGEST_DOT * size)
    is_zero &= width < 1.6 * height
    dots = {
        id(each): is_zero[part]
        for each, part in zip(signs, parts, strict=True)
        if each.text in LIKE_ZERO
    }
    # The zeros of a number are set wide, and the reader sees spaces between them.
    joined = {
        id(before)
        for (before, right), (after, left) in pairwise(zip(signs, x[parts], strict=True))
        if (dots.get(id(before)) or dots.get(id(after)))
        and all(dots.get(id(each), True) for each in (before, after))
        and np.diff(np.sort(x[(x >= left) & (x <= right)])).max(initial=0) < WIDEST_STEP * size
    }
    kept = [
        each
        for last, each in zip([None, *number], number, strict=False)
        if each.text != " " or id(last) not in joined
    ]
    found = list[Glyph]()
    for zeros, group in groupby(kept, lambda each: bool(dots.get(id(each)))):
        run = list(group)
        found += _counted(run, np.sort(x[is_zero])[::-1], zero) if zeros else run
    return found


def _counted(run: list[Glyph], dots: Array, zero: str) -> list[Glyph]:
    """The network may lose count of like signs, so there is a zero for each of the `dots`."""
    first, last = (int(np.abs(dots - run[end].x).argmin()) for end in (0, -1))
    if len(run) < 3 or abs(last - first + 1 - len(run)) != 1:
        return [replace(each, text=zero) for each in run]
    edges = np.linspace(run[0].right, run[-1].left, last - first + 2).tolist()
    sure = min(each.confidence for each in run)
    return [Glyph(zero, (a + b) / 2, b, a, sure) for a, b in pairwise(edges)]


def with_rings_as_zeros(lines: Sequence[list[Glyph]], *, persian: bool) -> list[list[Glyph]]:
    """The lines of a page. Persian faces draw the zero as a ring, which is the Arabic five.

    The page's other digits say which it is; if it has none that differ, its language does.
    """
    texts = ["".join(each.text[0] for each in line) for line in lines]
    own, arabic = (sum(map("".join(texts).count, digits)) for digits in ("۴۵۶", "٤٦"))
    if own + persian <= arabic or (not persian and own < FEWEST_PERSIAN):
        return list(lines)
    found = [list(each) for each in lines]
    for glyphs, text in zip(found, texts, strict=True):
        for number in reversed(list(RINGED.finditer(text))):
            if set(number[0]) & set(EASTERN + PERSIAN):
                glyphs[slice(*number.span())] = [
                    replace(each, text=EASTERN[0]) if each.text in RINGS else each
                    for each in glyphs[slice(*number.span())]
                    if each.text != " "
                ]
    return found

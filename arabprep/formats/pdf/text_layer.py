"""Where a PDF's invisible words go, so that viewers find them and copy them in logical order.

A PDF holds glyphs as they are seen, from left to right, and each viewer turns them round again.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.formats.documents.markup import text_carriers
from arabprep.page import Line, Page
from arabprep.reader.alphabet import MARK

LEFT_TO_RIGHT, RIGHT_TO_LEFT, NO_JOIN = "\u200e", "\u200f", "\u200c"
LATIN, STOPS = "A-Za-zÀ-ɏ", r"\-/.,:،+%٫٬"
RUN = re.compile(rf"[\d{LATIN}]+(?:[{STOPS}'’][\d{LATIN}]+)*|.", re.DOTALL)
LOOSE_MARK = re.compile(rf"(?<=\W)(?={MARK})")
BRACKETS = "()[]{}<>«»"
NARROWEST = 0.15  # heights, of a word and of the space after it
NEARLY_LEVEL = 1.0  # heights that a line may rise, and still be set level


@dataclass(frozen=True, eq=False)
class Glyphs:
    """Characters from left to right, spread evenly along the baseline from `start` to `end`."""

    text: str
    start: Points
    end: Points
    height: float


def text_layer(page: Page, *, flat: bool) -> Iterator[Glyphs]:
    """Yield each word and space, placed in pixels of the flat page or of the user's image."""
    for line in page.lines:
        chord = line.baseline[-1] - line.baseline[0]
        if not (words := as_seen(line.text or "")) or not chord.any():
            continue
        direction = chord / np.hypot(*chord)
        stations = _stations(line, direction, len(words))
        along = line.baseline @ direction
        points = np.column_stack([np.interp(stations, along, axis) for axis in line.baseline.T])
        points += (stations - points @ direction)[:, None] * direction
        height = line.height
        if not flat:
            points = page.warp.to_source(points)
            height *= np.hypot(*(points[-1] - points[0])) / np.ptp(stations)
        # Viewers break a line that is not level into pieces, and may shuffle them.
        if np.ptp(points[:, 1]) < NEARLY_LEVEL * height and np.ptp(points[:, 0]) > height:
            points[:, 1] = points[:, 1].mean()
        texts = [each for word in words for each in (word, " ")][:-1]
        yield from map(Glyphs, texts, points, points[1:], [height] * len(texts))


def as_seen(text: str) -> list[str]:
    """The words of a line, and their characters, in visual order from left to right."""
    kept = (c for c in text if c.isspace() or c == NO_JOIN or unicodedata.category(c)[0] != "C")
    words = "".join(kept).split()
    if not any(map(_is_arabic, words)):
        return words
    seen: list[str] = []
    for latin, group in groupby(words, _is_latin):
        run = list(group)
        seen[:0] = [RIGHT_TO_LEFT + " ".join(run)] if latin else map(_turned, reversed(run))
    return " ".join(seen).split(" ")


def _turned(word: str) -> str:
    """The word in visual order, with direction marks that make Poppler and PDFium agree.

    Poppler takes all that lies left of a number or a stop, up to the next right-to-left character,
    for part of it. PDFium mirrors a bracket that follows such a character, and Poppler does not.
    It also leaves a vowel mark unturned, together with the stop or the mark before it.
    """
    turned = "".join(
        RIGHT_TO_LEFT * (run in BRACKETS or bool(re.match(rf"[\d{LATIN}{STOPS}]", run)))
        + run
        + LEFT_TO_RIGHT * (run in BRACKETS)
        for run in reversed(RUN.findall(word))
    )
    return LOOSE_MARK.sub(RIGHT_TO_LEFT, turned)


def _is_arabic(word: str) -> bool:
    return any(unicodedata.bidirectional(each) in ("AL", "AN") for each in word)


def _is_latin(word: str) -> bool:
    return not _is_arabic(word) and bool(re.search(f"[{LATIN}]", word))


def _stations(line: Line, direction: Points, count: int) -> Array:
    """How far along `direction` each of the `count` words starts and ends, from left to right."""
    outlines = [word.polygon @ direction for word in text_carriers(line) if word.text]
    if len(outlines) == count:
        edges = np.ravel(sorted(((each.min(), each.max()) for each in outlines), key=sum))
    else:  # the text has no words of its own
        ends = line.polygon @ direction
        edges = np.linspace(ends.min(), ends.max(), count + 1).repeat(2)[1:-1]
    # A tail may reach under the next word, but the glyphs must not overlap.
    least = NARROWEST * line.height * np.arange(2 * count)
    edges = edges - least
    return (np.maximum.accumulate(edges) + np.minimum.accumulate(edges[::-1])[::-1]) / 2 + least

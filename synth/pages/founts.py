"""Long lines from synth/lines/, each in one face or hand, from which pages take their words."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Array, Pixels
from arabprep.reader.alphabet import EASTERN, PERSIAN, WESTERN
from arabprep.reader.line_image import writing_extent
from arabprep.reader.traits import ARABIC, LATIN, SIGN
from synth.lines.fields import TickBoxes
from synth.lines.inking import ZOOM, inked
from synth.lines.pen import Scribe
from synth.lines.render import Renderer
from synth.lines.setting import SetLine
from synth.lines.shapes import ALIF, Shape
from synth.lines.styles import Style, draw_style

# kind: its share of the stock, its manners, and its genre
KINDS = {
    "print": (0.25, ("book", "book", "metal", "modern"), "prose"),
    "notes": (0.07, ("book", "metal", "modern"), "notes"),
    "latin": (0.07, ("book",), "latin"),
    "figures": (0.04, ("book", "metal", "modern", "ruqaa"), "figures"),
    "cells": (0.04, ("book", "metal", "modern"), "cell"),
    "amounts": (0.04, ("book", "metal", "modern"), "amounts"),
    "sums": (0.12, ("book", "modern", "modern"), "sums"),
    "dates": (0.01, ("book", "modern"), "date"),
    "hand": (0.3, ("naskh", "naskh", "ruqaa", "ruqaa", "pen", "pen", "calligraphy"), "prose"),
    "calligraphy": (0.05, ("calligraphy",), "prose"),
    "nastaliq": (0.13, ("nastaliq",), "prose"),
    "digits": (0.07, ("book", "modern", "modern", "pen"), "digits"),
    "boxes": (0.06, ("book", "modern"), "boxes"),
    "letters": (0.05, ("book", "modern", "nastaliq", "nastaliq", "naskh"), "letters"),
    "clauses": (0.02, ("book", "metal", "modern"), "clauses"),
}
LONE = "digits", "boxes", "letters", "clauses"  # the kinds whose words are set one at a time
LETTERS = 110
HEIGHTS = 1.3, 2.3  # alifs: digits and Nastaliq are set at about the pitch of other writing
SHRUNK = 0.6


@dataclass(frozen=True, eq=False)
class Fount:
    """A line to take words from, white on black.

    `words` are (N, 2) lefts and rights, and the `solid` ones can be a line alone.
    A phrase in a `lone` fount is one word.
    """

    ink: Pixels
    baseline: float
    height: float
    words: Array
    solid: Array
    by_hand: bool
    lone: bool = False

    def phrase(self, rng: Generator, length: float, space: float = 0) -> Pixels:
        """Whole words, about `length` heights of them, with so many heights of `space` added."""
        if self.lone:
            return self.ink[:, slice(*self.words[rng.choice(self.solid)])]
        parts, left = list[Pixels](), length * self.height
        gap = np.zeros((len(self.ink), int((space + 0.25) * self.height)), np.uint8)
        while not parts or left > self.height:
            first = int(rng.choice(self.solid))
            start = self.words[first, 0]
            last = max(int(np.searchsorted(self.words[:, 1], start + left)) - 1, first)
            last = min(last, first + int(rng.integers(2))) if space else last
            if parts and self.words[last, 1] - start > left + self.height:
                break
            parts += [self.ink[:, start : self.words[last, 1]], gap]
            left -= self.words[last, 1] - start + gap.shape[1]
        return np.hstack(parts[:-1])

    def narrowest(self, count: int = 6) -> "Fount":
        """This fount with only its thinnest words to start on, such as a lone 1."""
        widths = np.ptp(self.words[self.solid], axis=1)
        return replace(self, solid=self.solid[np.argsort(widths)[:count]])

    def drawn_out(self, rng: Generator, phrase: Pixels, length: float) -> Pixels:
        """The phrase with kashidas of `length` heights in all, if it has a joining stroke."""
        on_line = np.abs(np.arange(len(phrase)) - self.baseline) < 0.13 * self.height
        joins = (phrase[on_line].max(axis=0) > 200) & (phrase[~on_line].max(axis=0) < 30)
        if not (places := np.flatnonzero(joins[:-2] & joins[1:-1] & joins[2:])).size:
            return phrase
        counts = np.ones(phrase.shape[1], int)
        chosen = rng.choice(places, rng.integers(1, 4)) + 1
        np.add.at(counts, chosen, int(length * self.height / len(chosen)))
        return phrase.repeat(counts, axis=1)


Stock = dict[str, list[Fount]]


def cast_stock(renderer: Renderer, rng: Generator, count: int) -> Stock:
    """About so many founts, and at least one of each kind."""
    return {
        kind: [cast_fount(renderer, rng, kind) for _ in range(int(share * count) + 1)]
        for kind, (share, _, _) in KINDS.items()
    }


def cast_fount(renderer: Renderer, rng: Generator, kind: str) -> Fount:
    _, manners, genre = KINDS[kind]
    manner = str(rng.choice(manners))
    if genre in ("digits", "boxes"):
        style = draw_style(rng, manner)
        line = _spaced(_boxes(rng) if genre == "boxes" else _digits(renderer, rng, style))
    else:
        style, line = renderer.set(rng, manner, LETTERS // (1 + 2 * (kind in LONE)), genre)
    ink, baseline, spans = inked(rng, line, style)
    height = np.clip(np.ptp(writing_extent(ink)), *np.multiply(HEIGHTS, ALIF * ZOOM))
    ink = cv2.resize(ink, None, fx=SHRUNK, fy=SHRUNK, interpolation=cv2.INTER_AREA)
    words = np.rint(np.sort(spans[::-1], axis=0) * SHRUNK + (-1, 2)).astype(int).clip(0)
    lettered = np.array([each in (ARABIC, LATIN) for each, _ in line.pieces[::-1]])
    tall = np.array([ink[:, left:right].any(axis=1).sum() for left, right in words])
    solid = tall > 0.5 * ALIF * ZOOM * SHRUNK
    solid &= lettered | (genre in ("figures", "cell", "amounts", "sums", "date"))
    if kind in LONE:  # even a zero; but of a clause only its number
        solid = ~lettered & (tall > 0.5 * ALIF * ZOOM * SHRUNK) if kind == "clauses" else tall > 0
    if not solid.any():
        return cast_fount(renderer, rng, kind)
    return Fount(
        ink,
        baseline * SHRUNK,
        float(height * SHRUNK),
        words,
        np.flatnonzero(solid),
        style.by_hand,
        kind in LONE,
    )


def _boxes(rng: Generator) -> list[Shape]:
    boxes = TickBoxes(rng)
    return [boxes.draw(ticked=n < 3) for n in range(8)]


def _digits(renderer: Renderer, rng: Generator, style: Style) -> list[Shape]:
    """The ten digits of one style and two more zeros, by a pen or in a face that has them."""
    digits = str(rng.choice([WESTERN, WESTERN, EASTERN, EASTERN, PERSIAN]))
    text, scribe = digits + 2 * digits[0], Scribe(rng)
    if style.by_pen and all(written := [scribe.digit(each) for each in text]):
        return list(filter(None, written))
    face = renderer.faces.draw(rng, "latin" if digits == WESTERN else style.faces)
    if not (shaped := face.shape(text, "ar", "ltr")):
        return _digits(renderer, rng, style)
    return [Shape(glyph.bodies + glyph.dots) for glyph in shaped[0] if glyph.bodies + glyph.dots]


def _spaced(shapes: list[Shape]) -> SetLine:
    """A line of these shapes, so far apart that each can be cut out alone."""
    line = SetLine()
    for number, shape in enumerate(shapes):
        (placed := Shape()).add(shape, np.eye(2), np.array([3 * ALIF * number, 0]))
        line.pieces.append((SIGN, placed))
    return line

"""Augmentation of glyphs: vary dots, hamzas, ligatures and digits as fonts that we lack do."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.random import Generator

from arabprep.arrays import Points
from synth.lines.faces import Glyph
from synth.lines.shapes import Shape

KNOB = np.array([(3.4, 0), (3.4, 1), (1.9, 1.7), (1, 1.3), (0, -0.4), (1.5, 0)])
WITH_HAMZA = "أإؤئ"
SWAY = 0.3
SOLID = 0.9  # of its hull, which a dot fills and a hamza does not


class Foundry:
    """The quirks of one made-up font. Only writing that is `in_type` has any."""

    def __init__(self, rng: Generator, *, in_type: bool) -> None:
        self._rng = rng
        self.knobs, self.stacks, recuts = in_type * (rng.random(3) < (0.4, 0.3, 0.5))
        self._hamza = rng.uniform(0.55, 1.15, 2) if recuts else None
        self._lift = np.array([rng.normal(0, 0.4), rng.uniform(-0.9, 0.6)])
        turns = np.linspace(0, 2 * np.pi, rng.choice([4, 4, 10, 10]), endpoint=False) + rng.uniform(
            0, 2
        )
        self._dot = np.c_[np.cos(turns), np.sin(turns)] * rng.uniform(0.4, 0.62)
        self._digit_width = np.exp(rng.normal(0, 0.12))
        self._zero_size, self._zero_level = rng.uniform(1.3, 2.4), rng.uniform(0.9, 3.5)

    def recut(self, glyphs: list[Glyph], text: str) -> list[Glyph]:
        """The glyphs with this font's dots and hamzas."""
        if self._hamza is None:
            return glyphs
        return [self._recut(glyph, text[glyph.letter]) for glyph in glyphs]

    def recut_number(self, glyphs: list[Glyph], width: float) -> tuple[list[Glyph], float]:
        """A number's glyphs and width, wider or narrower, with each digit a little distorted."""
        wide = np.array([self._digit_width, 1], np.float32)
        return [self._swayed(glyph, wide) for glyph in glyphs], width * self._digit_width

    def with_own_zeros(self, glyphs: list[Glyph], text: str) -> list[Glyph]:
        """The glyphs with each zero as a plain dot, which may sit as low as a stop."""

        def dot(glyph: Glyph) -> Glyph:
            at = np.array([glyph.bodies[0][0][:, 0].mean(), self._zero_level])
            return replace(glyph, bodies=[[(self._zero_size * self._dot + at).astype(np.float32)]])

        return [dot(each) if text[each.letter] in "٠۰" and each.bodies else each for each in glyphs]

    def with_plain_ones(self, glyphs: list[Glyph], text: str) -> list[Glyph]:
        """The glyphs with each Arabic-Indic one as an upright bar, as in geometric faces."""

        def bar(glyph: Glyph) -> Glyph:
            outline = glyph.bodies[0][0]
            x, (low, high) = outline[:, 0].mean(), np.sort(outline[:, 1])[[0, -1]]
            half = cv2.contourArea(outline) / (high - low) / 2
            corners = [(x - half, low), (x + half, low), (x + half, high), (x - half, high)]
            return replace(glyph, bodies=[[np.array(corners, np.float32)]])

        return [bar(each) if text[each.letter] in "١۱" and each.bodies else each for each in glyphs]

    def _swayed(self, glyph: Glyph, wide: Points) -> Glyph:
        waves, phase = self._rng.normal(0, 0.45, (2, 2)), self._rng.uniform(0, 7, 2)

        def moved(parts: list[list[Points]]) -> list[list[Points]]:
            return [
                [(wide * (c + SWAY * np.sin(c @ waves + phase))).astype(np.float32) for c in part]
                for part in parts
            ]

        return replace(
            glyph, bodies=moved(glyph.bodies), dots=moved(glyph.dots), at=glyph.at * wide
        )

    def with_knob(self, subword: Shape) -> Shape:
        """The sub-word with a knob at its right, as office faces draw a meem after a lam."""
        knob = KNOB * self._rng.uniform(0.7, 1.15, 2)
        shape = Shape([[knob]], [], subword.width + (room := 0.55 * knob[0, 0]))
        shape.add(subword, np.eye(2), np.array([room, 0]))
        return shape

    def _recut(self, glyph: Glyph, letter: str) -> Glyph:
        parts = sorted(glyph.bodies + glyph.dots, key=lambda part: cv2.contourArea(part[0]))
        if letter not in WITH_HAMZA or len(parts) != 2 - glyph.is_diacritic:
            return replace(glyph, dots=[self._as_dot(each) for each in glyph.dots])
        middle = parts[0][0].mean(axis=0)
        moved = middle + self._lift * (1, -1 if letter == "إ" else 1)
        hamza = [((each - middle) * self._hamza + moved).astype(np.float32) for each in parts[0]]
        return replace(glyph, bodies=[hamza, *parts[1:]], dots=[])

    def _as_dot(self, dot: list[Points]) -> list[Points]:
        outline, span = dot[0], np.ptp(dot[0], axis=0)
        solid = cv2.contourArea(outline) > SOLID * cv2.contourArea(cv2.convexHull(outline))
        if len(dot) > 1 or not solid or span.max() > 1.3 * span.min():
            return dot
        return [(outline.mean(axis=0) + self._dot * span.mean()).astype(np.float32)]

"""A scribe: one choice among the letterforms, and the habits of a hand."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.interpolate import make_interp_spline

from arabprep.arrays import Array, Points
from arabprep.reader.alphabet import MARK
from synth.lines.letterforms import (
    ADDED,
    BELOW,
    DIGITS,
    DOTTED,
    FORMS,
    HAMZA,
    MARKS,
    ORNAMENTS,
    TAILS,
)
from synth.lines.shapes import Shape

INITIAL, MEDIAL, FINAL, LONE = range(4)
SMOOTH = 3  # drawn points for each given one


@dataclass(frozen=True, eq=False)
class _Form:
    paths: list[Points]
    foot: float
    dotless: bool


class Scribe:
    """Writes sub-words. No two letters come out alike."""

    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self.habits: dict[tuple[str, int], _Form] = {}
        self.tremor = rng.uniform(0.05, 0.3)
        self.body = rng.uniform(0.85, 1.45)  # the small letters, against the alif
        self.dashes, self.dot_spacing = rng.random() < 0.5, rng.uniform(0.6, 1.0)
        self.dot_scatter, self.dot_lift = rng.uniform(0.15, 0.7), rng.uniform(1.5, 2.8)
        self.forgets = rng.choice((0.0, 0.03, 0.25), p=(0.55, 0.37, 0.08))
        self.link = rng.uniform(-0.3, 0.9)
        self.mark_size, self.joins_ha = rng.uniform(0.8, 1.5), rng.random() < 0.35

    def write(self, subword: str) -> Shape | None:
        """None if the pen lacks a letter."""
        subword = re.sub(f"ل({MARK}*)([اأإآ])", r"ﻻ\1\2", subword.replace("\u200c", ""))
        rng = self.rng
        if self.joins_ha:
            subword = re.sub("(?<=.)ها$", "ﻬا", subword)
        letters = re.findall(f"([ﻻﻬ])({MARK}*.{MARK}*)|(.)({MARK}*)", subword)
        letters = [(lam + other, both + own) for lam, both, other, own in letters]
        if not letters or any(DOTTED.get(each, each)[0] not in FORMS for each, _ in letters):
            return None
        shape, end, body = Shape(), np.zeros(2), 0
        for index, (letter, marks) in enumerate(letters):
            place = (INITIAL, MEDIAL, LONE, FINAL)[(index > 0) + 2 * (index == len(letters) - 1)]
            skeleton, dots = DOTTED.get(letter, (letter, 0))
            if not FORMS[skeleton][place]:
                return None
            form = self._form(skeleton, place)
            size = np.exp(rng.normal(0, (0.13, 0.1)))
            paths = [path * size + end for path in form.paths]
            if index:
                paths[0] = np.vstack([shape.strokes[body][-1], paths[0]])
            body, foot = len(shape.strokes), end[1] + form.foot
            shape.strokes += paths
            if letter in "یى":
                dots = -2 * (place < FINAL)
            if not form.dotless and rng.random() >= self.forgets:
                inside = skeleton == "ح" and place >= FINAL
                shape.strokes += self._signs(letter, dots, paths[0], foot, inside=inside)
            if letter in ADDED:
                added, along = ADDED[letter]
                shape.strokes.append(sign(added)[0] + paths[-1][int(along * (len(paths[-1]) - 1))])
            if marks:
                shape.strokes += self._marks(marks, np.vstack(shape.strokes[body:]))
            stretch = rng.uniform(2, 9) if rng.random() < 0.025 else rng.exponential(0.25)
            end = paths[0][-1] + (max(self.link + stretch, -0.3), 0)
        left = min(shape.strokes[0][:, 0].min(), 0)
        shape.width = float(shape.strokes[body][:, 0].max() - left)
        shape.strokes = [stroke - (left, 0.75 * foot) for stroke in shape.strokes]
        return shape

    def digit(self, digit: str) -> Shape | None:
        """None for any but the Arabic digits."""
        if digit not in DIGITS:
            return None
        paths = sign(DIGITS[digit][self.rng.integers(len(DIGITS[digit]))])
        paths = [_spline(len(p)) @ (p + self.rng.normal(0, self.tremor, p.shape)) for p in paths]
        return Shape([], paths, np.vstack(paths)[:, 0].max() + self.rng.uniform(1.2, 2.5))

    def _marks(self, marks: str, letter: Points) -> list[Points]:
        """Stacked over and under the letter with its dots; the shadda comes nearest."""
        strokes, x = [], letter[:, 0].mean()
        levels = {1: max(letter[:, 1].max(), 3.5), -1: min(letter[:, 1].min(), -1)}
        for mark in sorted(marks, key=lambda each: each != "\u0651"):
            if mark in MARKS:
                side = -1 if mark in BELOW else 1
                levels[side] += side * self.rng.uniform(1.7, 2.8)
                at = self.rng.normal((x, levels[side]), (1.3 * self.dot_scatter, 0.3))
                strokes += [self.mark_size * each + at for each in sign(MARKS[mark])]
        return strokes

    def _form(self, skeleton: str, place: int) -> _Form:
        """Mostly the hand's own form of the letter, and now and then another."""
        rng, key = self.rng, (skeleton, place)
        if key not in self.habits or rng.random() < 0.3:
            choices = FORMS[skeleton][place]
            points, foot, dotless = _parsed(choices[rng.integers(len(choices))], rng.integers(12))
            paths = [path + rng.normal(0, self.tremor, path.shape) for path in points]
            for path in paths:
                path[:, 1] += (self.body - 1) * np.clip(path[:, 1], 0, 3)
            self.habits[key] = _Form([_spline(len(p)) @ p for p in paths], foot, dotless)
        return self.habits[key]

    def _signs(
        self, letter: str, dots: int, body: Points, foot: float, *, inside: bool
    ) -> list[Points]:
        """The dots, hamza or bar of a letter."""
        if not dots and letter not in "أإآؤئگځ":
            return []
        x = body[: 6 * SMOOTH, 0].mean() if letter in "فقڢڧ" else body[:, 0].mean()
        near = body[np.abs(body[:, 0] - x) < 1.3, 1]
        above = np.array([x, near.max(initial=foot) + self.dot_lift])
        below = np.array([x, foot - 2 if inside else near.min(initial=foot) - self.dot_lift])
        if letter == "ظ":
            above[0] -= 1.5
        at = (below if dots < 0 or letter == "إ" else above) + self.rng.normal(
            (0.2, 0), (1.4 * self.dot_scatter, 0.7 * self.dot_scatter)
        )
        if letter == "ې":
            return [each + at - (0, drop) for drop in (0, 1.6) for each in self._dots(1, -1)]
        if dots:
            return [each + at for each in self._dots(abs(dots), np.sign(dots))]
        if letter == "گ":
            return [np.array([(0, 0), (-3.5, 2.4)]) + at]
        if letter == "آ":
            return [np.array([(-2, 0.3), (2, -0.2)]) + at]
        return [sign(HAMZA)[0] + at]

    def _dots(self, count: int, side: int) -> list[Points]:
        half, tick = self.dot_spacing, np.array([(-0.12, 0.1), (0.12, -0.1)])
        tilt = self.rng.normal(0.2, 0.2)
        right, left, top = np.array([(-half, tilt), (half, -tilt), (0, 1.5 * half * side)])
        if count == 1:
            return [tick * self.rng.uniform(0.5, 2.5)]
        if self.dashes and self.rng.random() < 0.9:
            if count == 2:
                return [1.2 * np.array([right, left])]
            joined = self.rng.random() < 0.7
            return (
                [np.array([right, top, left])] if joined else [np.array([right, left]), tick + top]
            )
        return [tick + at for at in (right, left, top)[:count]]


def ornament(rng: Generator) -> list[Points]:
    """A scribe's sign that is not read, about its own middle."""
    return sign(ORNAMENTS[rng.integers(len(ORNAMENTS))])


def sign(form: str) -> list[Points]:
    return _parsed(form, 0)[0]


@cache
def _parsed(form: str, tail: int) -> tuple[list[Points], float, bool]:
    paths: list[list[Array]] = [[]]
    foot = 0.0
    for token in form.replace("!", "").split():
        if token == "|":
            paths.append([])
        elif token[0] == "@":
            foot = float(token[1:])
        elif token[0] == "+":
            tails = TAILS[token[1:]]
            paths[-1] += list(paths[-1][-1] + sign(tails[tail % len(tails)])[0])
        else:
            paths[-1].append(np.array(token.split(","), float))
    return [np.array(path) for path in paths], foot, "!" in form


@cache
def _spline(count: int) -> Array:
    """The matrix that makes a smooth path through `count` points."""
    along = np.linspace(0, count - 1, SMOOTH * (count - 1) + 1)
    return make_interp_spline(np.arange(count), np.eye(count), k=min(2, count - 1))(along)

"""Synthetic handwriting: a scribe who chooses among the letterforms, in a style of their own."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d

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
    OVER_A_NAME,
    PAIRS,
    TAILS,
)
from synth.lines.shapes import Shape

INITIAL, MEDIAL, FINAL, LONE = range(4)
SMOOTH = 3  # drawn points for each given one
WAIST = 3.5  # above this a stroke is a stem
_PAIRS = {(first, second): forms for (firsts, second), forms in PAIRS.items() for first in firsts}


@dataclass(frozen=True, eq=False)
class _Form:
    paths: list[Points]
    foot: float
    dotless: bool


@dataclass(frozen=True, eq=False)
class _Written:
    """A letter in its place. `dots` counts those above, or less than 0 those below."""

    letter: str
    dots: int
    paths: list[Points]
    foot: float
    holds_dot: bool


class Scribe:
    """Writes sub-words. No two letters come out alike."""

    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self.preferences: dict[tuple[str, ...], _Form] = {}
        self.tremor = rng.uniform(0.05, 0.27)
        self.body = rng.uniform(0.85, 1.45)  # the small letters, against the alif
        self.dashes, self.dot_spacing = rng.random() < 0.5, rng.uniform(0.6, 1.0)
        self.dot_scatter, self.dot_lift = rng.uniform(0.15, 0.7), rng.uniform(1.5, 2.8)
        self.forgets = float(rng.choice((0.0, 0.03, 0.25), p=(0.68, 0.25, 0.07)))
        self.upright_dots = rng.random() * (rng.random() < 0.3)
        self.link = rng.uniform(-0.3, 0.9)
        self.mark_size, self.joins_ha = rng.uniform(0.8, 1.5), rng.random() < 0.35
        self.stems, self.haste = rng.uniform(0.4, 1.05), rng.uniform(0.3, 1.35)
        self.stacks, self.fall = rng.uniform(0.2, 1), rng.uniform(0, 0.25) * (rng.random() < 0.5)

    def write(self, subword: str) -> Shape | None:
        """The strokes of a sub-word; None if the pen lacks one of its letters."""
        subword = re.sub(f"ل({MARK}*)([اأإآ])", r"ﻻ\1\2", subword.replace("\u200c", ""))
        rng = self.rng
        if self.joins_ha:
            subword = re.sub("(?<=.)ها$", "ﻬا", subword)
        letters = re.findall(f"([ﻻﻬ])({MARK}*.{MARK}*)|(.)({MARK}*)", subword)
        letters = [(lam + other, both + own) for lam, both, other, own in letters]
        if not letters or any(DOTTED.get(each, each)[0] not in FORMS for each, _ in letters):
            return None
        if not (forms := self._forms([DOTTED.get(each, each)[0] for each, _ in letters])):
            return None
        written, end = list[_Written](), np.zeros(2)
        for index, ((letter, _), form) in enumerate(zip(letters, forms, strict=True)):
            size, last = np.exp(rng.normal(0, (0.13, 0.1))), index == len(letters) - 1
            paths = [path * size + end for path in form.paths]
            dots = -2 * (not last) if letter in "یى" else DOTTED.get(letter, (letter, 0))[1]
            dotted = not form.dotless and rng.random() >= self.forgets
            foot, holds_dot = end[1] + form.foot, last and letter in "جچ"
            written.append(_Written(letter * dotted, dots * dotted, paths, foot, holds_dot))
            stretch = rng.uniform(2, 9) if rng.random() < 0.025 else rng.exponential(0.25)
            link = max(self.link + stretch, -0.3)
            end = paths[0][-1] + (link, -self.fall * min(link + 1, 3))
        body = np.vstack([each.paths[0] for each in written])
        strokes = [gaussian_filter1d(body, self.haste, axis=0, mode="nearest")]
        for (letter, marks), each in zip(letters, written, strict=True):
            own = each.paths[1:] + self._signs(each, body)
            if letter in ADDED:
                (added, along), path = ADDED[letter], each.paths[-1]
                own.append(sign(added)[0] + path[int(along * (len(path) - 1))])
            strokes += own + (self._marks(marks, np.vstack([each.paths[0], *own])) if marks else [])
        left = min(body[:, 0].min(), 0)
        placed = [stroke - (left, 0.75 * foot) for stroke in strokes]
        return Shape([], placed, float(written[-1].paths[0][:, 0].max() - left))

    def digit(self, digit: str) -> Shape | None:
        """The strokes of an Arabic-Indic digit; None for any other."""
        if digit not in DIGITS:
            return None
        paths = sign(DIGITS[digit][self.rng.integers(len(DIGITS[digit]))])
        paths = [_spline(len(p)) @ (p + self.rng.normal(0, self.tremor, p.shape)) for p in paths]
        return Shape([], paths, np.vstack(paths)[:, 0].max() + self.rng.uniform(1.2, 2.5))

    def _marks(self, marks: str, letter: Points) -> list[Points]:
        """The diacritics' strokes, over and under the letter with its dots, the shadda nearest."""
        strokes, x = [], letter[:, 0].mean()
        levels = {1: max(letter[:, 1].max(), 3.5), -1: min(letter[:, 1].min(), -1)}
        for mark in sorted(marks, key=lambda each: each != "\u0651"):
            if mark in MARKS:
                side = -1 if mark in BELOW else 1
                levels[side] += side * self.rng.uniform(1.7, 2.8)
                at = self.rng.normal((x, levels[side]), (1.3 * self.dot_scatter, 0.3))
                strokes += [self.mark_size * each + at for each in sign(MARKS[mark])]
        return strokes

    def _forms(self, skeletons: list[str]) -> list[_Form]:
        """The letterforms of a sub-word; none if a letter has no form for its place."""
        last = len(skeletons) - 1
        places = [
            (INITIAL, MEDIAL, LONE, FINAL)[(n > 0) + 2 * (n == last)] for n in range(last + 1)
        ]
        choices = [FORMS[each][place] for each, place in zip(skeletons, places, strict=True)]
        for n in reversed(range(last)):
            pair = _PAIRS.get((skeletons[n], skeletons[n + 1]))
            free = choices[n + 1] is FORMS[skeletons[n + 1]][places[n + 1]]
            if pair and free and pair[places[n + 1] + 1] and self.rng.random() < self.stacks:
                choices[n : n + 2] = pair[places[n]] or choices[n], pair[places[n + 1] + 1]
        return [self._form(each) for each in choices] if all(choices) else []

    def _form(self, choices: tuple[str, ...]) -> _Form:
        """Choose a letter's form: mostly the scribe's usual one, and now and then another."""
        rng = self.rng
        if choices not in self.preferences or rng.random() < 0.3:
            points, foot, dotless = _parsed(choices[rng.integers(len(choices))], rng.integers(12))
            paths = [path + rng.normal(0, self.tremor, path.shape) for path in points]
            for path in paths:
                y = path[:, 1]
                y += (self.body - 1) * y.clip(0, 3) + (self.stems - 1) * (y - WAIST).clip(0)
            self.preferences[choices] = _Form([_spline(len(p)) @ p for p in paths], foot, dotless)
        return self.preferences[choices]

    def _signs(self, written: _Written, subword: Points) -> list[Points]:
        """The dots, hamza or bar of a letter, clear of the letters that it stands on."""
        letter, dots, body, foot = written.letter, written.dots, written.paths[0], written.foot
        if not dots and letter not in list("أإآؤئگځ"):
            return []
        x = body[: 6 * SMOOTH, 0].mean() if letter in "فقڢڧ" else body[:, 0].mean()
        over, under = (each[np.abs(each[:, 0] - x) < 1.3, 1] for each in (body, subword))
        above = np.array([x, over.max(initial=foot) + self.dot_lift])
        low = foot - 2 if written.holds_dot else under.min(initial=foot) - self.dot_lift
        below = np.array([x, low])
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
            return [tick * self.rng.uniform(1.5, 3.5)]
        if self.dashes and self.rng.random() < 0.9:
            if count == 2:
                return [1.2 * np.array([right, left])]
            joined = self.rng.random() < 0.7
            return (
                [np.array([right, top, left])] if joined else [np.array([right, left]), tick + top]
            )
        if count == 2 and self.rng.random() < self.upright_dots:
            right, left = np.array([(0, 0), (tilt, 1.7 * half * side)])
        return [2 * tick + at for at in (right, left, top)[:count]]


def ornament(rng: Generator) -> list[Points]:
    """A scribe's sign that is not read, about its own middle."""
    return sign(ORNAMENTS[rng.integers(len(ORNAMENTS))])


def name_stroke(rng: Generator, word: Points) -> list[Points]:
    """The stroke with which Urdu marks a name."""
    at = word[:, 0].mean(), min(word[:, 1].max(), 13) + rng.uniform(1.5, 3)
    return [each * rng.uniform(0.7, 1.4) + at for each in sign(OVER_A_NAME)]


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

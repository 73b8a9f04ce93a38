"""From the chances of a line's columns to its symbols: the best path, or a CTC beam search."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import BLANK
from arabprep.reader.language_model import GAP, LanguageModel, code_of

WIDTH, REACH = 12, math.exp(-9)  # of the beam: so many readings, down to this share of the best
# The language model chooses only among what the network finds possible, so it cannot invent.
POSSIBLE, MOST_CHOICES = 0.003, 7
WEIGHT, DEAREST = 0.5, 8.0  # of the model's cost, and the most that it may ask, in nats
LETTER_BONUS, SPACE_BONUS, SIGN_BONUS, MARK_BONUS = 1.9, 0.6, 0.0, 0.0
PLAIN_LETTER, CLEAR_LINE = 0.5, 0.93  # such a letter stands, in a line whose mean chance is this
HINDSIGHT = 12  # columns
PLAIN_SIGN = 0.6  # a digit or a Latin letter that is likelier than this stands

Path = tuple[int, int, "Path"] | None  # a class, its column, and the path before it


@dataclass(frozen=True)
class Symbol:
    """Class `number` of the network, named in a `column` that counts from the right."""

    number: int
    column: int
    chance: float | None = None  # by the beam search, given the symbols before it


def best_path(chances: Array, least: float = 0) -> list[Symbol]:
    """The likeliest class of each column, if it has the `least` chance; no blanks or repeats."""
    best = np.where(chances.max(axis=1) > least, chances.argmax(axis=1), BLANK)
    starts = np.flatnonzero((best != BLANK) & (np.diff(best, prepend=BLANK) != 0))
    return [Symbol(*each) for each in zip(best[starts].tolist(), starts.tolist(), strict=True)]


def beam_search(chances: Array, symbols: tuple[str, ...], model: LanguageModel) -> list[Symbol]:
    """The prefix search of Hannun et al. 2014."""
    codes, bonuses, outside = _roles(symbols)
    # For each text so far: its chance if it ends in a blank and if not, its context, and its path.
    beam: dict[str, list] = {"": [1.0, 0.0, GAP, None]}
    beams: list[tuple[int, dict[str, list]]] = []
    for column, choices in _choices(chances, outside):
        grown: dict[str, list] = {}
        for text, (ended, open_, context, path) in beam.items():
            last = path[0] if path else BLANK
            for number, chance in choices:
                if number in (BLANK, last):
                    same = grown.setdefault(text, [0.0, 0.0, context, path])
                    if number == BLANK:
                        same[0] += (ended + open_) * chance
                        continue
                    same[1] += open_ * chance
                if not (chance := chance * (ended if number == last else ended + open_)):
                    continue
                code, after, gain = codes[number], context, bonuses[number]
                if code and not (code == GAP == context & 63):
                    cost, after = model.step(context, code)
                    gain -= WEIGHT * min(cost, DEAREST)
                elif code and symbols[number] == " ":
                    gain = 0
                longer = grown.setdefault(
                    text + chr(number), [0.0, 0.0, after, (number, column, path)]
                )
                longer[1] += chance * math.exp(gain)
        beams.append((column, beam := _pruned(grown)))
    found = _unwound(max(beam.values(), key=lambda each: _closed(each, model))[3])
    return _weighed(found, beams, {n: None for n, code in enumerate(codes) if not code})


def _weighed(
    found: list[Symbol], beams: list[tuple[int, dict[str, list]]], marks: dict[int, None]
) -> list[Symbol]:
    """Each with its share of the beam a few letters on, when those have had their say."""
    columns, text, weighed = [column for column, _ in beams], "", []
    for symbol in found:
        before, text = text, text + chr(symbol.number).translate(marks)
        beam = beams[bisect_right(columns, symbol.column + HINDSIGHT) - 1][1]
        masses = [(each.translate(marks), own[0] + own[1]) for each, own in beam.items()]
        agreeing, all_ = (sum(m for t, m in masses if t.startswith(p)) for p in (text, before))
        weighed.append(replace(symbol, chance=agreeing / all_ if all_ else 0.0))
    return weighed


def _choices(chances: Array, outside: Array) -> list[tuple[int, list[tuple[int, float]]]]:
    """The columns that can change a reading, each with its possible classes and their chances."""
    best = chances.argmax(axis=1)
    possible = chances >= POSSIBLE
    sure, named = chances.max(axis=1), best != BLANK
    clear = sure @ named > CLEAR_LINE * named.sum()
    possible[
        sure > np.where(outside[best], PLAIN_SIGN, np.where(named & clear, PLAIN_LETTER, 1))
    ] = False
    possible[np.arange(len(best)), best] = True
    empty = (best == BLANK) & (possible.sum(axis=1) == 1)
    possible[1:][empty[1:] & empty[:-1]] = False
    columns, numbers = np.nonzero(possible)
    found: dict[int, list[tuple[int, float]]] = {}
    for column, number, chance in zip(
        columns.tolist(), numbers.tolist(), chances[possible].tolist(), strict=True
    ):
        found.setdefault(column, []).append((number, chance))
    return [(n, sorted(own, key=lambda each: -each[1])[:MOST_CHOICES]) for n, own in found.items()]


def _pruned(grown: dict[str, list]) -> dict[str, list]:
    """The best readings, scaled so that their chances never run out of range."""
    ranked = sorted(grown.items(), key=lambda item: -item[1][0] - item[1][1])[:WIDTH]
    best = ranked[0][1][0] + ranked[0][1][1]
    return {
        text: [ended / best, open_ / best, context, path]
        for text, (ended, open_, context, path) in ranked
        if ended + open_ >= REACH * best
    }


def _closed(reading: list, model: LanguageModel) -> float:
    ended, open_, context, _ = reading
    cost = 0 if context & 63 == GAP else min(model.step(context, GAP)[0], DEAREST)
    return (ended + open_) * math.exp(-WEIGHT * cost)


def _unwound(path: Path) -> list[Symbol]:
    found = []
    while path:
        number, column, path = path
        found.append(Symbol(number, column))
    return found[::-1]


@cache
def _roles(symbols: Sequence[str]) -> tuple[list[int], list[float], Array]:
    """Of each class: its code in the model, its bonus, and whether the model has no say in it."""
    codes = [code_of(each[0]) if each else 0 for each in symbols]
    bonuses = [
        SPACE_BONUS if each == " " else {0: MARK_BONUS, GAP: SIGN_BONUS}.get(code, LETTER_BONUS)
        for each, code in zip(symbols, codes, strict=True)
    ]
    outside = [code == GAP and each.isalnum() for each, code in zip(symbols, codes, strict=True)]
    return codes, bonuses, np.array(outside)

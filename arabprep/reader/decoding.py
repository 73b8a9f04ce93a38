"""CTC decoding of a line's probabilities: best path, or beam search with a language model."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import BLANK
from arabprep.reader.language_model import GAP, LanguageModel, code_of, following

WIDTH, REACH = 12, math.exp(-5)  # the beam's most readings; the least share of the best one
# The language model chooses only among what the network finds possible, so it cannot invent.
POSSIBLE, POSSIBLE_IF_CLEAR, MOST_CHOICES = 0.012, 0.04, 6
WEIGHT, DEAREST = 0.5, 8.0  # the weight of the language model's cost; its cap, in nats
LETTER_BONUS, SPACE_BONUS = 1.9, 0.6
# A letter above the first probability is final, in a line whose mean is above the second.
PLAIN_LETTER, CLEAR_LINE = 0.5, 0.92
HINDSIGHT, MEMORY = 12, 6  # columns ahead, for a confidence; symbols that make endings equal
USUAL_COST, UNKNOWN = 3.0, 9.0  # in nats: of a letter, and of a word that the model has not met
CERTAIN = 0.93  # any class that is likelier than this is final
PLAIN_SIGN = 0.6  # a digit or a Latin letter that is likelier than this is final
TINY = 1e-20

Path = tuple[int, int, "Path"] | None  # a class, its column, and the path before it
Beam = dict[str, list]
Choices = list[tuple[int, float]]  # classes with their probabilities
Role = tuple[int, float]  # a class's code in the language model, and its bonus


class Symbol(NamedTuple):
    """A decoded symbol: the network's class `number`, in a `column` counted from the right."""

    number: int
    column: int
    probability: float | None = None  # by the beam search, given the symbols before it

    def peak(self, probabilities: Array) -> float:
        """The network's own probability of the symbol, which may peak a column later."""
        return float(probabilities[self.column : self.column + 2, self.number].max())


def best_path(probabilities: Array, least: float = 0) -> list[Symbol]:
    """Greedy CTC decoding: each column's likeliest class above `least`; no blanks or repeats."""
    best = probabilities.argmax(axis=1)
    if least:
        best[probabilities[np.arange(len(best)), best] <= least] = BLANK
    named = best != BLANK
    named[1:] &= best[1:] != best[:-1]
    starts = named.nonzero()[0]
    return list(map(Symbol, best[starts].tolist(), starts.tolist()))


def beam_search(
    probabilities: Array, symbols: tuple[str, ...], model: LanguageModel, width: int = WIDTH
) -> list[Symbol]:
    """Decode by the CTC prefix beam search of Hannun et al. 2014, keeping `width` readings."""
    roles, outside, marks = _roles(symbols)
    # For each text so far: its probability with a last blank and without, its context and its path.
    beam: Beam = {"": [1.0, 0.0, GAP, None]}
    columns, beams = [], []
    for column, choices in _choices(probabilities, outside):
        if len(choices) == 1 and choices[0][0] == BLANK:
            beam = {
                text: [a + b, 0.0, context, path] for text, (a, b, context, path) in beam.items()
            }
        elif len(beam) == len(choices) == 1 and (only := _lengthened(beam, column, choices, roles)):
            beam = only
        else:
            beam = _pruned(_grown(beam, column, choices, roles, model), width)
        columns.append(column)
        beams.append(beam)
    found = _unwound(max(beam.values(), key=lambda each: _closed(each, model))[3])
    return _weighed(found, columns, beams, dict.fromkeys(marks.tolist()))


def _lengthened(beam: Beam, column: int, choices: Choices, roles: Sequence[Role]) -> Beam | None:
    """The only reading with the only choice, whose cost cannot matter; None for a repeat."""
    ((text, (_, _, context, path)),), number = beam.items(), choices[0][0]
    if path and path[0] == number:
        return None
    if (code := roles[number][0]) and not code == GAP == context & 63:
        context = following(context, code)
    return {text + chr(number): [0.0, 1.0, context, (number, column, path)]}


def _grown(
    beam: Beam, column: int, choices: Choices, roles: Sequence[Role], model: LanguageModel
) -> Beam:
    grown: Beam = {}
    hopeless = REACH * choices[0][1]
    for text, (ended, open_, context, path) in beam.items():
        last, both = path[0] if path else BLANK, ended + open_
        for number, probability in choices:
            if both * probability < hopeless:
                break
            if number == BLANK:
                grown.setdefault(text, [0.0, 0.0, context, path])[0] += both * probability
                continue
            if number == last and open_:
                grown.setdefault(text, [0.0, 0.0, context, path])[1] += open_ * probability
            if not (probability := probability * (ended if number == last else both)):
                continue
            (code, gain), after = roles[number], context
            if code == GAP == context & 63:
                gain = 0.0
            elif code:
                cost, after = model.step(context, code)
                gain -= WEIGHT * (cost if cost < DEAREST else DEAREST)
            longer = grown.setdefault(text + chr(number), [0.0, 0.0, after, (number, column, path)])
            longer[1] += probability * math.exp(gain)
    return grown


def _weighed(
    found: list[Symbol], columns: list[int], beams: list[Beam], marks: dict[int, None]
) -> list[Symbol]:
    """Give each symbol its probability: its share of the beam a few letters further on."""
    text, weighed, has_marks = "", [], any(each.number in marks for each in found)
    unmarked = cache(lambda own: own.translate(marks))  # a reading lasts for some columns
    for symbol in found:
        before, text = text, text + chr(symbol.number) * (symbol.number not in marks)
        agreeing = all_ = 0.0
        if len(beam := beams[bisect_right(columns, symbol.column + HINDSIGHT) - 1]) == 1:
            weighed.append(Symbol(symbol.number, symbol.column, 1.0))
            continue
        for own, state in beam.items():
            if (own := unmarked(own) if has_marks else own).startswith(before):
                all_ += state[0] + state[1]
                agreeing += (state[0] + state[1]) * own.startswith(text)
        weighed.append(Symbol(symbol.number, symbol.column, agreeing / all_ if all_ else 0.0))
    return weighed


def surprises(found: Sequence[Symbol], symbols: tuple[str, ...], model: LanguageModel) -> Array:
    """For each symbol, the nats that its word costs beyond the usual; 0 outside a word."""
    roles, excess = _roles(symbols)[0], np.zeros(len(found))
    context, start = GAP, 0
    for codes in bytes(roles[each.number][0] for each in found).split(bytes([GAP])):
        if word := codes.replace(b"\0", b""):
            total = 0.0 if model.knows(word) else UNKNOWN
            for code in (*word, GAP):
                cost, context = model.step(context, code)
                total += max(cost - USUAL_COST, 0)
            excess[start : start + len(codes)] = total
        start += len(codes) + 1
    return excess


def share_out(probabilities: Array, given: tuple, taking: tuple) -> None:
    """Move each column's probability from `given` to `taking`, in proportion and in place."""
    shares = probabilities[taking] + TINY
    probabilities[taking] += (
        shares / shares.sum(axis=1)[:, None] * probabilities[given].sum(axis=1)[:, None]
    )
    probabilities[given] = 0


def with_diacritics_settled(probabilities: Array, symbols: tuple[str, ...]) -> Array:
    """Keep a diacritic only where it is the likeliest class, as the language model knows none."""
    settled, best, marks = probabilities.copy(), probabilities.argmax(axis=1), _roles(symbols)[2]
    settled[:, marks] = 0
    is_mark = np.bincount(marks, minlength=len(symbols))
    hosts = np.where(is_mark[best], best, BLANK)
    settled[np.arange(len(best)), hosts] += probabilities[:, marks].sum(axis=1)
    return settled


def _choices(probabilities: Array, outside: Array) -> list[tuple[int, Choices]]:
    """The columns that can change a reading, each with its possible classes, likeliest first."""
    best = probabilities.argmax(axis=1)
    confidence, named = probabilities[np.arange(len(best)), best], best != BLANK
    clear = confidence @ named > CLEAR_LINE * named.sum()
    stands = np.where(outside[best], PLAIN_SIGN, np.where(named & clear, PLAIN_LETTER, CERTAIN))
    doubted = np.flatnonzero(confidence <= stands)
    own = probabilities[doubted]
    rows, numbers = np.divmod(
        np.flatnonzero(own >= (POSSIBLE_IF_CLEAR if clear else POSSIBLE)), own.shape[1]
    )
    order = np.argsort(-(likely := own[rows, numbers]), kind="stable")
    rivals: dict[int, Choices] = {}
    for column, *choice in zip(
        *(each[order].tolist() for each in (doubted[rows], numbers, likely)), strict=True
    ):
        rivals.setdefault(column, []).append(tuple(choice))
    empty = ~named
    empty[doubted[rows[numbers != BLANK]]] = False
    empty[1:] &= empty[:-1]  # only the first of some empty columns matters
    empty[0] = False
    columns = np.flatnonzero(~empty)
    finals = zip(best[columns].tolist(), confidence[columns].tolist(), strict=True)
    return [
        (column, rivals[column][:MOST_CHOICES] if column in rivals else [final])
        for column, final in zip(columns.tolist(), finals, strict=True)
    ]


def _pruned(grown: Beam, width: int) -> Beam:
    """Prune the beam to its best readings, rescaled so that probabilities never underflow.

    Of those that end alike, only the best can win.
    """
    if len(grown) == 1:
        for own in grown.values():
            own[0], own[1] = own[0] / (mass := own[0] + own[1]), own[1] / mass
        return grown
    ranked = sorted([(own[0] + own[1], text) for text, own in grown.items()], reverse=True)
    best, endings = ranked[0][0], set()
    kept: Beam = {}
    for mass, text in ranked:
        if mass < REACH * best or len(kept) == width:
            break
        if (ending := text[-MEMORY:]) not in endings:
            endings.add(ending)
            own = kept[text] = grown[text]
            own[0], own[1] = own[0] / best, own[1] / best
    return kept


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
def _roles(symbols: Sequence[str]) -> tuple[list[Role], Array, Array]:
    """Each class's `Role`, which classes the language model ignores, and which are diacritics."""
    codes = [code_of(each[0]) if each else 0 for each in symbols]
    roles = [
        (code, SPACE_BONUS if each == " " else 0.0 if code in (0, GAP) else LETTER_BONUS)
        for each, code in zip(symbols, codes, strict=True)
    ]
    outside = [code == GAP and each.isalnum() for each, code in zip(symbols, codes, strict=True)]
    return roles, np.array(outside), np.flatnonzero(np.array(codes) == 0)[1:]

"""A line as a row of slots: one for each letter that the network sees, and one for each gap.

A slot holds the cost, which is the negative logarithm of the chance, of being each letter.
"""

import numpy as np

from arabprep.arrays import Array
from arabprep.search.alphabet import BLANK, CLASSES, FIRST_LETTER, SPACE

UNIT = 16  # steps of a stored cost in one nat
DEAREST = 8 * UNIT  # so that one misread letter does not rule a word out
LINE_END = 255
GAP = BLANK  # the row of the cost of passing a slot by
SPACE_AS_GAP = 0.03  # hands leave spaces inside words too


def to_slots(chances: Array) -> tuple[Array, Array]:
    """(CLASSES, N) uint8 costs from the chances of a line's columns, and where each slot starts."""
    likeliest = chances.argmax(axis=1)
    starts = np.flatnonzero(np.diff(likeliest, prepend=-1))
    costs = _cost(np.maximum.reduceat(chances, starts)).T
    passing = _cost(chances[:, BLANK] + SPACE_AS_GAP * chances[:, SPACE])
    is_gap = likeliest[starts] == BLANK
    summed, dearest = np.add.reduceat(passing, starts), np.maximum.reduceat(passing, starts)
    costs[GAP] = np.minimum(np.where(is_gap, summed, dearest), DEAREST)
    costs = np.rint(costs).astype(np.uint8)
    return costs, starts


def line_end() -> Array:
    """The (CLASSES, 1) slot that no word runs across."""
    return np.full((CLASSES, 1), LINE_END, np.uint8)


def are_letters(costs: Array) -> Array:
    """Which slots are more likely a letter than a gap or a space."""
    return costs[FIRST_LETTER:].min(axis=0) < costs[:FIRST_LETTER].min(axis=0)


def letter_chances(costs: Array) -> Array:
    """(letters, len(LETTERS)) for those slots."""
    chances = np.exp(costs[FIRST_LETTER:, are_letters(costs)].T / np.float32(-UNIT))
    return chances / chances.sum(axis=1, keepdims=True)


def _cost(chances: Array) -> Array:
    return np.minimum(-UNIT * np.log(chances + 1e-9), DEAREST).clip(min=0)

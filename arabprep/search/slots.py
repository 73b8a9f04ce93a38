"""A line as a row of slots: one for each letter that the network sees, and one for each gap.

A slot holds the cost, which is the negative log probability, of being each letter.
"""

import numpy as np

from arabprep.arrays import Array
from arabprep.search.alphabet import BLANK, CLASSES, FIRST_LETTER, SPACE

UNIT = 16  # steps of a stored cost in one nat
MAX_COST = 8 * UNIT  # so that one misread letter does not rule a word out
LINE_END = 255
GAP = BLANK  # the row of the cost of passing a slot by
SPACE_AS_GAP = 0.03  # handwriting has spaces inside words too


def to_slots(probabilities: Array) -> tuple[Array, Array]:
    """Merge a line's columns into slots: (CLASSES, N) uint8 costs, and each first column."""
    likeliest = probabilities.argmax(axis=1)
    starts = np.flatnonzero(np.diff(likeliest, prepend=-1))
    costs = _cost(np.maximum.reduceat(probabilities, starts)).T
    passing = _cost(probabilities[:, BLANK] + SPACE_AS_GAP * probabilities[:, SPACE])
    is_gap = likeliest[starts] == BLANK
    summed, highest = np.add.reduceat(passing, starts), np.maximum.reduceat(passing, starts)
    costs[GAP] = np.minimum(np.where(is_gap, summed, highest), MAX_COST)
    costs = np.rint(costs).astype(np.uint8)
    return costs, starts


def line_end() -> Array:
    """The (CLASSES, 1) slot that ends a line, and that no match can cross."""
    return np.full((CLASSES, 1), LINE_END, np.uint8)


def are_letters(costs: Array) -> Array:
    """Which slots are more likely a letter than a gap or a space."""
    return costs[FIRST_LETTER:].min(axis=0) < costs[:FIRST_LETTER].min(axis=0)


def letter_probabilities(costs: Array) -> Array:
    """The (letters, len(LETTERS)) probabilities of the slots that `are_letters`."""
    probabilities = np.exp(costs[FIRST_LETTER:, are_letters(costs)].T / np.float32(-UNIT))
    return probabilities / probabilities.sum(axis=1, keepdims=True)


def _cost(probabilities: Array) -> Array:
    return np.minimum(-UNIT * np.log(probabilities + 1e-9), MAX_COST).clip(min=0)

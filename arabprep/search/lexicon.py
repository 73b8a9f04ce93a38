"""Read the picture of a word as the nearest word of a list (Aboelkassem et al. 2022)."""

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from statistics import fmean

import numpy as np

from arabprep.arrays import Array
from arabprep.errors import InputError
from arabprep.formats.text.decoding import decode
from arabprep.search.alphabet import FIRST_LETTER, LETTERS, encode, fold
from arabprep.search.matching import similarity, spelling_costs
from arabprep.search.phosc import phosc, unit
from arabprep.search.queries import LONGEST, Query, query_by_string
from arabprep.search.slots import GAP, are_letters, letter_probabilities

LARGEST = 10 << 20  # bytes, which is some 700,000 words
SHORTLIST, BATCH = 500, 5000


def read_lexicon(path: Path) -> list[str]:
    """The distinct entries of a file that has one in each row."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}", "Check the path.") from error
    if len(data) > LARGEST:
        raise InputError(f"{path} is larger than {LARGEST >> 20} MB", "Use a shorter list.")
    try:
        text = decode(data, path)[0]
    except InputError as error:
        raise InputError(error.cause, "Save it as plain text in UTF-8.") from error
    rows = (row.strip().strip("\ufeff\0\x1a") for row in text.splitlines())
    if not (words := [row for row in dict.fromkeys(rows) if 0 < len(fold(row)) <= LONGEST]):
        raise InputError(f"{path} has no Arabic words", "Give a list with one word in each row.")
    return words


def nearest_words(
    readings: Sequence[Array], words: Sequence[str], top: int
) -> list[tuple[str, float]]:
    """The `top` words most like a picture, with their mean scores over its `readings`."""
    order = np.argsort(-cosines(letter_probabilities(readings[0]), words), kind="stable")
    queries = (query_by_string(words[index]) for index in order[: max(SHORTLIST, top)])
    scored = [(each.name, fmean(_score(each, costs) for costs in readings)) for each in queries]
    return sorted(scored, key=lambda pair: -pair[1])[:top]


def _score(query: Query, costs: Array) -> float:
    """The similarity of a word to a picture's slots, all of which it has to explain."""
    rest = np.append(np.cumsum(costs[GAP][::-1], dtype=int)[::-1], 0)
    cost = (spelling_costs(query.places, costs, anchored=True) + rest).min()
    # For the same slots, a longer word must not have its cost spread thinner.
    return similarity(query, costs, cost * len(query.letters) / max(are_letters(costs).sum(), 1))


def cosines(letters: Array, words: Sequence[str], embed: Callable[[Array], Array] = phosc) -> Array:
    """The cosine between the embedding of the `letters` probabilities and that of each word."""
    spelt = [[c - FIRST_LETTER for c in encode(word) if c >= FIRST_LETTER] for word in words]
    found, certain = np.zeros(len(words)), np.eye(len(LETTERS), dtype=np.float32)
    if len(letters):
        seen, order = unit(embed(letters)), sorted(range(len(words)), key=lambda n: len(spelt[n]))
        for _, group in groupby(order, lambda n: len(spelt[n])):
            alike = list(group)
            for some in np.array_split(alike, len(alike) // BATCH + 1):
                found[some] = unit(embed(certain[[spelt[n] for n in some]])) @ seen
    return found

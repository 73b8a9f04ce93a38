"""Search queries: by string, from typed words, or by example, from the picture of a word."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import InputError, UsageError
from arabprep.search.alphabet import FIRST_LETTER, encode, fold
from arabprep.search.model import SearchModel
from arabprep.search.phosc import phosc, spelling
from arabprep.search.slots import UNIT, are_letters, letter_probabilities, to_slots
from arabprep.search.tokens import tokens_in

LONGEST = 60  # letters
READINGS = 3  # of each letter in a picture


@dataclass(frozen=True, eq=False)
class Query:
    """A query. For each letter or space, `places` has the classes that match and their costs."""

    name: str
    letters: Array
    places: tuple[tuple[tuple[int, int], ...], ...]

    @cached_property
    def vector(self) -> Array:
        return phosc(self.letters)


def query_by_string(text: str) -> Query:
    """The query for a typed word or phrase. Vowel marks and letter variants are ignored."""
    letters = spelling(fold(text[: 20 * LONGEST]))
    if not len(letters):
        raise UsageError(f"{text[:40]!r} has no letters or digits", "Type a word or a number.")
    if len(letters) > LONGEST or len(text) > 20 * LONGEST:
        raise UsageError(f"a query has more than {LONGEST} letters", "Search for a part of it.")
    return Query(text, letters, tuple(((each, 0),) for each in encode(text)))


def parse_query(text: str) -> Query | str:
    """The query for a typed text, or the text itself if it has only numbers and Latin words."""
    return text if tokens_in(text) and not fold(text) else query_by_string(text)


def query_by_example(path: Path, model: SearchModel) -> Query:
    """The query for the word in a picture."""
    costs = read_picture(path, model)[0]
    places = []
    for slot in costs[:, are_letters(costs)].T.astype(int):
        likely = FIRST_LETTER + np.argsort(slot[FIRST_LETTER:])[:READINGS]
        places.append(tuple((int(each), int(slot[each] - slot[likely[0]])) for each in likely))
    return Query(str(path), letter_probabilities(costs), tuple(places))


def read_picture(path: Path, model: SearchModel) -> list[Array]:
    """Load a picture and return `read_word` of it. Raises if it shows no word, or too many."""
    from arabprep.formats.images.loading import load_pixels
    from arabprep.raster import to_grey

    readings = read_word(to_grey(load_pixels(path)), model)
    if not 0 < (count := are_letters(readings[0]).sum() if readings else 0) <= LONGEST:
        cause = f"{path} shows {'more than a few words' if count else 'no Arabic letters'}"
        raise InputError(cause, "Cut out one word, upright and with a little paper around it.")
    return readings


def read_word(grey: Pixels, model: SearchModel) -> list[Array]:
    """The slot costs of a word's picture at each likely size, the most confident first."""
    from arabprep.search.word_images import word_images

    return sorted(
        (to_slots(model.probabilities(image))[0] for image in word_images(grey)), key=_mean_cost
    )


def _mean_cost(costs: Array) -> float:
    letters = are_letters(costs).sum()
    return (costs.min(axis=0).sum() + UNIT / 2) / letters if letters else np.inf

"""What is searched for: typed words, or the picture of one."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.errors import InputError, UsageError
from arabprep.search.alphabet import FIRST_LETTER, encode, fold
from arabprep.search.model import Model
from arabprep.search.phosc import phosc, spelling
from arabprep.search.slots import UNIT, are_letters, letter_chances, to_slots
from arabprep.search.tokens import tokens_in

LONGEST = 60  # letters
READINGS = 3  # of each letter in a picture


@dataclass(frozen=True, eq=False)
class Query:
    """`places` has, for each letter or space, the classes that may stand there and their costs."""

    name: str
    letters: Array
    places: tuple[tuple[tuple[int, int], ...], ...]

    @cached_property
    def vector(self) -> Array:
        return phosc(self.letters)


def typed(text: str) -> Query:
    """A word or a phrase, whatever its vowel marks and its forms of ya, kaf and hamza."""
    letters = spelling(fold(text[: 20 * LONGEST]))
    if not len(letters):
        raise UsageError(f"{text[:40]!r} has no letters or digits", "Type a word or a number.")
    if len(letters) > LONGEST or len(text) > 20 * LONGEST:
        raise UsageError(f"a query has more than {LONGEST} letters", "Search for a part of it.")
    return Query(text, letters, tuple(((each, 0),) for each in encode(text)))


def typed_or_tokens(text: str) -> Query | str:
    """Without Arabic letters, numbers and Latin words stay as they are."""
    return text if tokens_in(text) and not fold(text) else typed(text)


def pictured(path: Path, model: Model) -> Query:
    """The word in a picture."""
    costs = read_picture(path, model)[0]
    places = []
    for slot in costs[:, are_letters(costs)].T.astype(int):
        likely = FIRST_LETTER + np.argsort(slot[FIRST_LETTER:])[:READINGS]
        places.append(tuple((int(each), int(slot[each] - slot[likely[0]])) for each in likely))
    return Query(str(path), letter_chances(costs), tuple(places))


def read_picture(path: Path, model: Model) -> list[Array]:
    """The `read_word` of a file."""
    from arabprep.formats.images.loading import load_pixels
    from arabprep.raster import to_grey

    readings = read_word(to_grey(load_pixels(path)), model)
    if not 0 < (count := are_letters(readings[0]).sum() if readings else 0) <= LONGEST:
        cause = f"{path} shows {'more than a few words' if count else 'no Arabic letters'}"
        raise InputError(cause, "Cut out one word, upright and with a little paper around it.")
    return readings


def read_word(grey: Pixels, model: Model) -> list[Array]:
    """A lone word does not show how large its hand is: its slots at each size, the surest first."""
    from arabprep.search.word_images import word_images

    return sorted((to_slots(model.chances(image))[0] for image in word_images(grey)), key=_doubt)


def _doubt(costs: Array) -> float:
    letters = are_letters(costs).sum()
    return (costs.min(axis=0).sum() + UNIT / 2) / letters if letters else np.inf

"""PHOSC: a word as one vector, from its spelling or from the letters that the network sees.

PHOC (Almazán et al. 2014) says which letters lie in each part of the word, and PHOS (Rai et al.
2021) counts the primitive shapes in each part. Aboelkassem et al. (2022) joined them for Arabic.
"""

from functools import cache

import numpy as np

from arabprep.arrays import Array
from arabprep.search.alphabet import LETTERS

PHOC_LEVELS, PAIR_LEVELS, PHOS_LEVELS = (2, 3, 4), (2,), (1, 2, 3, 4)
# The commonest in the word list of Debian's tesseract-ocr-ara.
PAIRS = (
    "ال وا لا لم ات ان با ار را ين ها ري ية نا اي لي يا لت ام ما ني لل اس ون اب "
    "وي دي ير اد بي اع مي ست ور ته ول دا لب لو يل سا سي عا مو اف اح رو وم لع فا"
)
# Each primitive shape, with the letters that have it; twice over for one that has two.
SHAPES = {
    "upright": "الطظكگ",
    "tooth": "بتثنيپسسسشششصض",
    "bowl": "نيسشصضقل",
    "dish": "بتثپفكگ",
    "wedge": "جحخچ",
    "belly": "جحخچعغ",
    "angle": "دذ",
    "sweep": "رزژو",
    "long loop": "صضطظ",
    "small loop": "فقموهة",
    "open ring": "عغ",
    "slanted bar": "كگگ",
    "tail": "م",
    "knot": "هة",
    "one dot above": "خذزضظغفن",
    "two dots above": "تقة",
    "three dots above": "ثشژ",
    "dots below": "بجييپپچچ",
}
SHAPE_COUNTS = np.array([[each.count(c) for each in SHAPES.values()] for c in LETTERS], np.float32)
_FIRST, _SECOND = ([LETTERS.index(pair[place]) for pair in PAIRS.split()] for place in (0, 1))


def phoc(letters: Array) -> Array:
    """The (..., D) PHOC vector of (..., N, len(LETTERS)) letter probabilities."""
    count = letters.shape[-2]
    single = _parts(count, 1, PHOC_LEVELS) @ letters
    pairs = _parts(count, 2, PAIR_LEVELS) @ (letters[..., :-1, _FIRST] * letters[..., 1:, _SECOND])
    return np.minimum(np.concatenate([_flat(single), _flat(pairs)], axis=-1), 1)


def phos(letters: Array) -> Array:
    """The PHOS vector, of counts of primitive shapes, for the same input as `phoc`."""
    return _flat(_parts(letters.shape[-2], 1, PHOS_LEVELS) @ letters @ SHAPE_COUNTS)


def phosc(letters: Array) -> Array:
    """PHOC and PHOS joined with equal weight, at unit length, so a dot product is the cosine."""
    return np.concatenate([unit(phoc(letters)), unit(phos(letters))], axis=-1) / np.float32(2**0.5)


def spelling(word: str) -> Array:
    """The one-hot (N, len(LETTERS)) letter probabilities of a folded word."""
    return np.eye(len(LETTERS), dtype=np.float32)[[LETTERS.index(c) for c in word if c != " "]]


def unit(vectors: Array) -> Array:
    """The vectors scaled to a length of 1."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-6)


@cache
def _parts(count: int, length: int, levels: tuple[int, ...]) -> Array:
    """The pyramid: how much of each run of `length` letters lies in each part of each level."""
    starts = np.arange(count - length + 1)
    edges = [(count * n / level, count * (n + 1) / level) for level in levels for n in range(level)]
    low, high = np.array(edges).T[..., None]
    overlap = np.minimum(high, starts + length) - np.maximum(low, starts)
    return (np.maximum(overlap, 0) / length).astype(np.float32)


def _flat(parts: Array) -> Array:
    return parts.reshape(*parts.shape[:-2], -1)

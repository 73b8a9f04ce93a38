"""Keep each number in one style of digits, Western or Arabic-Indic.

A flagged 1 looks like ٦ and a 0 like ٥, but not beside 4 and 7.
"""

from functools import cache

import numpy as np

from arabprep.arrays import Array
from arabprep.reader.alphabet import DIGITS, WESTERN
from arabprep.reader.decoding import share_out

SEPARATORS = ("", ".", ",", "/", ":")  # with the blank
RIVAL = 0.05  # the probability below which a style is ignored in a line
RING = 0.95  # the share of a ring's vote that is dropped: it may be either zero, or a five


def with_numbers_in_one_style(probabilities: Array, symbols: tuple[str, ...]) -> Array:
    """In each number, move the lesser style's probability to the other's likeliest digits."""
    styles, within = _classes(symbols)
    masses = [probabilities[:, style].sum(axis=1) for style in styles]
    if min(each.max(initial=0) for each in masses) < RIVAL:
        return probabilities
    inside = within[probabilities.argmax(axis=1)]
    number, settled = np.cumsum(~inside), probabilities.copy()
    rings = probabilities[:, symbols.index("0")] - probabilities[:, symbols.index("٥")]
    lead = np.bincount(number, (masses[0] - masses[1] - RING * rings) * inside)[number]
    for own, other, wins in (*styles, lead > 0), (*styles[::-1], lead < 0):
        share_out(settled, np.ix_(wins & inside, other), np.ix_(wins & inside, own))
    return settled


@cache
def _classes(symbols: tuple[str, ...]) -> tuple[tuple[Array, Array], Array]:
    """The classes of Western digits and of the others; and which classes may be in a number."""
    western, digit = (np.isin(symbols, list(each)) for each in (WESTERN, DIGITS))
    styles = np.flatnonzero(western), np.flatnonzero(digit & ~western)
    return styles, digit | np.isin(symbols, SEPARATORS)

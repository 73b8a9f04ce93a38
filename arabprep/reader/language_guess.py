"""Language identification, from the frequencies of trigrams of shapes.

The language models would tell too, but loading them all costs more than reading a page.
training/language_guess.py counts the trigrams.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL
from arabprep.reader.alphabet import NON_JOINER, is_diacritic

MODEL, VERSION = Path(__file__).with_name("languages-v1.npz"), 1
SHAPES = " ءئابةتثجحخدذرزسشصضطظعغفقكلمنهويپچژگٹڈڑںھہےڕڵۆێټځڅډړږښڼۍېۇۈۋڭٮ"
UNIT = 8  # steps of a stored cost in one nat
ALIKE = {"ا": "أإآٱ", "و": "ؤ", "ي": "ىی", "ك": "ک", "گ": "ګ", "ف": "ڤڢ", "ق": "ڧ"}
_CODE = {each: n for n, kept in enumerate(SHAPES) for each in kept + ALIKE.get(kept, "")}


def codes_of(shapes: Iterable[str]) -> Array:
    """The index of each shape in `SHAPES`. Each gap between words, and each end, is one space."""
    kept = [_CODE.get(each, 0) for each in shapes if not (is_diacritic(each) or each == NON_JOINER)]
    codes = np.array([0, *kept, 0])
    return codes[np.r_[True, (codes[1:] > 0) | (codes[:-1] > 0)]]


def language_costs(shapes: Iterable[str]) -> dict[str, float]:
    """The cost of the text in each language, in nats."""
    (languages, costs), codes = _model(), codes_of(shapes)
    totals = costs[:, codes[:-2], codes[1:-1], codes[2:]].sum(axis=1) / UNIT
    return dict(zip(languages, totals.tolist(), strict=True))


@cache
def _model() -> tuple[list[str], Array]:
    try:
        with np.load(MODEL) as stored:
            if stored["version"] != VERSION:
                raise ValueError("it is of another version")
            return stored["languages"].tolist(), stored["costs"]
    except Exception as error:  # of the file, the archive or its compression
        raise MissingDependencyError(f"cannot read {MODEL}: {error}", REINSTALL) from error

"""Estimate a page's CER from the rating of its reading. training/calibration.py fits the curves.

Our reader is rated by its confidence. Tesseract's own is low on vowel marks and lithographs that it
reads fairly well, so it is rated by its agreement with our reader, which sees each line anyway.
"""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from arabprep.errors import MissingDependencyError
from arabprep.networks import REINSTALL
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.direction import as_seen
from arabprep.reader.language_guess import codes_of

CURVES, VERSION = Path(__file__).with_name("calibration-v1.json"), 1


def agreement(text: str, shapes: Iterable[str]) -> float | None:
    """A text's similarity, from 0 to 1, to our reading of its line; None if that has no letters."""
    from rapidfuzz.distance import Levenshtein  # our own reader needs none

    ours, theirs = codes_of(shapes).tolist(), codes_of(as_seen(as_shapes(text))).tolist()
    return Levenshtein.normalized_similarity(ours, theirs) if any(ours) else None


def estimate_cer(rating: float | None, curve: str | None) -> float | None:
    """The estimated CER in percent; None with no text, or for an engine that has no `curve`."""
    if rating is None or not (points := _curves().get(curve or "")):
        return None
    return round(float(np.interp(rating, *np.transpose(points))), 1)


@cache
def _curves() -> dict[str, list[list[float]]]:
    """Load the calibration curves. Each is a list of ratings with their error rates."""
    try:
        stored = json.loads(CURVES.read_bytes())
        if stored["version"] != VERSION:
            raise ValueError("it is of another version")
        return stored["curves"]
    except (OSError, ValueError, KeyError) as error:
        raise MissingDependencyError(f"cannot read {CURVES}: {error}", REINSTALL) from error

"""Undo the crowding of letters where the page turns away from the camera."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array

BAND = 1.0  # pitches
FEWEST_CELLS = 6  # in a band, for its letters to be a fair sample
LETTER_NOISE = 0.45  # deviation of one cell's log width
WIDEST = 1.9  # the largest factor by which letters are widened or narrowed
# Log width = constant + tilt + fall to the left + fall to the right + foreshortening.
EXPECTED = np.array([0, 0, 0, 0, 1.0])
LEEWAY = np.array([10, 0.03, 0.06, 0.045, 1.2])


@dataclass(frozen=True, eq=False)
class Squeeze:
    """A map of x alone, from `flat` values to `seen` ones, and a plain shift beyond them."""

    flat: Array
    seen: Array

    def __call__(self, x: Array) -> Array:
        return x + np.interp(x, self.flat, self.seen - self.flat)


NO_SQUEEZE = Squeeze(np.zeros(1), np.zeros(1))


def fit_squeeze(
    x: Array, outlines: Array, pitch: float, steepness: Callable[[Array], Array]
) -> Squeeze:
    """Fit the squeeze to cells at `x`, with their (N, 2) lengths of level and upright outline.

    Squeezing shortens the level outline of letters and leaves the upright one, so their ratio,
    pooled down the page, measures the letters' width whatever they are. That is noisy, so it only
    weighs a few likely shapes, chiefly the foreshortening that the paper's `steepness` predicts.
    """
    if not len(x):
        return NO_SQUEEZE
    band = ((x - x.min()) / (BAND * pitch)).astype(int)
    counts = np.bincount(band)
    used = counts >= max(FEWEST_CELLS, 0.4 * np.median(counts))
    if used.sum() < 6:
        return NO_SQUEEZE
    level, upright, sums = (np.bincount(band, values)[used] for values in (*outlines.T, x))
    places, widths = sums / counts[used], np.log(level / upright)
    middle, half = (places[0] + places[-1]) / 2, np.ptp(places) / 2

    def terms(at: Array) -> Array:
        t = np.clip((at - middle) / half, -1.08, 1.08)
        foreshortened = -0.5 * np.log1p(steepness(middle + t * half) ** 2)
        return np.c_[t**0, t, np.minimum(t, 0) ** 3, -(np.maximum(t, 0) ** 3), foreshortened]

    design = terms(places)
    weighted = design.T * counts[used] / LETTER_NOISE**2
    prior = np.diag(LEEWAY**-2)
    solution = np.linalg.solve(weighted @ design + prior, weighted @ widths + prior @ EXPECTED)
    solution[2:] = solution[2:].clip(0)
    seen = np.linspace(middle - 1.3 * half, middle + 1.3 * half, 80)
    width = terms(seen) @ solution
    stretch = np.clip(np.exp(np.median(width) - width), 1 / WIDEST, WIDEST)
    flat = np.r_[0, np.cumsum((stretch[1:] + stretch[:-1]) / 2 * np.diff(seen))]
    return Squeeze(flat + np.mean(seen - flat), seen)

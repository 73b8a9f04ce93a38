"""Undo the crowding of letters where the page turns away from the camera."""

from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array

BAND = 1.0  # pitches
FEWEST_CELLS = 8  # in a band, for its letters to be a fair sample
SIGNIFICANT = 3.0  # standard errors
WIDEST = 1.9


@dataclass(frozen=True, eq=False)
class Squeeze:
    """A map of x alone, from `flat` values to `seen` ones, and a plain shift beyond them."""

    flat: Array
    seen: Array

    def __call__(self, x: Array) -> Array:
        return x + np.interp(x, self.flat, self.seen - self.flat)


NO_SQUEEZE = Squeeze(np.zeros(1), np.zeros(1))


def fit_squeeze(x: Array, outlines: Array, pitch: float) -> Squeeze:
    """From cells at `x` with (N, 2) lengths of level and of upright outline.

    Squeezing shortens the level outline of letters and leaves the upright one, so their ratio,
    pooled down the page, measures the letters' width whatever they are. Paper curls towards an
    edge, so the width is modelled as a tilt plus a fall towards either edge.
    """
    if not len(x):
        return NO_SQUEEZE
    band = ((x - x.min()) / (BAND * pitch)).astype(int)
    counts = np.bincount(band)
    used = counts >= max(FEWEST_CELLS, 0.4 * np.median(counts))
    if used.sum() < 8:
        return NO_SQUEEZE
    level, upright, places = (np.bincount(band, values)[used] for values in (*outlines.T, x))
    places, widths = places / counts[used], np.log(level / upright)
    middle, half = (places[0] + places[-1]) / 2, np.ptp(places) / 2

    def terms(at: Array) -> Array:
        t = np.clip((at - middle) / half, -1.08, 1.08)
        return np.stack([t**0, t, -(np.maximum(-t, 0) ** 3), -(np.maximum(t, 0) ** 3)], axis=1)

    design = terms(places)
    chosen, (error, solution) = [0], _fit(design[:, :1], widths)
    for trial in ([0, 1], [0, 2], [0, 3], [0, 1, 2], [0, 1, 3], [0, 2, 3]):
        miss, weights = _fit(design[:, trial], widths)
        needed = SIGNIFICANT**2 * (len(trial) - len(chosen)) * miss / (len(widths) - len(trial))
        if error - miss > needed and (weights[np.array(trial) > 1] > 0).all():
            chosen, error, solution = trial, miss, weights
    if len(chosen) == 1:
        return NO_SQUEEZE
    seen = np.linspace(middle - 1.3 * half, middle + 1.3 * half, 80)
    width = terms(seen)[:, chosen] @ solution
    stretch = np.clip(np.exp(np.median(width) - width), 1 / WIDEST, WIDEST)
    flat = np.r_[0, np.cumsum((stretch[1:] + stretch[:-1]) / 2 * np.diff(seen))]
    return Squeeze(flat + np.mean(seen - flat), seen)


def _fit(design: Array, values: Array) -> tuple[float, Array]:
    solution = np.linalg.lstsq(design, values, rcond=None)[0]
    return float(((values - design @ solution) ** 2).sum()), solution

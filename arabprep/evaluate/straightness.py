"""How level the baselines are, in the user's image and on the flat page.

After Dulla 2019, Geometric Correction of Historical Arabic Documents.
"""

from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.page import Page

SAMPLES = 64  # points along each baseline
SAME_WITHIN = 0.01  # of straightness


@dataclass(frozen=True)
class Straightness:
    """The mean straightness of the lines (1 is level), and their error from level in pixels."""

    straightness: float
    mean_error: float
    max_error: float
    error_deviation: float


@dataclass(frozen=True)
class Straightening:
    """Straightness before and after, and how many lines it is better, the same or worse for."""

    before: Straightness
    after: Straightness
    lines_better: int
    lines_same: int
    lines_worse: int


def measure_straightening(page: Page) -> Straightening | None:
    """Compare the page's baselines with where they lie in the source. None without lines."""
    lines = [line for line in page.lines if np.ptp(line.baseline, axis=0).any()]
    if not lines:
        return None
    flat = np.array([_resample(line.baseline) for line in lines])
    source = page.warp.to_source(flat.reshape(-1, 2)).reshape(flat.shape)
    heights = np.array([line.height for line in lines])
    before, each_before = _measure(source, heights * _lengths(source) / _lengths(flat))
    after, each_after = _measure(flat, heights)
    better = int(np.sum(each_after > each_before + SAME_WITHIN))
    worse = int(np.sum(each_after < each_before - SAME_WITHIN))
    return Straightening(before, after, better, len(lines) - better - worse, worse)


def _measure(baselines: Array, heights: Array) -> tuple[Straightness, Array]:
    """The straightness of the page and of each line, from (lines, SAMPLES, 2) points."""
    levels = baselines[..., 1]
    errors = np.abs(levels - levels.mean(axis=1, keepdims=True))
    # The box holds the writing too. In the baseline's own box, every tilt would score 0.75.
    each = 1 - errors.mean(axis=1) / (np.ptp(levels, axis=1) + heights)
    figures = each.mean(), errors.mean(), errors.max(), errors.std()
    return Straightness(*map(float, figures)), each


def _resample(baseline: Points) -> Points:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(baseline, axis=0).T))]
    steps = np.linspace(0, along[-1], SAMPLES)
    return np.column_stack([np.interp(steps, along, axis) for axis in baseline.T])


def _lengths(baselines: Array) -> Array:
    return np.linalg.norm(np.diff(baselines, axis=1), axis=2).sum(axis=1)

"""Split a baseline that runs across a gutter between columns, or between a table's cells."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arabprep.arrays import Mask, Points
from arabprep.ink.components import Ink
from arabprep.pagemap.baselines import Baseline

NEARBY, ALIGNED, WIDEST = 24.0, 0.25, 1.5  # in heights of the writing
SAME_SIZE, KEPT_BY = 1.3, 7  # a headline may have a space there, and a few lines by accident
CELLS, CELL_GAP = 3, 1.1  # that end in line; and heights of paper beside them
AS_BLANK = 0.7  # of the paper that the tighter of those lines leave there


def parted_at_gutters(baselines: Sequence[Baseline], ink: Ink) -> list[Baseline]:
    """Split baselines at narrow gutters, which the network misses most in the end rows."""
    if len(baselines) < 2 * KEPT_BY:
        return list(baselines)
    heads, tails = (np.array([each.points[n] for each in baselines]) for n in (0, -1))
    heights = np.array([np.inf if each.is_short else each.height for each in baselines])
    parted = []
    for baseline in baselines:
        height = baseline.height
        alike = np.abs(np.log(heights / height)) < np.log(SAME_SIZE)
        stops = [each[:, 0].mean() for each in _aligned(tails[alike], baseline)]
        for column in _aligned(heads[alike], baseline):
            start, (x, y) = column[:, 0].mean(), baseline.points.T
            stop = max((each for each in stops if each < start), default=-np.inf)
            if start - stop > WIDEST * height or not x[0] < stop < start < x[-1]:
                continue
            level, gutter = np.interp(start, x, y), ink.mask[:, round(stop) : round(start) + 1]
            own, *others = (_paper(gutter, row, height) for row in (level, *column[:, 1]))
            if own > AS_BLANK * np.quantile(others, 0.25) > 0:
                before, after = baseline.points[x < stop], baseline.points[x > start]
                parted.append(replace(baseline, points=np.vstack([before, (stop, level)])))
                baseline = replace(baseline, points=np.vstack([(start, level), after]))
        parted.append(baseline)
    return parted


def parted_at_cells(baselines: Sequence[Baseline], ink: Ink) -> list[Baseline]:
    """Split baselines at wide gaps, at whose edge the cells of other rows end."""
    ends = np.array([each.points[[0, -1]] for each in baselines]).reshape(-1, 2, 2)
    parted = []
    for baseline in baselines:
        height, (x, y) = baseline.height, baseline.points.T
        near = ends[np.abs(ends[:, 0, 1] - y[0]) < NEARBY * height, :, 0]
        inside = (near > x[0] + height) & (near < x[-1] - height)
        if np.ptp(y) < height / 2 and inside.sum() >= 2 * CELLS:
            for stop, start in _wide_gaps(baseline, ink.mask):
                flush = np.abs(near - (start, stop)) < 2 * ALIGNED * height
                across = (near[:, 0] < stop - height / 2) & (near[:, 1] > start + height / 2)
                if flush.sum(axis=0).max() >= max(CELLS, across.sum() - 1):
                    points, level = baseline.points, np.interp(start, x, y)
                    before, after = points[points[:, 0] < stop], points[points[:, 0] > start]
                    parted.append(replace(baseline, points=np.vstack([before, (stop, level)])))
                    baseline = replace(baseline, points=np.vstack([(start, level), after]))
        parted.append(baseline)
    return parted


def _wide_gaps(baseline: Baseline, letters: Mask) -> list[tuple[int, int]]:
    """The start and end of each wide gap along a baseline, from left to right."""
    left, right, level = baseline.points[0, 0], baseline.points[-1, 0], baseline.points[:, 1].mean()
    top, first = max(0, round(level - 0.6 * baseline.height)), max(0, int(left) + 1)
    band = letters[top : max(0, round(level + 0.2 * baseline.height)), first : max(0, int(right))]
    inked = np.flatnonzero(band.any(axis=0)) + first
    wide = np.flatnonzero(np.diff(inked) > CELL_GAP * baseline.height)
    return [(inked[n], inked[n + 1]) for n in wide]


def _aligned(ends: Points, baseline: Baseline) -> list[Points]:
    """From left to right, the groups of these ends that stand in line, over or under `baseline`."""
    (left, level), right, margin = baseline.points[0], baseline.points[-1, 0], 4 * baseline.height
    near = np.abs(ends[:, 1] - level) < NEARBY * baseline.height
    ends = ends[near & (ends[:, 0] > left + margin) & (ends[:, 0] < right - margin)]
    ends = ends[np.argsort(ends[:, 0])]
    groups = np.split(ends, np.flatnonzero(np.diff(ends[:, 0]) > ALIGNED * baseline.height) + 1)
    return [group for group in groups if len(group) >= KEPT_BY]


def _paper(gutter: Mask, level: float, height: float) -> int:
    """How many columns of pixels are blank beside the letters that stand at this level."""
    rows = gutter[max(0, round(level - 0.6 * height)) : max(0, round(level + 0.1 * height))]
    return int(np.count_nonzero(~rows.any(axis=0)))

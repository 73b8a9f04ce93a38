"""Part a line that runs over the gutter which the lines above or below it keep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arabprep.arrays import Mask, Points
from arabprep.ink.components import Ink
from arabprep.pagemap.traces import Trace

NEARBY, ALIGNED, WIDEST = 24.0, 0.25, 1.5  # in heights of the writing
SAME_SIZE, KEPT_BY = 1.3, 7  # a headline may have a space there, and a few lines by chance
CELLS, CELL_GAP = 3, 1.1  # that end in line; and heights of paper beside them
AS_BLANK = 0.7  # of the paper that the tighter of those lines leave there


def parted_at_gutters(traces: Sequence[Trace], ink: Ink) -> list[Trace]:
    """The network is least sure of a narrow gutter in its first and last rows."""
    if len(traces) < 2 * KEPT_BY:
        return list(traces)
    heads, tails = (np.array([each.points[n] for each in traces]) for n in (0, -1))
    heights = np.array([np.inf if each.is_short else each.height for each in traces])
    parted = []
    for trace in traces:
        height = trace.height
        alike = np.abs(np.log(heights / height)) < np.log(SAME_SIZE)
        stops = [each[:, 0].mean() for each in _aligned(tails[alike], trace)]
        for column in _aligned(heads[alike], trace):
            start, (x, y) = column[:, 0].mean(), trace.points.T
            stop = max((each for each in stops if each < start), default=-np.inf)
            if start - stop > WIDEST * height or not x[0] < stop < start < x[-1]:
                continue
            level, gutter = np.interp(start, x, y), ink.mask[:, round(stop) : round(start) + 1]
            own, *others = (_paper(gutter, row, height) for row in (level, *column[:, 1]))
            if own > AS_BLANK * np.quantile(others, 0.25) > 0:
                before, after = trace.points[x < stop], trace.points[x > start]
                parted.append(replace(trace, points=np.vstack([before, (stop, level)])))
                trace = replace(trace, points=np.vstack([(start, level), after]))
        parted.append(trace)
    return parted


def parted_at_cells(traces: Sequence[Trace], ink: Ink) -> list[Trace]:
    """The network also runs on over a wide gap, at whose edge the cells of other rows end."""
    ends = np.array([each.points[[0, -1]] for each in traces]).reshape(-1, 2, 2)
    parted = []
    for trace in traces:
        height, (x, y) = trace.height, trace.points.T
        near = ends[np.abs(ends[:, 0, 1] - y[0]) < NEARBY * height, :, 0]
        inside = (near > x[0] + height) & (near < x[-1] - height)
        if np.ptp(y) < height / 2 and inside.sum() >= 2 * CELLS:
            for stop, start in _wide_gaps(trace, ink.mask):
                flush = np.abs(near - (start, stop)) < 2 * ALIGNED * height
                across = (near[:, 0] < stop - height / 2) & (near[:, 1] > start + height / 2)
                if flush.sum(axis=0).max() >= max(CELLS, across.sum() - 1):
                    points, level = trace.points, np.interp(start, x, y)
                    before, after = points[points[:, 0] < stop], points[points[:, 0] > start]
                    parted.append(replace(trace, points=np.vstack([before, (stop, level)])))
                    trace = replace(trace, points=np.vstack([(start, level), after]))
        parted.append(trace)
    return parted


def _wide_gaps(trace: Trace, letters: Mask) -> list[tuple[int, int]]:
    """Where each starts and ends, from left to right."""
    left, right, level = trace.points[0, 0], trace.points[-1, 0], trace.points[:, 1].mean()
    top, first = max(0, round(level - 0.6 * trace.height)), max(0, int(left) + 1)
    band = letters[top : max(0, round(level + 0.2 * trace.height)), first : max(0, int(right))]
    inked = np.flatnonzero(band.any(axis=0)) + first
    wide = np.flatnonzero(np.diff(inked) > CELL_GAP * trace.height)
    return [(inked[n], inked[n + 1]) for n in wide]


def _aligned(ends: Points, trace: Trace) -> list[Points]:
    """From left to right, the groups of these ends that stand in line, over or under `trace`."""
    (left, level), right, margin = trace.points[0], trace.points[-1, 0], 4 * trace.height
    near = np.abs(ends[:, 1] - level) < NEARBY * trace.height
    ends = ends[near & (ends[:, 0] > left + margin) & (ends[:, 0] < right - margin)]
    ends = ends[np.argsort(ends[:, 0])]
    groups = np.split(ends, np.flatnonzero(np.diff(ends[:, 0]) > ALIGNED * trace.height) + 1)
    return [group for group in groups if len(group) >= KEPT_BY]


def _paper(gutter: Mask, level: float, height: float) -> int:
    """How many columns of pixels are blank beside the letters that stand at this level."""
    rows = gutter[max(0, round(level - 0.6 * height)) : max(0, round(level + 0.1 * height))]
    return int(np.count_nonzero(~rows.any(axis=0)))

"""Digits look much the same either way up, so a number may be traced along its top."""

from dataclasses import replace

import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import Ink
from arabprep.pagemap.traces import Trace

# Lengths are in heights of the writing.
LONGEST, DIGIT, WIDEST = 10.0, (0.45, 1.2), 1.0
GRID = 2.0  # what is taller is a cell's frame
NEAR, APART = 0.15, 0.55  # a digit from the trace; two signs of one number
HANGING, ALIGNED = 0.45, 0.2  # of a digit's height: above the trace; between two digits' feet


def with_numbers_seated(traces: list[Trace], ink: Ink) -> list[Trace]:
    """A row of digits that hangs from a trace gets one along its feet, in place of all others."""
    boxes = np.c_[ink.stats[1:, :2], ink.stats[1:, :2] + ink.stats[1:, 2:4]]
    found = list(traces)
    for trace in traces:
        level = abs(trace.course.imag) < 0.3 * abs(trace.course.real) < 0.3 * LONGEST * trace.height
        if level and trace in found and len(digits := _hanging_digits(trace, boxes)):
            top, foot = np.median(digits[:, 1]), np.median(digits[:, 3]) - 1
            left, right = _extent(digits, boxes, APART * trace.height)
            low, high = (left, top - NEAR * trace.height), (right, foot + NEAR * trace.height)
            found = [each for each in found if each is not trace and not _within(each, low, high)]
            found.append(replace(trace, points=np.array([(left, foot), (right, foot)], float)))
    return found


def _hanging_digits(trace: Trace, boxes: Array) -> Array:
    """Their (N, 4) corners; none unless all that the trace touches is of one size and level."""
    x, y = trace.points[np.argsort(trace.points[:, 0])].T
    boxes = boxes[(boxes[:, 2] > x[0]) & (boxes[:, 0] < x[-1])]
    level, near = np.interp(boxes[:, ::2].mean(axis=1), x, y), NEAR * trace.height
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    own = (boxes[:, 1] < level + near) & (boxes[:, 3] > level) & (height > DIGIT[0] * trace.height)
    own &= height < GRID * trace.height
    if own.sum() < 2 or width[own].max() > WIDEST * trace.height:
        return boxes[:0]
    size, feet = np.median(height[own]), boxes[own, 3]
    hangs = np.mean(level[own] - boxes[own, 1]) < HANGING * size < HANGING * DIGIT[1] * trace.height
    aligned = np.mean(np.abs(feet - np.median(feet)) < ALIGNED * size) > 0.75
    return boxes[own] if hangs and aligned else boxes[:0]


def _extent(digits: Array, boxes: Array, gap: float) -> tuple[int, int]:
    """Left and right of the signs that stand in one row with the `digits`."""
    top, foot = np.median(digits[:, 1::2], axis=0)
    slack = ALIGNED * 2 * (foot - top)
    row = boxes[(boxes[:, 1] > top - slack) & (boxes[:, 3] < foot + slack)]
    row = row[np.argsort(row[:, 0])]
    run = np.cumsum(np.r_[0, row[1:, 0] - np.maximum.accumulate(row[:-1, 2]) > gap])
    own = row[np.isin(run, run[np.isin(row[:, 0], digits[:, 0])])]
    both = np.vstack([own, digits])
    return both[:, 0].min(), both[:, 2].max()


def _within(trace: Trace, low: tuple[float, float], high: tuple[float, float]) -> bool:
    middle = trace.points.mean(axis=0)
    return bool((middle > low).all() and (middle < high).all())

"""Join the baselines of a form's fields: the boxes of a comb, or a tick box and its label."""

from dataclasses import replace
from itertools import compress

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.pagemap.baselines import Baseline, joined
from arabprep.raster import blob_boxes, look_up

# Lengths are in heights of the writing.
SAME_ROW = 0.6  # combs that lie one under the other may be seen as one
SLACK, LABEL = 0.4, 1.3  # around a tick box; from it to its label


def joined_in_combs(baselines: list[Baseline], combs: Mask) -> list[Baseline]:
    """Join the baselines that lie side by side in the same one of the `combs`."""
    if not baselines or not cv2.hasNonZero(combs):
        return baselines
    middles = np.array([each.points.mean(axis=0) - (0, 0.3 * each.height) for each in baselines])
    owners, lines = look_up(cv2.connectedComponents(combs)[1], middles), list[list[int]]()
    owners[[each.chord.real <= 0 for each in baselines]] = 0
    for n in np.argsort(middles[:, 0]).tolist():
        level = np.abs(middles[:, 1] - middles[n, 1]) < SAME_ROW * baselines[n].height
        beside = level & (owners == owners[n]) & (owners > 0)
        if line := next((each for each in lines if beside[each[-1]]), None):
            line.append(n)
        else:
            lines.append([n])
    return [joined([baselines[n] for n in line]) for line in lines]


def with_tick_boxes(baselines: list[Baseline], ticks: Mask) -> list[Baseline]:
    """Extend each label's baseline over the one of the `ticks` that is beside it."""
    baselines = list(baselines)
    for left, top, width, height in blob_boxes(ticks) if baselines else ():
        heads, tails = (np.array([each.points[n] for each in baselines]) for n in (0, -1))
        heights, right = np.array([each.height for each in baselines]), left + width
        level = np.abs((heads[:, 1] + tails[:, 1] - height) / 2 - top) < SAME_ROW * heights
        level &= heads[:, 0] < tails[:, 0]
        bare = (
            level & (heads[:, 0] > left - SLACK * heights) & (tails[:, 0] < right + SLACK * heights)
        )
        gaps = np.maximum(heads[:, 0] - right, left - tails[:, 0]) / heights
        if (gaps := np.where(level & ~bare, gaps, np.inf))[n := int(gaps.argmin())] < LABEL:
            before = [(left, heads[n, 1])] if left < heads[n, 0] else []
            after = [(right, tails[n, 1])] if right > tails[n, 0] else []
            baselines[n] = replace(
                baselines[n], points=np.array([*before, *baselines[n].points, *after])
            )
            baselines = list(compress(baselines, ~bare))
    return baselines

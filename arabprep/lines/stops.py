"""Attach to its line a last stop that stands apart, which the network misses or finds alone."""

from dataclasses import replace

import numpy as np

from arabprep.ink.components import Ink
from arabprep.pagemap.baselines import Baseline

# Lengths are in heights of the writing.
FARTHEST, CLEAR = 1.3, 1.0  # from its line; the paper beyond it, which a leader's dot lacks
LARGEST, HIGHEST, LOWEST = 0.33, 0.4, 0.1  # its side; its middle, over and under the baseline
LEAST_AREA, ROUND = 0.8, 1.6  # square strokes; the ratio of its sides


def with_stops(baselines: list[Baseline], ink: Ink) -> list[Baseline]:
    """Extend each baseline over a lone dot just past its left end, and drop the dot's own."""
    (x, y), sides, areas = ink.centres[1:].T, ink.stats[1:, 2:4], ink.stats[1:, 4]
    rights, sizes = ink.stats[1:, 0] + sides[:, 0], sides.max(axis=1)
    dots = (areas > LEAST_AREA * ink.stroke**2) & (sizes <= ROUND * sides.min(axis=1))
    middles = np.array([each.points.mean(axis=0) for each in baselines])
    found, short = dict(enumerate(baselines)), np.array([each.is_short for each in baselines])
    for n, baseline in enumerate(baselines):
        (end, level), height = baseline.points[0], baseline.height
        if short[n] or baseline.chord.real < 0.95 * abs(baseline.chord):
            continue
        beside = (x < end) & (rights > end - (FARTHEST + CLEAR) * height)
        near = np.flatnonzero(beside & (np.abs(y - level + 0.3 * height) < 0.6 * height))
        if len(near) != 1 or not dots[dot := near[0]] or sizes[dot] > LARGEST * height:
            continue
        if end - x[dot] < FARTHEST * height and -LOWEST < (level - y[dot]) / height < HIGHEST:
            found[n] = replace(
                baseline, points=np.vstack([(x[dot] - sizes[dot], level), baseline.points])
            )
            own = short & (np.abs(middles - (x[dot], level)).max(axis=1) < height / 2)
            found = {k: each for k, each in found.items() if not own[k]}
    return list(found.values())

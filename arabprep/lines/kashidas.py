"""Join baselines that break at a kashida: it looks like a rule, but its ink links the pieces."""

import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.ink.components import Ink
from arabprep.morphology import dilated
from arabprep.pagemap.baselines import Baseline, joined, painted
from arabprep.raster import box, look_up

SHORTEST, HEIGHTS = 2.4, (0.2, 1.3)  # pitches, of such a sub-word
OFFSETS = np.linspace(-0.1, 0.05, 5)[:, None, None]  # heights from a baseline, where its ink lies
SAME_LINE = 0.6  # heights between two baselines


def joined_along_kashidas(baselines: list[Baseline], ink: Ink) -> list[Baseline]:
    """Join the baselines that run along one sub-word."""
    if not (long := _are_long(ink)).any():
        return baselines
    lines: list[tuple[set[int], list[Baseline]]] = []
    for baseline in sorted(baselines, key=lambda each: each.points[0, 0]):
        own = _followed(baseline, ink, long)
        if line := next(
            (each for each in lines if each[0] & own and _goes_on(each[1][-1], baseline)), None
        ):
            line[0].update(own)
            line[1].append(baseline)
        else:
            lines.append((own, [baseline]))
    return [joined(pieces) for _, pieces in lines]


def find_kashidas(baselines: list[Baseline], ink: Ink) -> Mask:
    """The mask of the kashidas (drawn-out letters) on these baselines."""
    if not (long := _are_long(ink)).any():
        return np.zeros_like(ink.mask)
    followed = [n for each in baselines for n in _followed(each, ink, long)]
    if not followed:
        return np.zeros_like(ink.mask)
    strokes = ink.only(np.isin(np.arange(len(long)), followed)).mask
    return dilated(strokes, box(1, 0.3 * ink.pitch)) & painted(baselines, strokes.shape, 0.3, 0.1)


def _are_long(ink: Ink) -> Array:
    """For each component, whether it has the shape of a drawn-out sub-word."""
    width, height = ink.stats[1:, 2:4].T / ink.pitch
    return np.r_[False, (width > SHORTEST) & (height > HEIGHTS[0]) & (height < HEIGHTS[1])]


def _followed(baseline: Baseline, ink: Ink, long: Array) -> set[int]:
    """The `long` components that a baseline runs along."""
    crossed = look_up(ink.labels, baseline.points + OFFSETS * (0, baseline.height))
    return set(crossed[long[crossed]].tolist())


def _goes_on(last: Baseline, baseline: Baseline) -> bool:
    """Whether `baseline` continues `last` at its level. A stroke may also touch the line above."""
    step = baseline.points[0, 1] - np.interp(baseline.points[0, 0], *last.points.T)
    return bool(abs(step) < SAME_LINE * min(last.height, baseline.height))

"""Far from its ends a drawn-out letter looks like a rule, but its ink holds its line together."""

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.ink.components import Ink
from arabprep.pagemap.traces import Trace, joined, painted
from arabprep.raster import box, look_up

SHORTEST, HEIGHTS = 2.4, (0.2, 1.3)  # pitches, of such a sub-word
SAME_LINE = 0.6  # heights between two baselines


def with_kashidas(traces: list[Trace], ink: Ink) -> tuple[list[Trace], Mask]:
    """The traces, with those joined that run along one sub-word; and where their strokes lie."""
    width, height = ink.stats[:, 2:4].T / ink.pitch
    long = (width > SHORTEST) & (height > HEIGHTS[0]) & (height < HEIGHTS[1])
    if not long[1:].any():
        return traces, np.zeros_like(ink.mask)
    lines: list[tuple[set[int], list[Trace]]] = []
    for trace in sorted(traces, key=lambda each: each.points[0, 0]):
        crossed = look_up(
            ink.labels, trace.points + np.linspace(-0.1, 0.05, 5)[:, None, None] * (0, trace.height)
        )
        own = set(crossed[long[crossed] & (crossed > 0)].tolist())
        if line := next(
            (each for each in lines if each[0] & own and _goes_on(each[1][-1], trace)), None
        ):
            line[0].update(own)
            line[1].append(trace)
        else:
            lines.append((own, [trace]))
    drawn_out = np.isin(np.arange(len(long)), [n for own, _ in lines for n in own])
    around = cv2.dilate(ink.only(drawn_out).mask, box(1, 0.3 * ink.pitch))
    traces = [joined(pieces) for _, pieces in lines]
    return traces, around & painted(traces, around.shape, 0.3, 0.1)


def _goes_on(last: Trace, trace: Trace) -> bool:
    """A stroke may also touch the line above."""
    step = trace.points[0, 1] - np.interp(trace.points[0, 0], *last.points.T)
    return bool(abs(step) < SAME_LINE * min(last.height, trace.height))

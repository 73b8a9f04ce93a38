"""Keep a round amount whole. In some faces its row of zeros passes for a line of its own."""

import numpy as np

from arabprep.ink.components import Ink
from arabprep.pagemap.traces import ZEROS, Trace, joined

# Lengths are in heights of the writing.
NEAR, IN_LINE, DOT = 0.6, 0.35, 0.3


def with_zeros(traces: list[Trace], ink: Ink) -> list[Trace]:
    """Each level trace of nothing but dots is joined to the one that ends just left of it."""
    if len(traces) < 2:
        return traces
    heads, tails = (np.array([each.points[n] for each in traces]) @ (1, 1j) for n in (0, -1))
    heights, found = np.array([each.height for each in traces]), dict(enumerate(traces))
    lengths = (tails - heads).real
    for n in np.flatnonzero((lengths > heights / 2) & (lengths < ZEROS * heights)).tolist():
        gaps = (heads[n] - tails) / heights
        beside = (np.abs(gaps.real) < NEAR) & (np.abs(gaps.imag) < IN_LINE) & (lengths > 0)
        beside[n] = False
        if beside.any() and (host := int(beside.argmax())) in found and _is_dotted(traces[n], ink):
            found[host] = joined([found[host], found.pop(n)])
    return list(found.values())


def _is_dotted(trace: Trace, ink: Ink) -> bool:
    band = trace.band()
    within = ((band.min(axis=0) < ink.centres) & (ink.centres < band.max(axis=0))).all(axis=1)
    sizes = ink.stats[within, 2:4].max(axis=1)
    return bool(len(sizes) > 1 and sizes.max() < DOT * min(trace.height, ink.pitch))

"""Which lines are neighbours in the area Voronoi diagram, after Kise et al. 1998."""

from collections.abc import Callable, Iterable, Sequence

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.ink.rules import Rules
from arabprep.ink.voronoi import area_cells, neighbours
from arabprep.structure.boxes import Fragment

CELLS_PER_PITCH = 6

Gaps = dict[Fragment, dict[Fragment, float]]


def find_neighbours(
    fragments: Sequence[Fragment], rules: Rules, figures: Mask, pitch: float
) -> Gaps:
    """For each fragment, the distance from its baseline to that of each neighbour.

    Baselines generate the cells, so that a gap does not depend on which letters happen to rise or
    hang. Figures and rules have cells too: lines on either side of one are not neighbours.
    """
    step = max(1, round(pitch / CELLS_PER_PITCH))
    obstacle = len(fragments) + 1
    labels = figures[::step, ::step].astype(np.int32) * obstacle
    for x0, y0, x1, y1 in np.rint(np.vstack([rules.horizontal, rules.vertical]) / step).tolist():
        cv2.line(labels, (int(x0), int(y0)), (int(x1), int(y1)), obstacle)
    for label, fragment in enumerate(fragments, 1):
        baselines = [np.rint(line.baseline / step).astype(np.int32) for line in fragment.lines]
        cv2.polylines(labels, baselines, False, label)
    gaps: Gaps = {fragment: {} for fragment in fragments}
    pairs, distances = neighbours(*area_cells(labels))
    for (first, second), distance in zip(pairs.tolist(), distances.tolist(), strict=True):
        if second != obstacle:
            one, other = fragments[first - 1], fragments[second - 1]
            gaps[one][other] = gaps[other][one] = distance * step
    return gaps


def clusters(
    fragments: Iterable[Fragment], gaps: Gaps, belong: Callable[[Fragment, Fragment, float], bool]
) -> list[list[Fragment]]:
    """The groups that form when neighbours merge wherever `belong(one, other, gap)`."""
    waiting = dict.fromkeys(fragments)
    groups = []
    while waiting:
        group = [waiting.popitem()[0]]
        for fragment in group:
            for other, gap in gaps[fragment].items():
                if other in waiting and belong(fragment, other, gap):
                    del waiting[other]
                    group.append(other)
        groups.append(group)
    return groups

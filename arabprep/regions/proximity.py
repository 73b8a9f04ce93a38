"""Which lines are neighbours in the area Voronoi diagram, after Kise et al. 1998."""

from collections.abc import Callable, Iterable, Sequence

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.ink.rules import Rules
from arabprep.ink.voronoi import area_cells, neighbours
from arabprep.regions.blocks import Piece

CELLS_PER_PITCH = 6

Gaps = dict[Piece, dict[Piece, float]]


def find_neighbours(pieces: Sequence[Piece], rules: Rules, figures: Mask, pitch: float) -> Gaps:
    """For each piece, the distance from its baseline to that of each neighbour.

    Baselines generate the cells, so that a gap does not depend on which letters happen to rise or
    hang. Figures and rules have cells too: lines on either side of one are not neighbours.
    """
    step = max(1, round(pitch / CELLS_PER_PITCH))
    obstacle = len(pieces) + 1
    labels = figures[::step, ::step].astype(np.int32) * obstacle
    for x0, y0, x1, y1 in np.rint(np.vstack([rules.horizontal, rules.vertical]) / step).tolist():
        cv2.line(labels, (int(x0), int(y0)), (int(x1), int(y1)), obstacle)
    for label, piece in enumerate(pieces, 1):
        baselines = [np.rint(line.baseline / step).astype(np.int32) for line in piece.lines]
        cv2.polylines(labels, baselines, False, label)
    gaps: Gaps = {piece: {} for piece in pieces}
    pairs, distances = neighbours(*area_cells(labels))
    for (first, second), distance in zip(pairs.tolist(), distances.tolist(), strict=True):
        if second != obstacle:
            one, other = pieces[first - 1], pieces[second - 1]
            gaps[one][other] = gaps[other][one] = distance * step
    return gaps


def clusters(
    pieces: Iterable[Piece], gaps: Gaps, belong: Callable[[Piece, Piece, float], bool]
) -> list[list[Piece]]:
    """The groups that form when neighbours merge wherever `belong(one, other, gap)`."""
    waiting = dict.fromkeys(pieces)
    groups = []
    while waiting:
        group = [waiting.popitem()[0]]
        for piece in group:
            for other, gap in gaps[piece].items():
                if other in waiting and belong(piece, other, gap):
                    del waiting[other]
                    group.append(other)
        groups.append(group)
    return groups

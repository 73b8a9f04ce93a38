"""The four edges of a sheet, which are level and upright once it is flat."""

import numpy as np
from numpy.polynomial import Polynomial

from arabprep.arrays import Points
from arabprep.geometry.flow import rotation

SAMPLES = 60
TOLERANCE = 0.004  # of the sheet's diagonal; a torn edge strays further
CLEAN = 0.6  # share of an edge that no finger, tear or border of the image hides
ASKEW = 0.45  # the steepest slope of an edge against the writing


def find_edges(rim: Points, visible: Points, angle: float) -> list[Points | None]:
    """Top, bottom, left and right edge, for writing that runs at `angle`; None where unclear.

    `rim` are points all round the sheet, and `visible` says which are not on the image's border.
    Level edges run from left to right, and upright ones downwards.
    """
    if visible.sum() < SAMPLES:
        return [None] * 4
    level = rim @ rotation(-angle)
    tolerance = TOLERANCE * float(np.hypot(*np.ptp(level, axis=0)))
    edges: list[Points | None] = []
    for axes, outward in (([0, 1], -1), ([0, 1], 1), ([1, 0], -1), ([1, 0], 1)):
        along, across = level[:, axes].T
        column = ((along - along.min()) * SAMPLES / (np.ptp(along) + 1)).astype(int)
        order = np.lexsort((-outward * across, column))
        outermost = order[np.unique(column[order], return_index=True)[1]]
        outermost = outermost[visible[outermost]]
        curve = _smooth_edge(along[outermost], across[outermost], tolerance)
        edges.append(None if curve is None else curve[:, axes] @ rotation(angle))
    return edges


def _smooth_edge(x: Points, y: Points, tolerance: float) -> Points | None:
    """A gentle curve through most of the points, grown from the line that suits them best."""
    if len(x) < CLEAN * SAMPLES:
        return None
    slope = np.median(
        (y[len(x) // 3 :] - y[: -(len(x) // 3)]) / (x[len(x) // 3 :] - x[: -(len(x) // 3)])
    )
    misses = y - slope * x - np.median(y - slope * x)
    for degree, leeway in ((2, 5), (2, 3), (3, 2), (4, 1.5), (4, 1)):
        if (near := np.abs(misses) < leeway * tolerance).sum() < CLEAN * SAMPLES:
            return None
        curve = Polynomial.fit(x[near], y[near], degree)
        misses = y - curve(x)
    along = np.linspace(x[near][0], x[near][-1], SAMPLES)
    return np.c_[along, curve(along)] if abs(slope) < ASKEW else None

"""The strokes that rise from a line's baseline, read off its Voronoi skeleton."""

import numpy as np

from arabprep.arrays import Array
from arabprep.enhance.binarise import binarise
from arabprep.geometry.strip import Strip
from arabprep.ink.skeleton import skeleton, stroke_width

STEEPEST_SLANT = 0.75  # beyond this lie the sail of a kaf and the sides of bowls
SHORTEST_STEM = 0.3  # heights
HIGHEST_FOOT = 0.3  # heights above the baseline; what starts higher is a mark
STRAIGHT = 0.035  # heights of scatter about the stem's axis


def rising_stems(strip: Strip) -> Array:
    """(N, 2) for each stem, the column where its axis meets the baseline, and its slant."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    mask = binarise(strip.image, "otsu", 1)
    stroke = stroke_width(mask)
    bones = skeleton(mask, stroke)
    x, rise = bones.vertices[:, 0], strip.baseline - bones.vertices[:, 1]
    run, climb = np.abs(np.diff(bones.segments, axis=1)[:, 0]).T
    steep = run < STEEPEST_SLANT * climb + stroke / 6
    edges = bones.edges[steep & (rise[bones.edges].min(axis=1) > stroke)]
    if not len(edges):
        return np.empty((0, 2))
    _, chains = connected_components(
        coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(len(x), len(x))), directed=False
    )
    stems = []
    for chain in np.flatnonzero(np.bincount(chains) >= 3):
        across, up = x[chains == chain], rise[chains == chain]
        if np.ptp(up) > SHORTEST_STEM * strip.height and up.min() < HIGHEST_FOOT * strip.height:
            slant, foot = np.polyfit(up, across, 1)
            scatter = np.std(across - foot - slant * up)
            if scatter < STRAIGHT * strip.height and abs(slant) < STEEPEST_SLANT:
                stems.append((foot, slant))
    return np.array(stems).reshape(-1, 2)

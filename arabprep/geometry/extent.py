"""Crop the flat page to the paper and its ink, and sample its mesh."""

from dataclasses import replace

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.model import Flattener

INK_MARGIN = 0.6  # pitches of paper kept around the ink
CELL = 0.45  # pitches between the nodes of the mesh
MOST_CELLS = 300  # along a side


def tabulate(model: Flattener, guides: Guides) -> Mesh:
    """The mesh of a flat page that reaches to the paper's sides and holds all the ink."""
    ink = model.to_flat(np.vstack([guides.ink, *(line[[0, -1]] for line in guides.baselines)]))
    ink = ink if len(ink) else model.to_flat(guides.rim)
    # An unbent page that is only cropped needs no new paper around it.
    margin = INK_MARGIN * guides.pitch * (model.name != "none")
    rim, gutter = model.to_flat(guides.rim), model.to_flat(guides.gutter)
    low, high = _bounds(ink, rim, margin, farthest=np.ptp(guides.rim, axis=0).max())
    facing = None
    if len(gutter):
        beside = np.interp(np.linspace(low[1], high[1], 30), gutter[:, 1], gutter[:, 0])
        on_right = beside.mean() > ink[:, 0].mean()
        low[0], high[0] = (low[0], beside.max()) if on_right else (beside.min(), high[0])
        outside = high[0] + 9 if on_right else low[0] - 9
        edge = np.c_[beside, np.linspace(low[1] - 2, high[1] + 2, 30)]
        facing = np.vstack([edge, (outside, high[1] + 2), (outside, low[1] - 2)]) - np.floor(low)
    width, height = (np.ceil(high) - np.floor(low) + 1).astype(int).tolist()
    step = max(CELL * guides.pitch, max(width, height) / MOST_CELLS)
    mesh = Mesh.sample(lambda flat: model.to_source(flat + np.floor(low)), (width, height), step)
    return replace(mesh, hidden=facing)


def _bounds(ink: Points, rim: Points, margin: float, *, farthest: float) -> Array:
    """The low and the high corner: at the paper's sides, but no nearer to the ink than `margin`."""
    inked = np.stack([ink.min(axis=0), ink.max(axis=0)])
    bounds = inked + np.array([[-margin], [margin]])
    for axis, other in ((0, 1), (1, 0)):
        beside = rim[(rim[:, other] > inked[0, other]) & (rim[:, other] < inked[1, other]), axis]
        for side, sign in enumerate((-1, 1)):
            if len(edge := beside[sign * (beside - inked[:, axis].mean()) > 0]):
                beyond = sign * (np.median(edge) - bounds[side, axis])
                bounds[side, axis] += sign * np.clip(beyond, 0, farthest)
    return bounds

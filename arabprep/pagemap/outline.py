"""Move a sheet's rough outline on to the edge that the image shows."""

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.raster import box, size_of

POINTS = 360
REACH = 0.011  # of the outline's diagonal: the network is rarely further off
OFFSETS = np.linspace(-1, 1, 25)  # in reaches
WELL_AWAY = np.linspace(0.3, 3.5, 30)
ASTRAY, JOLT = 0.5, 4.0  # the costs of an offset and of its change, against at most 1 for an edge
CLEAR_STEP = 10.0  # levels of a colour, at which an edge earns a half
BORDER = 2.5  # pixels


def snapped_to_edges(outline: Points, image: Pixels) -> tuple[Points, float]:
    """The clockwise outline moved to the sharpest edge nearby, and the median colour step there."""
    points = _evenly(outline)
    normals = outward_normals(points)
    reach = REACH * np.hypot(*np.ptp(points, axis=0))
    across = points[:, None] + reach * OFFSETS[:, None] * normals[:, None]
    colours = cv2.remap(image, across.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=1)
    # Closed, a thin rule or a letter near the edge is no step.
    colours = cv2.morphologyEx(colours, cv2.MORPH_CLOSE, box(3, 1)).astype(np.float32)
    steps = np.abs(cv2.Sobel(colours, -1, 1, 0, scale=0.25, borderType=cv2.BORDER_REPLICATE))
    steps = np.atleast_3d(steps).max(axis=2)
    path = _cheapest_path(ASTRAY * OFFSETS**2 - steps / (steps + CLEAR_STEP))
    offsets = np.convolve(np.pad(OFFSETS[path], 1, mode="wrap"), (0.25, 0.5, 0.25), "valid")
    last = np.array(size_of(image)) - 1
    inside = (np.minimum(points, last - points) > BORDER).all(axis=1)
    moved = points + reach * np.where(inside, offsets, 1)[:, None] * normals
    found = steps[np.arange(POINTS), path], _change_of_ground(image, moved, reach * normals)
    step = np.median(np.array(found)[:, inside], axis=1).min() if inside.any() else 0
    return moved.clip(0, last), float(step)


def _change_of_ground(image: Pixels, points: Points, outward: Points) -> Array:
    """How much the colour differs well inside and well outside. At a drawn frame it does not."""
    grounds = []
    for side in (-1, 1):
        across = points[:, None] + side * WELL_AWAY[:, None] * outward[:, None]
        colours = cv2.remap(image, across.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=1)
        grounds.append(np.sort(np.atleast_3d(colours), axis=1)[:, -len(WELL_AWAY) // 5])
    return np.abs(grounds[0] - grounds[1].astype(float)).max(axis=1)


def outward_normals(outline: Points) -> Points:
    """Unit vectors at each point of a closed, clockwise outline."""
    along = np.roll(outline, -2, axis=0) - np.roll(outline, 2, axis=0)
    return along[:, ::-1] * (1, -1) / (np.linalg.norm(along, axis=1, keepdims=True) + 1e-9)


def _evenly(outline: Points) -> Points:
    closed = np.vstack([outline, outline[:1]])
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T))]
    at = np.linspace(0, lengths[-1], POINTS, endpoint=False)
    return np.stack([np.interp(at, lengths, each) for each in closed.T], axis=1)


def _cheapest_path(costs: Array) -> Array:
    """One of the `OFFSETS` for each row of costs, by Viterbi's algorithm."""
    jolts = JOLT * (OFFSETS[:, None] - OFFSETS) ** 2 + 0.5 * np.abs(OFFSETS[:, None] - OFFSETS)
    totals = costs.copy()
    for row in range(1, len(costs)):
        totals[row] += np.minimum.reduce(totals[row - 1, :, None] + jolts)  # which are symmetric
    path = [int(totals[-1].argmin())]
    for row in totals[-2::-1]:
        path.append(int((row + jolts[path[-1]]).argmin()))
    return np.array(path[::-1])

"""The limits that a mesh must keep, so that dewarping never harms a page."""

import numpy as np

from arabprep.arrays import Array, Size
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import Mesh
from arabprep.raster import look_up

MOST_STRETCH = 2.6  # either way, where there is writing
BETWEEN_SIDES = 1.6  # times that, where a side of the sheet bears it out, as in a steep view
MOST_BOW = 0.08  # pitches, by which rules that are straight in the source may be bent
LONGEST_SIDE = 32_766  # pixels, the most that OpenCV resamples
MOST_GROWTH = 4.0  # of the source's area
BOWED = "a straight rule would be bent"


def broken_limit(mesh: Mesh, guides: Guides, size: Size, gain: float = 0.0) -> str:
    """A message on the limit that the mesh breaks on a source of this size; empty if none.

    A mesh that straightens the lines by a `gain` of many pitches may bend rules by half as much.
    """
    if (growth := np.prod(mesh.size) / np.prod(size)) > MOST_GROWTH:
        return f"the page would grow {growth:.1f} times, and the limit is {MOST_GROWTH}"
    if max(mesh.size) > LONGEST_SIDE:
        return f"the page would be {max(mesh.size)} pixels long, and the limit is {LONGEST_SIDE}"
    along, down, area = mesh.stretches()
    if not (area > 0).all():
        return "the page would fold over itself"
    places = np.vstack([line[::4] for line in guides.baselines] or [guides.ink])
    written = mesh.to_flat(places) / mesh.step - 0.5
    stretch = np.exp(
        np.percentile(np.abs(np.log([look_up(along, written), look_up(down, written)])), 99.5)
    )
    if stretch > (most := MOST_STRETCH * (BETWEEN_SIDES if guides.squared else 1)):
        return f"writing would be stretched {stretch:.1f} times, and the limit is {most:.1f}"
    if (bow := _bow(mesh, _telling_rules(guides)) / guides.pitch) > (
        most := max(MOST_BOW, gain / 2)
    ):
        return f"{BOWED} by {bow:.2f} lines, and the limit is {most:.2f}"
    ink = mesh.to_flat(guides.ink)
    if ((ink < -1) | (ink > mesh.size)).any():
        return "some ink would be cut off"
    return ""


def _telling_rules(guides: Guides) -> Array:
    """The straight rules that show the paper to be flat.

    On a photo only long ones do, as a short piece of a bent rule may happen to be straight.
    """
    lengths = np.linalg.norm(guides.rules[:, 1] - guides.rules[:, 0], axis=1)
    return guides.rules[lengths > np.ptp(guides.ink[:, 0]) / 2] if guides.sheet else guides.rules


def _bow(mesh: Mesh, rules: Array) -> float:
    """How far the mesh bends the typical one of (N, 2, 2) straight segments."""
    if not len(rules):
        return 0.0
    share = np.linspace(0, 1, 9)[:, None]
    points = rules[:, :1] * (1 - share) + rules[:, 1:] * share
    flat = mesh.to_flat(points.reshape(-1, 2)).reshape(points.shape)
    (run, rise), offsets = (flat[:, -1:] - flat[:, :1]).transpose(2, 0, 1), flat - flat[:, :1]
    beside = (offsets[..., 1] * run - offsets[..., 0] * rise) / np.hypot(run, rise)
    return float(np.median(np.ptp(beside, axis=1)))

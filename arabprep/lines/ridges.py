"""The medial line of each row of writing, from the bands of the text map."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.detect.text_map import SEEN
from arabprep.raster import box, rescale, weighted_quantile

COLUMNS, ROWS = 4.5, 36.0  # samples to a pitch
UNSHRINK = 1.5  # the detector marks a short word with a thicker band than a long line
BAND = 0.38  # pitches: the thickness of a long line's band
SAME_SIZE = 1.35  # a band's thickness tells its writing's size no better than this
LINK_GAP, LINK_STEP = 2.5, 0.3  # pitches along and across
FULL, THIN = 5.0, 0.62  # pitches
CROWDED = 0.56  # pitches: two ridges closer than this are one line


@dataclass(frozen=True, eq=False)
class Ridge:
    """Points from left to right, and the pitch that suits the size of the writing on them."""

    x: Array
    y: Array
    pitch: float

    @cached_property
    def length(self) -> float:
        """From the first point to the last."""
        return float(self.x[-1] - self.x[0])

    @property
    def points(self) -> Array:
        """(N, 2) of x, y."""
        return np.stack([self.x, self.y], axis=1)

    def is_text(self, pitch: float) -> bool:
        """Whether it is too long and thick for a row of marks, even under a headline."""
        return self.length > FULL * pitch and self.pitch > THIN * pitch

    def at(self, x: Array) -> Array:
        """The ridge's y at each x."""
        return np.interp(x, self.x, self.y)

    def part(self, keep: Array | slice) -> "Ridge":
        """Some of the points."""
        return Ridge(self.x[keep], self.y[keep], self.pitch)


def find_ridges(chance: Pixels, pitch: float) -> list[Ridge]:
    """One ridge for each roughly level row of the text map, which may run across columns."""
    ridges = _drop_crowded(_link(_band_middles(chance, pitch)), pitch)
    if not ridges:
        return []
    usual = _usual_pitch(ridges)
    if THIN < usual / pitch < SAME_SIZE:
        ridges = [replace(ridge, pitch=ridge.pitch * pitch / usual) for ridge in ridges]
    return [
        replace(ridge, pitch=pitch) if 1 / SAME_SIZE < ridge.pitch / pitch < SAME_SIZE else ridge
        for ridge in ridges
    ]


def with_kashidas(chance: Pixels, kashidas: Array, pitch: float) -> Pixels:
    """The text map with bands along (N, 4) drawn-out strokes, at which the detector breaks off."""
    if not len(kashidas):
        return chance
    bands = np.zeros_like(chance)
    for left, top, right, bottom in kashidas:
        upper = (top + bottom) / 2 - 0.6 * BAND * pitch
        rows = slice(max(round(upper), 0), round(upper + BAND * pitch))
        # With no writing at either end, it is a form's blank.
        if (chance[rows, max(int(left - 1.5 * pitch), 0) : int(right + 1.5 * pitch)] > SEEN).any():
            bands[rows, int(left) : int(right)] = 255
    seen = cv2.dilate((chance > SEEN).view(np.uint8), box(1, BAND * pitch))
    return cv2.copyTo(chance, seen, cv2.max(bands, chance))


def _usual_pitch(ridges: list[Ridge]) -> float:
    pitches, lengths = np.array([(ridge.pitch, ridge.length) for ridge in ridges]).T
    return weighted_quantile(pitches, lengths, 0.5)


def _band_middles(chance: Pixels, pitch: float) -> list[Ridge]:
    """The middle of each upright run through a band; runs whose middle thirds meet are a ridge."""
    fx, fy = min(1.0, 2 * COLUMNS / pitch), min(1.0, ROWS / pitch)
    small = rescale(chance, fx, fy)
    # Where two bands have run together, a dip still parts them.
    bands = (small > SEEN) & (small > 0.75 * cv2.dilate(small, box(1, 0.5 * pitch * fy)))
    x, y = np.nonzero(np.diff(np.pad(bands.T, ((0, 0), (1, 1)))))
    x, top, bottom = x[::2], y[::2], y[1::2]
    if not len(x):
        return []
    third, steps = (bottom - top) // 3, np.zeros((len(small) + 1, small.shape[1]), np.int8)
    steps[top + third, x], steps[bottom - third, x] = 1, -1
    labels = cv2.connectedComponents(steps.cumsum(axis=0, dtype=np.int8).view(np.uint8))[1]
    label, ridges = labels[(top + bottom) // 2, x], []
    order = np.argsort(label, kind="stable")
    for runs in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
        columns, column = np.unique(x[runs], return_inverse=True)
        middles = np.bincount(column, (top + bottom)[runs]) / np.bincount(column) / 2
        length, thickness = len(columns) / fx, np.median((bottom - top)[runs]) / fy
        if len(columns) > 1 and length > 0.5 * thickness > 0.06 * pitch:
            size = thickness * (1 + UNSHRINK * length / (length + thickness)) / (1 + UNSHRINK)
            ridges.append(Ridge((columns + 0.5) / fx - 0.5, middles / fy - 0.5, size / BAND))
    return ridges


def _link(ridges: list[Ridge]) -> list[Ridge]:
    """Join ridges that continue one another, the nearest first."""
    end = int(2 * COLUMNS)
    heads = np.array([(r.x[0], r.y[:end].mean(), r.pitch) for r in ridges]).reshape(-1, 3)
    candidates = []
    for index, ridge in enumerate(ridges):
        small, large = np.minimum(heads[:, 2], ridge.pitch), np.maximum(heads[:, 2], ridge.pitch)
        gap, step = heads[:, 0] - ridge.x[-1], np.abs(heads[:, 1] - ridge.y[-end:].mean())
        fits = (gap > 0) & (gap < LINK_GAP * large) & (step < LINK_STEP * np.sqrt(small * large))
        fits &= large < (2 if ridge.length < FULL * ridge.pitch else 1.6) * small
        candidates += [(gap[k] + 5 * step[k], index, k) for k in np.flatnonzero(fits).tolist()]
    following: dict[int, int] = {}
    followers: set[int] = set()
    for _, first, second in sorted(candidates):
        if first not in following and second not in followers:
            following[first] = second
            followers.add(second)
    linked = []
    for index in sorted(set(range(len(ridges))) - followers):
        chain = [ridges[index]]
        while index in following:
            chain.append(ridges[index := following[index]])
        x, y = np.hstack([(r.x, r.y) for r in chain])
        linked.append(Ridge(x, y, _usual_pitch(chain)))
    return linked


def _drop_crowded(ridges: list[Ridge], pitch: float) -> list[Ridge]:
    """Cut from each ridge the part that runs close beside a greater one, as its marks do."""
    kept: list[Ridge] = []
    spans = np.empty((len(ridges), 4))
    for ridge in sorted(ridges, key=lambda ridge: -ridge.length * ridge.pitch):
        low, high = spans[: len(kept), :2], spans[: len(kept), 2:]
        near = (low <= (ridge.x[-1], ridge.y.max())) & (high >= (ridge.x[0], ridge.y.min()))
        free = np.ones(len(ridge.x), bool)
        for other in (kept[index] for index in np.flatnonzero(near.all(axis=1))):
            beside = np.interp(ridge.x, other.x, other.y, left=np.inf, right=np.inf)
            free &= np.abs(beside - ridge.y) > CROWDED * (
                min(other.pitch, pitch) if ridge.is_text(pitch) else other.pitch
            )
        if free.sum() >= max(2, 0.4 * len(free)):
            first, last = np.flatnonzero(free)[[0, -1]]
            kept.append(ridge := ridge.part(slice(first, last + 1)))
            top, bottom = ridge.y.min() - ridge.pitch, ridge.y.max() + ridge.pitch
            spans[len(kept) - 1] = ridge.x[0], top, ridge.x[-1], bottom
    return kept

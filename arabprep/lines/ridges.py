"""The medial line of each row of writing: a ridge of the ink, smeared along the row."""

from dataclasses import dataclass
from itertools import compress

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import Ink
from arabprep.raster import blur, look_at, rescale, set_pixels, weighted_quantile

COLUMNS, ROWS = 4.5, 18.0  # samples to a pitch
SMEAR_ALONG, SMEAR_ACROSS = 0.6, 0.13  # pitches
BODY_SIZE = 0.36  # pitches: smaller components count for less, so that marks make no ridge
FAINTEST, STRONG = 0.1, 0.5  # of a typical ridge
BAND = np.linspace(-1, 1, 5)[:, None]
CORE = 0.12  # pitches either side of a ridge
LINK_GAP, LINK_STEP = 2.5, 0.3  # pitches along and across
CROWDED = 0.5  # pitches: two ridges closer than this are one line


@dataclass(frozen=True, eq=False)
class Ridge:
    """Points from left to right, and the strength at each as a share of the page's typical."""

    x: Array
    y: Array
    strength: Array

    def at(self, x: Array) -> Array:
        """The ridge's y at each x."""
        return np.interp(x, self.x, self.y)

    def part(self, keep: Array | slice) -> "Ridge":
        """Some of the points."""
        return Ridge(self.x[keep], self.y[keep], self.strength[keep])


def find_ridges(ink: Ink) -> list[Ridge]:
    """One ridge for each roughly level row, which may run across columns."""
    ridges = [inked for ridge in _crests(ink) if (inked := _trim(ridge, ink))]
    ridges = _link(_drop_crowded(ridges, ink), ink.pitch)
    crossed = [_crossed(ridge, ink) for ridge in ridges]
    owning = _own_their_ink(ridges, crossed, ink)
    ridges, crossed = list(compress(ridges, owning)), list(compress(crossed, owning))
    heights = [_height(labels, counts, ink) for labels, counts in crossed]
    marks = [_is_marks(*each, ridges, heights) for each in zip(ridges, heights, strict=True)]
    return list(compress(ridges, np.logical_not(marks)))


def body_weights(ink: Ink) -> Array:
    """From 0 for a dot to 1 for a letter, for each component."""
    size = np.maximum(ink.stats[:, 2], 1.25 * ink.stats[:, 3])
    weights = np.clip(size / (BODY_SIZE * ink.pitch), 0, 1) ** 3
    weights[0] = 0
    return weights


def _crests(ink: Ink) -> list[Ridge]:
    fx, fy = COLUMNS / ink.pitch, min(1.0, ROWS / ink.pitch)
    bodies = ink.paint((255 * body_weights(ink)).astype(np.uint8))
    small = rescale(bodies, fx, fy).astype(np.float32)
    smear = blur(small, SMEAR_ALONG * COLUMNS, SMEAR_ACROSS * ink.pitch * fy)
    relief = smear - blur(smear, 0.01, 0.25 * ink.pitch * fy)
    padded = np.pad(relief, ((1, 1), (0, 0)))
    crest = (relief > padded[:-2]) & (relief >= padded[2:]) & (relief > 1)
    if not crest.any():
        return []
    typical = weighted_quantile(relief[crest], relief[crest], 0.5)
    crest = (crest & (relief > FAINTEST * typical)).view(np.uint8)
    _, labels = cv2.connectedComponents(crest)
    x, y = set_pixels(crest)
    order = np.lexsort((x, labels[y, x]))
    x, y = x[order], y[order]
    starts = np.flatnonzero(np.diff(labels[y, x])) + 1
    every = Ridge((x + 0.5) / fx - 0.5, (y + 0.5) / fy - 0.5, relief[y, x] / typical)
    bounds = zip([0, *starts], [*starts, len(x)], strict=True)
    return [every.part(slice(a, b)) for a, b in bounds if b - a >= 2]


def core_labels(ridge: Ridge, ink: Ink, x: Array, reach: float = CORE) -> Array:
    """(5, X) component labels in a band around the ridge."""
    return look_at(ink.labels, x, ridge.at(x) + BAND * (reach * ink.pitch))


def _trim(ridge: Ridge, ink: Ink) -> Ridge | None:
    """The smear runs on past the ink, and bends towards the neighbours there."""
    x = np.arange(ridge.x[0], ridge.x[-1], 2.0)
    if len(x) > 4 * ink.pitch:
        x = np.r_[x[: int(2 * ink.pitch)], x[-int(2 * ink.pitch) :]]
    inked = x[core_labels(ridge, ink, x).any(axis=0)]
    if len(inked) < 2:
        return None
    slack = ink.pitch / COLUMNS
    return ridge.part((ridge.x > inked[0] - slack) & (ridge.x < inked[-1] + slack))


def _drop_crowded(ridges: list[Ridge], ink: Ink) -> list[Ridge]:
    """Cut from each ridge the part that runs close beside a stronger one."""
    pitch = ink.pitch
    kept: list[Ridge] = []
    spans = np.empty((len(ridges), 4))
    for ridge in sorted(ridges, key=lambda ridge: -ridge.strength.sum()):
        left, right, top, bottom = spans[: len(kept)].T
        near = (left <= ridge.x[-1]) & (right >= ridge.x[0])
        near &= (top < ridge.y.max() + pitch) & (bottom > ridge.y.min() - pitch)
        free = np.ones(len(ridge.x), bool)
        for other in (kept[index] for index in np.flatnonzero(near)):
            beside = np.interp(ridge.x, other.x, other.y, left=np.inf, right=np.inf)
            apart = np.abs(beside - ridge.y)
            room = CROWDED * pitch
            if apart.min() < room and np.isfinite(apart).mean() > 0.8:  # as in small print
                room = np.clip(_height(*_crossed(other, ink), ink), 0.6 * room, room)
            free &= apart > room
        if free.sum() >= max(2, 0.4 * len(free)):
            first, last = np.flatnonzero(free)[[0, -1]]
            kept.append(ridge := ridge.part(slice(first, last + 1)))
            spans[len(kept) - 1] = ridge.x[0], ridge.x[-1], ridge.y.min(), ridge.y.max()
    return kept


def _link(ridges: list[Ridge], pitch: float) -> list[Ridge]:
    """Join ridges that continue one another, the nearest first."""
    if not ridges:
        return []
    end = int(1.5 * COLUMNS)
    heads = np.array([(r.x[0], np.median(r.y[:end]), r.y[0]) for r in ridges]) / pitch
    tails = np.array([(r.x[-1], np.median(r.y[-end:]), r.y[-1]) for r in ridges]) / pitch
    following: dict[int, int] = {}
    candidates = []
    for index, tail in enumerate(tails):
        gap, step = heads[:, 0] - tail[0], np.abs(heads[:, 1:] - tail[1:]).min(axis=1)
        fits = (gap > 0) & (gap < LINK_GAP) & (step < LINK_STEP + 0.12 * (gap < 0.7))
        candidates += [(gap[k] + 5 * step[k], index, k) for k in np.flatnonzero(fits).tolist()]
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
        linked.append(Ridge(*np.hstack([(r.x, r.y, r.strength) for r in chain])))
    return linked


def _crossed(ridge: Ridge, ink: Ink) -> tuple[Array, Array]:
    """The components that a ridge runs through, and for how many samples."""
    counts = np.bincount(core_labels(ridge, ink, np.arange(ridge.x[0], ridge.x[-1] + 1, 2)).ravel())
    labels = np.flatnonzero(counts[1:]) + 1
    return labels, counts[labels]


def _height(labels: Array, counts: Array, ink: Ink) -> float:
    """The height of the taller among the components that a ridge crosses."""
    return weighted_quantile(ink.stats[labels, 3], counts, 0.85) if len(labels) else 0.0


def _own_their_ink(ridges: list[Ridge], crossed: list[tuple[Array, Array]], ink: Ink) -> list[bool]:
    """False for a ridge that only crosses marks, or the tops and tails of another's letters."""
    weights, most = body_weights(ink), np.zeros(len(ink.stats), int)
    for labels, counts in crossed:
        most[labels] = np.maximum(most[labels], counts)
    owning = []
    for ridge, (labels, counts) in zip(ridges, crossed, strict=True):
        own = (counts >= most[labels]) * weights[labels]
        owns = counts @ own > 0.4 * counts.sum() and own.max() > 0.7
        long = len(labels) and ridge.x[-1] - ridge.x[0] > 4 * ink.pitch
        owning.append(bool(owns or (long and np.median(ridge.strength) > STRONG)))
    return owning


def _is_marks(ridge: Ridge, height: float, ridges: list[Ridge], heights: list[float]) -> bool:
    """Whether a weak ridge of low components rides over or under a line of much taller ones."""
    if ridge.strength.mean() > 0.9 * STRONG:
        return False
    x, y = ridge.x[len(ridge.x) // 2], np.median(ridge.y)
    return any(
        other.x[0] < x < other.x[-1] and -1.0 < (other.at(x) - y) / tall < 1.5
        for other, tall in zip(ridges, heights, strict=True)
        if tall > 2.2 * height and np.ptp(other.x) > 0.9 * np.ptp(ridge.x)
    )

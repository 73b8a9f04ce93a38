"""The medial line of each row of writing: a ridge of the ink, smeared along the row."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.layout.ink import Ink
from arabprep.raster import blur, look_up, rescale, set_pixels, weighted_quantile

COLUMNS, ROWS = 4.5, 18.0  # samples to a pitch
SMEAR_ALONG, SMEAR_ACROSS = 0.6, 0.13  # pitches
BODY_SIZE = 0.36  # pitches: smaller components count for less, so that marks make no ridge
FAINTEST = 0.1  # of a typical ridge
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
    ridges = _drop_borrowers(_link(_drop_crowded(ridges, ink.pitch), ink.pitch), ink)
    heights = [_tallest(ridge, ink) for ridge in ridges]
    return [r for r, own in zip(ridges, heights) if not _is_marks(r, own, ridges, heights, ink)]


def body_weights(ink: Ink) -> Array:
    """From 0 for a dot to 1 for a letter, for each component."""
    size = np.maximum(ink.stats[:, 2], 1.25 * ink.stats[:, 3])
    weights = np.clip(size / (BODY_SIZE * ink.pitch), 0, 1) ** 3
    weights[0] = 0
    return weights


def _crests(ink: Ink) -> list[Ridge]:
    fx, fy = COLUMNS / ink.pitch, min(1.0, ROWS / ink.pitch)
    bodies = (255 * body_weights(ink)).astype(np.uint8).take(ink.labels)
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
    y = ridge.at(x) + np.linspace(-reach, reach, 5)[:, None] * ink.pitch
    return look_up(ink.labels, np.stack([np.broadcast_to(x, y.shape), y], axis=-1))


def _trim(ridge: Ridge, ink: Ink) -> Ridge | None:
    """The smear runs on past the ink, and bends towards the neighbours there."""
    x = np.arange(ridge.x[0], ridge.x[-1], 2.0)
    inked = x[core_labels(ridge, ink, x).any(axis=0)]
    if len(inked) < 2:
        return None
    slack = ink.pitch / COLUMNS
    return ridge.part((ridge.x > inked[0] - slack) & (ridge.x < inked[-1] + slack))


def _drop_crowded(ridges: list[Ridge], pitch: float) -> list[Ridge]:
    """Cut from each ridge the part that runs close beside a stronger one."""
    kept: list[Ridge] = []
    spans = np.empty((len(ridges), 4))
    for ridge in sorted(ridges, key=lambda ridge: -ridge.strength.sum()):
        left, right, top, bottom = spans[: len(kept)].T
        near = (left <= ridge.x[-1]) & (right >= ridge.x[0])
        near &= (top < ridge.y.max() + pitch) & (bottom > ridge.y.min() - pitch)
        free = np.ones(len(ridge.x), bool)
        for other in (kept[index] for index in np.flatnonzero(near)):
            beside = np.interp(ridge.x, other.x, other.y, left=np.inf, right=np.inf)
            free &= np.abs(beside - ridge.y) > CROWDED * pitch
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
        candidates += [(gap[k] + 5 * step[k], index, k) for k in np.flatnonzero(fits)]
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


def _drop_borrowers(ridges: list[Ridge], ink: Ink) -> list[Ridge]:
    """Drop a ridge that only crosses marks, or the tops and tails of another line's letters."""
    weights = body_weights(ink)
    crossed, most = [], np.zeros(len(ink.stats))
    for ridge in ridges:
        labels = core_labels(ridge, ink, np.arange(ridge.x[0], ridge.x[-1] + 1, 2.0))
        crossed.append(counted := np.unique(labels[labels > 0], return_counts=True))
        np.maximum.at(most, *counted)
    kept = []
    for ridge, (labels, counts) in zip(ridges, crossed, strict=True):
        own = (counts >= most[labels]) * weights[labels]
        share = (counts * own).sum() / max(counts.sum(), 1)
        long_and_strong = np.median(ridge.strength) > 0.5 and np.ptp(ridge.x) > 4 * ink.pitch
        if long_and_strong or (share > 0.4 and own.max() > 0.7):
            kept.append(ridge)
    return kept


def _tallest(ridge: Ridge, ink: Ink) -> float:
    """The height of the taller components on the ridge."""
    labels = core_labels(ridge, ink, np.arange(ridge.x[0], ridge.x[-1] + 1, 2.0))
    return float(np.percentile(ink.stats[labels[labels > 0], 3], 85)) if labels.any() else 0.0


def _is_marks(
    ridge: Ridge, height: float, ridges: list[Ridge], heights: list[float], ink: Ink
) -> bool:
    """Whether a weak ridge of low components rides over or under a line of much taller ones."""
    if np.median(ridge.strength) > 0.45:
        return False
    x, y = ridge.x[len(ridge.x) // 2], np.median(ridge.y)
    return any(
        other.x[0] < x < other.x[-1] and -1.0 < (other.at(x) - y) / tall < 1.5
        for other, tall in zip(ridges, heights, strict=True)
        if tall > 2.2 * height and np.ptp(other.x) > 0.9 * np.ptp(ridge.x)
    )

"""Baseline detection, from the page network's maps (after Kodym and Hradiš 2021)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.pagemap.network import Maps
from arabprep.pagemap.planes import (
    BASELINE,
    COSINE,
    END,
    FINE,
    HEIGHT,
    LEADER,
    LIGHT,
    SINE,
    SIZE,
)
from arabprep.raster import box, components, look_up_xy, set_pixels

FAINT, SEEN = 0.22, 0.45  # the least probability all along a baseline, and at its peak
CREST = 0.6  # of the probability nearby: a dip parts two baselines that have run together
# Lengths are in heights of the writing.
STEP, SHORT = 0.5, 3.0
ABOVE, BELOW = 0.7, 0.25  # a line's body
WIDEST_GAP, IN_LINE, ZEROS = 2.0, 0.35, 6.0
SIGN, CLINGING, SAME_SIZE = 1.2, 0.3, 0.2  # the last is a logarithm
UPRIGHT, PLAIN = 0.4, 0.85  # lengths of a direction, which is 1 at full confidence
STEEP = 0.5  # radians: along such a line the network is less exact, and takes a space for an end
ENDED = 0.35  # the probability of an end, at which two pieces stay apart


@dataclass(frozen=True, eq=False)
class Baseline:
    """A baseline, from left to right as seen with its writing upright.

    Attributes:
        height: As in `Line.height`.
        light: Whether the writing is lighter than its ground.
        probability: The network's mean probability along the baseline.
    """

    points: Points
    height: float
    light: bool = False
    probability: float = 1.0

    @cached_property
    def chord(self) -> complex:
        """The vector from the first point to the last, as x + iy."""
        return complex(*(self.points[-1] - self.points[0]))

    @property
    def is_short(self) -> bool:
        """Whether it is a word or so, whose own direction says little."""
        return abs(self.chord) < SHORT * self.height

    def band(self, above: float = ABOVE, below: float = BELOW, beyond: float = 0.0) -> Points:
        """The polygon that reaches so many heights from the baseline, and past its ends."""
        along, own = self.height * self.chord / abs(self.chord), self.points @ (1, 1j)
        points = np.concatenate([own[:1] - beyond * along, own, own[-1:] + beyond * along])
        sides = points - 1j * above * along, points[::-1] + 1j * below * along
        return np.concatenate(sides).view(float).reshape(-1, 2)


def moved(baselines: Sequence[Baseline], move: Callable[[Points], Points]) -> list[Baseline]:
    """The baselines mapped by `move`, with their heights scaled as it stretches them."""
    if not baselines:
        return []
    middles = np.array([each.points[len(each.points) // 2] for each in baselines])
    ups = np.array([-1j * each.height * each.chord / abs(each.chord) for each in baselines])
    points = move(
        np.vstack([*(each.points for each in baselines), middles + np.c_[ups.real, ups.imag]])
    )
    stops = np.cumsum(counts := np.array([len(each.points) for each in baselines]))
    heights = np.hypot(*(points[stops[-1] :] - points[stops - counts + counts // 2]).T).tolist()
    return [
        Baseline(points[stop - len(each.points) : stop], height, each.light, each.probability)
        for each, stop, height in zip(baselines, stops.tolist(), heights, strict=True)
    ]


def painted(baselines: Sequence[Baseline], shape: tuple[int, ...], *reach: float) -> Mask:
    """The mask of the baselines' bands. `reach` holds the arguments of `Baseline.band`."""
    mask = np.zeros(shape, np.uint8)
    for each in baselines:
        cv2.fillPoly(mask, [np.rint(each.band(*reach)).astype(np.int32)], 1)
    return mask


def find_baselines(maps: Maps) -> list[Baseline]:
    """All the baselines that the maps show, in pixels of the image."""
    probability, ends = _baselines_and_ends(maps)
    crests = (probability - 0.5 * ends > FAINT) & (
        probability > CREST * cv2.dilate(probability, box(1, 5))
    )
    labels = cv2.connectedComponents(crests.view(np.uint8))[1]
    x, y = set_pixels(crests.view(np.uint8))
    owner, weights = labels[y, x], probability[y, x]
    told = maps.coarse[np.array([LIGHT, SIZE, COSINE, SINE]) - FINE][:, y // 2, x // 2]
    order = np.argsort(owner, kind="stable")
    baselines = [
        _along_crest(
            x[own] + 1j * y[own], weights[own], *(told[:, own] @ weights[own] / weights[own].sum())
        )
        for own in np.split(order, np.flatnonzero(np.diff(owner[order])) + 1)
        if len(own) > 2 and weights[own].max() > SEEN
    ]
    return moved(_linked(baselines, ends), maps.to_image)


def _baselines_and_ends(maps: Maps) -> tuple[Array, Array]:
    """The probabilities of baselines and of their ends.

    No line crosses a rule, but each goes on over dots that may be zeros.
    """
    probability, ends = maps[BASELINE], maps[END]
    if cv2.hasNonZero(dots := cv2.dilate((maps[LEADER] > FAINT).view(np.uint8), box(5, 1))):
        labels, stats = components(dots)
        dots &= (stats[:, 2] < ZEROS * HEIGHT / 2)[labels]
        probability = np.maximum(probability, dots * np.float32(0.9 * SEEN))
        ends = ends * (1 - cv2.dilate(dots, box(7, 5)))
    return probability, np.maximum(ends, np.float32(2) * maps.walls)


def _along_crest(
    places: Array, weights: Array, light: float, size: float, cosine: float, sine: float
) -> Baseline:
    """The baseline along the middle of one crest of the map, whose `places` are x + iy."""
    height, middle = HEIGHT / 2 * np.exp(size), weights @ places / weights.sum()
    told, axis = complex(cosine, sine), np.sqrt(weights @ (places - middle) ** 2 / weights.sum())
    if abs(axis) > 0.4 * height:  # a long crest shows its own axis, and in doubt it is upright
        direction = axis / abs(axis) * (-1 if ((told + UPRIGHT) / axis).real < 0 else 1)
    else:
        direction = told / abs(told) if abs(told) > PLAIN and told.real < PLAIN else 1
    turned = (places - middle) / direction
    first, last = turned.real.min() - 0.3, turned.real.max() + 0.3
    count = int((last - first) / max(STEP * height, 2)) + 1
    part = ((turned.real - first) * count / (last - first)).astype(int)
    mass, x, y = (np.bincount(part, weights**2 * each) for each in (1, turned.real, turned.imag))
    along = np.linspace(first, last, count + 1)
    across = np.interp(along, x[mass > 0] / mass[mass > 0], y[mass > 0] / mass[mass > 0])
    points = middle + (along + 1j * across * (last - first > 1.5 * height)) * direction
    peaks = np.zeros(count, np.float32)
    np.maximum.at(peaks, part, weights)
    return Baseline(
        points.view(float).reshape(-1, 2), float(height), light > 0.5, float(peaks.mean())
    )


def _linked(baselines: list[Baseline], ends: Array) -> list[Baseline]:
    """Join the pieces that continue one another with no end between them, the nearest first."""
    if len(baselines) < 2:
        return baselines
    heads, tails = (np.array([each.points[n] for each in baselines]) @ (1, 1j) for n in (0, -1))
    chords, heights = tails - heads, np.array([each.height for each in baselines])
    gaps = ((heads - tails[:, None]) * np.abs(chords) / chords / heights).astype(np.complex64)
    steep = np.abs(np.angle(chords)) > STEEP
    in_line = np.abs(gaps.imag) < IN_LINE * np.where(steep, 1.4, 1)
    near = (gaps.real > -0.5) & (gaps.real < WIDEST_GAP) & in_line
    first, second = np.nonzero(near)
    gaps = gaps[first, second]
    between = tails[first] + np.linspace(-0.1, 1.1, 9)[:, None] * (heads[second] - tails[first])
    fits = (first != second) & (np.abs(np.angle(chords[first] / chords[second])) < 0.5)
    # Only a rule parts a line from a lone sign of its size that is nearer than a word would be.
    signs = np.abs(chords) < SIGN * heights
    clings = (signs[first] != signs[second]) & (gaps.real < CLINGING)
    clings &= np.abs(np.log(heights[first] / heights[second])) < SAME_SIZE
    ended = look_up_xy(ends, between.real, between.imag).max(axis=0)
    fits &= steep[first] | (ended < np.where(clings, 1, ENDED))
    chains = {n: [n] for n in range(len(baselines))}
    for pair in np.flatnonzero(fits)[np.argsort(np.abs(gaps[fits]))]:
        before, after = chains[first[pair]], chains[second[pair]]
        if before is not after and before[-1] == first[pair] and after[0] == second[pair]:
            before += after
            chains.update(dict.fromkeys(after, before))
    return [joined([baselines[k] for k in chain]) for n, chain in chains.items() if chain[0] == n]


def joined(pieces: list[Baseline]) -> Baseline:
    """Join pieces, which are in the order of their points, into one baseline."""
    main = max(pieces, key=lambda each: abs(each.chord))
    if len(pieces) == 1:
        return main
    points = np.vstack([each.points for each in pieces])
    along = points @ (main.chord.real, main.chord.imag)
    return replace(main, points=points[along >= np.maximum.accumulate(along)])

"""Slant correction (deslanting): stand writing upright, a line or a stroke at a time.

A slant is how far a stroke moves to the right for each pixel that it rises. Every correction
slides rows along themselves and leaves the baseline's row alone.
"""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.strip import Strip

SLANTS = np.linspace(-0.7, 0.7, 29)
UPRIGHT = 0.18  # the alifs of upright Naskh lean by less than this
ANALYSIS_HEIGHT = 28.0  # pixels
FULL_INK = 0.6  # of the darkest ink: a grey hairline counts like a black stem
LEAST_CONTRAST = 40  # grey levels
STEM = 0.2  # heights: a straight edge any shorter says nothing about slant
LEAST_STEMS = 6.0  # the evidence that an estimate needs, as edges twice as long as `STEM`
SHORTEST_LINE = 6.0  # heights: in a shorter one, a slash or a 7 would pass for a slant
SLASHES = 6  # columns: the edges of two
CLEAR_GAIN = 1.5  # how much better than any distinct slant the best must line the edges up
DISTINCT = 0.24
LEAST_SQUEEZE = 0.5  # the paper between two strokes keeps this share of its width


def estimate_slant(strip: Strip, *, wary: bool = False) -> float | None:
    """The slant of a line: 0 if it is upright or nearly so, None if it has too few stems to tell.

    The slant is the shear under which the sides of the strokes fall into the fewest columns.
    If `wary`, the longest few are ignored: they may be the slashes of a date.
    """
    if strip.image.shape[1] < SHORTEST_LINE * strip.height:
        return None
    scores = _alignment(strip, wary=wary)
    best = int(scores.argmax())
    if scores[best] < LEAST_STEMS:
        return None
    near = slice(max(best - 2, 0), best + 3)
    slant = float(np.average(SLANTS[near], weights=scores[near] - scores[near].min() + 1e-9))
    if abs(slant) < UPRIGHT:
        return 0.0
    rival = scores[np.abs(SLANTS - slant) > DISTINCT].max()
    return slant if scores[best] > CLEAR_GAIN * rival else None


def _alignment(strip: Strip, *, wary: bool) -> Array:
    """For each of `SLANTS`, how much long straight edge stands at it."""
    scale = min(1.0, ANALYSIS_HEIGHT / max(strip.height, 1))
    # Descenders are curved and run down to the left, which would pass for a slant.
    top, foot = max(0, int(strip.baseline - strip.height)), max(0, int(strip.baseline))
    upper = strip.image[top:foot]
    if min(upper.shape) * scale < 3:
        return np.zeros(len(SLANTS))
    small = cv2.resize(upper, None, fx=scale, fy=scale)
    paper = int(small.max())
    contrast = max(round(FULL_INK * (paper - int(small.min()))), LEAST_CONTRAST)
    small = np.maximum(small, max(paper - contrast, 0))
    edges = cv2.subtract(small[:, 1:], small[:, :-1])  # the right side of each stroke
    if not len(found := np.flatnonzero(edges > contrast // 6)):
        return np.zeros(len(SLANTS))
    y, x = np.divmod(found, edges.shape[1])
    width = small.shape[1] + 2 * len(small) + 1
    shifts = np.rint(SLANTS[:, None] * (np.arange(len(small)) - len(small) / 2)).astype(np.int32)
    bins = (shifts + len(small) + width * np.arange(len(SLANTS))[:, None]).take(y, axis=1)
    bins += x
    strength = np.tile(edges.take(found) / (contrast * STEM * strip.height * scale), len(SLANTS))
    lengths = np.bincount(bins.ravel(), strength, width * len(SLANTS)).astype(np.float32)
    # An edge spreads over two columns, wherever it falls between them.
    lengths[1:] += lengths[:-1] - 1
    excess = cv2.threshold(lengths.reshape(len(SLANTS), width), 0, 0, cv2.THRESH_TOZERO)[1]
    if wary:
        excess = np.sort(excess, axis=1)[:, :-SLASHES]
    return np.einsum("ij,ij->i", excess, excess)


def unslant(strip: Strip, slant: float) -> Strip:
    """The strip sheared so that strokes of this slant stand upright, widened to lose nothing."""
    if not slant:
        return strip
    rows, columns = strip.image.shape
    shifts = slant * (strip.baseline - np.array([0, rows - 1]))
    left = np.ceil(shifts.max())
    to_strip = np.array([[1, -slant, slant * strip.baseline - left], [0, 1, 0]])
    size = (columns + int(left + np.ceil(-shifts.min())), rows)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    image = cv2.warpAffine(strip.image, to_strip, size, flags=flags, borderValue=255)

    def to_page(points: Points) -> Points:
        return strip.to_page(points @ to_strip[:, :2].T + to_strip[:, 2])

    return replace(strip, image=image, to_page=to_page)


def unslant_strokes(strip: Strip, stems: Array) -> Strip:
    """Stand each stem upright about its foot, for (N, 2) stems of foot column and slant.

    What lies between two stems, marks included, follows both, so no letter is torn.
    """
    if not len(stems):
        return strip
    rows, columns = strip.image.shape
    feet, slants = stems[np.argsort(stems[:, 0])].T
    tallest = float(np.clip(strip.baseline, 1, max(strip.height, 1)))
    slants = _uncrossed(feet, slants, tallest)
    margin = int(np.ceil(np.abs(slants).max() * tallest))

    def source_column(x: Array, y: Array) -> Array:
        rise = np.clip(strip.baseline - y, 0, tallest)
        return x - margin + rise * np.interp(x - margin, feet, slants)

    y = np.arange(rows, dtype=np.float32)[:, None]
    x = source_column(np.arange(columns + 2 * margin), y).astype(np.float32)
    image = cv2.remap(strip.image, x, y + np.zeros_like(x), cv2.INTER_LINEAR, borderValue=255)

    def to_page(points: Points) -> Points:
        return strip.to_page(np.c_[source_column(*points.T), points[:, 1]])

    return replace(strip, image=image, to_page=to_page)


def _uncrossed(feet: Array, slants: Array, tallest: float) -> Array:
    """The nearest slants that neither crush nor tear open what lies between two stems."""
    slack = np.abs(feet[:, None] - feet) * (1 - LEAST_SQUEEZE) / tallest
    return ((slants + slack).min(axis=1) + (slants - slack).max(axis=1)) / 2

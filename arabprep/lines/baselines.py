"""The line finder: the baseline of every roughly level line of writing."""

from dataclasses import replace
from itertools import compress

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.lines.gaps import break_ridges, core_labels
from arabprep.lines.paths import cheapest_paths
from arabprep.lines.ridges import COLUMNS, ROWS, Ridge, find_ridges
from arabprep.lines.unseen import is_worn
from arabprep.raster import blur, rescale

ABOVE, BELOW = 0.1, 0.28  # pitches from the ridge within which the baseline is sought
FOOT_LENGTH = 0.35  # pitches over which the feet of the letters are pooled
CLEAR_BENEATH = 0.7  # how much the paper under a foot counts, against the ink in it
BEND_COST = 0.25  # of a typical foot, for each of the `ROWS` that the baseline moves
SLOPE_DAMPING = 0.03  # keeps the slope of a very short line in check
MARK = 0.48  # of the height of the letters that it belongs to, at most
WIDEST_MARK = 0.6  # pitches
FULL_WIDTH = 0.7  # of all the writing
PITCH_TO_HEIGHT = 1.3
SAME_LINE = 0.3  # pitches
LEVEL = 0.1  # pitches
SHORT = 3.0  # pitches
RAISED, SUNK = 0.52, 0.45  # pitches above and below a baseline that leave no room for a line
CLEAR = 1.25  # times the height of a line's tall letters
RIDGE_STIFFNESS = 1.3  # pitches
SUPPLE, STIFF = 0.5, 1.6  # pitches: on a bent page; and on a flat one, where a bend is a letter's


def find_baselines(ink: Ink, chance: Pixels, walls: Array, stiffness: float) -> list[Ridge]:
    """Baselines of the rows in the text map `chance`, with about four points to a pitch.

    A baseline follows the feet of the letters: the row of ink with paper below it, which is the
    joining stroke of Arabic and the bottom of the small letters of Latin.
    """
    ridges = break_ridges(find_ridges(chance, ink.pitch), ink, walls, worn=is_worn(ink, chance))
    if not ridges:
        return []
    ridges = _without_marks(ridges, ink)
    fx = COLUMNS / ink.pitch
    smear = blur(rescale(ink.mask * 255, fx, 1).astype(np.float32), FOOT_LENGTH * ink.pitch * fx, 1)
    beneath = np.zeros_like(smear)
    drop = round(ink.stroke) + 1
    beneath[:-drop] = smear[drop:]
    feet = smear - CLEAR_BENEATH * beneath
    offsets = np.arange(-ABOVE * ROWS, BELOW * ROWS + 1) / ROWS
    guides = [smooth(ridge, ridge.y, RIDGE_STIFFNESS) for ridge in ridges]
    scores = []
    for ridge, guide in zip(ridges, guides, strict=True):
        y = (guide[:, None] + offsets * ridge.pitch).astype(np.float32)
        x = np.broadcast_to((ridge.x[:, None] + 0.5) * fx - 0.5, y.shape).astype(np.float32)
        scores.append(cv2.remap(feet, x, y, cv2.INTER_LINEAR))
    typical = abs(np.median(np.concatenate([score.max(axis=1) for score in scores]))) + 1e-6
    paths = cheapest_paths([-score / typical for score in scores], BEND_COST)
    baselines = [
        replace(ridge, y=smooth(ridge, guide + offsets[path] * ridge.pitch, stiffness))
        for ridge, guide, path in zip(ridges, guides, paths, strict=True)
    ]
    # The words of Nastaliq each sink to their end, on a line that is level as most of the page is.
    sways = [
        max(np.ptp(g), 2 * b.y.std()) / b.pitch for b, g in zip(baselines, guides, strict=True)
    ]
    level = LEVEL * (1 + (np.percentile(sways, 70) < LEVEL)) * (stiffness == STIFF)
    for line in compress(baselines, np.array(sways) < level):
        line.y[:] = np.median(line.y)
    baselines = _merged(baselines)
    return [line for line in baselines if not _is_raised(line, baselines, ink)]


def _merged(baselines: list[Ridge]) -> list[Ridge]:
    """One for each set that has grown over the same words from bands of its own."""
    kept: list[Ridge] = []
    for line in sorted(baselines, key=lambda line: -line.length):
        for index, other in enumerate(kept):
            left, right = max(line.x[0], other.x[0]), min(line.x[-1], other.x[-1])
            if left > right or abs(line.y[0] - other.y[0]) > 3 * other.pitch:
                continue
            middle = (left + right) / 2
            if abs(line.at(middle) - other.at(middle)) < SAME_LINE * other.pitch:
                parts = line.part(line.x < other.x[0]), other, line.part(line.x > other.x[-1])
                x, y = np.hstack([(part.x, part.y) for part in parts])
                kept[index] = Ridge(x, y, other.pitch)
                break
        else:
            kept.append(line)
    return kept


def _without_marks(ridges: list[Ridge], ink: Ink) -> list[Ridge]:
    """Drop the rows of vowel marks, and give tall writing the pitch that makes room for them."""
    crossed = [labels[labels > 0] for labels in (core_labels(r, ink, r.x) for r in ridges)]
    # The tops of the tall letters reach into a row of marks, and are not its own.
    hits = np.zeros(len(ink.stats), int)
    for own, count in (each := [np.unique(c, return_counts=True) for c in crossed]):
        hits[own] = np.maximum(hits[own], count)
    crossed = [own.repeat(count * (2 * count > hits[own])) for own, count in each]
    both = np.c_[ink.sizes * ink.pitch, ink.stats[:, 3]]
    large = [np.sort(both[c], axis=0)[int(0.8 * len(c))] if len(c) else (0, 0) for c in crossed]
    sizes, heights = np.array(large).T
    spans = np.array([(r.x[0], r.x[-1], r.y.mean()) for r in ridges])
    # Letters that touch another line or a hole are taller than they are.
    kept, letters = [], np.minimum(heights, [ridge.pitch for ridge in ridges])
    for ridge, size, height, (left, right, y) in zip(ridges, sizes, heights, spans, strict=True):
        over = (spans[:, 0] < (left + right) / 2) & ((left + right) / 2 < spans[:, 1])
        drop = (spans[:, 2] - y) / letters.clip(1)
        small = (size < 0.8 * letters) & (height < MARK * letters)
        full = ridge.is_text(ink.pitch) or ridge.length > FULL_WIDTH * np.ptp(spans[:, :2])
        hosts = over & (drop > -1.1) & (drop < 1.6) & small
        if (full and size > BODY_SIZE * ink.pitch) or not hosts.any():
            roomy = np.clip(PITCH_TO_HEIGHT * height, ridge.pitch, 1.5 * ridge.pitch)
            kept.append(replace(ridge, pitch=float(roomy)))
    return kept


def _is_raised(line: Ridge, baselines: list[Ridge], ink: Ink) -> bool:
    """Whether a short line is a footnote number or a row of marks on a longer one."""
    x, y = line.x[len(line.x) // 2], line.y[len(line.x) // 2]
    return any(
        -SUNK * other.pitch < other.at(x) - y < _headroom(line, other, ink)
        for other in baselines
        if line.length < min(SHORT * ink.pitch, other.length / 1.5)
        and max(other.x[0] - line.x[0], line.x[-1] - other.x[-1]) < 1.6 * ink.pitch
        and abs(other.at(x) - y) < other.pitch
    )


def _headroom(line: Ridge, other: Ridge, ink: Ink) -> float:
    """Marks are piled higher. They make a thin band, and none is as wide as a sub-word."""
    _, top, width, height, _ = ink.stats[core_labels(line, ink, line.x).ravel()].T
    own = top + height < (line.y.mean() + other.at(line.x).mean()) / 2
    if line.pitch < 0.8 * ink.pitch and not (width[own] > WIDEST_MARK * other.pitch).any():
        return RAISED * 1.5 * other.pitch
    # Where the pitch is misjudged, the letters still tell what stands clear above them.
    tops = ink.stats[(labels := core_labels(other, ink, other.x))[labels > 0], 1]
    room = CLEAR * (other.y.max() - np.percentile(tops, 5)) if len(tops) else np.inf
    return min(RAISED * min(other.pitch, 1.3 * ink.pitch), room)


def smooth(ridge: Ridge, y: Array, reach: float) -> Array:
    """A local linear fit of `y` along the ridge, whose slope is damped where there is little."""
    spacing = max(ridge.x[1] - ridge.x[0], 1e-3) / ridge.pitch
    half = min(len(y) - 1, int(3 * reach / spacing))
    offset = np.arange(-half, half + 1) * spacing / reach
    window = np.exp(-0.5 * offset**2)
    windows = window, window * offset, window * offset * offset

    def pooled(values: Array, power: int) -> Array:
        return np.correlate(values, windows[power], "full")[half : half + len(y)]

    count, first, second = (pooled(np.ones(len(y)), power) for power in range(3))
    second = second + SLOPE_DAMPING * count
    return (second * pooled(y, 0) - first * pooled(y, 1)) / (count * second - first**2)

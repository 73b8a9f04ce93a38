"""Fit a row of writing to its ink, and break it at a gutter, a rule or a wide gap."""

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.ink.rules import are_column_rules
from arabprep.lines.ridges import Ridge
from arabprep.raster import box, look_at

CORE = np.linspace(-0.2, 0.2, 7)[:, None]  # pitches from a ridge
OVERRUN, SPACE = 3.0, 0.9  # pitches: the map may leave out a bullet, or a line's last words
WORN_SPACE = 0.2  # among blots and holes
TALLEST = 1.2  # pitches, of a word
SPECK = 2.0  # square strokes; a bullet or a dash is larger
WIDE_GAP = 1.9
NUMBER, DIGIT_GAP = 1.6, 0.5
GUTTER_WIDTH = 0.3  # the narrowest
GUTTER_AREA = 3.2  # width times the rows that it parts: a river between words has less
GUTTER_ROWS = 3
MARGIN_REACH = 0.55


def break_ridges(ridges: list[Ridge], ink: Ink, walls: Array, *, worn: bool) -> list[Ridge]:
    """The pieces, each from its first ink to its last. `walls` are (N, 4) vertical rules."""
    inked = [_inked_columns(ridge, ink, WORN_SPACE if worn else SPACE) for ridge in ridges]
    for x0, y0, x1, y1 in walls[are_column_rules(walls, ink.pitch)]:  # letters may touch them
        for n, ridge in enumerate(ridges):
            if y0 - ink.pitch / 2 < ridge.at((x0 + x1) / 2) < y1 + ink.pitch / 2:
                inked[n] = inked[n][np.abs(inked[n] - (x0 + x1) / 2) > 1.5]
    gaps = [_gaps(ridge, xs, ink.pitch, walls) for ridge, xs in zip(ridges, inked, strict=True)]
    if not gaps:
        return []
    every = np.vstack(gaps)
    in_gutter = _in_gutter(np.vstack([every, _open_ends(ridges, inked, ink.pitch)]), ink)
    in_gutter = in_gutter[: len(every)]
    by_ridge = np.split(in_gutter, np.cumsum([len(each) for each in gaps])[:-1])
    pieces = []
    for ridge, xs, own, broken in zip(ridges, inked, gaps, by_ridge, strict=True):
        broken |= (own[:, 1] - own[:, 0] > WIDE_GAP * ridge.pitch) | (own[:, 3] > 0)
        # The digits of a column of numbers line up too, and leave channels between them.
        starts, stops = np.r_[xs[:1], own[broken, 1]], np.r_[own[broken, 0], xs[-1:]]
        short = (stops - starts)[: broken.sum() + 1] < NUMBER * ridge.pitch
        narrow = (own[broken, 1] - own[broken, 0] < DIGIT_GAP * ridge.pitch) & (own[broken, 3] == 0)
        broken[broken] = ~(narrow & short[:-1] & short[1:])
        for part in np.split(xs, np.searchsorted(xs, own[broken, 1])):
            labels = core_labels(ridge, ink, part)
            least = 0.7 * BODY_SIZE * min(ridge.pitch / ink.pitch, 1)
            letter = ink.sizes[labels].max(initial=0) > least
            bullet = len(part) < len(xs) and len(part) > 1.3 * ink.stroke
            if len(part) > 1 and (letter or bullet):
                x = np.linspace(part[0], part[-1], int(np.ptp(part) * 4 / ink.pitch) + 2)
                pieces.append(Ridge(x, ridge.at(x), ridge.pitch))
    return pieces


def core_labels(ridge: Ridge, ink: Ink, x: Array) -> Array:
    """(7, X) component labels in a band around the ridge."""
    return look_at(ink.labels, x, ridge.at(x) + CORE * ridge.pitch)


def _inked_columns(ridge: Ridge, ink: Ink, space: float) -> Array:
    """The x of the ink on the ridge, and of the words that follow on past its ends."""
    (left, right), reach = ridge.x[[0, -1]], OVERRUN * ridge.pitch
    x = np.arange(max(int(left - reach), 0), min(right + reach, ink.mask.shape[1]))
    labels, beyond = core_labels(ridge, ink, x), np.maximum(left - x, x - right)
    wordlike = (ink.stats[:, 4] > SPECK * ink.stroke**2) & (ink.stats[:, 3] < TALLEST * ridge.pitch)
    inked = ((labels > 0) & (wordlike[labels] | (beyond < 0.15 * ridge.pitch))).any(axis=0)
    x, beyond = x[inked], beyond[inked]
    phrase = np.cumsum(np.diff(x, prepend=x[:1]) > space * ridge.pitch)
    return x[np.bincount(phrase, beyond < 0.15 * ridge.pitch)[phrase] > 0]


def _gaps(ridge: Ridge, xs: Array, pitch: float, walls: Array) -> Array:
    """(N, 4) left, right, y and whether a wall stands in it, for each gap that may matter."""
    open_ = np.flatnonzero(np.diff(xs) > 2)
    left, right = xs[open_], xs[open_ + 1]
    y = ridge.at((left + right) / 2)
    x0, y0, x1, y1 = walls.T[:, :, None]
    slack = 0.25 * (x1 - x0)
    walled = ((x1 - slack > left) & (x0 + slack < right) & (y0 < y) & (y < y1)).any(axis=0)
    return np.stack([left, right, y, walled], 1)[walled | (right - left > GUTTER_WIDTH * pitch)]


def _open_ends(ridges: list[Ridge], inked: list[Array], pitch: float) -> Array:
    """The paper past each end of a row, as a gap: a margin is a gutter to a note beside it."""
    ends = [
        (start, start + MARGIN_REACH * pitch, ridge.at(xs[end]), 0)
        for ridge, xs in zip(ridges, inked, strict=True)
        if len(xs) > 3 * pitch
        for end, start in ((0, xs[0] - MARGIN_REACH * pitch), (-1, xs[-1]))
    ]
    return np.array(ends).reshape(-1, 4)


def _in_gutter(gaps: Array, ink: Ink) -> Array:
    """Which gaps lie in a white channel that parts several rows."""
    left, right, y, _ = gaps.T
    width = (right - left) / ink.pitch
    found = np.zeros(len(gaps), bool)
    if len(gaps) < GUTTER_ROWS:
        return found
    stride = max(1, int(0.1 * ink.pitch))
    letters = ink.only(ink.sizes > 0.6 * BODY_SIZE).mask
    blocked = cv2.dilate(letters, box(0.7 * GUTTER_WIDTH * ink.pitch, 1))[:, ::stride]
    above = cv2.integral(np.ascontiguousarray(blocked))
    # Each gap crosses some columns; in one column, gaps with as much ink above share a channel.
    columns = np.arange(blocked.shape[1]) * stride
    gap, column = np.nonzero((left[:, None] < columns) & (columns < right[:, None]))
    row = np.clip(y.astype(int), 0, len(blocked) - 1)[gap]
    keys = column * (len(blocked) + 1) + above[row, column + 1] - above[row, column]
    _, channel, rows = np.unique(keys, return_inverse=True, return_counts=True)
    area = np.bincount(channel, np.minimum(width, 1.1)[gap])
    found[gap[((rows >= GUTTER_ROWS) & (area > GUTTER_AREA))[channel]]] = True
    return found

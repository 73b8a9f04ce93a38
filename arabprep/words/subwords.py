"""Sub-word segmentation: which ink is a body, and which body each dot and diacritic belongs to."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.raster import box, set_pixels

# Lengths are shares of the line's height.
SPECK = 0.035
CRACK = 0.04
BLUNT_END = 0.05  # letters that merely come close do so at a point, not along an edge
MARK = 0.27  # no dot, hamza or vowel mark is taller
TALL = 0.5  # a body, wherever it sits
BASELINE_BAND = (0.12, 0.0)  # above and below the baseline
MARK_REACH = 0.3  # sideways, from a mark's middle to its body
SIDEWAYS_COST = 4.0  # a mark stands over or under its letter, not beside it
WRONG_SIDE_COST = 3.0  # and its letter lies between it and the baseline
OFF_BASELINE_COST = 0.6  # a tail or a sail that only passes by is far from the baseline


def label_subwords(mask: Mask, baseline: float, height: float) -> tuple[Array, Mask]:
    """Number the sub-words of a level line from 1, in no order, and mark their bodies.

    Returns (H, W) labels, where paper and specks are 0, and the ink of the bodies alone.
    """
    _, labels, stats, centres = cv2.connectedComponentsWithStats(_mended(mask, baseline, height))
    labels *= mask
    ink = stats[:, cv2.CC_STAT_AREA] > (SPECK * height) ** 2
    ink[0] = False
    is_body = ink & _are_bodies(stats, baseline, height)
    owners = np.where(is_body, np.arange(len(stats)), 0)
    bodies = is_body.view(np.uint8).take(labels)
    y, x = set_pixels(np.ascontiguousarray(bodies.T))  # in order of x
    strays: list[int] = []
    for mark in np.flatnonzero(ink & ~is_body).tolist():
        near = slice(
            *np.searchsorted(x, centres[mark, 0] + np.array([-1, 1]) * MARK_REACH * height)
        )
        if near.start < near.stop:
            best = _costs(centres[mark], x[near], y[near], baseline, height).argmin()
            owners[mark] = labels[y[near][best], x[near][best]]
        else:  # a quotation mark, a raised number, or one of the dots of a colon
            over = (each for each in strays if _overlap(stats[each], stats[mark]))
            owners[mark] = owners[next(over, mark)] or mark
            strays.append(mark)
    is_body[strays] = True
    numbers = np.unique(owners, return_inverse=True)[1].astype(np.int32)
    return numbers.take(labels), is_body.view(np.uint8).take(labels)


def _mended(mask: Mask, baseline: float, height: float) -> Mask:
    """The ink with the cracks filled that metal type leaves in its joining strokes."""
    top = max(0, round(baseline - 1.5 * BASELINE_BAND[0] * height))
    band, mended = mask[top : max(0, round(baseline) + 1)], mask.copy()
    if band.size and (width := int(CRACK * height)):
        gap, blunt = np.ones((1, width + 1), np.uint8), box(1, BLUNT_END * height)
        closed = cv2.erode(cv2.dilate(band, gap, anchor=(0, 0)), gap, anchor=(width, 0))
        mended[top : top + len(band)] |= cv2.erode(closed - band, blunt, borderValue=0)
    return mended


def _are_bodies(stats: Array, baseline: float, height: float) -> Array:
    """Ink that sits on the baseline or is tall, unless it is small and lies inside a body."""
    left, top, wide, tall = stats[:, :4].T
    above, below = np.array(BASELINE_BAND) * height
    seated = (top < baseline + below) & (top + tall > baseline - above)
    bodies = seated | (tall > TALL * height)
    bodies[0] = False
    small = (tall < MARK * height) & (wide < 1.5 * MARK * height)
    middle = (left + wide / 2)[:, None]
    large = bodies & ~small
    inside = ((middle > left[large]) & (middle < (left + wide)[large])).any(axis=1)
    return bodies & ~(small & inside)


def _costs(mark: Array, x: Array, y: Array, baseline: float, height: float) -> Array:
    """How unlikely each body pixel is to belong to the letter that carries the mark."""
    writing_line = baseline - BASELINE_BAND[0] * height / 2
    towards = (y - mark[1]) * (1 if mark[1] < writing_line else -1)
    vertical = np.where(towards > 0, towards, -WRONG_SIDE_COST * towards)
    sideways = SIDEWAYS_COST * np.abs(x - mark[0])
    return sideways + vertical + OFF_BASELINE_COST * np.abs(y - writing_line)


def _overlap(first: Array, second: Array) -> bool:
    return bool(first[0] < second[0] + second[2] and second[0] < first[0] + first[2])

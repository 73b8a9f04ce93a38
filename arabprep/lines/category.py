"""Classify a page as printed, early-printed or handwritten (after Al-Barhamtoshy et al. 2023).

Type repeats itself exactly and stands on a ruled line; a hand does neither. Hand-set metal type
lies between the two. So does small, blurred print, which the reader knows for type all the same.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import Ink
from arabprep.page import Category, Line
from arabprep.raster import look_up_xy

FEWEST, ENOUGH, MOST = 20, 100, 400  # sub-words: to tell a hand, to tell early print, and in all
FEW_LINES = 3  # on so few, a smudged photo of type may show no two sub-words alike
IDENTICAL = 0.994  # closer than two impressions of metal type come
CAST = 0.985  # two sub-words this alike, among few, are from one type
FEWER_TWINS = 0.03  # for a tenth of the sub-words, of which fewer come twice
ALIKE, ALIKE_SPREAD = 0.975, 0.015  # the correlation of the best-matched sub-words with their twins
LEVEL, LEVEL_SPREAD = 0.52, 0.08  # share of the letters' feet that lie on one row
HAND_SET = 0.98  # the median correlation of twins, below which type was set by hand
MACHINE_SET = 0.58  # that share, which machine-set type exceeds
# Log-odds of a hand. A line or two of type can lean that way.
PLAINLY_BY_HAND, CLEARLY_BY_HAND, CERTAINLY_BY_HAND = 1.0, 1.75, 4.0
PLAINLY_REGULAR = 1.2  # spreads: a careful scribe comes as near to type as 0, on some pages
PATCH, PATCH_PITCH = (28, 20), 18  # pixels
BLUR = 0.035  # pitches


def categorise(lines: Sequence[Line], ink: Ink, by_hand: float) -> Category:
    """Classify a flat page, given the log-odds of handwriting; "printed" if it is too bare."""
    level = [
        ln for ln in lines if np.ptp(ln.baseline[:, 0]) > 3 * np.ptp(ln.baseline[:, 1]) + ink.pitch
    ]
    if not level:
        return "printed"
    steps = (np.arange(line.baseline[0, 0], line.baseline[-1, 0], 2) for line in level)
    x, y = np.hstack(
        [(xs, np.interp(xs, *ln.baseline.T)) for xs, ln in zip(steps, level, strict=True)]
    )
    rows = np.arange(round(0.2 * ink.pitch), -0.2 * ink.pitch, -1)
    band = look_up_xy(ink.labels, x[:, None], y[:, None] + rows)
    width, height = ink.stats[:, 2:4].T / ink.pitch
    subwords = np.flatnonzero((width > 0.3) & (width < 1.3) & (height > 0.2) & (height < 1))
    subwords = np.intersect1d(subwords, band[:, len(rows) // 2 :])[:MOST]
    if len(subwords) < FEWEST:
        return "printed"
    feet = np.bincount((band > 0).argmax(axis=1)[band.any(axis=1)])
    on_a_row, twins = np.convolve(feet, [1, 1, 1]).max() / feet.sum(), _best_matches(subwords, ink)
    few_lines = len(level) <= FEW_LINES
    needed = CERTAINLY_BY_HAND if few_lines else CLEARLY_BY_HAND
    if len(twins) < ENOUGH and (few_lines or twins.max() > CAST) and by_hand < needed:
        return "printed"
    alike = ALIKE - FEWER_TWINS * np.log10(MOST / len(twins))
    regular = (np.percentile(twins, 80) - alike) / ALIKE_SPREAD + (on_a_row - LEVEL) / LEVEL_SPREAD
    if regular < PLAINLY_REGULAR and by_hand > PLAINLY_BY_HAND:
        return "handwritten"
    uneven = len(twins) >= ENOUGH and np.median(twins) < HAND_SET and on_a_row < MACHINE_SET
    return "early-printed" if uneven and np.percentile(twins, 80) < IDENTICAL else "printed"


def _best_matches(components: Array, ink: Ink) -> Array:
    """For each component, its correlation with the one that is most like it."""
    boxes = ink.stats[components, :4]
    # All are blurred and scaled as one image, each with so much paper that none reaches another.
    rim = round(4 * BLUR * ink.pitch) + 1
    columns, rows = boxes[:, 2:].max(axis=0) + 2 * rim
    stack = np.zeros((len(boxes), rows, columns), np.float32)
    for own, label, (left, top, width, height) in zip(
        stack[:, rim:, rim:], components.tolist(), boxes.tolist(), strict=True
    ):
        own[:height, :width] = ink.labels[top : top + height, left : left + width] == label
    blurred = cv2.GaussianBlur(stack.reshape(-1, columns), (0, 0), BLUR * ink.pitch)
    centres = (ink.centres[components] - boxes[:, :2] + rim).T[..., None]
    x, y = (
        (centre + (np.arange(side) - side / 2) * ink.pitch / PATCH_PITCH).clip(0, most - 1)
        for centre, side, most in zip(centres, PATCH, (columns, rows), strict=True)
    )
    y += rows * np.arange(len(boxes))[:, None]
    x, y = (
        np.repeat(x.astype("f4"), PATCH[1], 0),
        np.repeat(y.astype("f4").reshape(-1, 1), PATCH[0], 1),
    )
    shapes = cv2.remap(blurred, x, y, cv2.INTER_LINEAR).reshape(len(boxes), -1)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-9
    likeness = shapes @ shapes.T
    np.fill_diagonal(likeness, 0)
    return likeness.max(axis=1)

"""Find false lines, such as bleed-through and ornaments. What the reader can read is kept."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.geometry.strip import Strip
from arabprep.lines.line_classes import (
    CONFIDENT,
    EXCERPTS,
    LONG,
    PLAINLY_WRITTEN,
    LineClasses,
    classify_strips,
    is_readable,
    thickness,
)
from arabprep.page import Line
from arabprep.raster import grey_percentiles, weighted_quantile

BLEED_THROUGH = 0.6  # of the depth of the page's own ink
CLEAR_PAGE, SPOILT = 0.5, 0.2  # its share of clear letters; what a smudged line has of that
SPOILT_IF_FAINT = 0.3  # the same for a faint line, which may be bleed-through
PEN = 0.15  # heights: its breadth, where no line is plain enough to show it
FLAT = 0.25  # of the usual height: a broken rule, in which the reader would see zeros
MIRRORED = 1.5  # log-odds


def find_false_lines(
    lines: Sequence[Line],
    strips: Sequence[Strip],
    line_classes: LineClasses,
    probabilities: Array,
    shade: Pixels,
) -> tuple[Array, Array]:
    """Which lines are bleed-through, and which unreadable.

    `probabilities` are those that the page network gave their baselines.
    """
    lengths = np.array([np.hypot(*np.ptp(line.baseline, axis=0)) + 1 for line in lines])
    dark, paper = np.array([_levels(line, shade, [0.03, 0.8]) for line in lines]).T
    depths = 1 - dark / paper.clip(1)
    faint = depths < BLEED_THROUGH * weighted_quantile(depths, lengths, 0.9)
    is_bleed_through = _are_bleed_through(strips, line_classes.mirrored, faint, lengths)
    long = lengths > LONG * (heights := np.array([line.height for line in lines]))
    unread = ~is_bleed_through & ~(
        long
        & (line_classes.unwritten < PLAINLY_WRITTEN)
        & line_classes.legible
        & (probabilities > CONFIDENT)
    )
    pen = float(np.median([thickness(strips[n]) for n in np.flatnonzero(~unread)[:5]] or [PEN]))
    for n in np.flatnonzero(unread).tolist():
        unread[n] = not is_readable(strips[n], probabilities[n], pen, line_classes.whole[n])
    weights = lengths * ~faint
    usual, measure, clear = (
        weighted_quantile(each, weights, 0.6) for each in (heights, lengths, line_classes.clear)
    )
    unread |= ~is_bleed_through & long & (heights < FLAT * usual) & (line_classes.unwritten > 0.5)
    # Small print is hard to read, and is kept. Of a smudged line only the darkest cores are ink.
    sized = (heights > 0.75 * usual) | (faint & (lengths > 0.6 * measure))
    least = clear * np.where(faint, SPOILT_IF_FAINT, SPOILT)
    suspect = (lengths > 2 * LONG * heights) & sized & (line_classes.clear < least)
    suspect &= ~is_bleed_through & (clear > CLEAR_PAGE)
    for n in np.flatnonzero(suspect).tolist():
        suspect[n] = classify_strips([strips[n]], EXCERPTS[-1:]).clear[0] < least[n]
    # In a hand, one unclear line is more likely a flourish.
    return is_bleed_through, unread | suspect & (line_classes.hand < 0 or suspect.sum() > 1)


def _are_bleed_through(strips: Sequence[Strip], odds: Array, faint: Array, lengths: Array) -> Array:
    """Which lines are faint and mirrored. All count as faint if even the darkest are mirrored."""
    faint = faint | ((odds - MIRRORED / 2)[~faint] @ lengths[~faint] > 0)
    # One line may look either way by accident, so all the faint ones vote too.
    if (odds * faint) @ lengths <= MIRRORED / 2 * max(lengths[faint].sum(), 1.0):
        return faint & (odds > 3 * MIRRORED)
    for n in np.flatnonzero(faint & (odds < -3 * MIRRORED)).tolist():
        whole = classify_strips([strips[n]], EXCERPTS[-1:])
        faint[n] = max(whole.mirrored[0], whole.turned[0]) > -3 * MIRRORED
    return faint


def _levels(line: Line, image: Pixels, shares: list[float]) -> Array:
    """Percentiles of an image within the line's polygon."""
    polygon = line.polygon.clip(0, np.array(image.shape[::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(polygon)
    patch = image[top : top + height, left : left + width]
    inside = cv2.fillPoly(np.zeros_like(patch), [polygon], 1, offset=(-left, -top))
    return grey_percentiles(patch, shares, inside)

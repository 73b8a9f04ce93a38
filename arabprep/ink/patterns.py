"""Marks that repeat, and are no part of any letter: leaders, dotted shading and rosettes."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.ink.components import Ink
from arabprep.raster import box, components, look_at, look_up
from arabprep.reader.zeros import MOST_ZEROS

# Lengths are in pitches.
DOT, DASH = 0.17, 0.4  # the most height and width
STEP = 0.45  # the widest gap within a leader
MATRIX = 9  # specks to a pitch of the line; a leader has fewer
FEWEST_DOTS = 6  # an ellipsis stays
SOLID = 0.55  # of its box
SYMMETRICAL = 0.93
SCREEN = 16  # specks to a square pitch
REGULAR = 0.7  # share of the steps that are alike; the dots of letters come in twos and threes


def find_rosettes(ink: Ink) -> Mask:
    """The boxes of the large, symmetrical figures that are set many times over."""
    found, sides = np.zeros_like(ink.mask), ink.stats[:, 2:4] / ink.pitch
    large = ink.stats[((sides > 0.6) & (sides < 3)).all(axis=1)]
    twins = (np.abs(large[:, None, 2:4] - large[:, 2:4]) <= 2).all(axis=2).sum(axis=1)
    for left, top, width, height, _ in large[twins >= FEWEST_DOTS]:
        window = np.s_[top : top + height, left : left + width]
        motif = ink.mask[window]
        found[window] |= (cv2.dilate(motif, box(3))[::-1, ::-1][motif > 0]).mean() > SYMMETRICAL
    return found


def find_shading(ink: Ink) -> Mask:
    """The specks of a halftone screen: far more to a square pitch than any writing has dots."""
    specks = (ink.sizes > 0) & (ink.sizes < DOT * 1.25)
    cell = (ink.centres / ink.pitch).astype(int)
    counts = np.zeros(cell.max(axis=0) + 1, np.uint16)
    np.add.at(counts, tuple(cell[specks].T), 1)
    specks &= cv2.dilate(counts, box(3))[tuple(cell.T)] > SCREEN
    if specks.any():  # the letters' own dots are larger
        specks &= ink.stats[:, 4] < 1.5 * np.percentile(ink.stats[specks, 4], 75) + 1
    return ink.only(specks).mask


def with_dot_matrix_joined(ink: Ink, written: Mask) -> Ink:
    """Where a band of writing holds little but specks, they are its letters."""
    step, small = 3, ink.sizes < DASH
    written = cv2.dilate(written[::step, ::step], box(2 * ink.pitch / step, 0.2 * ink.pitch / step))
    count, bands, stats, _ = cv2.connectedComponentsWithStats(written)
    band = look_up(bands, ink.centres[1:] / step)
    specks = np.bincount(band, (small[1:] - 0.8) * ink.stats[1:, 4], count) > 0
    specks &= np.bincount(band, None, count) > np.maximum(
        SCREEN, MATRIX * step * stats[:, 2] / ink.pitch
    )
    if not specks[1:].any():
        return ink
    near = cv2.resize(
        specks[bands] * written, None, fx=step, fy=step, interpolation=cv2.INTER_NEAREST
    )
    near = cv2.dilate(
        near[: len(ink.mask), : ink.mask.shape[1]], box(2 * ink.pitch, 0.4 * ink.pitch)
    )
    joined = cv2.morphologyEx(cv2.dilate(ink.mask, box(2)), cv2.MORPH_CLOSE, box(0.08 * ink.pitch))
    return Ink(ink.mask | (joined & near), ink.pitch, ink.stroke)


def find_leaders(ink: Ink) -> Mask:
    """The dots and dashes that stand in long, level, evenly spaced rows."""
    _, _, width, height, area = ink.stats.T
    solid = area > SOLID * width * height  # unlike a row of fathas, which slant
    dots = np.flatnonzero((height <= DOT * ink.pitch) & (width < DASH * ink.pitch) & solid)
    found = np.isin(np.arange(len(width)), dots)
    rows = cv2.connectedComponents(cv2.dilate(ink.only(found).mask, box(STEP * ink.pitch, 1)))[1]
    row, found[:] = look_up(rows, ink.centres[dots]), False
    for number in np.flatnonzero(np.bincount(row)[1:] > MOST_ZEROS) + 1:
        found[_in_step(dots[row == number], ink)] = True
    return ink.only(found | _bold_leaders(ink)).mask


def _bold_leaders(ink: Ink) -> Array:
    """Where blanks fill a page, they pass for its writing, and their dots seem large or joined."""
    _, _, width, height, _ = ink.stats.T
    low = (height > 0.7 * DOT * ink.pitch) & (height <= 2 * DOT * ink.pitch)
    if low.sum() < 3 * FEWEST_DOTS:
        return low & False
    rows, stats = components(cv2.dilate(ink.only(low).mask, box(DOT * ink.pitch, 1)))
    row = look_at(rows, ink.stats[:, 0], ink.centres[:, 1]) * low
    count, mean, square = (np.bincount(row, height**n, len(stats)) for n in range(3))
    even = square * count < (1 + 0.15**2) * mean**2  # the letters of small print differ more
    round_ = np.bincount(row, width < 1.4 * height, len(stats)) >= 3 * FEWEST_DOTS
    return low & (row > 0) & (even & round_)[row]


def _in_step(dots: Array, ink: Ink) -> Array:
    """Those of a row of dots that keep its level and its size; none unless its step is even."""
    dots = dots[np.argsort(ink.centres[dots, 0])]
    (x, y), area = ink.centres[dots].T, ink.stats[dots, 4]
    around = np.lib.stride_tricks.sliding_window_view(np.pad(y, 3, mode="reflect"), 7)
    keep = np.abs(y - np.median(around, axis=1)) < 1.3
    keep &= np.abs(np.log(area / np.median(area))) < 0.85
    if keep.sum() < FEWEST_DOTS:
        return dots[:0]
    dots, x, y, steps = dots[keep], x[keep], y[keep], np.diff(x[keep])
    step = np.median(steps)
    if np.mean(np.abs(steps - step) < 0.15 * step + 0.9) < REGULAR:
        return dots[:0]
    # Writing may hide some dots; one that keeps step with neither neighbour is a letter's.
    in_step = np.abs(steps - step * np.rint(steps / step).clip(1)) < 0.15 * step + 0.9
    above = look_at(ink.labels, x[:, None], y[:, None] - np.arange(3, 0.35 * ink.pitch))
    colon = ((above > 0) & (above != dots[:, None]) & (ink.sizes[above] < 1.25 * DOT)).any(axis=1)
    colon[1:-1] = False
    return dots[(np.r_[in_step, False] | np.r_[False, in_step]) & ~colon]

"""Tell lines of writing from what only looks like one: page edges, stains, bits of frames.

No one sign is proof, so signs are counted. A clean scan or a rendered page has little litter,
and needs more of them before anything is dropped.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Size
from arabprep.geometry.strip import Strip
from arabprep.layout.ink import Ink
from arabprep.page import Line
from arabprep.raster import grey_percentiles, size_of, weighted_quantile

SIGNS_ON_OLD_PAPER, SIGNS_ON_WHITE = 2, 3
WHITE_PAPER = 245
FAINT, GHOSTLY = 0.75, 0.5  # of the usual ink's depth
SLENDER, FLAT, RULED = 0.55, 2.1, 2.9  # level outline over upright outline; writing has about 1
THIN, THICK = 0.62, 2.2  # of the usual stroke
BLOT = 0.3  # of the writing's height
EDGE = 0.7  # pitches from the border
LONG = 4.0  # pitches
SPECK = 0.62  # pitches, with the margin of its polygon
ILLEGIBLE, LEGIBLE = 3.0, 6.0  # the spread of the script classifier's evidence


def find_litter(
    lines: Sequence[Line], strips: Sequence[Strip], scores: Array, ink: Ink, shade: Pixels
) -> Array:
    """Which lines are not writing, given their strips and the script scores of those."""
    if not lines:
        return np.zeros(0, bool)
    lengths = np.array([strip.image.shape[1] for strip in strips]) / ink.pitch
    depth, flatness, stroke = np.array([_measure(strip.image) for strip in strips]).T
    depth, stroke = (v / max(weighted_quantile(v, lengths**2, 0.5), 1e-6) for v in (depth, stroke))
    at_edge, aside = _places(lines, lengths > LONG, size_of(ink.mask), ink.pitch)
    white = grey_percentiles(shade, [0.7])[0] > WHITE_PAPER
    evidence = np.ptp(scores, axis=1)
    speck = np.array([max(strip.image.shape) for strip in strips]) < SPECK * ink.pitch
    signs = [
        depth < FAINT,
        depth < GHOSTLY,
        (flatness < SLENDER) | (flatness > FLAT),
        3 * (flatness > RULED),
        (stroke < THIN) | (stroke > THICK),
        at_edge,
        *([] if white else [aside, speck, evidence < ILLEGIBLE]),
    ]
    same_pen = (depth > 0.85) & (stroke > 0.7) & (stroke < 1.3) & (flatness < FLAT)
    favours = [
        same_pen & (white | ~speck),
        (lengths > LONG) & (np.abs(flatness - 1) < 0.4) & (stroke > THIN) & (depth > GHOSTLY),
        2 * ((evidence > LEGIBLE) & (flatness < FLAT) & (lengths > 1.2) & (stroke > 0.5)),
    ]
    return np.sum(signs, axis=0) - np.sum(favours, axis=0) >= (
        SIGNS_ON_WHITE if white else SIGNS_ON_OLD_PAPER
    )


def has_letter_outline(strip: Strip) -> bool:
    """Whether the ink has about as much upright outline as level, in strokes and not in blots."""
    _, flatness, stroke = _measure(strip.image)
    return SLENDER < flatness < FLAT and stroke < BLOT * strip.height


def _measure(image: Pixels) -> tuple[float, float, float]:
    """The ink's depth, its level outline over its upright outline, and its stroke width."""
    marked = (image < 215).view(np.uint8)
    depth = 255 - float(grey_percentiles(image, [0.25], marked)[0]) if marked.any() else 0.0
    mask = np.pad(image < 255 - max(0.55 * depth, 20), 1).view(np.uint8)
    level = cv2.countNonZero(mask[1:] ^ mask[:-1])
    upright = cv2.countNonZero(mask[:, 1:] ^ mask[:, :-1])
    return depth, level / max(upright, 1), 2.55 * cv2.countNonZero(mask) / max(level + upright, 1)


def _places(lines: Sequence[Line], long: Array, size: Size, pitch: float) -> tuple[Array, Array]:
    """Which lines touch the page's border, and which lie beside all the long lines."""
    low, high = (
        np.array([end(line.polygon, axis=0) for line in lines]) for end in (np.min, np.max)
    )
    at_edge = np.minimum(low, size - high).min(axis=1) < EDGE * pitch
    if long.sum() < 3:
        return at_edge, np.zeros(len(lines), bool)
    left, right = np.percentile(low[long, 0], 20), np.percentile(high[long, 0], 80)
    middle = (low[:, 0] + high[:, 0]) / 2
    return at_edge, (middle < left - 0.5 * pitch) | (middle > right + 0.5 * pitch)

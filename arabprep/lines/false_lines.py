"""What the detector takes for writing and is none: show-through, ornaments, holes and blots."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.detect.script import mirror_odds
from arabprep.detect.text_map import SURE
from arabprep.geometry.strip import Strip
from arabprep.ink.skeleton import stroke_width
from arabprep.page import Line
from arabprep.raster import grey_percentiles, weighted_quantile

GHOSTLY, FAINT = 0.6, 0.75  # of the depth of the page's own ink
MIRRORED = 1.0  # log-odds
REPEATS, ALIKE = 5, 0.6  # of an ornament's motif, and its correlation with the next
SHORT = 2.0  # pitches
LEGIBLE = 4.0
THIN, THICK = 0.5, 1.8  # of the usual stroke
SOLID = 0.68  # of its box


def find_show_through(lines: Sequence[Line], strips: Sequence[Strip], shade: Pixels) -> Array:
    """Which lines are mirrored, and faint or the page's only ones. `shade` is it as it was lit."""
    lengths = np.array([strip.image.shape[1] for strip in strips])
    longest = np.argsort(-lengths)[:5]
    faint = _depths(lines, lengths, shade) < GHOSTLY
    if np.median([mirror_odds(strips[n]) for n in longest if not faint[n]] or [0]) > MIRRORED:
        faint[:] = True
    odds = np.array([mirror_odds(s) if f else 0 for s, f in zip(strips, faint, strict=True)])
    # One line may look mirrored by chance, so all the faint ones vote too.
    together = odds @ lengths / max(faint @ lengths, 1)
    return faint & (odds + 2 * together > 3 * MIRRORED)


def find_false_lines(
    lines: Sequence[Line], strips: Sequence[Strip], evidence: Array, chance: Pixels, shade: Pixels
) -> Array:
    """Which lines are ornaments or blots, given how legible they are, and the text map.

    A number is illegible too, and may be unseen; but it is short, and has the text's pen and ink.
    """
    masks = [(strip.image < 140).view(np.uint8) for strip in strips]
    lengths = np.array([mask.shape[1] for mask in masks])
    strokes = np.array([stroke_width(mask) for mask in masks])
    strokes /= weighted_quantile(strokes, lengths**2.0, 0.5)
    boxes = np.array([cv2.boundingRect(mask)[2:] for mask in masks])
    solid = np.array([mask.sum() for mask in masks]) > SOLID * boxes.prod(axis=1)
    short = lengths < SHORT * np.array([1.5 * line.height for line in lines])
    unlike = (strokes < THIN) | (strokes > THICK) | (solid & (boxes[:, 0] > 0.6 * boxes[:, 1]))
    faint = _depths(lines, lengths, shade) < FAINT
    unseen = np.array([_levels(line, chance, [0.95])[0] < SURE for line in lines])
    false = (evidence < LEGIBLE) & np.where(short, unlike | (unseen & faint), unseen)
    return false | [e < 2 * LEGIBLE and _repeats(m) for m, e in zip(masks, evidence, strict=True)]


def _depths(lines: Sequence[Line], lengths: Array, shade: Pixels) -> Array:
    """How dark each line is against its paper, as a share of the darker lines' depth."""
    ink, paper = np.array([_levels(line, shade, [0.03, 0.8]) for line in lines]).T
    depths = 1 - ink / paper.clip(1)
    return depths / max(weighted_quantile(depths, lengths, 0.85), 0.01)


def _levels(line: Line, image: Pixels, shares: list[float]) -> Array:
    """Percentiles of an image within the line's polygon."""
    polygon = line.polygon.clip(0, np.array(image.shape[::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(polygon)
    patch = image[top : top + height, left : left + width]
    inside = cv2.fillPoly(np.zeros_like(patch), [polygon], 1, offset=(-left, -top))
    return grey_percentiles(patch, shares, inside)


def _repeats(mask: Pixels) -> bool:
    """Whether one motif fills the line."""
    if (width := mask.shape[1]) < REPEATS * 8:
        return False
    rows = cv2.blur(mask.astype(np.float32), (3, 3))[::2]
    rows -= rows.mean(axis=1, keepdims=True)
    echo = np.fft.irfft((np.abs(np.fft.rfft(rows, 2 * width)) ** 2).sum(axis=0))[: width // REPEATS]
    return bool(echo[np.argmax(echo < 0) :].max() > ALIKE * echo[0] > 0 > echo.min())

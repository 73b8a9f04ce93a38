"""Tell lines of writing from what only looks like one: page edges, stains, bits of frames.

No one sign is proof, so signs are counted. A clean scan or a rendered page has little litter,
and needs more of them before anything is dropped.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Size
from arabprep.geometry.strip import Strip
from arabprep.ink.components import STROKE_TO_OUTLINE, Ink, outline_lengths
from arabprep.page import Line
from arabprep.raster import grey_percentiles, size_of, weighted_quantile

SIGNS_ON_OLD_PAPER, SIGNS_ON_WHITE = 2, 3
WHITE_PAPER = 245
FAINT, GHOSTLY = 0.75, 0.5  # of the usual ink's depth
SLENDER, FLAT, RULED = 0.55, 2.1, 2.9  # level outline over upright outline; writing has about 1
THIN, THICK = 0.62, 2.0  # of the usual stroke
SOLID = 0.75  # of its box
BLOT = 0.3  # a stroke this wide, as a share of the writing's height
EDGE, LONG, SPECK = 0.7, 4.0, 0.27  # pitches
ILLEGIBLE, LEGIBLE = 3.0, 6.0


class _Look(NamedTuple):
    """What the ink of a strip looks like; or, in arrays, of many."""

    depth: Any
    flatness: Any
    stroke: Any
    height: Any
    fill: Any


def find_false_lines(
    lines: Sequence[Line], strips: Sequence[Strip], evidence: Array, ink: Ink, shade: Pixels
) -> Array:
    """Which lines are not writing, given their strips and how legible those are."""
    if not lines:
        return np.zeros(0, bool)
    lengths = np.array([strip.image.shape[1] for strip in strips]) / ink.pitch
    look = _Look(*np.array([_look(strip.image) for strip in strips]).T)
    depth, stroke = (
        each / max(weighted_quantile(each, lengths**2, 0.5), 1e-6)
        for each in (look.depth, look.stroke)
    )
    at_edge, aside = _places(lines, lengths > LONG, size_of(ink.mask), ink.pitch)
    flat, illegible = look.flatness > FLAT, evidence < ILLEGIBLE
    signs = [
        depth < FAINT,
        depth < GHOSTLY,
        flat,
        3 * ((look.flatness > RULED) | (flat & illegible)),
        (stroke < THIN) | (stroke > THICK),
        2 * ((stroke > THICK) & (look.fill > SOLID)),
        at_edge,
    ]
    if white := grey_percentiles(shade, [0.7])[0] > WHITE_PAPER:
        signs += [look.flatness < SLENDER]
    else:  # a page number is slender and illegible, so those count as one sign
        speck = (look.height < SPECK * ink.pitch) & (lengths < 1)
        signs += [aside, 2 * speck, (look.flatness < SLENDER) | illegible]
    favours = [
        (depth > 0.85) & (stroke > 0.7) & (stroke < 1.3) & ~flat,  # the same pen
        (lengths > LONG) & (np.abs(look.flatness - 1) < 0.4) & (stroke > THIN) & (depth > GHOSTLY),
        2 * ((evidence > LEGIBLE) & ~flat & (lengths > 1.2) & (stroke > 0.5)),
    ]
    needed = SIGNS_ON_WHITE if white else SIGNS_ON_OLD_PAPER
    return np.sum(signs, axis=0) - np.sum(favours, axis=0) >= needed


def has_letter_outline(strip: Strip) -> bool:
    """Whether the ink has about as much upright outline as level, in strokes and not in blots."""
    look = _look(strip.image)
    return SLENDER < look.flatness < FLAT and look.stroke < BLOT * strip.height


def _look(image: Pixels) -> _Look:
    marked = (image < 215).view(np.uint8)
    depth = 255 - float(grey_percentiles(image, [0.25], marked)[0]) if marked.any() else 0.0
    mask = (image < 255 - max(0.55 * depth, 20)).view(np.uint8)
    mask = cv2.copyMakeBorder(mask, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    area, (_, _, width, height) = cv2.countNonZero(mask), cv2.boundingRect(mask)
    level, upright = outline_lengths(mask)
    stroke = STROKE_TO_OUTLINE * area / max(level + upright, 1)
    return _Look(depth, level / max(upright, 1), stroke, height, area / max(width * height, 1))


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

"""What the detector takes for writing and is none. The reader judges: what it can read is kept."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.detect.script import GLANCES, LONG, Verdicts, judge_strips, readable_height
from arabprep.detect.text_map import SEEN
from arabprep.geometry.strip import Strip
from arabprep.ink.components import Ink
from arabprep.lines.unseen import is_worn
from arabprep.page import Line
from arabprep.raster import grey_percentiles, weighted_quantile

LONE = 1.2  # heights: a digit or two, which the map may pass over
GHOSTLY = 0.6  # of the depth of the page's own ink
MIRRORED = 1.5  # log-odds
PLAINLY_WRITTEN = 0.1  # the chance, at a glance, that a line is none


def find_false_lines(
    lines: Sequence[Line],
    strips: Sequence[Strip],
    verdicts: Verdicts,
    chance: Pixels,
    shade: Pixels,
    ink: Ink,
) -> tuple[Array, Array]:
    """Which lines show through, and the height at which each can be read: 0 if at none."""
    lengths = np.array([np.hypot(*np.ptp(line.baseline, axis=0)) + 1 for line in lines])
    dark, paper = np.array([_levels(line, shade, [0.03, 0.8]) for line in lines]).T
    depths = 1 - dark / paper.clip(1)
    faint = depths < GHOSTLY * weighted_quantile(depths, lengths, 0.9)
    ghosts = _show_through(strips, verdicts.mirrored, faint, lengths)
    heights = np.array([line.height for line in lines])
    page = {"pen": ink.stroke, "usual": weighted_quantile(heights, lengths, 0.5)}
    written, worn = verdicts.unwritten < PLAINLY_WRITTEN, verdicts.hand > 0 and is_worn(ink, chance)
    long = lengths > LONG * (1 + worn) * heights.clip(max=page["usual"])  # a worn page has holes
    for n in np.flatnonzero(~ghosts & ~(long & written & verdicts.legible)).tolist():
        seen = _levels(lines[n], chance, [0.95])[0] > 2 * SEEN
        lone = lengths[n] < LONE * heights[n]
        vouched = seen if long[n] else written[n] and not worn and (seen or lone)
        fewest = 1 + worn if seen or lone else 2 + (verdicts.hand > 0)
        heights[n] = readable_height(strips[n], vouched=vouched, fewest=fewest, **page)
    return ghosts, heights


def _show_through(strips: Sequence[Strip], odds: Array, faint: Array, lengths: Array) -> Array:
    """The faint and mirrored lines; all count as faint if even the darkest are mirrored."""
    faint = faint | ((odds - MIRRORED)[~faint] @ lengths[~faint] > 0)
    # One line may look either way by chance, so all the faint ones vote too.
    if (odds * faint) @ lengths <= MIRRORED * max(lengths[faint].sum(), 1.0):
        return faint & (odds > 3 * MIRRORED)
    for n in np.flatnonzero(faint & (odds < -3 * MIRRORED)).tolist():
        whole = judge_strips([strips[n]], GLANCES[-1:])
        faint[n] = max(whole.mirrored[0], whole.turned[0]) > -3 * MIRRORED
    return faint


def _levels(line: Line, image: Pixels, shares: list[float]) -> Array:
    """Percentiles of an image within the line's polygon."""
    polygon = line.polygon.clip(0, np.array(image.shape[::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(polygon)
    patch = image[top : top + height, left : left + width]
    inside = cv2.fillPoly(np.zeros_like(patch), [polygon], 1, offset=(-left, -top))
    return grey_percentiles(patch, shares, inside)

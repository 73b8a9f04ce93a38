"""What the detector takes for writing and is none. The reader judges: what it can read is kept."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.detect.script import Verdicts, is_readable
from arabprep.detect.text_map import SEEN
from arabprep.geometry.strip import Strip
from arabprep.page import Line
from arabprep.raster import grey_percentiles, weighted_quantile

GHOSTLY = 0.6  # of the depth of the page's own ink
MIRRORED = 1.5  # log-odds
PLAINLY_WRITTEN = 0.1  # the chance, at a glance, that a line is none
LONG = 3  # heights


def find_false_lines(
    lines: Sequence[Line],
    strips: Sequence[Strip],
    verdicts: Verdicts,
    chance: Pixels,
    shade: Pixels,
    worn: bool,
) -> tuple[Array, Array]:
    """Which lines show through, and which cannot be read. On a `worn` page the map marks holes."""
    lengths = np.array([np.hypot(*np.ptp(line.baseline, axis=0)) + 1 for line in lines])
    ink, paper = np.array([_levels(line, shade, [0.03, 0.8]) for line in lines]).T
    depths = 1 - ink / paper.clip(1)
    faint = depths < GHOSTLY * weighted_quantile(depths, lengths, 0.9)
    ghosts = _show_through(verdicts, faint, lengths)
    long = lengths > LONG * np.array([line.height for line in lines])
    unread = ~ghosts & ~(long & verdicts.legible & (verdicts.unwritten < PLAINLY_WRITTEN))
    for index in np.flatnonzero(unread).tolist():
        seen = _levels(lines[index], chance, [0.95])[0] > 2 * SEEN
        unread[index] = not is_readable(strips[index], vouched=seen and (long[index] or not worn))
    return ghosts, unread


def _show_through(verdicts: Verdicts, faint: Array, lengths: Array) -> Array:
    """The faint and mirrored lines; all count as faint if even the darkest are mirrored."""
    odds = verdicts.mirrored
    faint = faint | ((odds - MIRRORED)[~faint] @ lengths[~faint] > 0)
    # One line may look mirrored by chance, so all the faint ones vote too.
    together = (odds * faint) @ lengths / max(faint @ lengths, 1)
    upright = (odds < -3 * MIRRORED) & (verdicts.turned < 0)
    return faint & (~upright if together > MIRRORED else odds > 3 * MIRRORED)


def _levels(line: Line, image: Pixels, shares: list[float]) -> Array:
    """Percentiles of an image within the line's polygon."""
    polygon = line.polygon.clip(0, np.array(image.shape[::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(polygon)
    patch = image[top : top + height, left : left + width]
    inside = cv2.fillPoly(np.zeros_like(patch), [polygon], 1, offset=(-left, -top))
    return grey_percentiles(patch, shares, inside)

"""What the detector takes for writing and is none: show-through, ornaments, holes and blots."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.detect.script import LEGIBLE, Verdicts, legibility
from arabprep.detect.text_map import SURE
from arabprep.geometry.strip import Strip
from arabprep.ink.skeleton import stroke_width
from arabprep.page import Line
from arabprep.raster import grey_percentiles, weighted_quantile

GHOSTLY, FAINT = 0.6, 0.75  # of the depth of the page's own ink
MIRRORED = 1.5  # log-odds
LIKELY, CERTAIN = 0.5, 0.965  # that a line is no writing
ALIKE = 0.5  # the correlation of an ornament's motif with the next
BLOT = 2.0  # times the stroke of the text
SHORT = 3.0  # heights
TALLEST_BULLET = 0.75  # heights


def find_false_lines(
    lines: Sequence[Line],
    strips: Sequence[Strip],
    verdicts: Verdicts,
    chance: Pixels,
    shade: Pixels,
    *,
    worn: bool,
) -> tuple[Array, Array]:
    """Which lines show through, and which are no writing, by the map and the page as it was lit.

    A number is illegible too, and the map may miss it; but it is short, and in the text's ink.
    On a `worn` page such a mark is more likely a hole.
    """
    lengths = np.array([np.hypot(*np.ptp(line.baseline, axis=0)) + 1 for line in lines])
    ink, paper = np.array([_levels(line, shade, [0.03, 0.8]) for line in lines]).T
    depths = 1 - ink / paper.clip(1)
    depths /= max(weighted_quantile(depths, lengths, 0.75), 0.01)
    unseen = np.array([_levels(line, chance, [0.95])[0] < SURE for line in lines])
    short = lengths < SHORT * np.array([line.height for line in lines])
    numeral = short & (depths > FAINT)
    legible = legibility(verdicts.scores)
    doubted = unseen & ~numeral & (legible < LEGIBLE)
    unwritten = verdicts.unwritten > np.where(unseen, LIKELY, CERTAIN)
    if worn:
        hole = unseen | (verdicts.unwritten > LIKELY / 2)
        unwritten |= hole & (legible < LEGIBLE / 2)
    longest = strips[int(lengths.argmax())]
    pen, bullets = stroke_width(longest.image < 128), numeral & _are_bullets(lines)
    for index in np.flatnonzero(legible < LEGIBLE).tolist():
        mask = strips[index].image < 128
        tall = mask.any(axis=1).sum()
        blot = stroke_width(mask) > max(BLOT * pen, 0.12 * tall)
        bullets[index] &= not (blot and tall > TALLEST_BULLET * longest.height)
        unwritten[index] |= blot or (verdicts.unwritten[index] > LIKELY / 2 and _repeats(mask))
    false = doubted | unwritten
    # Where such marks are strewn about, one lies beside a line by chance.
    if not worn and np.count_nonzero(false & short & ~bullets) <= bullets.sum() + 1:
        false &= ~bullets
    return _show_through(verdicts.mirrored, depths < GHOSTLY, lengths), false


def _are_bullets(lines: Sequence[Line]) -> Array:
    """Which are small marks that stand just before or after a longer line."""
    ends = np.array([line.baseline[[0, -1]] for line in lines])
    heights, widths = np.array([line.height for line in lines]), np.ptp(ends[..., 0], axis=1)
    apart = np.abs(ends[:, None, :1] - ends[None]) / heights[:, None, None]
    beside = ((apart[..., 0] < SHORT) & (apart[..., 1] < 0.5)).any(axis=2) & (widths > 2 * heights)
    middles, (first, last) = ends[..., 0].mean(axis=1)[:, None], np.sort(ends[..., 0]).T
    beside &= (middles < first) | (middles > last)  # under a line, it is a vowel mark
    return beside.any(axis=1) & (widths < 0.6 * heights)


def _repeats(image: Array) -> bool:
    """Whether one motif fills the line."""
    rows = cv2.blur(image.astype(np.float32), (3, 3))[::2]
    power = np.abs(np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), 2 * image.shape[1])) ** 2
    echo = np.fft.irfft(power.sum(axis=0))[: image.shape[1] // 3 + 1]
    return bool(echo[np.argmax(echo < 0) :].max() > ALIKE * echo[0] > 0 > echo.min())


def _show_through(odds: Array, faint: Array, lengths: Array) -> Array:
    """The faint and mirrored lines; all count as faint if even the darkest are mirrored."""
    faint = faint | ((odds - MIRRORED)[~faint] @ lengths[~faint] > 0)
    # One line may look mirrored by chance, so all the faint ones vote too.
    together = (odds * faint) @ lengths / max(faint @ lengths, 1)
    return faint & (odds > (-MIRRORED if together > MIRRORED else 3 * MIRRORED))


def _levels(line: Line, image: Pixels, shares: list[float]) -> Array:
    """Percentiles of an image within the line's polygon."""
    polygon = line.polygon.clip(0, np.array(image.shape[::-1]) - 1).astype(np.int32)
    left, top, width, height = cv2.boundingRect(polygon)
    patch = image[top : top + height, left : left + width]
    inside = cv2.fillPoly(np.zeros_like(patch), [polygon], 1, offset=(-left, -top))
    return grey_percentiles(patch, shares, inside)

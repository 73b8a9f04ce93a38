"""Mastheads and headlines, which the detector takes apart, and whose alifs look like rules."""

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.detect.script import is_readable
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.page import Line
from arabprep.raster import box, components, look_up

LARGE, BOLD, FEWEST = 1.7, 1.5, 3  # pitches; times the stroke of the text; letters in a row
MOST_ROWS = 30


def split_headlines(ink: Ink) -> tuple[list[Line], Mask]:
    """Each row of large, bold letters in which the reader makes something out, and their ink."""
    lines, taken = list[Line](), np.zeros_like(ink.mask)
    _, top, width, height, _ = ink.stats.T
    if (large := (height > LARGE * ink.pitch) & (width < 6 * height))[1:].sum() < FEWEST:
        return lines, taken
    pen = 2 / ink.share_in(ink.mask - cv2.erode(ink.mask, box(3))).clip(0.01)
    bold = (
        (pen > BOLD * ink.stroke) & (height < 25 * pen) & (height > ink.pitch) & (4 * pen < height)
    )
    rows = np.zeros_like(taken)
    for x, y, wide, tall, _ in ink.stats[bold].tolist():
        rows[y + tall // 5 : y + 4 * tall // 5, max(x - tall, 0) : x + wide + tall] = 1
    labels, stats = components(rows)
    row = look_up(labels, ink.stats[:, :2] + ink.stats[:, 2:4] / 2) * bold
    for number in np.flatnonzero(np.bincount(row * large)[1:] >= FEWEST)[:MOST_ROWS] + 1:
        own, (start, _, length, _, _), (x, y) = row == number, stats[number], ink.centres.T
        size, upper, lower = height[own].max(), top[own].min(), (top + height)[own].max()
        near = (x > start) & (x < start + length) & (y > upper - size / 4) & (y < lower + size / 4)
        own |= near & (pen > 0.6 * np.median(pen[own])) & (height < size)
        if lower - upper < 1.6 * size and (line := _read_row(letters := ink.only(own))):
            lines, taken = [*lines, line], taken | letters.mask
    return lines, taken


def _read_row(ink: Ink) -> Line | None:
    (x, y, _), margin = ink.pixels, round(0.15 * ink.pitch)
    corners = cv2.convexHull(np.c_[x, y].astype(np.int32)) + margin * np.array(
        [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    )
    polygon = cv2.convexHull(corners.reshape(-1, 2).astype(np.float32))[:, 0].astype(float)
    top, foot, bottom = np.percentile(y, (1.5, 78, 99))
    line = Line(
        baseline=np.array([(x.min(), foot), (x.max(), foot)]), polygon=polygon, height=bottom - top
    )
    strip = cut_strip((1 - ink.mask) * 255, line.baseline, polygon, line.height)
    return line if is_readable(strip, vouched=False) else None

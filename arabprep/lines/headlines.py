"""Mastheads and headlines, which the detector takes apart, and whose alifs look like rules."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.detect.script import readable_height
from arabprep.detect.text_map import SEEN
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.lines.ridges import BAND
from arabprep.page import Line
from arabprep.raster import box, look_up

LARGE, BOLD, FEWEST = 1.7, 1.3, 3  # pitches; times the stroke of the text; letters in a row
MOST_ROWS = 30


def split_headlines(ink: Ink, chance: Pixels) -> tuple[list[Line], Mask]:
    """Each row of large, bold letters in which the reader makes something out, and their ink."""
    lines, taken = list[Line](), np.zeros_like(ink.mask)
    left, top, width, height, _ = ink.stats.T
    if (large := (height > LARGE * ink.pitch) & (width < 6 * height))[1:].sum() < FEWEST:
        return lines, taken
    pen = 2 / ink.share_in(ink.mask - cv2.erode(ink.mask, box(3))).clip(0.01)
    bold = (
        (pen > BOLD * ink.stroke) & (height > np.maximum(4 * pen, ink.pitch)) & (height < 25 * pen)
    )
    bold[0], thick = False, box(2 * LARGE * ink.pitch, 1.2 * BAND * ink.pitch)
    rows = cv2.morphologyEx((chance > SEEN).view(np.uint8), cv2.MORPH_OPEN, thick)
    for x, y, wide, tall, _ in ink.stats[bold].tolist():
        rows[y + tall // 5 : y + 4 * tall // 5, max(x - tall, 0) : x + wide + tall] = 1
    row = look_up(cv2.connectedComponents(rows)[1], ink.stats[:, :2] + ink.stats[:, 2:4] / 2) * bold
    for number in np.flatnonzero(np.bincount(row * large)[1:] >= FEWEST)[:MOST_ROWS] + 1:
        own, (x, y) = row == number, ink.centres.T
        size, upper, lower = height[own].max(), top[own].min(), (top + height)[own].max()
        beyond = np.maximum(left[own].min() - x, x - (left + width)[own].max())
        near = (beyond < size) & (y > upper - size / 4) & (y < lower + size / 4) & (height < size)
        own |= near & (pen > np.where(beyond < 0, 0.35, 0.7) * np.median(pen[own]))
        if lower - upper < 1.6 * size and (line := _read_row(letters := ink.only(own))):
            lines, taken = [*lines, line], taken | letters.mask
    return lines, taken


def _read_row(ink: Ink) -> Line | None:
    (x, y, _), margin = ink.pixels, round(0.15 * ink.pitch)
    around = margin * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    corners = cv2.convexHull(np.c_[x, y].astype(np.int32)) + around
    polygon = cv2.convexHull(corners.reshape(-1, 2).astype(np.float32))[:, 0].astype(float)
    top, foot, bottom = np.percentile(y, (1.5, 78, 99))
    baseline = np.array([(x.min(), foot), (x.max(), foot)])
    line = Line(baseline=baseline, polygon=polygon, height=bottom - top)
    strip = cut_strip((1 - ink.mask) * 255, line.baseline, polygon, line.height)
    return line if readable_height(strip, vouched=False) else None

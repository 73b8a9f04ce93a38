"""Mastheads and headlines, which the detector takes apart, and whose alifs look like rules."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.detect.script import is_readable
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.lines.polygons import find_lines, shifted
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
        rows[y + tall // 3 : y + 3 * tall // 4, max(x - tall, 0) : x + wide + tall] = 1
    labels, stats = components(rows)
    row = look_up(labels, ink.stats[:, :2] + ink.stats[:, 2:4] / 2) * bold
    for number in np.flatnonzero(np.bincount(row * large)[1:] >= FEWEST)[:MOST_ROWS] + 1:
        own, (start, _, length, _, _), (x, y) = row == number, stats[number], ink.centres.T
        size, upper, lower = height[own].max(), top[own].min(), (top + height)[own].max()
        near = (x > start) & (x < start + length) & (y > upper - size / 6) & (y < lower + size / 6)
        own |= near & (pen > 0.6 * np.median(pen[own])) & (height < size)
        patch = replace(ink.only(own), pitch=1.3 * size, stroke=float(np.median(pen[own])))
        if lower - upper < 1.6 * size and (found := _read_row(patch)):
            lines, taken = lines + found, taken | patch.mask
    return lines, taken


def _read_row(ink: Ink) -> list[Line]:
    (patch, corner), edge = ink.cropped(), int(ink.pitch)
    band, middle = np.zeros_like(patch.mask), int(np.median(patch.pixels[1]))
    band[middle - edge // 5 : middle + edge // 6, edge:-edge] = 255
    lines, image = find_lines(patch, band)[0], (1 - patch.mask) * 255
    strips = (cut_strip(image, line.baseline, line.polygon, line.height) for line in lines)
    readable = any(is_readable(strip, vouched=False) for strip in strips)
    return [shifted(line, corner) for line in lines] if readable else []

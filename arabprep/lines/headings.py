"""Writing so much larger than the body that it needs a pitch of its own."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.ink.components import Ink
from arabprep.lines.polygons import NO_WALLS, find_lines, shifted
from arabprep.lines.ridges import body_weights
from arabprep.options import BaselineMethod
from arabprep.page import Line
from arabprep.raster import box, look_at, rescale

TALL = 0.85  # pitches
BOLD = 1.5  # times the page's stroke
PITCH_TO_LETTER = 1.7


def find_headings(ink: Ink, method: BaselineMethod) -> tuple[list[Line], Mask]:
    """The lines of large writing that stand clear of the body, and the ink that they take."""
    x, _, width, height, _ = ink.stats.T
    lines: list[Line] = []
    taken = np.zeros(len(x), bool)
    tall = (height > TALL * ink.pitch) & (np.arange(len(x)) > 0)
    if tall.sum() < 2:
        return lines, np.zeros_like(ink.mask)
    strokes = _strokes(ink)
    large, body = tall & (strokes > BOLD * ink.stroke), body_weights(ink) > 0.9
    for left, top, right, bottom in _rows(ink, body & (strokes > BOLD * ink.stroke), large):
        reach = 0.25 * (bottom - top)
        near = (x < right + 2 * reach) & (x + width > left - 2 * reach) & ~taken
        centre = ink.centres[:, 1]
        plain = near & body & (strokes < 1.25 * ink.stroke)
        if (plain & (centre > top) & (centre < bottom)).any():
            continue  # a bold word in a line of the body
        members = near & ~plain & (centre > top - reach) & (centre < bottom + reach)
        members[0] = False
        if not (members & large).any():
            continue
        pitch = PITCH_TO_LETTER * float(np.median(height[members & large]))
        own = Ink(ink.only(members).mask, pitch, float(np.median(strokes[members & large])))
        patch, corner = own.cropped()
        if found := find_lines(patch, NO_WALLS, method):
            lines += [shifted(line, corner) for line in found]
            taken |= members
    return lines, ink.only(taken).mask


def _strokes(ink: Ink) -> Array:
    """The stroke width of each component."""
    x, y, component = ink.pixels
    edge = cv2.erode(ink.mask, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))[y, x] == 0
    return 1.8 * ink.stats[:, 4] / np.maximum(np.bincount(component, edge, len(ink.stats)), 1)


def _rows(ink: Ink, bold: Array, large: Array) -> list[tuple[int, int, int, int]]:
    """Boxes around the runs of bold components that hold at least two large ones."""
    if large.sum() < 2:
        return []
    scale = 0.25
    small = (rescale(ink.only(bold).mask * 255, scale) > 0).view(np.uint8)
    _, runs = cv2.connectedComponents(cv2.dilate(small, box(1.8 * ink.pitch * scale, 1)))
    x, y, component = ink.pixels
    run = np.zeros(len(bold), int)
    run[component] = look_at(runs, x * scale - 0.5, y * scale - 0.5)
    boxes = []
    for number in np.flatnonzero(np.bincount(run[large])[1:] >= 2) + 1:
        left, top, width, height, _ = ink.stats[bold & (run == number)].T
        boxes.append((left.min(), top.min(), (left + width).max(), (top + height).max()))
    return boxes

"""Writing so short that the detector may pass it over: a page number, a digit in a table."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.ink.components import Ink
from arabprep.raster import box

SHORTEST, TALLEST, WIDEST = 0.2, 0.9, 2.0  # pitches
CLEARANCE = 0.4  # pitches from the image's border
SAME_PEN = 1.8  # the most that a stroke differs from the text's


def mark_short_lines(ink: Ink, page: Ink) -> Pixels:
    """A text map of the small groups of characters in `ink` that stand clear on the `page`."""
    chance = np.zeros_like(ink.mask)
    _, _, width, height, area = ink.stats.T
    pen = area / np.maximum(width, height) / ink.stroke
    characters = (height > SHORTEST * ink.pitch) & (height > 0.7 * width) & (pen > 1 / SAME_PEN)
    characters &= (height < TALLEST * ink.pitch) & (pen < 2.5 * SAME_PEN)
    characters[0] = False
    if not characters.any():
        return chance
    reach = box(0.6 * ink.pitch, 0.5 * ink.pitch)
    groups, (x, y, component) = cv2.dilate(page.mask, reach), ink.pixels
    for first in np.unique(component, return_index=True)[1][characters[1:]].tolist():
        if not groups[y[first], x[first]]:  # its group has been seen
            continue
        left, top, wide, tall = cv2.floodFill(
            groups, None, (int(x[first]), int(y[first])), 0, flags=8
        )[3]
        border = min(left, top, groups.shape[1] - left - wide, len(groups) - top - tall)
        size = (np.array([tall, wide]) - reach.shape) / ink.pitch
        if (size < (TALLEST, WIDEST)).all() and border > CLEARANCE * ink.pitch:
            middle, half = top + tall // 2, round(0.19 * ink.pitch)
            chance[max(middle - half, 0) : middle + half, left : left + wide] = 255
    return chance

"""Writing so short that the detector may pass it over: a page number, a digit in a table."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.detect.text_map import SEEN
from arabprep.ink.components import Ink
from arabprep.raster import blob_boxes, box, components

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
    if not characters[1:].any():
        return chance
    reach = box(0.6 * ink.pitch, 0.25 * ink.pitch)
    labels, stats = components(cv2.dilate(page.mask, reach))
    for left, top, wide, tall, _ in stats[np.unique(labels[ink.only(characters).mask > 0])]:
        border = min(left, top, labels.shape[1] - left - wide, len(labels) - top - tall)
        size = (np.array([tall, wide]) - reach.shape) / ink.pitch
        if (size < (TALLEST, WIDEST)).all() and border > CLEARANCE * ink.pitch:
            middle, half = top + tall // 2, round(0.19 * ink.pitch)
            chance[max(middle - half, 0) : middle + half, left : left + wide] = 255
    return chance


def with_stacks_parted(chance: Pixels, ink: Ink) -> Pixels:
    """The detector joins a column of lone digits into one upright band."""
    chance, characters = chance.copy(), ink.only(ink.stats[:, 3] > SHORTEST * ink.pitch).mask
    for left, top, width, height in blob_boxes((chance > SEEN).view(np.uint8)).tolist():
        if width < ink.pitch < height:
            window = np.s_[top : top + height, left : left + width]
            chance[window] *= cv2.erode(characters[window].max(axis=1, keepdims=True), box(1, 5))
    return chance

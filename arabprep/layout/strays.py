"""Lines too short to make a ridge: a page number, a catchword, a digit in a table."""

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.layout.ink import Ink
from arabprep.raster import box

SHORTEST, TALLEST = 0.24, 1.3  # pitches, of the tallest character
CLEARANCE = 0.15  # pitches from the image's border


def find_strays(ink: Ink, owners: Array, count: int) -> list[Points]:
    """Baselines for clusters of ink that have no line; `owners` gains them from `count` + 1 on."""
    loose = ink.mask & (owners == 0)
    if not loose.any():
        return []
    _, clusters, boxes, _ = cv2.connectedComponentsWithStats(
        cv2.dilate(loose, box(0.6 * ink.pitch, 0.2 * ink.pitch))
    )
    baselines: list[Points] = []
    for number, (left, top, width, height, _) in enumerate(boxes[1:].tolist(), 1):
        window = np.s_[top : top + height, left : left + width]
        own = (clusters[window] == number) & (loose[window] > 0)
        x, y, w, h, area = ink.stats[np.unique(ink.labels[window][own])].T
        tall = (h > SHORTEST * ink.pitch) & (area > 0.5 * h * ink.stroke)
        border = min(x.min(), y.min(), *(ink.mask.shape - np.array([(y + h).max(), (x + w).max()])))
        if tall.any() and height < TALLEST * ink.pitch and border > CLEARANCE * ink.pitch:
            foot = float(np.median((y + h)[tall])) - ink.stroke / 2
            baselines.append(np.array([[x.min(), foot], [(x + w).max(), foot]]))
            owners[window][own] = count + len(baselines)
    return baselines

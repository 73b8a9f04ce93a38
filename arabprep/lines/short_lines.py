"""Lines too short to make a ridge: a page number, a catchword, a digit in a table."""

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.ink.components import Ink
from arabprep.raster import box

SHORTEST, TALLEST = 0.2, 1.1  # pitches, of the tallest character
CLEARANCE = 0.15  # pitches from the image's border


def find_short_lines(ink: Ink, owners: Array, count: int) -> list[Points]:
    """Baselines for clusters of ink that have no line.

    `owners`, the line of each of `ink.pixels`, gains them, numbered from `count` + 1 on.
    """
    component = ink.pixels[2]
    loose = np.zeros(len(ink.stats), bool)
    loose[component[owners == 0]] = True
    x, y, width, height, area = ink.stats.T
    characters = loose & (height > SHORTEST * ink.pitch) & (area > 0.4 * height * ink.stroke)
    if not characters.any():
        return []
    _, clusters = cv2.connectedComponents(
        cv2.dilate(ink.only(loose).mask, box(0.6 * ink.pitch, 0.2 * ink.pitch))
    )
    cluster, line = np.zeros((2, len(loose)), np.int32)
    cluster[component] = clusters[ink.pixels[1], ink.pixels[0]]
    cluster[~loose] = 0
    baselines: list[Points] = []
    for number in np.unique(cluster[characters]):
        own = cluster == number
        left, top, right, bottom = (
            x[own].min(),
            y[own].min(),
            (x + width)[own].max(),
            (y + height)[own].max(),
        )
        border = min(left, top, ink.mask.shape[1] - right, ink.mask.shape[0] - bottom)
        if bottom - top < TALLEST * ink.pitch and border > CLEARANCE * ink.pitch:
            foot = float(np.median((y + height)[own & characters])) - ink.stroke / 2
            baselines.append(np.array([[left, foot], [right, foot]]))
            line[own] = count + len(baselines)
    owners += line[component]
    return baselines

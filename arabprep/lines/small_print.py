"""A closer look at writing that is too small for the page's text map."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.detect.text_map import MAP_PITCH, SURE, map_text
from arabprep.ink.components import Ink
from arabprep.raster import box, look_up, rescale

CLOSER = 2.0
FEWEST_PARTS = 30  # letters and dots, in a patch that is worth a look
MOST_PATCHES = 6
CELLS = 4  # to a pitch


def with_small_print(chance: Pixels, ink: Ink) -> Pixels:
    """The text map, redrawn wherever much small ink lay outside it and proves to be writing."""
    scale = CELLS / ink.pitch
    seen = rescale(cv2.threshold(chance, SURE, 255, cv2.THRESH_BINARY)[1], scale) > 60
    sure = cv2.dilate(seen.view(np.uint8), box(CELLS))
    places = np.minimum(ink.centres * scale, np.array(sure.shape[::-1]) - 1).astype(int)
    loose = (look_up(sure, places) == 0) & (ink.sizes > 0.1) & (ink.sizes < 1.5)
    parts = np.zeros_like(sure)
    parts[places[loose, 1], places[loose, 0]] = 1
    _, labels, stats, _ = cv2.connectedComponentsWithStats(cv2.dilate(parts, box(CELLS)))
    counts = np.bincount(look_up(labels, places[loose]), minlength=len(stats))
    for patch in [n for n in np.argsort(-counts)[:MOST_PATCHES] if counts[n] >= FEWEST_PARTS]:
        left, top, width, height = (stats[patch, :4] / scale).astype(int)
        window = np.s_[top : top + height, left : left + width]
        closer = map_text((1 - ink.mask[window]) * 255, CLOSER * MAP_PITCH / ink.pitch)
        if closer.is_sure and closer.pitch < 0.75 * ink.pitch:
            chance = chance.copy()
            chance[window] = closer.at(1, chance[window].shape)
    return chance

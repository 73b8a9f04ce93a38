"""Writing that the text map leaves out: very small print, and now and then a whole line."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.detect.text_map import MAP_PITCH, SEEN, SURE, map_text
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.raster import blur, box, look_up, rescale

CLOSER = 2.0
FEWEST_PARTS = 30  # letters and dots, in a patch that is worth a look
MOST_PATCHES = 6
ROW = 4  # pitches
WORN = 30  # blots
CELLS = 4  # to a pitch


def is_worn(ink: Ink, chance: Pixels) -> bool:
    """Whether the page has so many blots and holes that ink off the map is seldom writing."""
    near = cv2.dilate(
        (chance[::4, ::4] > SEEN).view(np.uint8), box(0.3 * ink.pitch, 0.22 * ink.pitch)
    )
    blots = (look_up(near, ink.centres / 4) == 0) & (ink.stats[:, 4] > (0.06 * ink.pitch) ** 2)
    return bool(blots.sum() > WORN)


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


def with_missed_rows(chance: Pixels, ink: Ink) -> Pixels:
    """The text map with a doubtful band along each long row of letters that no band crosses."""
    heights = ink.stats[:, 3] / ink.pitch
    letters = (ink.sizes > BODY_SIZE) & (heights > 0.25) & (heights < 1.4)
    letters &= ink.share_in(chance > SEEN) < 0.05
    if letters.sum() < ROW:
        return chance
    return cv2.max(chance, map_rows(ink.only(letters), ROW))


def map_rows(ink: Ink, shortest: float) -> Pixels:
    """A doubtful text map from the ink alone: crests of its smear, `shortest` pitches long."""
    pitch = 4 * CELLS
    small = rescale(ink.mask * 255, pitch / ink.pitch).astype(np.float32)
    smear = blur(small, 0.6 * pitch, 0.12 * pitch)
    crests = (smear > 12) & (smear > 1.04 * blur(smear, 0.01, 0.25 * pitch))
    rows = cv2.morphologyEx(crests.view(np.uint8), cv2.MORPH_OPEN, box(shortest * pitch, 2))
    return cv2.resize(rows * np.uint8(1.5 * SEEN), ink.mask.shape[::-1])

"""Writing that the text map leaves out: now and then a whole line, and notes at an angle."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.detect.text_map import SEEN
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.raster import blur, box, look_up, rescale

ROW, WORD = 3, 1.3  # pitches: among blots, and elsewhere
WORN, PITTED = 30, 300  # blots
CELLS = 4  # to a pitch


def is_worn(ink: Ink, chance: Pixels, most: int = WORN) -> bool:
    """Whether the page has so many blots and holes that ink off the map is seldom writing."""
    near = cv2.dilate(
        (chance[::4, ::4] > SEEN).view(np.uint8), box(0.3 * ink.pitch, 0.22 * ink.pitch)
    )
    blots = (look_up(near, ink.centres / 4) == 0) & (ink.stats[:, 4] > (0.06 * ink.pitch) ** 2)
    return bool(blots.sum() > most)


def with_missed_rows(chance: Pixels, ink: Ink) -> Pixels:
    """The text map with a doubtful band along each row of letters that no band crosses."""
    heights = ink.stats[:, 3] / ink.pitch
    letters = (ink.sizes > BODY_SIZE) & (heights > 0.25) & (heights < 1.4)
    letters &= ink.share_in(chance > SEEN) < 0.05
    shortest = ROW if is_worn(ink, chance) else WORD
    return cv2.max(chance, map_rows(ink.only(letters), shortest)) if letters.sum() > 1 else chance


def map_rows(ink: Ink, shortest: float) -> Pixels:
    """A doubtful text map from the ink alone: crests of its smear, `shortest` pitches long."""
    pitch = 4 * CELLS
    small = rescale(ink.mask * 255, pitch / ink.pitch).astype(np.float32)
    smear = blur(small, 0.6 * pitch, 0.12 * pitch)
    crests = (smear > 12) & (smear > 1.04 * blur(smear, 0.01, 0.25 * pitch))
    rows = cv2.morphologyEx(crests.view(np.uint8), cv2.MORPH_OPEN, box(shortest * pitch, 2))
    return cv2.resize(rows * np.uint8(1.5 * SEEN), ink.mask.shape[::-1])

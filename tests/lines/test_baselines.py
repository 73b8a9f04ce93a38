"""Which bands of the map are lines, on writing whose places are known exactly."""

import numpy as np

from arabprep.ink.components import Ink
from arabprep.lines.baselines import STIFF, find_baselines
from arabprep.lines.polygons import NO_WALLS

PITCH = 36


def levels(*rows):
    """Each row is its left, its right, its baseline and the height of its letters."""
    mask, chance = np.zeros((2, 200, 500), np.uint8)
    for left, right, y, height in rows:
        middle = y - (8 if right - left < 3 * PITCH else 3)  # a short band lies higher
        chance[middle - 7 : middle + 6, left:right] = 255
        for x in range(left, right - 19, 24):
            mask[y - 3 : y, x : x + 20] = mask[y - height : y, x : x + 3] = 1
    found = find_baselines(Ink(mask, PITCH, 3), chance, NO_WALLS, STIFF)
    return sorted(round(line.y.mean() / 6) * 6 for line in found)


def test_a_short_line_clear_of_the_letters_below_stays_though_the_pitch_is_too_large():
    assert levels((300, 372, 96, 9), (20, 400, 114, 9)) == [96, 114]


def test_a_full_line_is_no_row_of_marks_for_one_that_blots_make_tall():
    assert levels((20, 190, 60, 12), (20, 190, 102, 34)) == [60, 102]

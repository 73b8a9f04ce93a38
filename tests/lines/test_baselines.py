"""Baselines are seated on the feet of the letters, in writing whose places are known exactly."""

import numpy as np
import pytest

from arabprep import Options, process
from arabprep.ink.components import Ink
from arabprep.lines.baselines import seat_baselines
from arabprep.pagemap.baselines import Baseline
from synth.render import render_line


@pytest.mark.parametrize("off", [-3, 0, 3])
def test_a_baseline_that_is_a_little_off_is_seated_on_the_joining_stroke(off):
    mask = np.zeros((200, 500), np.uint8)
    for x in range(20, 400, 24):
        mask[97:100, x : x + 20] = mask[82:100, x : x + 3] = 1
    baseline = Baseline(np.array([(20.0, 98 + off), (400, 98 + off)]), 24)
    (seated,) = seat_baselines([baseline], Ink(mask, 36, 3))
    assert np.abs(seated.y - 98).max() <= 1


def rows_of(*rows):
    """Each row is its words, its size, its right end and its top."""
    image = np.full((420, 900), 255, np.uint8)
    for words, size, right, top in rows:
        ink = render_line(words, size=size, margin=0, font="Noto Naskh Arabic").image
        image[top : top + len(ink), right - ink.shape[1] : right] &= ink
    return len(process(image, Options(dewarp=False)).lines)


def test_a_short_line_clear_of_the_letters_below_stays():
    assert (
        rows_of(("في البيت", 30, 800, 100), ("خرج المسافر من القرية قبل الفجر", 30, 830, 138)) == 2
    )


def test_a_small_line_is_no_row_of_marks_for_a_tall_one():
    assert (
        rows_of(("خرج المسافر من القرية قبل الفجر", 22, 800, 100), ("تاريخ المدن", 64, 800, 125))
        == 2
    )

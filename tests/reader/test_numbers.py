"""Every kind of number, in every style of digits, comes out exactly."""

import numpy as np
import pytest

from benchmarks.accuracy.exact_numbers import read_numbers
from synth.fonts import load_font
from synth.numbers import STYLES


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("font", ["Amiri", "DejaVu Sans"])
def test_numbers_in_prose_and_in_cells(font, style):
    found = list(read_numbers(np.random.default_rng(0), load_font(font, 32), style))
    assert len(found) == 20
    assert [each for each in found if not each.right] == []

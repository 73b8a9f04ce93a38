"""Digits look much the same either way up, and a row of zeros may pass for a line of its own."""

import numpy as np
import pytest

from arabprep import Options, process
from synth.fonts import load_font
from synth.numbers import KINDS, page_of_numbers


@pytest.mark.parametrize(
    ("font", "size", "style"),
    [("Amiri", 36, "eastern"), ("DejaVu Sans", 24, "western"), ("Noto Sans Arabic", 30, "eastern")],
)
def test_each_number_is_one_whole_line_whose_baseline_runs_along_its_feet(font, size, style):
    face = load_font(font, size)
    image, numbers = page_of_numbers(np.random.default_rng(0), face, style, cells=True)
    page = process(image, Options(level="line"))
    baselines = [page.warp.to_source(line.baseline) for line in page.lines]
    found = sorted((each for each in baselines if each[0, 0] < 13 * size), key=lambda b: b[0, 1])
    assert len(found) == len(KINDS)
    for row, (baseline, number) in enumerate(zip(found, numbers, strict=True), 1):
        assert baseline[-1, 0] - baseline[0, 0] > face.getlength(number) - 0.6 * size
        assert baseline[:, 1].mean() == pytest.approx((row + 0.65) * 2.2 * size, abs=0.3 * size)

from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import arabprep
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line, cut_word
from arabprep.words.slant import estimate_slant, unslant, unslant_strokes
from arabprep.words.stems import rising_stems
from benchmarks.papers.slant import sheared
from synth import text
from synth.fonts import ARABIC_FONTS
from synth.render import render_page
from synth.subwords import render_subwords

LINE = render_subwords(text.ARABIC[1], "Noto Sans Arabic", 40).strip
LEANS = st.floats(0.22, 0.6) | st.floats(-0.6, -0.22)


def comb(slants):
    """Stems of these slants on one joining stroke."""
    image = np.full((70, 70 * len(slants) + 40), 255, np.uint8)
    cv2.line(image, (20, 58), (image.shape[1] - 20, 58), 0, 3)
    for index, slant in enumerate(slants):
        foot = 50 + 70 * index
        cv2.line(image, (foot, 60), (round(foot + 40 * slant), 20), 0, 3, cv2.LINE_AA)
    return Strip(image, 60, 50, lambda points: points)


def with_slant(page, mode):
    return replace(page, options=replace(page.options, slant=mode))


@given(LEANS)
def test_a_known_slant_is_recovered(slant):
    assert estimate_slant(unslant(LINE, -slant)) == pytest.approx(slant, abs=0.05)


@pytest.mark.parametrize("font", ARABIC_FONTS)
def test_upright_print_is_left_alone(font):
    lines = [*text.ARABIC[:3], text.VOWELLED[0], "ورد", "7/7/77", text.DOTTED]
    page = arabprep.process(render_page(lines, font=font, width=1400).image)
    assert page.lines
    for line in page.lines:
        assert np.array_equal(
            cut_line(page, line).image, cut_line(with_slant(page, "off"), line).image
        )


def test_the_same_lines_on_another_image_are_measured_again():
    page = arabprep.process(
        render_page(text.ARABIC[1:2], font="Noto Sans Arabic", width=1400).image
    )
    (line,), image = page.lines, page.image
    cut_line(page, line)
    move = np.array([[1, -0.35, 0.35 * line.baseline[0, 1]], [0, 1, 0]])
    leaning = replace(page, image=cv2.warpAffine(image, move, image.shape[::-1], borderValue=255))
    assert estimate_slant(cut_line(with_slant(leaning, "off"), line)) > 0.3
    assert estimate_slant(cut_line(leaning, line)) == 0


@given(st.lists(st.floats(-0.6, 0.6), min_size=1, max_size=30), st.booleans())
def test_no_ink_is_lost_and_points_map_back(slants, by_stroke):
    stems = np.c_[np.linspace(50, 900, len(slants)), slants]
    strip = unslant_strokes(LINE, stems) if by_stroke else unslant(LINE, slants[0])
    y, x = np.nonzero(strip.image < 40)
    back = np.rint(strip.to_page(np.c_[x, y].astype(float))).astype(int)
    assert (back[:, 1] == y).all()
    assert (LINE.image[y, back[:, 0]] < 128).all()
    assert np.sum(255.0 - strip.image) == pytest.approx(np.sum(255.0 - LINE.image), rel=0.05)
    on_baseline = strip.to_page(np.array([[0, LINE.baseline], [400, LINE.baseline]]))
    np.testing.assert_allclose(on_baseline[1] - on_baseline[0], (400, 0), atol=1e-6)


def test_each_stroke_is_stood_upright_about_its_own_foot():
    slants = [0.4, -0.3, 0.0, 0.25, -0.45]
    stems = rising_stems(comb(slants))
    np.testing.assert_allclose(stems[np.argsort(stems[:, 0]), 1], slants, atol=0.06)
    upright = unslant_strokes(comb(slants), stems)
    after = rising_stems(upright)
    np.testing.assert_allclose(after[:, 1], np.zeros(5), atol=0.07)
    feet = upright.to_page(np.c_[np.sort(after[:, 0]), np.full(5, 60)])[:, 0]
    np.testing.assert_allclose(feet, 50 + 70 * np.arange(5), atol=2)


@pytest.mark.parametrize("mode", ["line", "stroke"])
def test_a_short_line_and_a_word_take_the_slant_around_them(mode):
    upright = render_page([*text.ARABIC[:4], "قال"], font="Noto Sans Arabic", size=28).image
    options = arabprep.Options(dewarp=False, level="word", slant=mode)
    page = arabprep.process(sheared(upright, "lines+"), options)
    first, short = page.lines[0], page.lines[-1]
    assert estimate_slant(cut_line(with_slant(page, "off"), short)) is None
    for strip in (cut_line(page, short), cut_word(page, first, first.words[1])):
        assert strip.image.shape[1] < 5 * strip.height
        assert np.abs(rising_stems(strip)[:, 1]).max() < 0.15


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 1), (30, 90)])
@pytest.mark.parametrize("grey", [0, 255])
def test_degenerate_strips(shape, grey):
    strip = Strip(np.full(shape, grey, np.uint8), shape[0] * 0.7, shape[0], lambda points: points)
    assert estimate_slant(strip) is None
    assert not len(rising_stems(strip))
    assert len(unslant(strip, 0.3).image) == shape[0]
    assert len(unslant_strokes(strip, np.array([[0, 0.3]])).image) == shape[0]


@pytest.mark.parametrize(("stems", "wary"), [(2, None), (6, pytest.approx(0.4, abs=0.05))])
def test_the_two_slashes_of_a_date_are_no_slant_on_an_upright_page(stems, wary):
    strip = comb([0.4] * stems)
    strip = replace(strip, image=np.pad(strip.image, ((0, 0), (0, 400)), constant_values=255))
    assert estimate_slant(strip) == pytest.approx(0.4, abs=0.05)
    assert estimate_slant(strip, wary=True) == wary

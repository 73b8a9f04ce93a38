from dataclasses import replace

import cv2
import numpy as np
import pytest

from arabprep.lines.line_classes import classify_strips, is_upside_down
from benchmarks.accuracy.orientation import found_turn, strips_of, wrong_turns
from synth import text
from synth.render import render_line, render_page

WRITING = [
    ("Scheherazade", text.ARABIC, "arabic"),
    ("Scheherazade Bold", text.VOWELLED, "arabic"),
    ("Noto Sans Arabic", text.PERSIAN, "arabic"),
    ("DejaVu Serif", text.ENGLISH, "latin"),
]


def lines(sentences, font, size=26):
    return [render_line(sentence, font=font, size=size).image for sentence in sentences[:8]]


@pytest.mark.parametrize(("font", "sentences", "script"), WRITING)
@pytest.mark.parametrize("turned", [0, 1])
@pytest.mark.parametrize("size", [22, 70])
def test_script_and_orientation(font, sentences, script, turned, size):
    strips = strips_of(lines(sentences, font, size), 2 * turned)
    line_classes = classify_strips(strips)
    assert ((line_classes.turned > 0) == turned).all()
    assert ((line_classes.latin > line_classes.arabic) == (script == "latin")).all()
    assert is_upside_down(strips) == turned


def test_upside_down_notes_do_not_turn_an_upright_page():
    images = lines(text.ARABIC, "Scheherazade")
    assert not is_upside_down(strips_of(images[:5]) + strips_of(images[:7], 2))
    assert is_upside_down(strips_of(images[:2]) + strips_of(images, 2))


def test_only_the_ink_is_read():
    (strip,) = strips_of(lines(text.ARABIC[:1], "Scheherazade", 40))
    padded = cv2.copyMakeBorder(strip.image, 50, 0, 0, 0, cv2.BORDER_CONSTANT, value=255)
    line_classes = classify_strips([strip, replace(strip, image=padded, height=3, baseline=0)])
    np.testing.assert_allclose(*np.c_[line_classes.turned, line_classes.arabic], rtol=0.1)


@pytest.mark.parametrize("number", ["1924", "١٢٧", "٣٤٥ ٦٧٨ ١٩٠ ٢٥", "12 345 678 90 1886"])
@pytest.mark.parametrize("turns", [0, 2])
def test_digits_decide_nothing(number, turns):
    strips = strips_of(lines([number] * 8, "Scheherazade", 40), turns)
    assert not is_upside_down(strips)
    assert [classify_strips(strips[:1]).script(each) for each in ("arabic", "latin")] == [
        "arabic",
        "latin",
    ]


def test_strips_without_writing_give_no_evidence():
    rule = np.full((30, 300), 255, np.uint8)
    rule[14:16] = 0
    shapes = [(1, 1), (1, 50), (50, 1), (30, 200)]
    empty = [np.full(shape, grey, np.uint8) for shape in shapes for grey in (0, 255)]
    line_classes = classify_strips(strips_of([rule, *empty]))
    np.testing.assert_allclose(line_classes.turned, 0, atol=0.05)
    assert not line_classes.legible.any()
    assert not is_upside_down([])


@pytest.mark.parametrize(("font", "sentences", "_"), WRITING)
@pytest.mark.parametrize("turn", range(4))
def test_a_turned_page_is_stood_up(font, sentences, _, turn):
    page = render_page(8, sentences=sentences, font=font, size=32, width=900).image
    assert found_turn(np.ascontiguousarray(np.rot90(page, turn))) == turn


@pytest.mark.parametrize(
    "name", ["manuscripts/sbb_glaser_96-page_5.jpg", "unlabelled/boston_cooking_a.jpg"]
)
def test_real_pages_turned_all_four_ways(shared, name):
    assert not wrong_turns(shared / "corpus" / name).size

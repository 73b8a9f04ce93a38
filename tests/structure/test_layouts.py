"""Rendered pages through the whole pipeline, and the measures that score them."""

import numpy as np
import pytest

import arabprep
from benchmarks.accuracy.modern import plain_text, table_shapes, word_f
from benchmarks.accuracy.regions import (
    FIRST_HELD_OUT_SEED,
    Tally,
    _unturn,
    match,
    overlap,
    process_rendered,
)
from synth.layouts import HELD_OUT, TUNING, render_layout


def test_the_regions_of_rendered_pages_are_found_and_typed():
    tally = Tally()
    for seed in (0, 1, 3):
        truth = render_layout(seed)
        tally.add(truth, arabprep.process(truth.image, arabprep.Options(dewarp=False)))
    assert len(tally.matched) == 9, "a kind of region was never found"
    assert tally.f_measure() > 0.9
    assert tally.passed == tally.made


def test_a_seed_gives_the_same_page():
    assert np.array_equal(render_layout(5).image, render_layout(5).image)


def test_held_out_pages_share_nothing_with_those_tuned_on():
    one, other = ({*each.plans, *each.fonts, each.latin_font} for each in (TUNING, HELD_OUT))
    assert not one & other


def test_a_match_needs_the_right_kind_and_half_the_area():
    truth = render_layout(5)
    kind, (left, top, right, bottom) = truth.regions[0].kind, truth.regions[0].box
    third = (left, top, left + (right - left) / 3, bottom)
    assert overlap(third, truth.regions[0].box) == pytest.approx(1 / 3)
    found = [(kind, third), ("list", (left, top, right, bottom))]
    assert match(truth, found) == {}
    assert match(truth, [*found, (kind, (left, top, right, bottom))]) == {0: 2}


@pytest.mark.parametrize("turns", range(4))
def test_points_of_a_turned_page_are_turned_back(turns):
    image = np.zeros((5, 8))
    image[1, 6] = 1
    turned = np.rot90(image, turns)
    assert _unturn(np.argwhere(turned)[:, ::-1], turned.shape[::-1], turns).tolist() == [[6, 1]]


def test_markdown_truth_gives_its_text_and_its_tables():
    table = '<table><tr><th colspan="3">باب</th></tr><tr><td>قلم</td><td/><td/></tr></table>'
    assert table_shapes(f"# **كتاب**\n{table}") == [(2, 3)]
    assert plain_text(f"# **كتاب**\n{table}") == "كتاب باب قلم"
    assert word_f("كتاب باب قلم", "باب، كتاب") == pytest.approx(80)


def test_close_set_latin_lines_tell_which_way_is_up():
    _, page, turns = process_rendered(FIRST_HELD_OUT_SEED + 93, HELD_OUT)
    assert turns == 3
    assert [step.detail for step in page.steps if step.name == "orient"] == [
        "was turned by 90 degrees"
    ]

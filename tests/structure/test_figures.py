"""Figures are found, and writing of any kind is left alone."""

import cv2
import numpy as np
import pytest

from arabprep import Options, process
from arabprep.page import cleaned_image
from arabprep.raster import to_grey
from synth import pictures
from synth.effects import noise, shadow, stain
from synth.render import render_line, render_page

AS_IT_IS = Options(dewarp=False)
PLACE = np.s_[260:500, 150:510]


def text_page(leading=1.5, font="Amiri"):
    return render_page(22, font=font, size=24, leading=leading, width=660, margin=50).image


def figures_of(image):
    regions = process(image, AS_IT_IS).regions
    outlines = [each.polygon.astype(np.int32) for each in regions if each.kind == "figure"]
    return cv2.fillPoly(np.zeros_like(image), outlines, 1)


def for_engines(image):
    return cleaned_image(process(image, AS_IT_IS))


def enhanced(image):
    return process(image, Options(dewarp=False, colour=True, level="page")).image


def page_with_room():
    page = text_page()
    page[230:530] = 255
    return page


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("draw", dict.fromkeys(pictures.PICTURES))
def test_a_picture_is_found_and_the_text_around_it_is_kept(draw, seed):
    page = page_with_room()
    page[PLACE] = draw(np.random.default_rng(seed), 360, 240)
    found = figures_of(noise(page))
    assert found[PLACE][page[PLACE] < 200].mean() > 0.6
    assert not found[:230].any()
    assert not found[530:].any()


@pytest.mark.parametrize("size", [60, 110, 170])
@pytest.mark.parametrize("font", ["Amiri Bold", "Noto Kufi Arabic Bold", "Scheherazade"])
def test_a_large_heading_is_no_figure(font, size):
    page = page_with_room()
    heading = render_line("مجلة العلوم", font=font, size=size, margin=0).image[:290, :640]
    page[235 : 235 + len(heading), 10 : 10 + heading.shape[1]] = heading
    assert not figures_of(page).any()


def test_lines_that_touch_are_no_figure():
    page = cv2.erode(text_page(leading=0.9, font="Amiri Bold"), np.ones((2, 2), np.uint8))
    assert not figures_of(page).any()


def test_a_grid_and_a_frame_are_no_figure():
    page = text_page()
    page[260:501:40, 50:611] = page[260:501, 50:611:140] = 0
    cv2.ellipse(page, (330, 700), (300, 90), 0, 0, 360, 0, 2)
    assert not figures_of(page).any()


@pytest.mark.parametrize("light", [False, True])
def test_text_on_a_panel_is_no_figure(light):
    page = text_page()
    page[PLACE] = 255 - 0.8 * page[PLACE] if light else 0.75 * page[PLACE]
    assert not figures_of(page).any()


@pytest.mark.parametrize("seed", range(4))
def test_stains_and_shadows_are_no_figure(seed):
    page = page_with_room()
    assert not figures_of(noise(shadow(stain(page, seed=seed), seed=seed))).any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 500), (500, 3), (300, 300)])
@pytest.mark.parametrize("level", [0, 255])
def test_an_even_page_has_no_figure_and_no_panel(shape, level):
    page = np.full(shape, level, np.uint8)
    assert figures_of(page).shape == shape
    assert not figures_of(page).any()
    assert np.array_equal(enhanced(page), page)


@pytest.mark.parametrize("colour", [False, True])
def test_light_writing_on_a_dark_band_is_turned_over_for_the_engine(colour):
    wanted, band = page_with_room(), np.s_[340:400, 100:560]
    wanted[345:395, 130:530] = text_page()[42:92, 130:530]
    page = wanted.copy()
    page[band] = 255 - 0.8 * page[band]
    turned = for_engines(page := np.dstack([page, page, page.clip(70)]) if colour else page)
    inner = np.s_[346:394, 110:550]
    assert np.abs(turned[inner].astype(int) - wanted[inner]).mean() < 8
    assert np.array_equal(turned[:330], to_grey(page)[:330])


def test_a_dark_band_is_turned_over_on_a_dark_desk_too():
    page = page_with_room()
    page[345:395, 130:530] = text_page()[42:92, 130:530]
    page[340:400, 100:560] = 255 - 0.8 * page[340:400, 100:560]
    turned = for_engines(np.pad(page, 60, constant_values=40))[60:-60, 60:-60]
    assert np.median(turned[346:394, 110:550]) == 255


@pytest.mark.parametrize("draw", dict.fromkeys(pictures.PICTURES))
def test_a_picture_is_not_turned_over(draw):
    page = page_with_room()
    page[PLACE] = draw(np.random.default_rng(0), 360, 240)
    assert np.corrcoef(enhanced(page)[PLACE].ravel(), page[PLACE].ravel())[0, 1] > 0.8

"""Kinds of page that the engine alone reads well, so that we must not read them worse."""

import cv2
import numpy as np
import pytest
from hosts import cer

from arabprep import Options, load_engine, process, recognise
from synth.awkward_pages import newspaper, poem, shaded, stamped, with_kashida
from synth.effects import noise, show_through
from synth.render import render_page
from synth.stationery import dotted_form
from synth.text import VOWELLED

NASKH, SANS = "Noto Naskh Arabic", "Noto Sans Arabic"
STYLES = [(NASKH, 26), (NASKH, 44), (SANS, 32), ("Amiri", 40), ("DejaVu Sans", 28)]


@pytest.fixture(scope="module")
def engine():
    return load_engine("tesseract")


def order_of(truth, page):
    """For each true line, the index of the found line that passes nearest to its middle."""
    found = [page.warp.to_source(line.baseline) for line in page.lines]
    middles = [line.baseline.mean(axis=0) for line in truth.lines]
    return [np.argmin([np.hypot(*(each - at).T).min() for each in found]) for at in middles]


@pytest.mark.parametrize(("font", "size"), STYLES)
@pytest.mark.parametrize(("columns", "gutter"), [(2, 0.8), (3, 1.1)])
def test_justified_columns_are_read_one_by_one(font, size, columns, gutter):
    truth = newspaper(seed=size, font=font, size=size, columns=columns, gutter=gutter)
    assert order_of(truth, process(truth.image)) == list(range(12 * columns))


@pytest.mark.parametrize(("font", "size"), STYLES)
@pytest.mark.parametrize("gap", [1, 3, 9])
def test_verse_is_read_across_whatever_its_gap(font, size, gap):
    truth = poem(font=font, size=size, gap=gap)
    page = process(truth.image)
    assert (np.diff(order_of(truth, page)) >= 0).all()
    assert len(page.leaves) == 1


def test_the_user_can_say_how_columns_are_read():
    verse = poem(font=NASKH, size=30, gap=3)
    down = order_of(verse, process(verse.image, Options(columns="down")))
    assert down[::2] + down[1::2] == list(range(16))
    prose = newspaper(seed=0, font=NASKH, size=30, columns=2, gutter=1)
    across = order_of(prose, process(prose.image, Options(columns="across")))
    assert max(across[0], across[12]) < across[1]


@pytest.mark.parametrize(("font", "size"), STYLES)
@pytest.mark.parametrize("length", [8, 30])
def test_drawn_out_words_stay_on_their_line_and_are_read(engine, font, size, length):
    truth = with_kashida(seed=size + length, font=font, size=size, length=length)
    page = recognise(process(truth.image), engine)
    assert len(page.lines) == 7
    assert cer(page.text, truth.text) < 6


@pytest.mark.parametrize(("font", "size"), STYLES)
def test_a_flat_form_stays_flat_and_its_dots_are_not_read(engine, font, size):
    truth = dotted_form(seed=size, font=font, size=size)
    page = recognise(process(truth.image), engine)
    assert page.warp.is_identity
    assert len(page.lines) == 5
    assert cer(page.text, truth.text) < 8
    assert page.text.count(".") < 4


@pytest.mark.parametrize("font", [NASKH, SANS, "Amiri", "Scheherazade"])
@pytest.mark.parametrize(("size", "leading"), [(30, 1.9), (56, 2.0), (72, 2.6)])
def test_vowel_marks_make_no_lines_at_any_size(font, size, leading):
    style = {"font": font, "size": size, "leading": leading, "width": 20 * size}
    page = process(render_page(6, seed=size, sentences=VOWELLED, justify=False, **style).image)
    assert len(page.lines) == 6
    assert not page.warnings


@pytest.mark.parametrize("colour", [(40, 60, 190), (200, 30, 40), (120, 50, 170), (20, 130, 70)])
@pytest.mark.parametrize(("size", "radius", "square"), [(30, 120, False), (42, 150, True)])
def test_a_coloured_stamp_does_not_spoil_the_text(engine, colour, size, radius, square):
    truth = render_page(8, seed=size, font=NASKH, size=size)
    image = noise(stamped(truth.image, colour=colour, radius=radius, square=square))
    assert cer(recognise(process(image), engine).text, truth.text) < 3


def test_a_coloured_heading_in_a_box_is_no_stamp():
    image = np.dstack([render_page(8, font=NASKH).image] * 3)
    image[90:165, :, 0] = 255
    cv2.rectangle(image, (80, 85), (1020, 165), (255, 0, 0), 3)
    assert len(process(image).lines) == 8


@pytest.mark.parametrize(("size", "step", "dot"), [(30, 5, 1), (36, 6, 2), (48, 7, 2), (72, 9, 3)])
def test_dotted_shading_does_not_spoil_the_text(engine, size, step, dot):
    truth = render_page(8, seed=size, font=SANS, size=size, width=28 * size)
    page = recognise(process(shaded(truth.image, step=step, dot=dot)), engine)
    assert cer(page.text, truth.text) < 4


@pytest.mark.parametrize(("font", "size"), STYLES)
@pytest.mark.parametrize("strength", [0.2, 0.45])
def test_show_through_is_not_read(font, size, strength):
    back = render_page(12, seed=size, font=font, size=size).image
    front = np.full_like(back, 255)
    page = process(noise(show_through(front, back, strength=strength)))
    assert not page.lines
    assert all(step.applied for step in page.steps if step.name == "lines")
    top = render_page(3, font=font, size=size).image[:-60]
    front[: len(top)] = top
    assert len(process(noise(show_through(front, back, strength=strength / 2))).lines) == 3


@pytest.mark.parametrize(("font", "size"), [(NASKH, 30), (SANS, 44), ("Amiri", 60)])
def test_a_low_box_around_a_heading_is_no_drawn_out_word(font, size):
    style = {"font": font, "size": size, "leading": 2.4, "width": 20 * size, "margin": 2 * size}
    image = render_page(5, seed=size, **style).image.copy()
    plain = process(image)
    (left, top), (right, bottom) = (f(plain.lines[0].polygon, axis=0) for f in (np.min, np.max))
    cv2.rectangle(image, (int(left) - size, int(top)), (int(right) + size, int(bottom)), 0, 3)
    boxed = process(image)
    long = [line for line in boxed.lines if np.ptp(line.baseline[:, 0]) > 3 * size]
    assert len(long) == 5
    assert abs(long[0].baseline[:, 1].mean() - plain.lines[0].baseline[:, 1].mean()) < size / 8

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw

from arabprep.geometry.strip import Strip
from arabprep.words.split import split_words
from benchmarks.papers.subwords import hits
from synth import text
from synth.fonts import load_font
from synth.render import render_line
from synth.subwords import SUBWORD, found, render_subwords

FONTS = ["Amiri", "Scheherazade", "Noto Naskh Arabic"]


def subword_polygons(strip):
    return [
        part.polygon
        for word in split_words(strip, "arabic", subwords=True)
        for part in word.subwords
    ]


def test_truth_follows_the_joining_rules():
    assert SUBWORD.findall("الورّاق شيء بثينة") == ["ا", "لو", "رّ", "ا", "ق", "شي", "ء", "بثينة"]


@pytest.mark.parametrize("font", FONTS)
def test_truth_looks_like_the_line_set_in_one_piece(font):
    truth, face = render_subwords(text.ARABIC[0], font, 60), load_font(font, 60)
    whole = Image.new("L", truth.image.shape[::-1], 255)
    at = whole.width - 60 - face.getlength(text.ARABIC[0]), truth.baseline
    ImageDraw.Draw(whole).text(at, text.ARABIC[0], font=face, anchor="ls")
    ink = np.array(whole) < 128
    assert np.mean(truth.inks.any(axis=0)[ink]) > 0.85


def test_the_measure_refuses_a_body_without_its_dot_and_two_bodies_in_one():
    truth = render_subwords("ب د", "Noto Sans Arabic", 60)
    left, right = np.flatnonzero(truth.inks[0].any(axis=0))[[0, -1]]

    def box(left, bottom):
        return [np.array([[left, 0], [right, 0], [right, bottom], [left, bottom]])]

    assert found(truth.inks, box(left, 150)).tolist() == [True, False]
    assert not found(truth.inks, box(left, truth.baseline + 2)).any()
    assert not found(truth.inks, box(0, 150)).any()


@pytest.mark.parametrize("font", FONTS)
def test_the_pipeline_finds_subwords_with_their_own_dots(font):
    words, subwords = hits([*text.ARABIC[18:26], text.DOTTED, text.VOWELLED[0]], font, 40)
    assert np.mean(subwords) >= 0.95
    assert np.mean(words) >= 0.9


def test_subwords_that_no_vertical_cut_separates():
    truth = render_subwords("وراء الجوز والقطن ركب", "Amiri", 60)
    columns = truth.inks.any(axis=1)
    assert (columns.sum(axis=0) > 1).sum() > 10
    assert found(truth.inks, subword_polygons(truth.strip)).all()


def test_a_crack_in_a_joining_stroke_does_not_part_a_subword():
    truth = render_subwords("كتــــب", "Noto Naskh Arabic", 80)
    lone = np.flatnonzero(truth.inks[0].sum(axis=0) <= 8)
    crack = lone[len(lone) // 2]
    truth.image[:, crack : crack + 2] = 255
    assert len(subword_polygons(truth.strip)) == 1
    truth.image[:, crack : crack + 6] = 255
    assert len(subword_polygons(truth.strip)) == 2


def test_arabic_is_read_from_the_right_in_page_coordinates():
    truth = render_subwords(text.ARABIC[1], "Noto Naskh Arabic", 40)
    moved = subword_polygons(replace(truth.strip, to_page=lambda points: points + 500))
    assert [found(truth.inks, [p - 500]).argmax() for p in moved] == list(range(len(truth.inks)))


@pytest.mark.parametrize("font", ["Noto Serif", "DejaVu Sans"])
def test_latin_is_read_from_the_left(font):
    line = render_line(text.ENGLISH[0], font=font)
    strip = Strip(line.image, line.lines[0].baseline[0, 1], 36, lambda points: points)
    words = split_words(strip, "latin", subwords=False)
    middles = [(word.box[0] + word.box[2]) / 2 for word in line.lines[0].words]
    ours = [(word.polygon[:, 0].min() + word.polygon[:, 0].max()) / 2 for word in words]
    np.testing.assert_allclose(ours, middles, atol=6)
    assert not any(word.subwords for word in words)


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 1), (30, 90)])
@pytest.mark.parametrize("baseline", [-5, 10, 200])
def test_degenerate_strips(shape, baseline):
    def words(image):
        return split_words(Strip(image, baseline, 12, lambda p: p), "arabic", subwords=True)

    assert words(np.full(shape, 255, np.uint8)) == words(np.zeros(shape, np.uint8)) == ()
    specks = np.where(np.random.default_rng(0).random(shape) < 0.1, 0, 255).astype(np.uint8)
    assert all(len(word.polygon) >= 3 and word.subwords for word in words(specks))

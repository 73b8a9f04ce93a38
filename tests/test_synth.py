import cv2
import numpy as np
import pytest

from arabprep.errors import MissingDependencyError
from synth import fonts
from synth.render import render_line, render_page
from synth.samples import write_samples
from synth.warps import WARPS, warp


@pytest.mark.parametrize("kind", WARPS)
def test_the_true_map_says_where_ink_went(kind):
    dots = np.array([(x, y) for x in (20, 200, 380) for y in (20, 250, 480)])
    page = np.full((500, 400), 255, np.uint8)
    for dot in dots.tolist():
        cv2.circle(page, dot, 5, 0, -1)
    warped = warp(page, kind, seed=3)
    centres = cv2.connectedComponentsWithStats((warped.image < 128).astype(np.uint8))[3][1:]
    expected = warped.to_source(dots)
    assert len(centres) == len(dots)
    assert np.linalg.norm(centres[:, None] - expected, axis=2).min(axis=0).max() < 0.5
    assert np.ptp(expected - dots, axis=0).max() > 5


@pytest.mark.parametrize("font", fonts.ARABIC_FONTS)
def test_word_boxes_hold_all_the_ink_and_run_right_to_left(font):
    page = render_page(3, font=font)
    for line in page.lines:
        assert (np.diff([word.box[0] for word in line.words]) < 0).all()
        for left, top, right, bottom in (word.box for word in line.words):
            assert page.image[top:bottom, left:right].min() < 128
    for left, top, right, bottom in (word.box for line in page.lines for word in line.words):
        page.image[top:bottom, left:right] = 255
    assert page.image.min() == 255


def test_latin_words_in_an_arabic_line_keep_their_order():
    (line,) = render_line("قرأ old book أمس").lines
    from_left = [word.text for word in sorted(line.words, key=lambda word: word.box)]
    assert from_left == ["أمس", "old", "book", "قرأ"]


def test_a_missing_font_names_its_package(monkeypatch, tmp_path):
    monkeypatch.setattr(fonts, "FOLDERS", (tmp_path,))
    with pytest.raises(MissingDependencyError, match="apt-get install fonts-hosny-amiri"):
        fonts.find_font.__wrapped__("Amiri")


def test_samples_come_with_their_truth(tmp_path, samples):
    write_samples(tmp_path)
    images = sorted(path.name for path in tmp_path.glob("*.jpg"))
    assert images == sorted(path.name for path in samples.glob("*.jpg"))
    for image in images:
        truth = (tmp_path / image).with_suffix(".gt.txt").read_text("utf-8")
        assert len(truth.splitlines()) == {"carpet.jpg": 12, "plate.jpg": 9}.get(image, 16)

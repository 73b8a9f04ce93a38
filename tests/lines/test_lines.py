from itertools import pairwise

import cv2
import numpy as np
import pytest

from arabprep import Options, process
from synth.effects import photograph
from synth.render import render_line, render_page
from synth.text import ARABIC, DOTTED, ENGLISH, VOWELLED, vocabulary

FONTS = ["Amiri", "Scheherazade", "Noto Naskh Arabic"]
AS_IT_IS = Options(dewarp=False)


def inside(line, shape):
    return cv2.fillPoly(np.zeros(shape, np.uint8), [np.rint(line.polygon).astype(np.int32)], 1) > 0


def layers(texts, **style):
    """The ink of each line of a page, drawn alone."""
    pages = (
        render_page([text if row == own else "ـ" for row, text in enumerate(texts)], **style)
        for own in range(len(texts))
    )
    filler = render_page(["ـ"] * len(texts), **style).image < 255
    return [(page.image < 100) & ~filler for page in pages]


@pytest.mark.parametrize("font", FONTS)
def test_a_fully_vowelled_page_has_exactly_its_lines(font):
    assert len(process(render_page(12, sentences=VOWELLED, font=font).image).lines) == 12


@pytest.mark.parametrize("font", FONTS)
@pytest.mark.parametrize("repeats", [1, 3])
def test_a_line_of_dotted_letters_is_one_line(font, repeats):
    texts = [line.text for line in render_page(6, font=font).lines]
    texts.insert(3, " ".join([DOTTED] * repeats))
    assert len(process(render_page(texts, font=font).image).lines) == 7


@pytest.mark.parametrize("font", FONTS)
def test_a_polygon_holds_its_own_marks_and_no_others(font):
    texts = [line.text for line in render_page(6, sentences=VOWELLED, font=font).lines]
    image = render_page(texts, font=font).image
    inks = layers(texts, font=font)
    for own, line in zip(inks, process(image, AS_IT_IS).lines, strict=True):
        held = inside(line, image.shape)
        assert (own & held).sum() > 0.99 * own.sum()
        assert (np.any(inks, axis=0) & ~own & held).sum() < 0.015 * own.sum()


def test_lines_that_touch_are_parted():
    texts = [line.text for line in render_page(8, font="Amiri Bold").lines]
    style = {"font": "Amiri Bold", "leading": 1.05}
    image, inks = render_page(texts, **style).image, layers(texts, **style)
    _, labels = cv2.connectedComponents((image < 128).view(np.uint8))
    assert sum(len(np.intersect1d(labels[a], labels[b])) for a, b in pairwise(inks)) > 5
    lines = process(image, AS_IT_IS).lines
    held = [own & inside(line, image.shape) for own, line in zip(inks, lines, strict=True)]
    assert np.sum(held) > 0.92 * np.sum(inks)


@pytest.mark.parametrize("method", ["profile", "skeleton"])
def test_baselines_of_a_photo_lie_on_its_lines(method):
    original = render_page(12)
    photo = photograph(original.image, seed=1)
    page = process(photo.image, Options(baselines=method))
    for line, true in zip(page.lines, original.lines, strict=True):
        x, y = page.warp.to_source(line.baseline).T
        assert np.abs(y - np.interp(x, *photo.to_source(true.baseline).T)).mean() < 5


def test_frames_rules_and_underlines_are_not_text():
    original = render_page(8)
    image = original.image.copy()
    cv2.rectangle(image, (60, 60), (1040, len(image) - 60), 0, 3)
    under = int(original.lines[2].baseline[0, 1]) + 14
    cv2.line(image, (300, under), (900, under), 0, 2)
    lines = process(image, AS_IT_IS).lines
    assert len(lines) == 8
    assert all(line.polygon[:, 0].min() > 65 and line.polygon[:, 0].max() < 1035 for line in lines)


@pytest.mark.parametrize("number", ["١", "١٩", "٧", "248"])
def test_a_lone_page_number_is_kept_on_a_photo_and_an_ornament_is_not(number):
    image = np.pad(render_page(10).image, ((0, 120), (0, 0)), constant_values=255)
    digits = render_line(number, size=36, margin=0).image
    image[-150 : len(digits) - 150, 540 : 540 + digits.shape[1]] = digits
    x = np.arange(400, 700)
    cv2.polylines(image, [np.c_[x, 60 + 3 * np.sin(x / 9)].astype(np.int32)], False, 0, 2)
    page = process(photograph(image, seed=1).image)
    assert len(page.lines) == 11
    assert page.regions[-1].kind == "page-number"


@pytest.mark.parametrize("text", [ARABIC[3], VOWELLED[0], ENGLISH[0], "في البيت"])
@pytest.mark.parametrize(("size", "margin"), [(24, 30), (40, 4), (90, 30), (90, 400)])
def test_an_image_of_one_line_is_one_line_and_is_not_moved(text, size, margin):
    page = process(render_line(text, size=size, margin=margin).image)
    assert len(page.lines) == 1
    assert page.warp.is_identity


@pytest.mark.parametrize("ruled", [True, False])
def test_a_page_of_nothing_but_a_table_has_a_line_for_each_cell_and_is_not_moved(ruled):
    image, words = np.full((700, 1300), 255, np.uint8), iter(vocabulary()[40:])
    for row, column in np.ndindex(6, 5):
        x, y = 50 + 240 * column, 50 + 100 * row
        word = render_line(next(words), font="Noto Naskh Arabic", margin=0).image
        image[y + 25 : y + 25 + len(word), x + 220 - word.shape[1] : x + 220] = word
        if ruled:
            cv2.rectangle(image, (x, y), (x + 240, y + 100), 0, 2)
    page = process(image)
    assert len(page.lines) == 30
    assert page.warp.is_identity


def test_a_heading_three_times_the_size_of_the_text_is_one_line():
    body = render_page(8, sentences=ENGLISH, font="DejaVu Serif", size=28).image
    heading = render_line("History of Paper", font="DejaVu Serif", size=96).image
    top = np.pad(heading, ((40, 0), (80, 1020 - heading.shape[1])), constant_values=255)
    assert len(process(np.vstack([top, body])).lines) == 9


def test_a_footnote_number_stays_on_its_line():
    original = render_page(6, leading=2.3)
    image, number = original.image.copy(), render_line("(١٢)", size=20, margin=0).image
    top = int(original.lines[3].baseline[0, 1]) - 38
    image[top : top + len(number), 60 : 60 + number.shape[1]] = number
    assert len(process(image, AS_IT_IS).lines) == 6


@pytest.mark.parametrize("degrees", [45, 90, -60, -90])
def test_a_marginal_note_at_an_angle_gets_lines_of_its_own(degrees):
    body = render_page(14).image
    note = render_page(4, sentences=ARABIC[5:], size=28, width=420, margin=40, leading=1.6).image
    turn = cv2.getRotationMatrix2D((210, 130), degrees, 1) + np.array([[0, 0, 30], [0, 0, 350]])
    margin = cv2.warpAffine(note, turn, (480, len(body)), borderValue=255)
    page = process(np.hstack([margin, body]))
    ends = [page.warp.to_source(line.baseline[[0, -1]]) for line in page.lines]
    notes = [end - start for start, end in ends if start[0] < 480]
    assert len(ends) - len(notes) == 14
    assert [np.degrees(np.arctan2(-dy, dx)) for dx, dy in notes] == pytest.approx(
        [degrees] * 4, abs=5
    )


def test_a_level_note_in_the_margin_is_not_joined_to_the_body():
    original = render_page(12, width=1300, margin=200)
    image, note = original.image.copy(), render_line("حاشية مهمة", size=28, margin=0).image
    top = int(original.lines[4].baseline[0, 1]) - 24
    image[top : top + len(note), 1135 : 1135 + note.shape[1]] = note
    lefts = [line.baseline[0, 0] for line in process(image, AS_IT_IS).lines]
    assert len(lefts) == 13
    assert lefts[-1] > 1120

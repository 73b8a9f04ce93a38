"""Each row of a form or a primer reaches the reader as one line, with all that stands in it."""

import re

import cv2
import numpy as np
import pytest

from arabprep import Options, Role, load_engine, process, recognise
from arabprep.lines.images import cut_line
from arabprep.reader.alphabet import EASTERN, WESTERN
from synth.questionnaires import comb_form, primer, questionnaire, regulations

NASKH, SANS, KUFI = "Noto Naskh Arabic", "Noto Sans Arabic", "Noto Kufi Arabic"


def whole_rows(printed):
    """The page, once it is plain that each row is one line of text, which holds its points."""
    page = process(printed.image, Options(level="line"))
    assert not {"table", "figure", "marginalia"} & {region.kind for region in page.regions}
    assert len(page.lines) == len(printed.rows)
    for line, points in zip(page.lines, printed.points, strict=True):
        polygon = page.warp.to_source(line.polygon).astype(np.float32)
        assert all(cv2.pointPolygonTest(polygon, tuple(each), True) > -2 for each in points)
    return page


@pytest.mark.parametrize(
    ("font", "size", "digits", "walls", "cell"),
    [
        (NASKH, 30, WESTERN, "joined", 1.5),
        ("Amiri", 36, EASTERN, "joined", 1.3),
        (SANS, 24, EASTERN, "separate", 1.4),
        (KUFI, 28, WESTERN, "separate", 1.8),
        (SANS, 32, WESTERN, "open", 1.2),
        (NASKH, 26, EASTERN, "open", 1.7),
    ],
)
def test_a_comb_is_one_line_with_its_label_and_without_its_walls(font, size, digits, walls, cell):
    printed = comb_form(font, size, digits, walls, cell)
    page = whole_rows(printed)
    for line, points in list(zip(page.lines, printed.points, strict=True))[1:-1]:
        strip = cut_line(page, line)
        centres = cv2.connectedComponentsWithStats((strip.image < 128).view(np.uint8))[3][1:]
        places = page.warp.to_source(strip.to_page(centres))
        assert (places[:, 0] < points[0, 0] + cell * size).sum() == len(points)


@pytest.mark.parametrize(
    ("font", "size", "circles", "slot"),
    [(NASKH, 30, False, 9), ("Amiri", 36, True, 7), (SANS, 22, True, 9.5), (KUFI, 26, False, 8)],
)
def test_options_stay_in_their_row_with_their_boxes(font, size, circles, slot):
    printed = questionnaire(font, size, circles=circles, slot=slot)
    page = whole_rows(printed)
    for line, points in list(zip(page.lines, printed.points, strict=True))[1::2]:
        strip = cut_line(page, line)
        inked = page.warp.to_source(strip.to_page(np.argwhere(strip.image < 128)[:, ::-1] * 1.0))
        for centre in points:
            box = inked[np.abs(inked - centre).max(axis=1) < 0.5 * size]
            assert np.ptp(box, axis=0).min() > 0.75 * size


@pytest.mark.parametrize(
    ("font", "size", "gap"),
    [(NASKH, 36, 1.2), ("Amiri", 44, 2), (SANS, 30, 1.8), ("Noto Nastaliq Urdu", 34, 1.5)],
)
def test_lone_letters_in_a_row_are_one_line(font, size, gap):
    whole_rows(primer(font, size, gap))


@pytest.mark.parametrize(
    ("font", "size", "digits", "gap"),
    [(NASKH, 30, EASTERN, 0.8), ("Amiri", 36, EASTERN, 0.6), ("DejaVu Sans", 24, WESTERN, 0.8)],
)
def test_a_clause_keeps_its_number_and_a_stop_that_stands_apart(font, size, digits, gap):
    whole_rows(regulations(font, size, digits, gap))


@pytest.mark.parametrize(
    ("printed", "engine"),
    [
        (lambda: comb_form(NASKH, 30, WESTERN, "joined", 1.5), "builtin"),
        (lambda: comb_form("Amiri", 36, EASTERN, "joined", 1.3), "builtin"),
        (lambda: comb_form(KUFI, 28, WESTERN, "separate", 1.8), "tesseract"),
        (lambda: questionnaire(NASKH, 30, circles=False, slot=9), "builtin"),
        (lambda: questionnaire("Amiri", 36, circles=True, slot=7), "builtin"),
        (lambda: questionnaire(NASKH, 30, circles=False, slot=9), "tesseract"),
        (lambda: regulations("Amiri", 36, EASTERN, 0.6), "builtin"),
        (lambda: regulations(NASKH, 30, EASTERN, 0.8), "tesseract"),
    ],
)
def test_every_number_and_box_of_a_form_is_read(printed, engine):
    drawn, signs = printed(), re.compile(r"\d+(?:\.\d+)*|[☐☒]")
    read = recognise(process(drawn.image), load_engine(engine)).text
    assert signs.findall(read) == signs.findall("\n".join(drawn.rows)) != []


@pytest.mark.parametrize(("font", "size", "gap"), [(NASKH, 36, 1.2), ("Amiri", 44, 2)])
def test_lone_letters_are_not_made_into_words(font, size, gap):
    drawn = primer(font, size, gap)
    read = recognise(process(drawn.image), load_engine("builtin"))
    assert read.text.split() == " ".join(drawn.rows).split()
    assert read.confidence > 0.6


def test_each_line_has_its_own_id_and_keeps_it_when_it_is_read():
    page = process(comb_form(NASKH, 30, WESTERN, "joined", 1.5).image)
    read = recognise(page, load_engine("builtin"))
    assert len({line.id for line in page.lines}) == len(page.lines) > 3
    assert [line.id for line in read.lines] == [line.id for line in page.lines]
    assert all(isinstance(line.role, Role) for line in read.lines)
    assert [line.boxed for line in read.lines] == [False, *[True] * (len(page.lines) - 2), False]

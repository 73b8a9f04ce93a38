"""Structure on pages of another typesetter than the role model's, and across pages."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from arabprep import EngineSettings, load_engine, process, to_markdown
from arabprep.engines.engine import read_text
from arabprep.formats.documents.placement import Placement
from arabprep.structure.blocks import Block, saved
from arabprep.structure.book import joined, levels_of
from arabprep.structure.counting import counted_on, section_titles
from arabprep.structure.notes import with_notes
from synth import text
from synth.fonts import load_font
from synth.kinds import KINDS, page_of_kind, shape_of
from synth.render import draw_line, render_page

FONT = "Noto Naskh Arabic"
WORDS = [each for each in text.vocabulary() if each.isalpha() and 3 < len(each) < 7]


@pytest.fixture(scope="module")
def engine():
    return load_engine("builtin", EngineSettings())


def read(image, engine):
    return read_text(process(image), engine, words=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [2, 10, 30])
def test_the_markdown_has_the_pages_shape(kind, seed, engine):
    image, truth = page_of_kind(kind, seed)
    assert shape_of(to_markdown(read(image, engine))) == shape_of(truth)


def headings(*own):
    return [Block(kind="heading", text=name, size=size) for name, size in own]


def test_a_title_stands_over_its_numbered_sections_and_a_preface_beside_them():
    sections = ("1 أ", 1.3), ("1.1 ب", 1.3), ("2 ج", 1.3)
    assert levels_of(headings(("دليل الزراعة", 1.25), *sections)) == [1, 2, 3, 2]
    assert levels_of(headings(("مقدمة", 1.3), *sections)) == [1, 1, 2, 1]


def test_a_stop_that_was_read_as_a_zero_is_mended_only_in_its_turn():
    read = ["٠١ أ", "١٠١ ب", "١٢ ج", "١٠٥ د"]
    assert section_titles(read) == ["١. أ", "١.١ ب", "١.٢ ج", "١٠٥ د"]


@pytest.mark.parametrize(
    ("kind", "read", "numbers"),
    [
        ("footnote", [("٤", "أ"), ("", "• ب")], ["٤", "٥"]),
        ("footnote", [("", "بقية حاشية"), ("68", "ب")], ["", "68"]),
        ("footnote", [("", "أ"), ("2", "ب")], ["1", "2"]),
        ("item", [("", "أ"), ("2", "ب"), ("", "ج"), ("4", "د"), ("0", "ه")], list("12345")),
        ("item", [("", "أ"), ("7", "ب"), ("", "ج")], ["", "7", ""]),
    ],
)
def test_a_lost_number_takes_its_turn(kind, read, numbers):
    blocks = [Block(kind=kind, number=number, marker=number, text=own) for number, own in read]
    assert [each.number for each in counted_on(blocks, [own for _, own in read])] == numbers


@pytest.mark.parametrize(("body", "tied"), [("قال' ثم سكت2", 2), ("'قال' ثم سكت2", 1)])
def test_a_raised_digit_that_was_read_as_a_quotation_mark_is_tied(body, tied):
    notes = [Block(kind="footnote", number=each, text="حاشية") for each in "12"]
    found = with_notes([(each, []) for each in (Block(kind="paragraph", text=body), *notes)])
    assert len(found[0].notes) == tied


def table(*rows):
    cells = [(own, r, c, 1, 1) for r, row in enumerate(rows) for c, own in enumerate(row.split())]
    return Block(kind="table", rows=cells)


@pytest.mark.parametrize(
    ("following", "shapes"),
    [
        ([table("البلد العدد", "حلب 7")], [(4, 2)]),
        ([table("حلب 7", "حمص 9")], [(5, 2)]),
        ([table("الصنف الثمن", "قمح 7")], [(3, 2), (2, 2)]),
        ([table("حلب 7 8")], [(3, 2), (1, 3)]),
        ([Block(kind="paragraph", text="نص"), table("حلب 7")], [(3, 2), (1, 2)]),
    ],
)
def test_a_table_runs_on_to_the_next_page(following, shapes):
    first = [table("البلد العدد", "مصر 12", "تونس 30"), Block(kind="footnote", text="حاشية")]
    blocks = list(joined(saved([Block(kind="page"), *own]) for own in (first, following)))
    assert [each.shape for each in blocks if each.kind == "table"] == shapes
    assert sum(each.kind == "footnote" for each in blocks) == 1


def ruled_leaf(rows):
    pen = ImageDraw.Draw(canvas := Image.new("L", (760, 800), "white"))
    for r, row in enumerate(rows):
        for c, own in enumerate(row):
            right, top = 680 - 200 * c, 110 + 70 * r
            pen.rectangle((right - 200, top, right, top + 70), outline="black", width=2)
            draw_line(canvas, own, load_font(FONT, 28), (right - 25, top + 45))
    return np.array(canvas)


@pytest.mark.parametrize("across", [True, False])
def test_a_table_runs_across_a_spread_unless_it_repeats_its_headings(across, engine):
    cells = np.reshape(WORDS[:48], (8, 6)).tolist()
    right = [[*row[:2], str(31 + 17 * n) if n else row[2]] for n, row in enumerate(cells)]
    left = [row[3:] for row in cells] if across else right
    image = np.hstack([ruled_leaf(left), ruled_leaf(right)])
    gutter = 1 - 0.6 * np.exp(-(((np.arange(1520) - 760) / 14) ** 2))
    page = read((image * gutter).astype(np.uint8), engine)
    rows = [row.count("|") - 1 for row in to_markdown(page).splitlines()]
    assert len(page.leaves) == 2
    assert rows == ([6] * 9 if across else [3] * 16)
    for region in Placement(page).regions():
        outline = region.polygon.astype("f4")
        middles = (each.polygon.mean(axis=0) for each in region.cells)
        assert all(cv2.pointPolygonTest(outline, each, False) > 0 for each in middles)


@pytest.mark.parametrize("drawn", ["axes", "grid", "empty form"])
def test_a_chart_of_thin_lines_is_one_figure_with_its_labels(drawn):
    prose = render_page(4, font=FONT, size=26, width=900, margin=70).image
    pen = ImageDraw.Draw(canvas := Image.new("L", (900, 420), "white"))
    for n, y in enumerate(range(340, 30, -75)):
        if not n or drawn != "axes":
            pen.line([(200, y), (720, y)], 130)
        pen.text((185, y), str(20 * n), "black", load_font("DejaVu Sans", 18), "rm")
    if drawn != "grid":
        pen.line([(200, 40), (200, 340)], 130)
    if drawn != "empty form":
        pen.line([(230, 300), (340, 210), (450, 250), (570, 90), (690, 130)], 60, 2)
    page = process(np.vstack([prose, canvas, prose]))
    found = [page.warp.to_source(each.polygon) for each in page.regions if each.kind == "figure"]
    assert len(found) == (drawn != "empty form")
    for outline in found:
        (left, top), (right, bottom) = outline.min(axis=0), outline.max(axis=0)
        assert 100 < left < 170 and right > 715
        assert -30 < top - len(prose) < 45 and 335 < bottom - len(prose) < 440

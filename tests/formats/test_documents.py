"""PAGE, ALTO, hOCR and CSV, written from a page whose every shape and warp is known."""

import csv
import io
from dataclasses import replace
from typing import get_args

import cv2
import numpy as np
import pytest
from hosts import assert_valid
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from lxml import etree, html

from arabprep import Cell, Line, Page, Region, SubWord, Warp, Word
from arabprep.formats.documents.alto import to_alto
from arabprep.formats.documents.hocr import to_hocr
from arabprep.formats.documents.pagexml import to_page_xml
from arabprep.formats.documents.placement import Placement
from arabprep.formats.documents.tables import spreadsheet_text, to_csv
from arabprep.geometry.mesh import Mesh
from arabprep.page import RegionKind

FLAT, SOURCE = (800, 1000), (900, 1100)
WRITERS = [to_page_xml, to_alto, to_hocr]


def wavy(points):
    x, y = points.T
    return np.column_stack([x + 50, y + 50 + 30 * np.sin(x / 100)])


def box(left, top, right, bottom):
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def line(text, y=100):
    words = []
    for index, part in enumerate(text.split(" ")):
        shape = box(600 - 100 * index, y - 30, 690 - 100 * index, y + 10)
        subwords = (SubWord(polygon=shape), SubWord(polygon=shape))
        words.append(Word(polygon=shape, subwords=subwords, text=part, confidence=0.9))
    return Line(
        baseline=np.array([(100.0, y), (700.0, y)]),
        polygon=box(100, y - 30, 700, y + 10),
        height=40,
        words=tuple(words),
        text=text,
        confidence=0.8,
    )


def page_of(*regions):
    warp = Warp((Mesh.sample(wavy, FLAT, 9),), SOURCE)
    return Page(image=np.zeros(FLAT[::-1], np.uint8), warp=warp, regions=regions)


def block(*lines, kind="text"):
    return Region(kind=kind, polygon=box(90, 50, 710, 900), lines=lines)


def table(*texts):
    """A heading across two columns, then a row of two, then a line in no cell."""
    shape = box(90, 50, 710, 900)
    cells = (
        Cell(row=0, column=0, column_span=2, polygon=shape, line_indices=(0, 1)),
        Cell(row=1, column=0, polygon=shape, line_indices=(2,)),
        Cell(row=1, column=1, polygon=shape, line_indices=(3,)),
    )
    return replace(block(*map(line, texts), kind="table"), cells=cells)


def points_of(text):
    return np.array(text.replace(",", " ").split(), int).reshape(-1, 2)


TABLE = table("جدول", "الأسعار", "قلم", "12", "ملاحظة")
EVERYTHING = page_of(
    *(block(line("بسم الله 2024"), kind=kind) for kind in get_args(RegionKind)),
    TABLE,
    block(kind="figure"),
    block(replace(line("unread"), words=(), text=None, confidence=None, script="latin")),
)


@pytest.mark.parametrize("page", [EVERYTHING, page_of()], ids=["everything", "blank"])
@pytest.mark.parametrize("level", ["line", "word", "subword"])
@pytest.mark.parametrize(
    ("writer", "schema"), [(to_page_xml, "pagecontent.xsd"), (to_alto, "alto-4-4.xsd")]
)
def test_output_is_valid(writer, schema, level, page, shared):
    document = etree.fromstring(writer(page, "صفحة 1.png", level=level))
    assert_valid(document, shared / "schemas" / schema)
    assert len(document.findall(".//{*}TextLine")) == len(page.lines)
    assert bool(document.findall(".//{*}Glyph")) == (level == "subword" and bool(page.lines))


@pytest.mark.parametrize(("writer", "path"), [(to_page_xml, "Baseline"), (to_alto, "TextLine")])
def test_a_straight_baseline_follows_its_curve_in_the_source(writer, path):
    page = page_of(block(line("كلمة")))
    curved, straight = (
        points_of(element.get("points") or element.get("BASELINE"))
        for flat in (False, True)
        for element in etree.fromstring(writer(page, "p.png", flat=flat)).iter("{*}" + path)
    )
    truth = wavy(np.column_stack([np.arange(100, 701), np.full(601, 100)]))
    assert np.abs(np.interp(truth[:, 0], *curved.T) - truth[:, 1]).max() < 2
    assert straight.tolist() == [[100, 100], [700, 100]]


def test_a_polygon_holds_its_line_in_the_source():
    outline = Placement(page_of()).polygon(line("كلمة").polygon)
    inside = wavy(np.array([(x, y) for x in range(103, 698, 7) for y in (73, 107)], float))
    assert all(cv2.pointPolygonTest(outline, point, False) > 0 for point in inside.tolist())


@given(arrays(float, (4, 2), elements=st.floats(-300, 1500)), st.booleans())
def test_any_shape_ends_up_inside_the_image(shape, flat):
    cropped = replace(page_of(), warp=Warp((Mesh.sample(wavy, FLAT, 9),), (600, 700)))
    placement = Placement(cropped, flat)
    for points, least in ((placement.polygon(shape), 3), (placement.polyline(shape), 2)):
        assert len(points) >= least
        assert (points >= 0).all() and (points < placement.size).all()


def test_a_shape_at_the_gutter_stays_on_its_own_leaf():
    leaves = tuple(
        Mesh.sample(lambda p, x=x: p + np.array([x, 0]), (400, 500), 9) for x in (0, 600)
    )
    spread = replace(page_of(), warp=Warp(leaves, (1000, 500)))
    assert Placement(spread).polygon(box(100, 100, 405, 140))[:, 0].max() == 399


def test_page_xml_states_types_order_direction_and_cells():
    document = etree.fromstring(to_page_xml(page_of(block(line("أ ب"), kind="title"), TABLE), "p"))
    heading, grid = document.find("{*}Page")[1:]
    order = [ref.get("regionRef") for ref in document.iter("{*}RegionRefIndexed")]
    assert order == [heading.get("id"), grid.get("id")]
    assert (heading.get("type"), heading.get("readingDirection")) == ("heading", "right-to-left")
    assert [word.findtext(".//{*}Unicode") for word in heading.iter("{*}Word")] == ["أ", "ب"]
    assert (grid.get("rows"), grid.get("columns")) == ("2", "2")
    roles = [tuple(role.attrib.values()) for role in grid.iter("{*}TableCellRole")]
    assert roles == [("0", "0", "1", "2"), ("1", "0", "1", "1"), ("1", "1", "1", "1")]


def test_alto_keeps_the_text_of_a_line_whose_words_have_none():
    read = line("نص كامل")
    read = replace(read, words=tuple(replace(word, text=None) for word in read.words))
    document = etree.fromstring(to_alto(page_of(block(read)), "p"))
    assert [string.get("CONTENT") for string in document.iter("{*}String")] == ["نص كامل"]
    assert document.find(".//{*}TextLine").get("BASEDIRECTION") == "rtl"


def test_hocr_reads_as_html_with_boxes_and_confidences():
    page = page_of(block(kind="figure"), block(line("بسم الله")))
    document = html.fromstring(to_hocr(page, "p.png", flat=True))
    assert [area.get("class") for area in document.find_class("ocr_page")[0]] == [
        "ocr_photo",
        "ocr_carea",
    ]
    (row,) = document.find_class("ocr_line")
    assert row.text_content().split() == ["بسم", "الله"]
    assert row.get("dir") == "rtl"
    assert row.get("title").replace("-0.0000", "0.0000").endswith("baseline 0.0000 -11")
    assert row[0].get("title") == "bbox 600 70 691 111; x_wconf 90"


@pytest.mark.parametrize("writer", WRITERS)
@given(text=st.text(st.characters(codec=None), max_size=8))
def test_any_text_or_name_stays_text(writer, text):
    marked = f'<script a="&">{text}'
    plain, odd = (
        etree.fromstring(writer(page_of(block(replace(line("x"), words=(), text=word))), word))
        for word in ("x", marked)
    )
    assert [element.tag for element in odd.iter()] == [element.tag for element in plain.iter()]
    assert odd.xpath("""//text()[contains(., '<script a="&">')] | //@*[contains(., '"&">')]""")


def test_csv_has_a_byte_order_mark_and_the_first_column_first():
    data = to_csv(table("جدول", 'ال"أسعار,', "قلم", "=1+1", "ملاحظة"))
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert rows == [['جدول ال"أسعار,', ""], ["قلم", "'=1+1"]]


@pytest.mark.parametrize("text", ["=A1", "+A1", "-1+A1", "@SUM(A1)", "\t=A1", "\u200f=A1", "＝A1"])
def test_a_cell_never_becomes_a_formula(text):
    assert spreadsheet_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-12.5", "+3%", "قلم", ""])
def test_numbers_and_words_are_left_alone(text):
    assert spreadsheet_text(text) == text

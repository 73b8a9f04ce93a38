"""Valid polygons, and the XML as eScriptorium reads it."""

import cv2
import numpy as np
import shapely
from hosts import arabprep_command, bent_page
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

import arabprep
from arabprep.engines.word_outlines import around_ink
from arabprep.formats.documents.outlines import clipped, holding, simple
from arabprep.formats.documents.placement import Placement
from synth.render import render_line

SIZE = (60, 40)
scribbles = st.lists(
    st.tuples(st.integers(-5, 65), st.integers(-5, 45)), min_size=1, max_size=12
).map(np.array)


@given(scribbles, scribbles)
@settings(max_examples=300)
def test_any_scribble_becomes_a_simple_polygon_in_its_parent(outer, inner):
    child = clipped(simple(inner, SIZE), simple(outer, SIZE), SIZE)
    parent = holding(simple(outer, SIZE), [child], SIZE)
    for points in (child, parent):
        assert len(points) >= 4
        assert shapely.Polygon(points).is_valid
        assert (points >= 0).all() and (points < SIZE).all()
    assert (
        shapely.Polygon(parent).simplify(1).buffer(1.5).covers(shapely.Polygon(child).simplify(1))
    )


def test_the_words_of_a_reading_hold_its_ink():
    page = arabprep.recognise(arabprep.process(bent_page().image), arabprep.load_engine())
    covered = np.zeros_like(page.image)
    for region in Placement(page, flat=True).regions():
        for word in (word for line in region.lines for word in line.words):
            cv2.fillPoly(covered, [word.polygon], 1)
    assert covered[page.image < 128].mean() > 0.995


def test_a_word_that_the_engine_stretches_over_its_neighbour_gets_its_own_ink():
    def box(left, right):
        return np.array([(left, 5), (right, 5), (right, 35), (left, 35)], float)

    image = np.full((40, 300), 255, np.uint8)
    image[10:30, 20:100] = image[10:30, 120:180] = image[10:30, 200:280] = 0
    line = arabprep.Line(
        baseline=np.array([(10.0, 28), (290, 28)]), polygon=box(10, 290), height=20
    )
    words = [
        arabprep.Word(polygon=box(*span), text="ب") for span in ((200, 280), (120, 290), (20, 100))
    ]
    lefts_and_rights = [np.sort(w.polygon[:, 0])[[0, -1]] for w in around_ink(words, line, image)]
    assert np.allclose(lefts_and_rights, [(200, 280), (120, 180), (20, 100)], atol=2)


def test_escriptorium_finds_the_image_and_every_line_of_a_table(tmp_path):
    """By the rules of its importer: the bare name, numbers between spaces, no nested regions."""
    words = render_line("كتاب النهر", size=32, margin=10).image
    sheet = np.full((600, 900), 255, np.uint8)
    for y in range(100, 500, 100):
        for x in range(100, 800, 240):
            sheet[y + 15 : y + 15 + len(words), x + 30 : x + 30 + words.shape[1]] = words
            cv2.rectangle(sheet, (x, y), (x + 240, y + 100), 0, 2)
    Image.fromarray(sheet).save(tmp_path / "table.png")
    flags = ("--format", "page", "--format", "alto")
    arabprep_command(
        "segment", tmp_path / "table.png", "-o", tmp_path / "plain", *flags, "--bare-names"
    )
    arabprep_command(
        "segment", tmp_path / "table.png", "-o", tmp_path / "out", *flags, "--escriptorium"
    )
    plain, page = (etree.parse(tmp_path / each / "table.page.xml") for each in ("plain", "out"))
    alto = etree.parse(tmp_path / "plain/table.alto.xml")
    count = len(plain.findall("{*}Page/{*}TableRegion/{*}TextRegion/{*}TextLine"))
    assert len(page.findall("{*}Page/{*}TextRegion/{*}TextLine")) == count >= 12
    assert (
        page.find("{*}Page").get("imageFilename") == alto.findtext(".//{*}fileName") == "table.png"
    )
    for points in alto.xpath("//@POINTS | //@BASELINE"):
        assert len([float(each) for each in points.split(" ")]) >= 4

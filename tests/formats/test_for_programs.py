"""JSON, and what Python's users get of a page."""

import io
import json
from importlib.resources import files

import docx
import jsonschema
import numpy as np
import pytest
from hosts import assert_on_their_words, bent_page, cer, in_pdfium, run
from PIL import Image

import arabprep
from arabprep import Cell, Line, Page, Region, Warp

SCHEMA = json.loads(files("arabprep.formats.documents").joinpath("page.schema.json").read_text())


def assert_described(document):
    """It is valid, and the schema knows each of its fields."""

    def closed(part):
        if not isinstance(part, dict):
            return part
        own = {key: closed(value) for key, value in part.items()}
        return own | {"additionalProperties": False} if "required" in part else own

    jsonschema.validate(document, closed(SCHEMA))


@pytest.fixture(scope="module")
def page():
    found = arabprep.process(bent_page().image, arabprep.Options(level="subword"))
    return arabprep.recognise(found, arabprep.load_engine("builtin"))


def test_json_describes_the_users_image(tmp_path):
    for name in "ab":
        Image.fromarray(bent_page().image).save(tmp_path / f"{name}.png")
    done = run("ocr", tmp_path, "--format", "json", "--engine", "builtin", "-j", 1)
    first, second = map(json.loads, done.stdout.splitlines())
    assert_described(first)
    assert second["image"]["name"].endswith("b.png")
    assert (first["version"], first["language"], first["engine"]) == (1, "ara", "builtin")
    assert (first["image"]["height"], first["image"]["width"]) == bent_page().image.shape
    assert cer(first["text"], bent_page().text) < 3 and 0 <= first["estimated_cer"] < 8
    lines = [line for region in first["regions"] for line in region["lines"]]
    assert {line["role"]["name"] for line in lines} == {"text"}
    words = [(w["text"], np.array(w["polygon"])) for line in lines for w in line["words"]]
    boxes = [(text, (*points.min(axis=0), *points.max(axis=0))) for text, points in words]
    assert_on_their_words(boxes, bent_page().centres)


def test_a_dict_is_in_the_flat_page(page):
    assert_described(plain := json.loads(json.dumps(page.to_dict())))
    line = plain["regions"][0]["lines"][0]
    assert np.allclose(line["baseline"], page.lines[0].baseline, atol=0.5)
    assert sum(len(word["subwords"]) for word in line["words"]) > len(line["words"])


def test_a_table_and_a_blank_page_fit_the_schema():
    box = np.array([(1, 1), (80, 1), (80, 30), (1, 30)], float)
    line = Line(baseline=box[[3, 2]], polygon=box, height=20, text='"<\n')
    cell = Cell(row=np.int64(0), column=1, polygon=box, line_indices=(0,), column_span=2)
    table = Region(kind="table", polygon=box, lines=(line,), cells=(cell,))
    blank = Page(image=np.zeros((50, 90), np.uint8), warp=Warp.identity((90, 50)))
    assert_described(blank.to_dict())
    page = Page(image=blank.image, warp=blank.warp, regions=(table,))
    assert_described(document := json.loads(arabprep.to_json(page, "\udcff.png")))
    assert document["regions"][0]["cells"][0]["column_span"] == 2
    assert document["regions"][0]["lines"][0]["text"] == line.text


def test_a_page_shows_itself_briefly(page):
    assert "lines=7" in repr(page) and len(repr(page)) < 120
    assert len(repr(page.regions)) < 200 and page.lines[0].text in repr(page.lines[0])
    picture = np.array(Image.open(io.BytesIO(page._repr_png_()))).astype(int)
    assert max(picture.shape) <= 900
    assert (picture[..., 0] - picture[..., 2] > 80).sum() > 1000  # the baselines


def test_pages_become_markdown_word_and_pdf(page):
    word = docx.Document(io.BytesIO(arabprep.to_docx(iter([page, page]))))
    twice = " ".join(each.text for each in word.paragraphs), in_pdfium(arabprep.to_pdf([page] * 2))
    for text in twice:
        assert cer(text, page.text * 2) < 1
    assert cer(arabprep.to_markdown(page), page.text) < 1


def test_errors_are_counted_by_a_profile():
    assert arabprep.measure_errors("كَتَبَ الولد", "كتب\nالوله").cer == pytest.approx(100 / 9)
    assert arabprep.measure_errors("كَتَبَ الولد", "كتب الولد", "strict").wer == 50
    for call in (" ", "نص"), ("نص", "نص", "loose"):
        with pytest.raises(arabprep.UsageError):
            arabprep.measure_errors(*call)

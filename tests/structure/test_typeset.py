"""Documents that Chromium typesets, through the whole pipeline to Markdown."""

import io
import lzma
import re
from dataclasses import replace

import numpy as np
import pytest
from hosts import arabprep_command, cer
from PIL import Image

from arabprep import EngineSettings, Options, load_engine, process, recognise
from arabprep.engines.engine import read_text
from arabprep.formats.documents.markdown import to_markdown
from arabprep.formats.documents.page_flow import page_flow
from arabprep.structure.book import joined
from synth import text
from synth.documents.render import open_press, render_document
from synth.lines.corpus import Corpus
from training.roles import measure

STYLE = """<style>
body { font: 25px/1.8 'Noto Naskh Arabic'; margin: 70px 90px; text-align: justify }
p { margin: 0 0 .5em } h1, h2, h3 { margin: .7em 0 .2em } h3 { font-size: 1.05em }
header, footer { font-size: .75em; display: flex; justify-content: space-between; margin: 2.5em 0 }
aside { font-size: .75em } aside p { margin: 0 } hr { width: 30%; margin-inline: 0 }
.verse { display: flex; gap: 3em; margin: 0 5% } .verse span { flex: 1; text-align-last: justify }
td { vertical-align: top; padding: .45em 0 .45em 2.2em; line-height: 1.45; text-align: start }
</style>"""


def prose(first, count=3):
    return " ".join(text.ARABIC[first : first + count]).rstrip(".") + "."


def words(row, count):
    return " ".join(re.findall(r"\w+", text.ARABIC[row])[:count])


@pytest.fixture(scope="module")
def engine():
    return load_engine("builtin", EngineSettings(lang="ara+eng"))


@pytest.fixture(scope="module")
def tab():
    with open_press() as own:
        yield own


@pytest.fixture(scope="module")
def typeset(tab):
    other = tab.context.browser.new_page(viewport={"width": 1000, "height": 400})

    def image_of(html):
        other.set_content(f"{STYLE}<body dir=rtl>{html}")
        return np.array(Image.open(io.BytesIO(other.screenshot(full_page=True))).convert("L"))

    return image_of


def rows_of(image, engine):
    flow = page_flow(read_text(process(image), engine, words=True), pictures=False)
    return [row for row in "".join(to_markdown(joined([flow]))).splitlines() if row]


def openings(rows):
    return [re.match(r"#+ | *(- |\d+\. )|>|\[\^\w+\]:|", row)[0] for row in rows]


def test_headings_paragraphs_and_running_heads(typeset, engine):
    image = typeset(
        f"<header><span>{words(20, 3)}</span><span>43</span></header><h1>{words(1, 3)}</h1>"
        f"<p>{prose(2)}</p><h2>1 {words(5, 3)}</h2><p>{prose(6)}</p><p>{prose(9, 2)}</p>"
        f"<h3 style='color: #0070c0'>1.1 {words(12, 3)}</h3><p>{prose(13)}</p>"
        f"<footer><span>{words(21, 4)}</span></footer>"
    )
    assert openings(rows_of(image, engine)) == ["# ", "", "## ", "", "", "### ", ""]
    kinds = [each.kind for each in process(image).regions]
    assert kinds[:3] == ["header", "page-number", "title"]
    assert kinds[-1] in ("header", "page-number")  # by its looks, a short foot may be either


def test_nested_lists_keep_their_numbers(typeset, engine):
    inner = f"<ul><li>{words(3, 4)}<li>{words(4, 5)}</ul>"
    items = f"<li>{words(2, 4)}{inner}<li>{prose(5, 2)}<li>{words(8, 5)}"
    image = typeset(f"<p>{words(0, 7)}:</p><ol start=3>{items}</ol><p>{prose(10)}</p>")
    assert openings(rows_of(image, engine)) == ["", "3. ", "   - ", "   - ", "4. ", "5. ", ""]


def test_dialogue_is_no_list(typeset, engine):
    said = "".join(
        f"<p>- {words(n, 4 + n % 4)}{'؟!.'[n % 3]}</p><p>{words(n + 9, 3)}:</p>" for n in range(4)
    )
    image = typeset(
        f"<div style='text-indent: 1.5em'><p>{prose(20)}</p>{said}<p>{prose(14)}</p></div>"
    )
    assert set(openings(rows_of(image, engine))) == {""}


def test_each_verse_is_a_row_with_its_halves(typeset, engine):
    verses = "".join(f"<p class=verse><span>{a}</span><span>{b}</span></p>" for a, b in text.VERSE)
    rows = rows_of(typeset(f"<p>{prose(0)}</p>{verses}<p>{prose(4)}</p>"), engine)
    halves = [row.rstrip("\\").split("\u2003\u2003") for row in rows[1:-1]]
    assert len(halves) == len(text.VERSE)
    for found, wanted in zip(halves, text.VERSE, strict=True):
        assert max(cer(a, b) for a, b in zip(found, wanted, strict=True)) < 12


@pytest.mark.parametrize("form", ["{}", "({})"])
def test_notes_are_tied_to_their_raised_numbers(typeset, engine, form):
    marks = [f"<sup>{form.format(n)}</sup>" for n in (68, 69)]
    body = "".join(f"<p>{words(n, 5)}{mark} {prose(3 + 3 * n)}</p>" for n, mark in enumerate(marks))
    notes = "".join(f"<p>{form.format(68 + n)} {words(12 + n, 7)}.</p>" for n in range(2))
    rows = rows_of(typeset(f"{body}<hr><aside>{notes}</aside>"), engine)
    assert openings(rows) == ["", "", "[^68]:", "[^69]:"]


def test_the_notes_of_each_column_wait_for_all_columns(typeset, engine):
    columns = "".join(
        f"<div style='flex: 1; font-size: .8em'><p>{prose(n, 5)}</p>"
        f"<hr><aside><p>({n + 1}) {prose(12 + n, 1)}</aside></div>"
        for n in range(2)
    )
    page = process(typeset(f"<div style='display: flex; gap: 2em'>{columns}</div>"))
    kinds = [each.kind for each in read_text(page, engine, words=True).regions]
    assert kinds == ["text", "text", "footnote", "footnote"]


def test_the_text_under_a_masthead_and_its_rule_is_no_footnote(typeset):
    masthead = f"<div style='font-size: 2.4em'>{words(0, 7)} {words(1, 7)}</div>"
    masthead += "<hr style='width: 100%'>"
    assert "footnote" not in {
        each.kind for each in process(typeset(masthead + prose(3, 7))).regions
    }


def test_a_table_without_rules_has_wrapped_cells(typeset, engine):
    cells = [(words(n, 2), words(n + 6, (3, 8)[n % 2]), str(120 + 35 * n)) for n in range(5)]
    rows = "".join(f"<tr><td>{a}<td width=280>{b}<td>{c}" for a, b, c in cells)
    found = rows_of(
        typeset(f"<p>{prose(12, 2)}</p><table>{rows}</table><p>{prose(15, 2)}</p>"), engine
    )
    table = [
        row.strip("| ").split(" | ") for row in found if row.startswith("|") and "---" not in row
    ]
    assert [row[-1] for row in table] == [each[-1] for each in cells]
    assert cer(table[1][1], cells[1][1]) < 5


def test_markdown_links_its_pictures_and_marks_its_pages(typeset, tmp_path):
    rings = "radial-gradient(#111, #aaa 40%, #444 60%, #ccc)"
    picture = f"<div style='height: 260px; margin: 1em 20%; background: {rings}'></div>"
    image = typeset(f"<p>{prose(0)}</p>{picture}<p>{prose(4)}</p><footer><span>57</span></footer>")
    Image.fromarray(image).save(tmp_path / "a b.png")
    flags = "--engine", "builtin", "--format", "md", "--page-marks", "-o", tmp_path / "out"
    arabprep_command("ocr", tmp_path / "a b.png", *flags)
    rows = (tmp_path / "out/a b.md").read_text("utf-8").split("\n\n")
    assert (rows[0], rows[2]) == (r"\[ص 57\]", "![](a%20b.figure1.jpg)")
    assert Image.open(tmp_path / "out/a b.figure1.jpg").height > 240


def test_regions_that_a_program_has_rearranged_are_read_as_they_are(typeset, engine):
    page = process(typeset(f"<h1>{words(1, 3)}</h1><p>{prose(2)}</p>"), Options(dewarp=False))
    found = recognise(replace(page, regions=page.regions[::-1]), engine)
    assert [each.kind for each in found.regions] == ["text", "title"]


def test_the_renderer_knows_the_role_of_nearly_every_row_that_is_found(tab, engine, tmp_path):
    for name in "ara", "ara-modern", "fas-modern", "eng", "fra":
        rows = text.ENGLISH if name in ("eng", "fra") else text.ARABIC
        (tmp_path / f"{name}.txt.xz").write_bytes(lzma.compress("\n".join(rows).encode()))
    documents = (render_document(tab, np.random.default_rng(n), Corpus(tmp_path)) for n in range(4))
    roles = np.concatenate([measure(each, engine)[2][:, 0] for each in documents])
    assert (roles >= 0).mean() > 0.95
    assert len(set(roles)) > 3

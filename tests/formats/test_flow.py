"""Markdown and Word, from pages whose regions and lines are given."""

import io
import zipfile

import docx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html
from markdown_it import MarkdownIt

from arabprep import Cell, Line, Page, Region, Warp, Word
from arabprep.formats.documents.markdown import to_markdown
from arabprep.formats.documents.page_flow import page_flow
from arabprep.formats.documents.word import write_word
from arabprep.structure.blocks import Block
from arabprep.structure.book import joined

FULL = "كلمة أولى ثم كلمة ثانية"


def box(left, top, right, bottom):
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def line(text, left=100, right=900, height=30):
    """Its words are spread evenly. A bar stands for a wide gap."""
    edges = np.linspace(right, left, len(text.split()) + 1)
    words = tuple(
        Word(polygon=box(b + 4, 0, a - 4, height), text=word)
        for word, a, b in zip(text.split(), edges, edges[1:], strict=False)
        if word != "|"
    )
    baseline = np.array([(left, 20), (right, 20)], float)
    text = " ".join(word.text for word in words)
    return Line(
        baseline=baseline,
        polygon=box(left, 0, right, height),
        height=height,
        words=words,
        text=text,
    )


def region(kind, *lines, **more):
    return Region(kind=kind, polygon=box(100, 100, 500, 400), lines=lines, **more)


def blocks():
    cells = tuple(
        Cell(row=row, column=column, column_span=span, polygon=box(0, 0, 1, 1), line_indices=(n,))
        for n, (row, column, span) in enumerate([(0, 0, 2), (1, 0, 1), (1, 1, 1)])
    )
    first = (
        region("header", line("اسم الكتاب")),
        region("title", line("الباب الأول", height=60)),
        region(
            "text",
            line(FULL, right=850),
            line("تمت.", left=750),
            line("قال Ibn Sina (١) في كتابه", right=850),
            line(FULL),
        ),
        region("footnote", line("(١) انظر الشفاء"), line("(٢) بلا إحالة")),
        region("page-number", line("١٢")),
    )
    second = (
        region("figure"),
        region("text", line("وبقية الكلام هنا على الورقة"), line("انتهى.", left=750)),
        region("list", line("• خبز وملح", left=600), line("٢- ماء", left=700)),
        region(
            "text", line("قفا نبك هنا | بسقط اللوى هناك"), line("فتوضح فالمقراة لم | لما نسجتها من")
        ),
        region("table", line("الثمن"), line("قمح"), line("3|4"), cells=cells),
    )
    image, warp = np.full((1000, 1000), 200, np.uint8), Warp.identity((1000, 1000))
    pages = (Page(image=image, warp=warp, regions=each) for each in (first, second))
    return list(joined(page_flow(page, pictures=True) for page in pages))


def test_markdown_has_each_kind_as_such_and_a_paragraph_runs_over_the_page():
    assert "".join(to_markdown(blocks())).split("\n\n") == [
        "# الباب الأول",
        f"{FULL} تمت.",
        f"قال Ibn Sina[^1] في كتابه {FULL} وبقية الكلام هنا على الورقة انتهى.",
        "[^1]: انظر الشفاء",
        "> (٢) بلا إحالة",
        "- خبز وملح\n2. ماء",
        "قفا نبك هنا\u2003\u2003بسقط اللوى هناك\\\nفتوضح فالمقراة لم\u2003\u2003لما نسجتها من",
        "| الثمن |  |\n| --- | --- |\n| قمح | 3\\|4 |\n",
    ]


@pytest.mark.parametrize("kind", ["paragraph", "heading", "item", "aside"])
@given(
    st.lists(
        st.sampled_from([*"*_`[]()<>#|~&!\\-+=.1 قa", "&amp;", "<b>", "![a](b)", "1."]), min_size=1
    )
)
def test_recognised_text_stays_text_in_markdown(kind, parts):
    if text := " ".join("".join(parts).split()):
        rendered = MarkdownIt("gfm-like", {"linkify": False}).render(
            "".join(to_markdown([Block(kind=kind, text=text)]))
        )
        tree = html.fromstring(rendered)
        assert tree.text_content().strip() == text
        assert {each.tag for each in tree.iter()} <= {"p", "h1", "ul", "li", "blockquote"}


def test_word_has_styles_directions_footnotes_tables_and_pictures():
    write_word(
        [*blocks(), Block(kind="paragraph", text="a\x00<b>", rtl=False)],
        "fas",
        file := io.BytesIO(),
    )
    document = docx.Document(file)
    assert document.sections[0]._sectPr.xpath("w:bidi")
    assert round(document.sections[0].page_width.mm) == 210
    assert document.core_properties.created.year > 2025
    heading, _, long = document.paragraphs[:3]
    assert (heading.style.name, heading.text) == ("Heading 1", "الباب الأول")
    assert "<w:bidi/>" in long._p.xml
    assert [(run.text, bool(run.font.rtl)) for run in long.runs[:2]] == [
        ("قال ", True),
        ("Ibn Sina", False),
    ]
    assert 'w:bidi="fa-IR"' in long._p.xml
    assert '<w:footnoteReference w:customMarkFollows="1" w:id="1"/>' in long._p.xml
    assert "انظر الشفاء" in zipfile.ZipFile(file).read("word/footnotes.xml").decode()
    verse, table = document.tables
    assert [cell.text for cell in verse.rows[0].cells] == ["قفا نبك هنا", "بسقط اللوى هناك"]
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["الثمن"] * 2,
        ["قمح", "3|4"],
    ]
    assert "bidiVisual" in table._tbl.xml
    assert len(document.inline_shapes) == 1
    assert document.paragraphs[-1].text == "a\ufffd<b>"

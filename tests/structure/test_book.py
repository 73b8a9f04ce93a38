"""Levels, lists, notes and page numbers, from blocks that are given."""

import io
import json
import zipfile

import docx
import pikepdf
import pytest
from docx.oxml.ns import qn
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, html
from markdown_it import MarkdownIt

from arabprep.formats.documents.markdown import to_markdown
from arabprep.formats.documents.word import write_word
from arabprep.formats.pdf.bookmarks import Bookmark, read_bookmarks
from arabprep.formats.pdf.editing import unchanged, write_changed
from arabprep.formats.pdf.joining import write_joined
from arabprep.formats.pdf.outline import PdfOutline, with_outline
from arabprep.structure.blocks import Block, saved
from arabprep.structure.book import joined, levels_of, printed_numbers
from arabprep.structure.notes import with_notes


def heading(text, size=1.2):
    return Block(kind="heading", text=text, size=size)


def paragraph(text, **more):
    return Block(kind="paragraph", text=text, **more)


def page(number, *blocks):
    return saved([Block(kind="page", number=number), *blocks])


def markdown(*pages, marks=False):
    return "".join(to_markdown(joined(pages, marks=marks)))


def test_levels_follow_the_numbering_whatever_the_sizes():
    texts = "دليل", "1 المكان", "1.1 الأحواض", "1.2 التربة", "2 العناية", "2.1.1 الري"
    assert levels_of(list(map(heading, texts, (2, 1.3, 1.35, 1, 1.2, 1)))) == [1, 2, 3, 3, 2, 4]
    texts = "المبحث الأول", "الفصل الثاني", "الباب الثاني", "الفصل الأول"
    assert levels_of(list(map(heading, texts))) == [3, 2, 1, 2]


def test_a_size_has_one_level_all_through_a_book():
    pages = page("", heading("ب", 1.2)), page("", heading("ج", 1.8), heading("د", 1.22))
    assert markdown(*pages).split() == ["##", "ب", "#", "ج", "##", "د"]


@given(st.lists(st.tuples(st.integers(1, 3), st.none() | st.integers(0, 12)), min_size=1))
def test_markdown_shows_each_item_with_its_printed_number(items):
    blocks = [
        Block(kind="item", text=f"w{n}", level=level, number="" if number is None else str(number))
        for n, (level, number) in enumerate(items)
    ]
    tree = html.fromstring(MarkdownIt().render("".join(to_markdown(blocks))))
    shown = [
        int(own.get("start", 1)) + own.index(li) if (own := li.getparent()).tag == "ol" else None
        for li in tree.iter("li")
    ]
    assert shown == [number for _, number in items]


def test_notes_keep_their_printed_numbers():
    notes = [Block(kind="footnote", text=f"حاشية {n}", number=n) for n in ("٦٨", "٦٩", "٧٠")]
    text = paragraph("قال(٦٨) في سنة ٦٩ كذا٦٩ وكذا")
    blocks = with_notes([(each, []) for each in (text, *notes)])
    assert markdown(page("", *blocks), page("", blocks[0])).split("\n\n")[:5] == [
        "قال[^68] في سنة ٦٩ كذا[^69] وكذا",
        "[^68]: حاشية ٦٨",
        "[^69]: حاشية ٦٩",
        "> (٧٠) حاشية ٧٠",
        "قال[^68_2] في سنة ٦٩ كذا[^69_2] وكذا",
    ]
    write_word(blocks, "ara", file := io.BytesIO())
    runs = (
        docx.Document(file).paragraphs[0]._p.xpath("w:r[w:footnoteReference/@w:customMarkFollows]")
    )
    assert [run.text for run in runs] == ["٦٨", "٦٩"]
    assert "footnoteRef/>" not in zipfile.ZipFile(file).read("word/footnotes.xml").decode()


def test_words_settings_list_the_separators_of_its_footnotes():
    write_word([paragraph("قال(1)", notes=[(3, 6, "حاشية", "1")])], "ara", file := io.BytesIO())
    notes = etree.fromstring(zipfile.ZipFile(file).read("word/footnotes.xml"))
    separators = notes.xpath("*[@w:type]/@w:id", namespaces=notes.nsmap)
    (listed,) = docx.Document(file).settings.element.xpath("w:footnotePr")
    assert [each.get(qn("w:id")) for each in listed] == separators == ["-1", "0"]
    assert listed.getnext().tag == qn("w:compat")


@pytest.mark.parametrize(
    ("text", "rtl", "against"),
    [
        ("انظر Kitab (2nd ed.) هنا", True, ["Kitab (2nd ed.)"]),
        ("انظر (Kitab) و[al-Jāḥiẓ] Ṣaḥīḥ.", True, ["Kitab", "[al-Jāḥiẓ] Ṣaḥīḥ"]),
        ("انظر Kitab (vol ثان) 2nd", True, ["Kitab ", "vol", "2nd"]),
        ("see كتاب (ط ثانية.) here", False, ["كتاب (ط ثانية.)"]),
    ],
)
def test_in_word_both_brackets_of_a_pair_run_the_same_way(text, rtl, against):
    write_word([paragraph(text, rtl=rtl)], "ara", file := io.BytesIO())
    runs = docx.Document(file).paragraphs[0].runs
    assert "".join(run.text for run in runs) == text
    assert [run.text for run in runs if bool(run.font.rtl) != rtl] == against


def test_markdown_has_the_notes_where_their_page_ends():
    note = Block(kind="footnote", text="حاشية", number="1")
    first = with_notes([(each, []) for each in (paragraph("قال(1)"), paragraph("ثم"), note)])
    found = markdown(page("", *first), page("", paragraph("آخر")))
    assert found.split("\n\n") == ["قال[^1]", "ثم", "[^1]: حاشية", "آخر\n"]


def test_word_breaks_no_number_in_a_table_beside_prose():
    texts = "كلمة " * 20, "1,370,565.8", "1,472,486.3", "10.2%"
    table = Block(kind="table", rows=[(text, 0, n, 1, 1) for n, text in enumerate(texts)])
    write_word([table], "ara", file := io.BytesIO())
    prose, amount, _, share = (each.width.pt for each in docx.Document(file).tables[0].columns)
    assert prose > amount > 11 * 9 > share > 5 * 9  # a digit of the widest faces, in points


def test_a_page_begins_within_a_paragraph_and_a_misread_number_is_mended():
    pages = page("٤١", paragraph("أول", runs_on=True)), page("٧", paragraph("آخر")), page("٤٣")
    assert markdown(*pages) == "أول آخر\n"
    assert markdown(*pages, marks=True).replace("\\", "").split("\n\n") == [
        "[ص ٤١]",
        "أول [ص ٤٢] آخر",
        "[ص ٤٣]\n",
    ]
    assert printed_numbers(["", "5", "", "90"]) == ["", "5", "", "90"]


def test_a_head_that_returns_on_every_page_lands_in_no_sentence():
    head = paragraph("اسم الكتاب", head_level=0.05)
    pages = [page("", head, paragraph(word, runs_on=True)) for word in "أبج"]
    assert markdown(*pages) == "اسم الكتاب\n\nأ ب ج\n"


def test_a_waiting_page_of_version_1_is_bound():
    blocks = [{"kind": "item", "text": "قال (٣)", "number": "٢", "notes": [[3, 7, "حاشية"]]}]
    assert markdown(json.dumps({"version": 1, "blocks": blocks})) == "2. قال[^3]\n\n[^3]: حاشية\n"


def test_waiting_pages_of_version_2_are_bound_whole():
    blocks = [{"kind": "page"}, *({"kind": "paragraph", "text": each} for each in ("باب", "قال"))]
    assert (
        markdown(*[json.dumps({"version": 2, "blocks": blocks})] * 3).split() == ["باب", "قال"] * 3
    )


def test_a_pdf_gets_bookmarks_and_labels_only_if_it_has_none(tmp_path):
    signs = [[Block(kind="page", number="٤١"), heading("الباب الأول")], [heading("الفصل الأول")]]
    parts = [with_outline(unchanged(), each, None) for each in signs]
    write_joined(parts, changes := io.BytesIO())
    for name, own in ("bare", None), ("book", PdfOutline(labelled=True)):
        with (tmp_path / name).open("wb") as file:
            write_joined([unchanged()] * 2 if own is None else parts, file, own)
    with (tmp_path / "own").open("wb") as file:
        write_joined([unchanged()] * 2, file, PdfOutline(False, "xy", [Bookmark(0, "mine", 1)]))
    wanted = [(0, "الباب الأول", 0), (1, "الفصل الأول", 1)], ["41", "[2]"]
    for name, (marks, labels) in {
        "bare": wanted,
        "book": wanted,
        "own": ([(0, "mine", 1)], ["x", "y"]),
    }.items():
        with (result := tmp_path / "result.pdf").open("wb") as file:
            write_changed(tmp_path / name, changes, [0, 1], file, PdfOutline(labelled=True))
        with pikepdf.open(result) as pdf:
            assert (read_bookmarks(result), [each.label for each in pdf.pages]) == (marks, labels)
        assert b"ArabprepSigns" not in result.read_bytes()

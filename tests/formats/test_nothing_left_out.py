"""Markdown, Word and CSV hold every word and sign of the text, but for running heads."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hosts import run
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, html
from markdown_it import MarkdownIt
from PIL import Image, ImageDraw

from arabprep import Cell, Line, Page, Reading, Region, Warp, Word, recognise
from arabprep.formats.documents.alto import to_alto
from arabprep.formats.documents.hocr import to_hocr
from arabprep.formats.documents.markdown import to_markdown
from arabprep.formats.documents.page_flow import page_flow
from arabprep.formats.documents.pagexml import to_page_xml
from arabprep.formats.documents.tables import to_csv
from arabprep.formats.documents.word import write_word
from arabprep.structure.book import joined
from synth.fonts import load_font
from synth.text import ARABIC

SIZE, PITCH = (1000, 1000), 40
HEAD, REFRAIN = "كتاب الفتاوى", "رواه البخاري ومسلم"
PHRASES = [REFRAIN, f"{REFRAIN}.", "مسألة", "والله أعلم", "-5 درجات", "قال الشيخ في جوابه"]
BODY = [("text", ["قال الشيخ في جوابه"] * 3)]


def box(left, top, right, bottom):
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def region(kind, texts, top, **more):
    lines = tuple(
        Line(
            baseline=np.array([(100, y), (900, y)], float),
            polygon=box(100, y - 20, 900, y + 10),
            height=30,
            text=text,
        )
        for y, text in zip(range(top, 2000, PITCH), texts, strict=False)
    )
    outline = box(100, top - 20, 900, top + PITCH * len(texts))
    return Region(kind=kind, polygon=outline, lines=lines, **more)


def page(body, head=(), foot=(), top=130):
    """The body's regions follow each other closely. The head and the foot stand apart."""
    regions = [region(kind, [text], 50) for kind, text in head]
    for kind, texts in body:
        regions.append(region(kind, texts, top))
        top += PITCH * len(texts)
    regions += [region(kind, [text], 970) for kind, text in foot]
    return Page(image=np.zeros((1, 1), np.uint8), warp=Warp.identity(SIZE), regions=tuple(regions))


def words_in(text):
    return Counter(re.findall(r"[ء-ي]+|-5", text))


def written(pages):
    """The words that a reader of the Markdown sees, and those of the Word file."""
    blocks = list(joined(page_flow(each, pictures=False) for each in pages))
    shown = html.fromstring(
        MarkdownIt("gfm-like", {"linkify": False}).render(
            "".join(to_markdown(blocks)).replace("[^", "[ ^").replace("]:", "] ")
        )
    )
    write_word(blocks, "ara", file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        parts = [
            archive.read(n) for n in archive.namelist() if re.search("/(docum|footn).*xml$", n)
        ]
    rows = ("".join(p.itertext()) for part in parts for p in etree.fromstring(part).iter("{*}p"))
    return words_in(shown.text_content()), words_in(" ".join(rows))


def regions_of(kind, markers):
    rows = st.builds("{}{}".format, st.sampled_from(markers), st.sampled_from(PHRASES))
    return st.tuples(st.just(kind), st.lists(rows, min_size=1, max_size=3))


BODIES = st.lists(
    regions_of("text", ["", "قال(١) "])
    | regions_of("title", [""])
    | regions_of("list", ["", "• ", "•", "- ", "٢- ", "1.", "(أ) "])
    | regions_of("footnote", ["", "(١) ", "١ "])
    | regions_of("marginalia", [""]),
    min_size=1,
    max_size=4,
)


@given(st.lists(BODIES, min_size=1, max_size=3), st.integers(1, 4), st.booleans())
def test_every_word_is_written_once_but_for_running_heads(bodies, times, headed):
    head, foot = [("header", HEAD)] * headed, [("page-number", "١٢")]
    pages = [page(each, head, foot) for each in bodies * times]
    wanted = words_in(" ".join(" ".join(rows) for each in bodies * times for _, rows in each))
    assert written(pages) == (wanted, wanted)


@pytest.mark.parametrize(
    ("leaves", "times"),
    [
        ([page(BODY, [("text", HEAD)])] * 4, 1),
        ([page(BODY, foot=[("text", HEAD)]), page(BODY)] * 3, 1),
        ([page(BODY, [("title", HEAD), ("page-number", "٣")])] * 3, 1),
        ([page(BODY, [("text", HEAD)])] * 2, 2),
        ([page(BODY, [("text", HEAD)]), *[page(BODY)] * 2] * 3, 3),
        ([page(BODY, [("title", HEAD)])] * 3, 3),
        ([page(BODY, foot=[("text", f"{HEAD}.")])] * 3, 3),
        ([page([("text", [HEAD]), *BODY], top=50)] * 3, 3),
    ],
    ids=["head", "foot", "numbered", "twice", "far apart", "heading", "sentence", "first line"],
)
def test_a_head_that_passed_for_text_is_known_by_its_place(leaves, times):
    assert [each["الفتاوى"] for each in written(leaves)] == [times] * 2


def test_a_book_keeps_the_heading_and_the_refrain_of_each_page(tmp_path):
    words = " ".join(ARABIC).split()
    for n in range(3):
        draw = ImageDraw.Draw(image := Image.new("L", (700, 560), "white"))
        draw.text((350, 60), "مسألة", 0, load_font("Noto Naskh Arabic Bold", 30), "ms")
        rows = [" ".join(words[k : k + 10]) for k in range(50 * n, 50 * n + 50, 10)]
        for k, row in enumerate([*rows[:-1], f"{rows[-1][:22]}.", f"{REFRAIN}."]):
            draw.text((660, 120 + 44 * k), row, 0, load_font("Noto Naskh Arabic", 26), "rs")
        image.save(tmp_path / f"{n}.png")
    flags = "--engine", "builtin", "--format", "md", "--book", "book", "-j", "1"
    run("ocr", *sorted(tmp_path.glob("*.png")), *flags, "-o", tmp_path / "out")
    text = (tmp_path / "out/book.md").read_text("utf-8")
    assert (text.count("مسألة"), text.count(REFRAIN)) == (3, 3)


class Echo:
    """An engine that reads what the lines say already."""

    def read_lines(self, page):
        return [
            Reading(ln.text, 1, tuple(Word(polygon=ln.polygon, text=w) for w in ln.text.split()))
            for ln in page.lines
        ]


@pytest.mark.parametrize(
    ("read", "wanted"),
    [
        (["المبلغ", "250-", "1,250.50-", "7 -", "30"], ["المبلغ", "-250", "-1,250.50", "-7", "30"]),
        (["5-", "9-", "2.5%-"], ["-5", "-9", "-2.5%"]),
        (["م", "1-", "2-", "8-", "4-", "5-"], None),
        (["٢٤٩-", "٢٥٠-"], None),
    ],
)
def test_a_cell_has_its_minus_first_unless_its_column_counts_the_rows(read, wanted):
    cells = (Cell(row=n, column=0, polygon=box(0, 0, 1, 1), line_indices=(n,)) for n in range(9))
    table = region("table", read, 100, cells=tuple(cells)[: len(read)])
    (table,) = recognise(replace(page([]), regions=(table,)), Echo()).regions
    assert [row[0] for row in csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig")))] == (
        wanted or read
    )
    assert [" ".join(word.text for word in line.words) for line in table.lines] == (wanted or read)


@pytest.mark.parametrize(
    ("read", "wanted"),
    [
        ("الرصيد 1,250.50- ريال", "الرصيد -1,250.50 ريال"),
        ("الرصيد: ٢٥٠-", "الرصيد: -٢٥٠"),
        ("• 5- درجات", "• -5 درجات"),
        ("250-", "-250"),
        *((each, each) for each in ("٢٥٠- حدثنا", "1.2- المكان", "وهي: ١- الماء ٢- الملح", "7-")),
        *((each, each) for each in ("من 1.5- 2.5 متر", "طوله -وهو 3.5- كاف", "في سنوات 1914-")),
    ],
)
def test_in_text_only_an_amount_gets_its_dash_first(read, wanted):
    assert recognise(page([("text", [read])]), Echo()).text == f"{wanted}\n"


def test_a_printed_table_gives_negative_amounts(tmp_path):
    draw = ImageDraw.Draw(image := Image.new("L", (700, 340), "white"))
    rows = [["البند", "المبلغ"], ["الرصيد", "-250"], ["الفرق", "-1,250.50"], ["الباقي", "75"]]
    for n, k in np.ndindex(4, 2):
        right, top = 650 - 300 * k, 30 + 70 * n
        draw.rectangle((right - 300, top, right, top + 70), outline=0, width=2)
        draw.text((right - 20, top + 46), rows[n][k], 0, load_font("DejaVu Sans", 26), "rs")
    image.save(tmp_path / "a.png")
    run("ocr", tmp_path / "a.png", "--engine", "builtin", "--tables", "-o", tmp_path / "out")
    (table,) = (tmp_path / "out").glob("*.csv")
    assert list(csv.reader(io.StringIO(table.read_text("utf-8-sig")))) == rows


def test_xml_tells_a_running_foot_from_a_head():
    both = page(BODY, [("header", HEAD)], [("header", HEAD)])
    found = etree.fromstring(to_page_xml(both, "a.png")).iter("{*}TextRegion")
    assert [each.get("type") for each in found] == ["header", "paragraph", "footer"]
    assert b'TAGREFS="type-footer"' in to_alto(both, "a.png")
    assert b"x_type footer" in to_hocr(both, "a.png")

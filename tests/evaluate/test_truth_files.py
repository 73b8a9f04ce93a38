"""Ground truth as transcription tools export it, and as it goes wrong."""

import unicodedata

import pytest

from arabprep.evaluate.profiles import normalise
from arabprep.evaluate.truth import find_truth
from synth.text import ARABIC

PAGE = '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15"><Page>{}</Page></PcGts>'


def line(text, attributes=""):
    return f"<TextLine {attributes}><TextEquiv><Unicode>{text}</Unicode></TextEquiv></TextLine>"


def custom(index):
    return f'custom="readingOrder {{index:{index};}} structure {{type:paragraph;}}"'


def cell(text, row, column):
    role = f'<Roles><TableCellRole rowIndex="{row}" columnIndex="{column}"/></Roles>'
    return f"<TextRegion>{role}{line(text)}</TextRegion>"


def truth_of(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return find_truth([folder / "page"], "lenient")


@pytest.mark.parametrize(
    "regions",
    [
        "<TextRegion>"
        + line("c", 'index="10"')
        + line("a", 'index="0"')
        + line("b", 'index="2"')
        + "</TextRegion>",
        f"<TextRegion {custom(1)}>{line('c', custom(1))}{line('b', custom(0))}</TextRegion>"
        f"<TextRegion {custom(0)}>{line('a')}</TextRegion>",
        "<TableRegion>"
        + "".join(
            f'<TableCell row="{r}" col="{c}">{line(t)}</TableCell>'
            for t, r, c in (("a", 0, 0), ("c", 1, 0), ("b", 0, 1))
        )
        + "</TableRegion>",
        f"<TextRegion>{line('a')}</TextRegion>"
        f"<TableRegion>{cell('c', 1, 0)}{cell('b', 0, 0)}</TableRegion>",
    ],
    ids=["index", "transkribus", "transkribus table", "cell roles"],
)
def test_the_stated_order_is_followed(tmp_path, regions):
    assert truth_of(tmp_path, "page.xml", PAGE.format(regions)).text == "a b c"


@pytest.mark.parametrize(("space", "text"), [("<SP/>", "قال، نعم"), ("", "قال ، نعم")])
def test_alto_with_spaces_has_only_those(tmp_path, space, text):
    words = f'<String CONTENT="قال"/><String CONTENT="،"/>{space}<String CONTENT="نعم"/>'
    assert truth_of(tmp_path, "page.xml", f"<alto><TextLine>{words}</TextLine></alto>").text == text


def test_lenient_folds_every_arabic_mark():
    marks = [c for c in map(chr, range(0x11000)) if unicodedata.category(c) == "Mn"]
    arabic = [mark for mark in marks if unicodedata.name(mark).startswith("ARABIC")]
    assert len(arabic) > 90
    assert [mark for mark in arabic if normalise(f"ب{mark}", "lenient") != "ب"] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ARABIC[0].encode("cp1252", "replace"), "question marks"),
        (rb"{\rtf1\ansi\ansicpg1256 \'ce\'d1}", "an RTF document"),
        (b"PK\3\4\x14\0word/document.xml", "a Word document"),
        ("\n".join(row[::-1] for row in ARABIC[:3]), "visual order"),
    ],
)
def test_unusable_truth_has_its_cause_named(tmp_path, content, cause):
    assert cause in str(truth_of(tmp_path, "page.gt.txt", content).error)


def test_missing_truth_says_what_was_looked_for_and_what_is_there(tmp_path):
    assert "page.gt.txt, page.txt" in find_truth([tmp_path / "page"], "lenient").note
    assert "page.docx is not plain text" in truth_of(tmp_path, "page.docx", b"PK").note

"""A changed PDF says nothing of itself that is no longer true."""

import io
import warnings

import numpy as np
import pikepdf
import pytest
from hosts import in_pdfium, in_poppler
from PIL import Image

from arabprep.batch.binding import bookmarks_of
from arabprep.batch.inputs import InputPage
from arabprep.formats.pdf.bookmarks import read_bookmarks
from arabprep.formats.pdf.editing import as_change, changed_page, unchanged
from arabprep.formats.pdf.joining import join_pdfs, write_joined
from arabprep.formats.pdf.outline import PdfOutline
from arabprep.formats.pdf.searchable import pdf_page
from arabprep.formats.pdf.text_layer import Glyphs, as_seen

PICTURE = np.full((300, 900), 200, np.uint8)


def ours(row="كتاب", picture=PICTURE):
    texts = [each for word in as_seen(row) for each in (word, " ")][:-1]
    stops = np.cumsum([50, *(12 * len(each) for each in texts)])
    points = np.c_[stops, np.full(len(stops), 100.0)]
    glyphs = map(Glyphs, texts, points, points[1:], [24] * len(texts))
    return pdf_page(picture, (900, 300), (72, 72), glyphs)


def source(path, edit=lambda pdf: None, **saving):
    Image.fromarray(PICTURE).save(file := io.BytesIO(), "PDF")
    with pikepdf.open(file) as pdf:
        edit(pdf)
        pdf.save(path, **saving)
    return path


def changed(path, change=None):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        content = changed_page(path, change or as_change(ours(), "flat", np.eye(4, 2)), 0)
    return pikepdf.open(io.BytesIO(content)), " ".join(str(each.message) for each in said)


def conforming(channels=3, **metadata):
    def edit(pdf):
        profile = pdf.make_stream(b"", N=channels)
        pdf.Root.OutputIntents = [pikepdf.Dictionary(DestOutputProfile=profile)]
        with pdf.open_metadata() as said:
            said.update({key.replace("_", ":"): value for key, value in metadata.items()})

    return edit


def tagged(pdf):
    conforming(pdfuaid_part="1", pdfaid_part="2", pdfaid_conformance="A")(pdf)
    figure = pdf.make_indirect(pikepdf.Dictionary(K=0, Pg=pdf.pages[0].obj))
    pdf.Root.StructTreeRoot, pdf.Root.MarkInfo = {"/K": [figure]}, {"/Marked": True}


def test_a_flat_page_keeps_its_unit(tmp_path):
    pdf, _ = changed(
        source(tmp_path / "a", lambda pdf: pdf.pages[0].obj.__setitem__("/UserUnit", 4))
    )
    assert pdf.pages[0].UserUnit * pdf.pages[0].mediabox[2] == 3600


def test_pdfa_stays_with_a_font_that_it_allows(tmp_path):
    pdf, said = changed(source(tmp_path / "a", conforming(pdfaid_part="2")))
    (font,) = (each.DescendantFonts[0] for each in pdf.pages[0].Resources.Font.values())
    assert font.CIDToGIDMap == "/Identity" and "/FontFile2" in font.FontDescriptor
    assert (pdf.open_metadata()["pdfaid:part"], said) == ("2", "")


def test_pdfa_for_a_press_is_no_longer_claimed(tmp_path):
    pdf, said = changed(source(tmp_path / "a", conforming(4, pdfaid_part="2")))
    assert "pdfaid:part" not in pdf.open_metadata() and "PDF/A" in said


def test_no_tag_dangles_and_pdfua_is_no_longer_claimed(tmp_path):
    pdf, said = changed(source(tmp_path / "a", tagged))
    metadata = pdf.open_metadata()
    assert "pdfuaid:part" not in metadata and metadata["pdfaid:conformance"] == "B"
    assert not pdf.Root.MarkInfo.Marked and not len(pdf.Root.StructTreeRoot.K[0].K)
    assert "PDF/UA" in said
    left, said = changed(tmp_path / "a", unchanged())
    assert (left.open_metadata()["pdfuaid:part"], said) == ("1", "")


def test_a_signature_is_noticed_without_its_flag(tmp_path):
    def sign(pdf):
        field = pikepdf.Dictionary(FT=pikepdf.Name.Sig, V={"/Contents": b"x"})
        pdf.Root.AcroForm = {"/Fields": [{"/Kids": [field]}]}

    assert "signature" in changed(source(tmp_path / "a", sign))[1]


def test_a_ban_on_copying_is_kept_and_told_of_and_a_book_says_that_it_has_none(tmp_path):
    locked = pikepdf.Encryption(owner="x", allow=pikepdf.Permissions(extract=False))
    pdf, said = changed(source(tmp_path / "a", encryption=locked))
    assert not pdf.allow.extract and "forbids copying" in said
    with pytest.warns(UserWarning, match="not protected"):
        join_pdfs([tmp_path / "a"])


def test_a_book_has_the_bookmarks_of_its_inputs(tmp_path):
    def mark(pdf):
        pdf.add_blank_page()
        with pdf.open_outline() as outline:
            outline.root.extend(
                [pikepdf.OutlineItem("الباب (١)", 0), pikepdf.OutlineItem("End", 1)]
            )
            outline.root[0].children.append(pikepdf.OutlineItem("فصل", 1))

    paths = [source(tmp_path / name, mark) for name in "ab"]
    pages = [InputPage(path, path.name, n) for path in paths for n in range(2)][:3]
    with (tmp_path / "book").open("wb") as file:
        write_joined([ours()] * 3, file, PdfOutline(given_marks=list(bookmarks_of(pages))))
    assert read_bookmarks(tmp_path / "book") == [
        (0, "الباب (١)", 0),
        (1, "فصل", 1),
        (0, "End", 1),
        (0, "الباب (١)", 2),
    ]
    assert not pikepdf.open(tmp_path / "book").check_pdf_syntax()


@pytest.mark.parametrize("row", ["نزل مطراً، ثم صحا", "نزل مطراً. ثم (صحاً) هنا", "مُعَلِّمٌ، هنا"])
def test_a_mark_before_a_stop_is_copied_in_its_place(row, tmp_path):
    (tmp_path / "a.pdf").write_bytes(ours(row, None))
    for copied in in_pdfium(tmp_path / "a.pdf"), in_poppler(tmp_path / "a.pdf"):
        assert copied.translate(dict.fromkeys(range(0x200E, 0x2030))).strip() == row

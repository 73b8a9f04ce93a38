"""`ocr --format pdf`, read back by PDFium and by Poppler."""

import zipfile
from unicodedata import normalize

import numpy as np
import pikepdf
import pypdfium2
import pytest
from hosts import arabprep_command, bent_page, cer, in_pdfium, in_poppler, share_of_ink_under_text
from PIL import Image

from arabprep import Line, Page, Region, Warp
from arabprep.formats.pdf.searchable import pdf_page
from arabprep.formats.pdf.text_layer import text_layer

DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F)])


@pytest.mark.parametrize(
    "text",
    [
        "قال الشيخ، ثم سكت.",
        "طبع (مرتين) سنة ١٩٥٨ في «بغداد»",
        "انظر ص 12/34 من Kitab هذا",
        "كَتَبَ الطَّالِبُ دَرْسَهُ",
        "An English line, with (brackets).",
    ],
)
@pytest.mark.parametrize("extract", [in_pdfium, in_poppler])
def test_text_copies_out_in_logical_order(tmp_path, text, extract):
    box = np.array([(50, 50), (750, 50), (750, 100), (50, 100)], float)
    line = Line(baseline=np.array([(50, 90), (750, 90)], float), polygon=box, height=40, text=text)
    regions = (Region(kind="text", polygon=box, lines=(line,)),)
    page = Page(
        image=np.zeros((200, 800), np.uint8), warp=Warp.identity((800, 200)), regions=regions
    )
    (tmp_path / "a.pdf").write_bytes(
        pdf_page(None, (800, 200), (150, 150), text_layer(page, flat=True))
    )
    found = extract(tmp_path / "a.pdf").translate(DIRECTION_MARKS)
    assert normalize("NFC", found).split() == normalize("NFC", text).split()


@pytest.mark.parametrize("flags", [(), ("--coordinates", "source")], ids=["flat", "source"])
def test_the_text_lies_on_the_picture(tmp_path, flags):
    Image.fromarray(bent_page().image).save(tmp_path / "a.jpg", quality=90)
    arabprep_command("ocr", tmp_path, "-o", tmp_path, "--format", "pdf", "--format", "txt", *flags)
    assert cer(in_pdfium(tmp_path / "a.pdf"), (tmp_path / "a.txt").read_text("utf-8")) < 1
    assert share_of_ink_under_text(tmp_path / "a.pdf") > 0.75
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        (image,) = pdf.pages[0].get_images().values()
        assert (image.read_raw_bytes() == (tmp_path / "a.jpg").read_bytes()) == bool(flags)


@pytest.fixture
def book(tmp_path):
    pages = [Image.fromarray(bent_page(seed=n, width=700).image) for n in (1, 2)]
    pages[0].save(tmp_path / "book.tif", save_all=True, append_images=pages[1:])
    return tmp_path / "book.tif"


def test_a_book_is_one_pdf_and_resumes(book, tmp_path):
    call = ("ocr", tmp_path, "-o", tmp_path, "--format", "pdf", "--format", "txt", "--resume")
    arabprep_command(*call)
    names = ["arabprep-run.jsonl", "book-0001.txt", "book-0002.txt", "book.pdf", "book.tif"]
    texts = [
        p.get_textpage().get_text_range() for p in pypdfium2.PdfDocument(tmp_path / "book.pdf")
    ]
    assert [
        cer(text, bent_page(seed=n, width=700).text) < 8 for n, text in enumerate(texts, 1)
    ] == [True] * 2
    assert "2 skipped" in arabprep_command(*call).stderr
    (tmp_path / "book-0002.txt").unlink()
    arabprep_command(*call)
    assert sorted(path.name for path in tmp_path.iterdir()) == names


def test_a_failed_page_keeps_its_place_and_alone_is_tried_again(tmp_path):
    Image.fromarray(bent_page().image).save(tmp_path / "page.png")
    with zipfile.ZipFile(tmp_path / "book.zip", "w") as archive:
        archive.writestr("1.png", (tmp_path / "page.png").read_bytes()[:900])
        archive.write(tmp_path / "page.png", "2.png")
    call = ("ocr", tmp_path / "book.zip", "-o", tmp_path / "out", "--format", "pdf", "--resume")
    assert "page 1 failed, and is blank" in arabprep_command(*call, status=1).stderr
    counts = [
        p.get_textpage().count_chars() for p in pypdfium2.PdfDocument(tmp_path / "out/book.pdf")
    ]
    assert counts[0] == 0 < counts[1]
    assert "1 skipped, 1 failed" in arabprep_command(*call, status=1).stderr
    assert not list((tmp_path / "out").glob("*~"))


def test_a_pdf_is_never_written_over_its_input(book, tmp_path):
    Image.open(book).save(tmp_path / "scan.pdf", save_all=True)
    done = arabprep_command(
        "ocr", tmp_path / "scan.pdf", "-o", tmp_path, "--format", "pdf", status=2
    )
    assert "would overwrite" in done.stderr


def test_chosen_pages_do_not_replace_a_pdf_of_others(book, tmp_path):
    for page in (1, 2):
        arabprep_command("ocr", book, "-o", tmp_path / "out", "--format", "pdf", "--pages", page)
    for page, name in enumerate(("book.pdf.~1~", "book.pdf"), 1):
        assert cer(in_pdfium(tmp_path / "out" / name), bent_page(seed=page, width=700).text) < 8

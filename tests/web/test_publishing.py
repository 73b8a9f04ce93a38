"""A book is downloaded with uniform pages, without its blank ones, and small."""

import io
import json

import numpy as np
import pikepdf
import pypdfium2
import pytest
from browsing import fits, visit
from hosts import cer, in_pdfium, share_of_ink_under_text
from little_book import BLANK, NAMES, photos, spread
from PIL import Image
from playwright.sync_api import expect
from serving import Opened

ALL = {"uniform": True, "drop_blank": True, "compress": True}


@pytest.fixture(scope="module")
def book(plain_server):
    own = Opened(plain_server, photos()[NAMES[1]])
    for name in BLANK, NAMES[2]:
        own.add(photos()[name], f"{name}.png")
    return own


def sizes(content):
    return [tuple(np.round(page.get_size(), 1)) for page in pypdfium2.PdfDocument(content)]


def test_the_page_offers_all_three(browser, plain_server, book):
    with visit(browser, plain_server, "phone") as tab:
        tab.goto(book.url)
        tab.locator("#actions summary").click()
        for name in "uniform", "drop-blank", "compress":
            tab.locator(f"#{name}").check()
        with tab.expect_download() as download:
            tab.locator("[data-kind=pdf]").click()
        expect(tab.locator("#messages")).to_contain_text("left out: 1")
        assert fits(tab)
        content = download.value.path().read_bytes()
    plain = book.client.get(f"{book.path}/pdf").content
    assert (len(sizes(content)), len(set(sizes(content))), len(sizes(plain))) == (2, 1, 3)
    assert len(content) < len(plain) / 3
    assert share_of_ink_under_text(content) > 0.9
    with pikepdf.open(io.BytesIO(content)) as pdf:
        assert (pdf.open_metadata().pdfa_status, pdf.Root.Lang) == ("2B", "ar")


def test_text_leaves_out_blank_pages_too(book):
    answer = book.client.get(f"{book.path}/txt", params={"drop_blank": True})
    assert [bool(each) for each in answer.text.split("\f")] == [True, True]
    assert json.loads(answer.headers["X-Warnings"]) == ["blank pages that are left out: 1"]
    alone = book.client.get(f"{book.path}/txt", params={"drop_blank": True, "page": 2})
    assert alone.status_code == 422 and "every page is blank" in alone.text


def test_an_uploaded_pdf_keeps_its_title_and_has_its_spread_parted(plain_server):
    first, second = map(Image.fromarray, (photos()[BLANK], spread()[0]))
    first.save(file := io.BytesIO(), "PDF", save_all=True, append_images=[second], title="كتاب")
    own = Opened(plain_server, file.getvalue(), "a.pdf")
    content = own.client.get(f"{own.path}/pdf", params=ALL).content
    assert (len(sizes(content)), len(set(sizes(content)))) == (2, 1)
    assert cer(in_pdfium(content), spread()[1]) < 10
    with pikepdf.open(io.BytesIO(content)) as pdf:
        assert pdf.docinfo.Title == "كتاب"

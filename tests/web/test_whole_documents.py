"""No page of a document is mistaken for another, and an uploaded PDF keeps what it has."""

import io
import json
from urllib.parse import unquote

import pikepdf
import pypdfium2
import pytest
from hosts import cer, in_pdfium
from serving import Opened, pdf_with_text, small_page

from synth import text

OWN = small_page(9, 4).text.splitlines()  # other words than the picture's, to be told from ours
GARBLED = [row[::-1] for row in OWN]


def texts_of(content):
    return [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(content)]


def warnings_of(answer):
    return " ".join(json.loads(answer.headers.get("x-warnings", "[]")))


def test_a_page_is_addressed_by_its_id_wherever_it_moves(plain_server):
    book = Opened(plain_server, small_page(1, 2).image)
    book.add(small_page(2, 3).image)
    ids = [each["id"] for each in book.add(small_page(3, 4).image)["page_states"]]
    book.client.patch(book.path, json={"order": ids[::-1]}).raise_for_status()
    first = f"{book.path}/pages/id-{ids[0]}"
    assert book.client.get(first).json() == book.client.get(f"{book.path}/pages/3").json()
    assert len(book.get(f"txt?page=id-{ids[0]}").text.splitlines()) == 2
    assert [book.client.delete(first).status_code for _ in range(2)] == [204, 409]
    assert [each["id"] for each in book.state()["page_states"]] == ids[:0:-1]
    other = Opened(plain_server, small_page(1, 2).image)
    assert other.client.get(f"{other.path}/pages/id-{ids[1]}").status_code == 409
    statuses = [book.client.get(f"{book.path}/pages/{n}").status_code for n in (0, "id-x", 3)]
    assert statuses == [422, 422, 404]


def test_a_name_loses_only_the_suffix_of_its_file(plain_server):
    page = Opened(plain_server, small_page(1, 2).image)
    for name, stem in ("Tabari vol.2", "Tabari vol.2"), ("Mr.Ali", "Mr.Ali"), ("v.2.JPG", "v.2"):
        page.client.patch(page.path, json={"name": name}).raise_for_status()
        for kind in "txt", "md":
            said = page.get(kind).headers["content-disposition"]
            assert unquote(said).endswith(f"''{stem}.{kind}")


def test_garbled_text_gets_a_warning_and_can_be_replaced(plain_server):
    page = Opened(plain_server, pdf_with_text(GARBLED), "a.pdf")
    assert any("garbled" in each for each in page.state()["page_states"][0]["warnings"])
    assert "pdf_text=replace" in warnings_of(page.get("pdf"))
    replaced = page.get("pdf?pdf_text=replace")
    assert cer(in_pdfium(replaced.content), small_page(1, 3).text) < 8
    assert not warnings_of(replaced)


def test_a_real_garbled_pdf(plain_server, shared):
    with pikepdf.open(shared / "corpus/modern/pdf35.pdf") as pdf:
        del pdf.pages[1:]
        pdf.save(file := io.BytesIO())
    page = Opened(plain_server, file.getvalue(), "a.pdf")
    assert "garbled" in warnings_of(page.get("pdf"))
    ours = set(page.get("txt").text.split())
    kept, replaced = (in_pdfium(page.get(f"pdf?pdf_text={w}").content) for w in ("keep", "replace"))
    assert len(ours & set(replaced.split())) > max(0.8 * len(ours), len(ours & set(kept.split())))


def test_a_page_keeps_its_own_text_until_that_lacks_a_correction(plain_server):
    page = Opened(plain_server, pdf_with_text(OWN), "a.pdf")
    line, own = page.view()["lines"][0], in_pdfium(pdf_with_text(OWN))
    for typed in line["text"], OWN[0]:
        page.type(line["id"], typed)
        assert in_pdfium(page.get("pdf").content) == own
    page.type(line["id"], "زعفران")
    answer = page.get("pdf")
    assert "زعفران" in in_pdfium(answer.content) and "corrections" in warnings_of(answer)


def test_a_pdf_keeps_its_title_notes_and_text_when_pages_move_or_are_added(plain_server):
    book = Opened(plain_server, pdf_with_text(OWN, pages=2), "a.pdf")
    book.add(small_page(3, 2).image)
    added = pdf_with_text(text.VERSE[0] + text.VERSE[1] + text.VERSE[2])
    ids = [each["id"] for each in book.add(added, "c.pdf")["page_states"]]
    book.client.patch(book.path, json={"order": [ids[n] for n in (2, 1, 3, 0)]}).raise_for_status()
    content = book.get("pdf").content
    own = in_pdfium(pdf_with_text(OWN))
    assert texts_of(content)[1:] == [own, in_pdfium(added), own]
    assert cer(texts_of(content)[0], small_page(3, 2).text) < 8
    with pikepdf.open(io.BytesIO(content)) as pdf:
        assert pdf.docinfo.Title == "كتاب"
        assert [len(page.get("/Annots", ())) for page in pdf.pages] == [0, 0, 1, 1]
    marks = pypdfium2.PdfDocument(content).get_toc()
    assert sorted(each.get_dest().get_index() for each in marks) == [2, 3]
    assert not list(plain_server.data.rglob("*.partial"))[1:]  # the answer's own may linger


@pytest.mark.parametrize("pdf_text", ["keep", "replace"])
def test_a_page_with_its_own_text_is_turned_and_cropped(plain_server, pdf_text):
    page = Opened(plain_server, pdf_with_text(OWN), "a.pdf")
    width, height = pypdfium2.PdfDocument(page.get("pdf").content)[0].get_size()
    page.crop(right=0.5)
    page.change(turn=90).raise_for_status()
    shown = pypdfium2.PdfDocument(page.get(f"pdf?pdf_text={pdf_text}").content)[0].get_size()
    assert shown[1] / shown[0] == pytest.approx(width / 2 / height, rel=0.15)


@pytest.mark.parametrize("pdf_text", ["keep", "replace"])
def test_a_typeset_page_is_turned_and_stays_typeset(plain_server, pdf_text):
    with pikepdf.new() as pdf:
        sheet, name = pdf.add_blank_page(page_size=(300, 120)), pikepdf.Name
        font = pikepdf.Dictionary(Type=name.Font, Subtype=name.Type1, BaseFont=name.Helvetica)
        sheet.Resources = {"/Font": {"/F": font}}
        row = b"(The history of the prophets and the kings) '"
        sheet.Contents = pdf.make_stream(b"BT /F 14 Tf 22 TL 20 105 Td %b ET" % (row * 3))
        pdf.save(file := io.BytesIO())
    page = Opened(plain_server, file.getvalue(), "a.pdf")
    page.change(turn=270).raise_for_status()
    with pikepdf.open(io.BytesIO(page.get(f"pdf?pdf_text={pdf_text}").content)) as pdf:
        assert (pdf.pages[0].get("/Rotate"), len(pdf.pages[0].get_images())) == (270, 0)

"""The user's own PDF is changed, and keeps all that it had."""

import io
import subprocess

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest
from hosts import (
    arabprep_command,
    bent_page,
    cer,
    in_pdfium,
    in_poppler,
    share_of_ink_under_text,
    shown,
    with_notes,
)
from PIL import Image

from arabprep import load_pixels
from arabprep.formats.pdf.existing_text import is_poor
from synth import text
from synth.render import render_page


def as_pdf(path, *images, mode="L"):
    pages = [Image.fromarray(image).convert(mode, dither=Image.Dither.NONE) for image in images]
    pages[0].save(path, save_all=True, append_images=pages[1:], resolution=150)
    return path


def convert(path, *flags, name="out"):
    done = arabprep_command("ocr", path, "-o", path.parent / name, "--format", "pdf", *flags)
    subprocess.run(
        ["qpdf", "--check", path.parent / name / path.name], check=True, capture_output=True
    )
    return path.parent / name / path.name, done.stderr


@pytest.fixture(scope="module")
def typeset(browser, tmp_path_factory):
    """Born digital, with a layer of garbage: each glyph is mapped to another letter."""
    path, page = tmp_path_factory.mktemp("typeset") / "a.pdf", browser.new_page()
    space = "1 begincodespacerange <0000> <FFFF> endcodespacerange"
    rows = "".join(f"<p>{row}</p>" for row in text.ARABIC[:8])
    page.set_content(
        f'<body dir="rtl" style="font: 15pt \'Noto Naskh Arabic\'; margin: 2cm">{rows}'
    )
    with pikepdf.open(io.BytesIO(page.pdf())) as pdf:
        for font in pdf.pages[0].Resources.Font.values():
            pairs = "".join(
                f"1 beginbfchar <{n:04X}> <{0x628 + n * 7 % 19:04X}> endbfchar\n"
                for n in range(900)
            )
            font.ToUnicode = pdf.make_stream(f"begincmap {space}\n{pairs}endcmap".encode())
        content = [
            each
            for each in pikepdf.parse_content_stream(pdf.pages[0])
            if str(each.operator) not in ("BDC", "EMC")
        ]
        pdf.pages[0].Contents = pdf.make_stream(pikepdf.unparse_content_stream(content))
        pdf.save(path)
    return path


@pytest.mark.parametrize("rotate", [0, 90])
def test_a_flattened_book_keeps_all_and_its_notes_move_with_the_warp(tmp_path, rotate):
    stored = np.ascontiguousarray(np.rot90(bent_page().image, rotate // 90))
    word = list(bent_page().centres)[-3]
    source = with_notes(as_pdf(tmp_path / "a.pdf", stored, stored), word, rotate)
    result, _ = convert(source)
    with pikepdf.open(source) as old, pikepdf.open(result) as new:
        assert str(new.docinfo.Title) == "كتاب"
        assert new.Root.Metadata.read_bytes() == old.Root.Metadata.read_bytes()
        assert [page.label for page in new.pages] == ["i", "ii"]
        assert new.Root.ViewerPreferences.Direction == "/R2L"
        (mark,) = new.open_outline().root
        assert mark.destination[0].objgen == new.pages[1].objgen
        note, link = new.pages[0].Annots
        assert (str(note.Contents), str(link.A.URI)) == ("حاشية", "https://example.org/")
        boxes = [np.array(list(map(float, each.Rect))) for each in (note, link)]
        target = [float(each) for each in list(mark.destination)[2:4]]
    layer = pypdfium2.PdfDocument(result)[0].get_textpage()
    for left, bottom, right, top in boxes:
        assert word in layer.get_text_bounded(left - 22, bottom - 4, right + 22, top + 4)
    assert np.allclose(target, (boxes[0][:2] + boxes[0][2:]) / 2, atol=2)
    assert cer(layer.get_text_range(), bent_page().text) < 8
    with pikepdf.open(result) as new:
        (image,) = new.pages[0].get_images().values()
        picture = np.array(pikepdf.PdfImage(image).as_pil_image().convert("L"))
    assert not cv2.erode(
        (picture < 100).view(np.uint8), np.ones((14, 14))
    ).any()  # the note is black


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_with_source_coordinates_the_page_only_gains_text(tmp_path, rotate):
    source = as_pdf(
        tmp_path / "a.pdf", np.ascontiguousarray(np.rot90(bent_page().image, rotate // 90))
    )
    with pikepdf.open(source, allow_overwriting_input=True) as pdf:
        pdf.pages[0].Rotate, pdf.pages[0].CropBox = (
            rotate,
            [4, 7, *(each - 5 for each in list(pdf.pages[0].MediaBox)[2:])],
        )
        pdf.save()
    result, _ = convert(source, "--coordinates", "source")
    assert np.array_equal(shown(result), shown(source))
    assert result.stat().st_size < source.stat().st_size + 10_000
    if not rotate:
        assert cer(in_pdfium(result), bent_page().text) < 8
    page = pypdfium2.PdfDocument(result)[0]
    layer, ink = page.get_textpage(), shown(source).min(axis=2) < 128
    to_pixels = page.render(scale=2).get_posconv(page).to_bitmap
    middles = [
        to_pixels(*np.reshape(layer.get_charbox(n), (2, 2)).mean(axis=0))
        for n in range(0, layer.count_chars(), 5)
    ]
    near = cv2.dilate(ink.view(np.uint8), np.ones((13, 13)))
    assert (
        np.mean([near[min(y, len(near) - 1), min(x, near.shape[1] - 1)] for x, y in middles]) > 0.85
    )


def test_a_page_that_needs_no_warp_is_untouched(tmp_path):
    source = as_pdf(tmp_path / "a.pdf", render_page(7, font="Noto Naskh Arabic").image)
    result, _ = convert(source)
    assert np.array_equal(shown(result), shown(source))
    assert share_of_ink_under_text(result) > 0.75


def test_a_typeset_page_is_left_and_its_poor_text_can_be_replaced(typeset):
    kept, said = convert(typeset)
    assert "left as they are" in said
    assert "--pdf-text replace" in said
    assert in_pdfium(kept) == in_pdfium(typeset)
    mended, said = convert(typeset, "--pdf-text", "replace", name="mended")
    assert "hint" not in said
    for path in kept, mended:
        assert np.array_equal(shown(path), shown(typeset))
    for extract in in_pdfium, in_poppler:
        assert cer(extract(mended), " ".join(text.ARABIC[:8])) < 5


def test_an_earlier_layer_is_kept_or_replaced_but_never_doubled(tmp_path):
    once, _ = convert(as_pdf(tmp_path / "a.pdf", render_page(7).image))
    twice, said = convert(once)
    assert "left as they are" in said
    assert "garbled" not in said
    for again in twice, convert(once, "--pdf-text", "replace", name="mended")[0]:
        assert in_pdfium(again).split() == in_pdfium(once).split()


@pytest.mark.parametrize("rows", [text.ARABIC, text.PERSIAN, text.URDU, text.VOWELLED])
def test_good_text_is_told_from_reversed_text(rows):
    assert not is_poor(" ".join(rows))
    assert is_poor(" ".join(rows)[::-1])
    assert is_poor(" ".join(rows).encode("cp1256", "ignore").decode("latin-1"))
    assert not is_poor(" ".join(text.ENGLISH))


def test_black_and_white_stays_so(tmp_path):
    source = as_pdf(tmp_path / "a.pdf", bent_page().image, mode="1")
    result, _ = convert(source)
    with pikepdf.open(result) as pdf:
        assert [each.BitsPerComponent for each in pdf.pages[0].get_images().values()] == [1]
    assert not np.array_equal(shown(result), shown(source))
    assert result.stat().st_size < 2 * source.stat().st_size + 10_000


def test_the_values_of_a_form_are_drawn_and_read(tmp_path):
    with pikepdf.new() as pdf:
        page, font = (
            pdf.add_blank_page(),
            {
                "/Type": pikepdf.Name.Font,
                "/Subtype": pikepdf.Name.Type1,
                "/BaseFont": pikepdf.Name.Helvetica,
            },
        )
        fields = [
            pikepdf.Dictionary(
                Subtype=pikepdf.Name.Widget,
                FT=pikepdf.Name.Tx,
                T=f"f{n}",
                V=row,
                F=4,
                Rect=[50, 700 - 30 * n, 580, 722 - 30 * n],
                DA="/Helv 12 Tf 0 g",
            )
            for n, row in enumerate(text.ENGLISH[:4])
        ]
        page.Annots = fields = list(map(pdf.make_indirect, fields))
        pdf.Root.AcroForm = {
            "/Fields": fields,
            "/NeedAppearances": True,
            "/DR": {"/Font": {"/Helv": font}},
        }
        pdf.save(source := tmp_path / "a.pdf")
    assert load_pixels(source).min() < 100
    result, _ = convert(source, "-l", "eng", "--format", "txt")
    assert cer(result.with_suffix(".txt").read_text(), " ".join(text.ENGLISH[:4])) < 3
    with pikepdf.open(result) as pdf:
        assert [str(each.V) for each in pdf.Root.AcroForm.Fields] == list(text.ENGLISH[:4])


def test_chosen_pages_keep_their_labels(tmp_path):
    source = with_notes(
        as_pdf(tmp_path / "a.pdf", *[bent_page().image] * 2), next(iter(bent_page().centres))
    )
    with pikepdf.open(convert(source, "--pages", "2")[0]) as pdf:
        assert [page.label for page in pdf.pages] == ["ii"]

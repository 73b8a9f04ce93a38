"""`--compress`, and what makes a new PDF one for an archive."""

import io
import json
import shutil
import subprocess
from functools import cache

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest
from hosts import arabprep_command, bent_page, cer, encoded, in_pdfium, in_poppler, with_notes
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from skimage import data

from arabprep.enhance.layers import Layers, split_layers
from arabprep.formats.pdf.joining import write_joined
from arabprep.formats.pdf.mixed_raster import mixed_page
from arabprep.formats.pdf.outline import PdfOutline
from arabprep.formats.pdf.searchable import pdf_page
from synth import text
from synth.render import render_page

RED, GOLD = (200, 30, 30), (205, 165, 60)
PLATE = np.s_[620:876, 300:556]
READ = "--engine", "builtin", "--format", "pdf", "-j1"


@cache
def coloured():
    """Black lines with a red and a golden one, a pencilled stroke and a photograph."""
    page = render_page(7, font="Noto Naskh Arabic", size=36, width=900, margin=60)
    cover = np.pad(1 - page.image / 255, ((0, 950 - len(page.image)), (0, 0)))[..., None]
    inks = np.zeros((*cover.shape[:2], 3))
    for line, colour in zip(page.lines[1::2], (RED, GOLD), strict=False):
        inks[line.box[1] : line.box[3]] = colour
    image = np.rint(255 * (1 - cover) + inks * cover).astype(np.uint8)
    image[PLATE] = data.astronaut()[::2, ::2]
    image[700:706, 60:200] = 220
    return image, page.lines


def by_pdfium(content, folder):
    return np.array(pypdfium2.PdfDocument(content)[0].render().to_pil().convert("RGB"))


def by_poppler(content, folder):
    (folder / "a.pdf").write_bytes(content)
    drawn = subprocess.run(["pdftoppm", "-r", "72", folder / "a.pdf"], capture_output=True)
    assert not drawn.stderr
    return np.array(Image.open(io.BytesIO(drawn.stdout)))


@pytest.mark.parametrize("draw", [by_pdfium, by_poppler])
def test_viewers_show_the_colours_the_picture_and_faint_marks(draw, tmp_path):
    image, lines = coloured()
    shown = draw(pdf_page(split_layers(image, 45), (900, 950), (72, 72)), tmp_path).astype(int)
    for colour in (0, 0, 0), RED, GOLD:
        cores = (image[:600] == colour).all(axis=2)
        assert np.abs(np.median(shown[:600][cores], axis=0) - colour).max() < 35
    soft = [cv2.blur(each[PLATE].astype("f4"), (5, 5)) for each in (shown, image)]
    assert np.abs(soft[0] - soft[1]).mean() < 6  # Poppler shifts a picture by half a pixel
    assert shown[701:705, 70:190].mean() < 240
    assert shown[: lines[0].box[1] - 8].min() > 245


@given(st.integers(0, 999), st.integers(1, 70), st.integers(1, 70))
def test_the_mask_is_coded_without_loss(seed, width, height):
    mask = (np.random.default_rng(seed).random((height, width)) < 0.3).view(np.uint8)
    black, white = np.zeros((1, 1), np.uint8), np.full((1, 1), 255, np.uint8)
    content = mixed_page(Layers(mask, black, white, ()), (width, height), width, height)
    assert np.array_equal(by_pdfium(content, None)[..., 0] < 128, mask)


@given(st.integers(1, 40), st.integers(1, 40), st.floats(1, 300), st.booleans())
def test_any_image_has_layers(width, height, size, colour):
    image = np.random.default_rng(0).integers(256, size=(height, width, 3), dtype=np.uint8)
    layers = split_layers(image if colour else image[..., 0].copy(), size)
    assert by_pdfium(mixed_page(layers, (width, height), 40, 40), None).shape == (40, 40, 3)


def test_every_dot_is_in_the_mask():
    image = render_page([text.DOTTED] * 2, size=40, width=500, margin=40).image
    mask = split_layers(image, 50).mask
    count, labels = cv2.connectedComponents((image < 128).view(np.uint8))
    assert count > 20 and set(labels[mask > 0]) >= set(range(1, count))


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    (folder / "in").mkdir()
    (folder / "in/1.png").write_bytes(encoded(bent_page().image))
    (folder / "in/2.png").write_bytes(encoded(coloured()[0]))
    (folder / "in/3.png").write_bytes(encoded(Image.fromarray(bent_page(2).image > 128)))
    for name, more in ("plain", ()), ("small <&>", ["--compress"]):
        arabprep_command(
            "ocr", folder / "in", "-o", folder, "--book", name, "--colour", *READ, *more
        )
    return folder / "plain.pdf", folder / "small <&>.pdf"


def test_a_compressed_book_is_small_and_has_the_same_text(books):
    plain, small = books
    assert small.stat().st_size < 0.45 * plain.stat().st_size
    assert (in_pdfium(small), in_poppler(small)) == (in_pdfium(plain), in_poppler(plain))


def test_a_compressed_page_reads_as_well_as_its_photo(books):
    done = arabprep_command("ocr", books[1], "--pages", "1", "--engine", "builtin")
    assert cer(done.stdout, bent_page().text) < 2


def test_a_new_pdf_has_its_title_language_and_binding(books):
    with pikepdf.open(books[1]) as pdf:
        said = pdf.open_metadata()
        assert (said.pdfa_status, said["dc:title"]) == ("2B", "small <&>")
        assert (pdf.Root.Lang, pdf.Root.ViewerPreferences.Direction) == ("ar", "/R2L")
        assert pdf.Root.OutputIntents[0].DestOutputProfile.read_bytes()[36:40] == b"acsp"
        assert len(pdf.trailer.ID) == 2 and pdf.docinfo.Title == "small <&>"
        for font in pdf.pages[0].Resources.Font.values():
            assert font.DescendantFonts[0].CIDToGIDMap == "/Identity"


def test_new_pdfs_pass_verapdf(books):
    if not shutil.which("verapdf"):
        pytest.skip("veraPDF is not on PATH; conda-forge has it")
    done = subprocess.run(["verapdf", "-f", "2b", "--format", "text", *books], capture_output=True)
    assert done.stdout.count(b"PASS") == 2, done.stdout


def test_a_latin_page_is_bound_on_the_left(tmp_path):
    page = render_page(6, sentences=text.ENGLISH, font="Noto Serif", size=28, width=700, margin=50)
    (tmp_path / "a.png").write_bytes(encoded(page.image))
    arabprep_command("ocr", tmp_path / "a.png", "-o", tmp_path, "-l", "eng", *READ)
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        assert (pdf.Root.Lang, pdf.Root.ViewerPreferences.Direction) == ("en", "/L2R")
        assert pdf.open_metadata().pdfa_status == "2B"


@pytest.mark.parametrize("content", [b"0 0 0 1 k 0 0 9 9 re f", b"BT /F1 9 Tf (a) Tj ET"])
def test_a_book_with_a_page_that_we_cannot_vouch_for_makes_no_claim(content):
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page()
        page.Contents = pdf.make_stream(content)
        if b"F1" in content:
            page.Resources = {"/Font": {"/F1": {"/BaseFont": pikepdf.Name.Helvetica}}}
        pdf.save(foreign := io.BytesIO())
    with pytest.warns(UserWarning, match="PDF/A"):
        write_joined([foreign.getvalue()], book := io.BytesIO(), PdfOutline(title="a"))
    with pikepdf.open(book) as pdf:
        assert (pdf.open_metadata().pdfa_status, pdf.open_metadata()["dc:title"]) == ("", "a")


@pytest.mark.parametrize("more", [(), ("--coordinates", "source")])
def test_the_scans_in_a_users_pdf_are_compressed_and_all_else_stays(tmp_path, more):
    Image.fromarray(bent_page().image).save(source := tmp_path / "a.pdf", resolution=150)
    with_notes(source, next(iter(bent_page().centres)))
    arabprep_command("ocr", source, "-o", out := tmp_path / "out", "--compress", *READ, *more)
    with pikepdf.open(source) as old, pikepdf.open(out / "a.pdf") as new:
        assert new.docinfo.Title == old.docinfo.Title
        assert len(new.pages[0].Annots) == len(old.pages[0].Annots)
        assert all(any("/Mask" in x for x in p.Resources.XObject.values()) for p in new.pages)
    assert cer(in_pdfium(out / "a.pdf")[: len(bent_page().text)], bent_page().text) < 15
    assert json.loads((out / "arabprep-run.jsonl").read_text().splitlines()[0])["job"]["compress"]


def test_only_a_pdf_can_be_compressed(samples, tmp_path):
    done = arabprep_command("ocr", samples, "-o", tmp_path, "--compress", status=2)
    assert "--format pdf" in done.stderr

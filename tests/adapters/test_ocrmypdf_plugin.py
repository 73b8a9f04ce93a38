"""The plugin inside the real OCRmyPDF."""

import subprocess
import sys

import numpy as np
import ocrmypdf
import pikepdf
import pypdfium2
import pytest
from hosts import (
    bent_page,
    cer,
    command,
    first_on_path,
    in_pdfium,
    in_poppler,
    share_of_ink_under_text,
    with_notes,
)
from PIL import Image, ImageOps

import arabprep

DPI = 200
QUICK = ("-l", "ara", "--tesseract-pagesegmode", "6", "--output-type", "pdf", "-O0", "-j", "1")


def run(*arguments):
    call = [command("ocrmypdf"), *QUICK, *map(str, arguments)]
    return subprocess.run(call, capture_output=True, text=True)


def convert(source, name, *arguments):
    """The output PDF, and the text that was read."""
    output, sidecar = source.with_name(f"{name}.pdf"), source.with_name(f"{name}.txt")
    done = run(*arguments, "--sidecar", sidecar, source, output)
    assert done.returncode == 0, done.stderr
    return output, sidecar.read_text("utf-8")


def page_image(path, page=0):
    with pikepdf.open(path) as pdf:
        (image,) = pdf.pages[page].get_images().values()
        return pikepdf.PdfImage(image).as_pil_image().copy()


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    path = tmp_path_factory.mktemp("ocrmypdf") / "scan.pdf"
    colour = ImageOps.colorize(Image.fromarray(bent_page().image), "navy", "white")
    colour.save(path, resolution=DPI, quality=90)
    return path


@pytest.fixture(scope="module")
def plain(scan):
    return convert(scan, "plain")


@pytest.fixture(scope="module")
def flat(scan):
    return convert(scan, "flat", "--dewarp")


def test_a_flat_page_reads_better(plain, flat):
    assert cer(flat[1], bent_page().text) < min(8, cer(plain[1], bent_page().text) / 2)


def test_the_page_shown_is_flat_and_keeps_its_size_and_colour(scan, flat):
    sizes = [pypdfium2.PdfDocument(path)[0].get_size() for path in (scan, flat[0])]
    assert sizes[1] == pytest.approx(sizes[0], abs=0.01)
    shown = np.array(page_image(flat[0]))
    ink = shown[..., 0] < 100
    assert (shown[ink, 2].astype(int) - shown[ink, 0]).mean() > 30
    assert (np.diff(ink.any(axis=1).astype(int)) == 1).sum() >= 7  # a white row parts two lines


def test_the_text_layer_lies_on_the_words(flat):
    assert share_of_ink_under_text(flat[0]) > 0.85


def test_without_the_flag_nothing_changes(scan, plain):
    blocker = scan.with_name("blocker.py")
    blocker.write_text(
        "import ocrmypdf\n"
        "@ocrmypdf.hookimpl\n"
        "def initialize(plugin_manager):\n"
        "    assert plugin_manager.unregister(name='arabprep')\n"
    )
    without_us = convert(scan, "without", "--plugin", blocker)
    assert plain[1] == without_us[1]
    assert page_image(plain[0]) == page_image(without_us[0]) == page_image(scan)


def test_skip_text_leaves_read_pages_alone_and_black_and_white_stays_so(plain, tmp_path):
    bilevel = Image.fromarray(bent_page().image).convert("1", dither=Image.Dither.NONE)
    bilevel.save(tmp_path / "bilevel.pdf", resolution=DPI)
    with pikepdf.open(plain[0]) as pdf, pikepdf.open(tmp_path / "bilevel.pdf") as more:
        pdf.pages.extend(more.pages)
        pdf.save(tmp_path / "mixed.pdf")
    processes = ("--no-use-threads", "-j", "2")
    output, text = convert(tmp_path / "mixed.pdf", "out", "--dewarp", "--skip-text", *processes)
    assert page_image(output, 0) == page_image(plain[0])
    assert page_image(output, 1).mode == "1"
    assert cer(text.split("\f")[1], bent_page().text) < 12


def test_the_python_api_takes_the_option_with_the_other_renderer(scan, tmp_path):
    settings = {"tesseract_pagesegmode": 6, "output_type": "pdf", "optimize": 0, "jobs": 1}
    output, sidecar = tmp_path / "out.pdf", tmp_path / "out.txt"
    ocrmypdf.ocr(
        scan,
        output,
        language="ara",
        dewarp=True,
        pdf_renderer="sandwich",
        sidecar=sidecar,
        **settings,
    )
    assert cer(sidecar.read_text("utf-8"), bent_page().text) < 8
    assert share_of_ink_under_text(output) > 0.6


@pytest.mark.parametrize("option", ["--redo-ocr", "--remove-vectors"])
def test_options_that_would_misplace_the_text_are_refused(scan, option):
    done = run("--dewarp", option, scan, scan.with_name("refused.pdf"))
    assert done.returncode == ocrmypdf.ExitCode.bad_args
    assert "--dewarp" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_plugin_loads_no_image_library_of_ours():
    code = "import sys, arabprep_ocrmypdf.plugin; sys.exit('cv2' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_curled_scan_reads_better(shared, tmp_path):
    source = shared / "corpus/print/kamil-curl.png"
    Image.open(source).save(tmp_path / "scan.pdf", resolution=300, quality=95)
    truth = source.with_suffix(".gt.txt").read_text("utf-8")
    _, before = convert(tmp_path / "scan.pdf", "before")
    _, after = convert(tmp_path / "scan.pdf", "after", "--dewarp")
    assert cer(after, truth) < cer(before, truth) - 1


def with_defaults(source, output, *arguments, **settings):
    call = [command("ocrmypdf"), "-l", "ara", *map(str, arguments), source, output]
    done = subprocess.run(call, capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stderr
    return output


@pytest.fixture(scope="module")
def as_ocr_reads(scan):
    return arabprep.recognise(arabprep.process(scan), arabprep.load_engine()).text


@pytest.mark.parametrize(
    "more", [(), ("--output-type", "pdfa", "--pdfa-image-compression", "jpeg")]
)
def test_by_default_the_text_layer_is_what_ocr_reads(scan, tmp_path, as_ocr_reads, more):
    output = with_defaults(scan, tmp_path / "out.pdf", "--dewarp", *more)
    assert cer(in_pdfium(output), as_ocr_reads) < 1.5
    assert cer(in_poppler(output), as_ocr_reads) < 1.5
    assert share_of_ink_under_text(output) > 0.85


def test_the_other_renderer_gets_our_lines_too(scan, tmp_path, as_ocr_reads):
    sidecar = tmp_path / "out.txt"
    flags = ("--dewarp", "--pdf-renderer", "fpdf2", "--sidecar", sidecar)
    output = with_defaults(scan, tmp_path / "out.pdf", *flags)
    assert cer(sidecar.read_text("utf-8"), as_ocr_reads) < 1.5
    assert share_of_ink_under_text(output) > 0.7


def test_a_switch_gives_the_layout_back_to_tesseract(scan, tmp_path):
    (tmp_path / "mine").write_text(f"tessedit_write_params_to_file {tmp_path / 'used'}\n")
    flags = "--dewarp", "--engine-layout", "--tesseract-config", tmp_path / "mine"
    output = with_defaults(scan, tmp_path / "out.pdf", *flags)
    assert "textord_noise_rejrows\t0\t" in (tmp_path / "used").read_text("utf-8")
    with pikepdf.open(output) as pdf:
        assert "fpdf2" in str(pdf.docinfo.Creator)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rotate_pages_stands_a_bent_page_up(tmp_path, turns):
    Image.fromarray(np.rot90(bent_page().image, turns)).save(tmp_path / "in.pdf", resolution=DPI)
    output = with_defaults(tmp_path / "in.pdf", tmp_path / "out.pdf", "--dewarp", "--rotate-pages")
    assert cer(in_pdfium(output), bent_page().text) < 8
    assert share_of_ink_under_text(output) > 0.85


def test_over_the_linked_wrapper_the_text_layer_has_whole_words(scan, tmp_path):
    (tmp_path / "tesseract").symlink_to(command("arabprep-tesseract"))
    output = with_defaults(scan, tmp_path / "out.pdf", env=first_on_path(tmp_path))
    for text in (in_pdfium(output), in_poppler(output)):
        assert len(set(text.split()) & set(bent_page().centres)) > 0.75 * len(bent_page().centres)
    assert share_of_ink_under_text(output) > 0.5


def with_our_lines(source, *flags):
    call = [command("ocrmypdf"), "-l", "ara", "--dewarp", *flags, source, source.with_name("b.pdf")]
    done = subprocess.run(call, capture_output=True, text=True)
    return source.with_name("b.pdf"), done


@pytest.mark.parametrize("turned", [0, 1])
def test_notes_stay_notes_and_move_with_the_writing(tmp_path, turned):
    word = list(bent_page().centres)[-3]
    Image.fromarray(np.rot90(bent_page().image, turned)).save(tmp_path / "a.pdf", resolution=DPI)
    with pikepdf.open(
        with_notes(tmp_path / "a.pdf", word, 90 * turned), allow_overwriting_input=True
    ) as pdf:
        pdf.pages[0].Rotate = 0
        pdf.save()
    result, done = with_our_lines(
        tmp_path / "a.pdf", "--builtin-reader", *["--rotate-pages"] * turned
    )
    assert done.returncode == 0, done.stderr
    layer = pypdfium2.PdfDocument(result)[0].get_textpage()
    with pikepdf.open(result) as pdf:
        assert sorted(str(each.Subtype) for each in pdf.pages[0].Annots) == ["/Link", "/Square"]
        for left, bottom, right, top in (map(float, each.Rect) for each in pdf.pages[0].Annots):
            assert word in layer.get_text_bounded(left - 16, bottom - 3, right + 16, top + 3)
    assert cer(in_pdfium(result), bent_page().text) < 2


def test_options_that_do_not_apply_are_named(tmp_path):
    Image.fromarray(bent_page().image).save(tmp_path / "a.pdf", resolution=DPI)
    flags = "--tesseract-thresholding", "sauvola", "--max-ocr-image-mpixels", "5"
    said = " ".join(with_our_lines(tmp_path / "a.pdf", *flags)[1].stderr.split())
    assert all(f"{flag} does not apply" in said for flag in flags[::2])
    done = with_our_lines(tmp_path / "a.pdf", "--builtin-reader", "--engine-layout")[1]
    assert done.returncode
    assert "--builtin-reader" in done.stderr

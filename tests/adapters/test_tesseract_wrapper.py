"""arabprep-tesseract against the real Tesseract."""

import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pypdfium2
import pytesseract
import pytest
from hosts import arabprep_command, assert_on_their_words, bent_page, cer, command, dotted_page
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import ExifTags, Image, ImageOps

from arabprep.geometry.warp import Warp
from arabprep_tesseract.arguments import parse
from arabprep_tesseract.boxes import source_box
from arabprep_tesseract.flat_pages import FlatPage
from synth.render import render_page
from synth.warps import warp

WRAPPER, TESSERACT = command("arabprep-tesseract"), shutil.which("tesseract")
ARABIC = ("-l", "ara", "--psm", "6")
NAME = "صفحة <1> & 2.png"


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMP_THREAD_LIMIT", "1")
        yield


def run(*arguments, program=WRAPPER, **settings):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, **settings)


def tsv_rows(table, level):
    rows = csv.DictReader(io.StringIO(table), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [row for row in rows if row["level"] == str(level)]


def tsv_boxes(table, level=5, page=1):
    for row in tsv_rows(table, level):
        x, y, width, height = (int(row[key]) for key in ("left", "top", "width", "height"))
        if int(row["page_num"]) == page:
            yield row["text"], (x, y, x + width, y + height)


@pytest.fixture(scope="module", params=[ARABIC, ARABIC[:2]], ids=["its layout", "our lines"])
def outputs(tmp_path_factory, request):
    """A colour page, and every output that one call makes of it."""
    folder = with_page(tmp_path_factory.mktemp("outputs"))
    formats = ("txt", "tsv", "hocr", "alto", "pdf", "makebox")
    done = run(NAME, "out", *request.param, *formats, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return with_page(tmp_path_factory.mktemp("wrapper"))


def with_page(folder):
    ImageOps.colorize(Image.fromarray(bent_page().image), "navy", "white").save(folder / NAME)
    return folder


def test_text_is_better_than_tesseracts_own(outputs):
    alone = run(outputs / NAME, "-", *ARABIC, program=TESSERACT).stdout.decode()
    flat = cer((outputs / "out.txt").read_text("utf-8"), bent_page().text)
    assert flat < min(8, cer(alone, bent_page().text) / 2)


def test_tsv_boxes_lie_on_the_users_image(outputs):
    table = (outputs / "out.tsv").read_text("utf-8")
    assert list(tsv_boxes(table, level=1)) == [("", (0, 0, *bent_page().image.shape[::-1]))]
    assert_on_their_words(tsv_boxes(table), bent_page().centres)


def test_hocr_names_and_fits_the_users_image(outputs):
    tree = etree.parse(outputs / "out.hocr")
    height, width = bent_page().image.shape
    (title,) = tree.xpath("//*[@class='ocr_page']/@title")
    assert title.startswith(f'image "{NAME}"; bbox 0 0 {width} {height};')
    words = tree.xpath("//*[@class='ocrx_word']")
    boxes = [(w.text, list(map(int, re.findall(r"\d+", w.get("title"))[:4]))) for w in words]
    assert_on_their_words(boxes, bent_page().centres)


def test_hocr_baselines_follow_the_users_lines(tmp_path):
    page = render_page(5, font="Noto Naskh Arabic", width=800, margin=60)
    skewed = warp(page.image, "skew")
    Image.fromarray(skewed.image).save(tmp_path / "skewed.png")
    tree = etree.fromstring(run(tmp_path / "skewed.png", "-", *ARABIC, "hocr").stdout)
    for title, line in zip(tree.xpath("//*[@class='ocr_line']/@title"), page.lines, strict=True):
        left, _, _, bottom, slope, offset = map(float, re.findall(r"-?[\d.]+", title)[:6])
        x, y = skewed.to_source(line.baseline).T
        assert np.abs(bottom + offset + slope * (x - left) - y).max() < 15  # a descender's depth


def test_alto_names_and_fits_the_users_image(outputs):
    tree = etree.parse(outputs / "out.xml")
    assert tree.findtext(".//{*}fileName") == NAME
    page = tree.find(".//{*}Page")
    assert (int(page.get("HEIGHT")), int(page.get("WIDTH"))) == bent_page().image.shape
    boxes = []
    for word in tree.iterfind(".//{*}String"):
        x, y, width, height = (int(word.get(key)) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        boxes.append((word.get("CONTENT"), (x, y, x + width, y + height)))
        assert word.getnext() is None or int(word.getnext().get("HPOS")) == x + width
    assert_on_their_words(boxes, bent_page().centres)


def test_letter_boxes_hold_ink_of_the_users_image(outputs):
    upwards = bent_page().image[::-1]
    rows = [row.split()[1:5] for row in (outputs / "out.box").read_text("utf-8").splitlines()]
    inked = [(upwards[int(b) : int(t), int(a) : int(r)] < 128).any() for a, b, r, t in rows]
    assert len(inked) > 200
    assert np.mean(inked) > 0.97


def test_pdf_shows_the_flat_page_in_colour(outputs):
    shown = np.array(pypdfium2.PdfDocument(outputs / "out.pdf")[0].render().to_pil().convert("RGB"))
    ink = shown[..., 0] < 100
    assert (shown[ink, 2].astype(int) - shown[ink, 0]).mean() > 60
    inked_rows = ink.any(axis=1).astype(int)
    assert (np.diff(inked_rows) == 1).sum() >= 7  # a white row parts every two lines


@pytest.mark.parametrize("own", [(), ("-c", "textord_noise_rejrows=1"), ("mine",)])
def test_its_layout_keeps_rows_with_many_dots_unless_the_user_says(tmp_path, own):
    (tmp_path / "mine").write_text("textord_noise_rejrows 1\n")
    Image.fromarray(dotted_page().image).save(tmp_path / "in.png")
    run("in.png", "out", "-l", "ara", "--psm", "3", *own, "txt", "pdf", cwd=tmp_path)
    assert (cer((tmp_path / "out.txt").read_text("utf-8"), dotted_page().text) > 12) == bool(own)


@pytest.mark.parametrize(
    ("mode", "has_frame"), [("3", False), ("11", True), ("6 -c preserve_interword_spaces=1", True)]
)
def test_its_layout_gets_the_lines_alone_unless_it_looks_for_more(tmp_path, mode, has_frame):
    framed = Image.fromarray(render_page(5, font="Noto Naskh Arabic", width=800, margin=60).image)
    ImageOps.expand(ImageOps.expand(framed, 3, 0), 50, 255).save(tmp_path / "in.png")
    run("in.png", "out", "-l", "ara", "--psm", *mode.split(), "get.images", cwd=tmp_path)
    ink = np.array(Image.open(next(tmp_path.glob("*.tif"))).convert("L")) < 128
    assert (ink.sum(axis=0).max() > 0.7 * len(ink)) == has_frame


def test_standard_input_and_output(folder):
    done = run("stdin", "stdout", *ARABIC, input=(folder / NAME).read_bytes())
    assert cer(done.stdout.decode(), bent_page().text) < 8


@pytest.fixture(scope="module")
def two_pages(folder):
    pages = [bent_page(), bent_page(seed=2, width=700)]
    first, second = (Image.fromarray(page.image) for page in pages)
    first.save(folder / "book.tif", save_all=True, append_images=[second])
    second.save(folder / "second.png")
    (folder / "list.txt").write_bytes(f"{NAME}\r\nsecond.png\r\n".encode())
    return pages


@pytest.mark.parametrize("name", ["book.tif", "list.txt"])
@pytest.mark.parametrize("options", [ARABIC, ARABIC[:2]])
def test_each_page_of_many_has_its_own_warp(folder, two_pages, name, options):
    done = run(name, "-", *options, "-c", "tessedit_create_tsv=1", cwd=folder)
    for number, page in enumerate(two_pages, 1):
        assert_on_their_words(tsv_boxes(done.stdout.decode(), page=number), page.centres)
    assert b"arabprep-" not in done.stderr


@pytest.mark.parametrize("options", [ARABIC, ARABIC[:2]])
def test_one_page_can_be_chosen(folder, two_pages, options):
    done = run("book.tif", "-", *options, "-c", "tessedit_page_number=1", "tsv", cwd=folder)
    assert len(tsv_rows(done.stdout.decode(), level=1)) == 1
    assert_on_their_words(tsv_boxes(done.stdout.decode()), two_pages[1].centres)


def test_boxes_of_a_turned_photo_refer_to_its_stored_pixels_as_tesseracts_do(tmp_path):
    page, exif = bent_page(), Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    Image.fromarray(np.rot90(page.image)).save(tmp_path / "turned.jpg", exif=exif, quality=90)
    centres = {text: (y, page.image.shape[1] - 1 - x) for text, (x, y) in page.centres.items()}
    done = run(tmp_path / "turned.jpg", "-", *ARABIC, "tsv")
    assert_on_their_words(tsv_boxes(done.stdout.decode()), centres)


@given(st.integers(1, 8), st.integers(0, 29), st.integers(0, 19))
def test_every_exif_orientation_is_undone(orientation, x, y):
    stored = Image.new("L", (30, 20))
    stored.putpixel((x, y), 255)
    stored.getexif()[ExifTags.Base.Orientation] = orientation
    upright = ImageOps.exif_transpose(stored)
    flat_page = FlatPage("", None, Warp.identity(upright.size), orientation)
    assert source_box(flat_page, upright.getbbox()) == stored.getbbox()


@pytest.mark.parametrize(
    "arguments",
    [
        (NAME, "-", *ARABIC, "--no-dewarp", "hocr", "tsv"),
        (NAME, "-", "-l", "ara", "--psm", "7", "tsv"),
        ("--version",),
        ("--list-langs",),
        (),
        (NAME, "-", "-l", "nonesuch"),
        (NAME, "-", "--nonesuch"),
        (NAME, "nowhere/out"),
    ],
    ids=lambda arguments: " ".join(arguments[1:] or arguments),
)
def test_what_is_not_flattened_is_exactly_tesseracts(folder, arguments):
    ours = run(*arguments, cwd=folder)
    theirs = run(*(a for a in arguments if a != "--no-dewarp"), program=TESSERACT, cwd=folder)
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)
    assert ours.stderr == theirs.stderr


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\r\n\x1a\n\0\0", b"missing.png\n"])
def test_bad_input_is_named_and_has_tesseracts_status(tmp_path, content):
    if content is not None:
        (tmp_path / "bad.png").write_bytes(content)
    ours = run("bad.png", "-", cwd=tmp_path)
    assert ours.returncode == run("bad.png", "-", program=TESSERACT, cwd=tmp_path).returncode != 0
    assert re.search(rb"not flattened: (bad|missing)\.png", ours.stderr)
    assert b"Traceback" not in ours.stderr


def test_a_text_only_pdf_keeps_the_geometry_of_the_original(folder, tmp_path):
    (tmp_path / "layer").write_text("tessedit_create_pdf 1\ntextonly_pdf 1\n")
    done = run(folder / NAME, "-", "--dpi", "72", *ARABIC, tmp_path / "layer")
    assert b"not flattened: a text-only PDF" in done.stderr
    assert pypdfium2.PdfDocument(done.stdout)[0].get_size() == bent_page().image.shape[::-1]


def test_a_list_is_not_overwritten_by_its_own_text(folder, tmp_path):
    (tmp_path / "pages.txt").write_text(str(folder / NAME), "utf-8")
    done = run("pages.txt", "pages", *ARABIC, cwd=tmp_path)
    assert (done.returncode, (tmp_path / "pages.txt").read_text("utf-8")) == (2, str(folder / NAME))


def test_it_can_be_linked_under_tesseracts_name(tmp_path):
    (tmp_path / "tesseract").symlink_to(WRAPPER)
    real = Path(TESSERACT).parent
    found = run("--version", program=tmp_path / "tesseract", env={"PATH": f"{tmp_path}:{real}"})
    assert found.stdout.startswith(b"tesseract ")
    missing = run("--version", program=tmp_path / "tesseract", env={"PATH": str(tmp_path)})
    assert (missing.returncode, b"apt" in missing.stderr) == (3, True)


def test_options_are_told_from_files_and_configs():
    call = parse(["-l", "ara", "--no-dewarp", "-", "-", "-c", "--dewarp", "--psm", "6", "tsv"])
    assert (call.image, call.output_base, call.dewarp, call.psm) == ("-", "-", False, "6")
    assert (call.options, call.configs) == (["-l", "ara", "-c", "--dewarp", "--psm", "6"], ["tsv"])


def script(path):
    """A user's script, which knows nothing of arabprep."""
    return pytesseract.image_to_string(Image.open(path), lang="ara", config="--psm 6")


def gain_of_script(path, monkeypatch):
    truth = path.with_suffix(".gt.txt").read_text("utf-8")
    before = cer(script(path), truth)
    monkeypatch.setattr(pytesseract.pytesseract, "tesseract_cmd", WRAPPER)
    return before - cer(script(path), truth)


def test_a_pytesseract_script_reads_a_curled_sample_better(samples, monkeypatch):
    assert gain_of_script(samples / "curl.jpg", monkeypatch) > 2


def test_a_pytesseract_script_reads_a_curled_scan_better(shared, monkeypatch):
    assert gain_of_script(shared / "corpus/print/kamil-curl.png", monkeypatch) > 1


def test_our_reader_can_take_tesseracts_place(samples):
    page, truth = samples / "curl.jpg", (samples / "curl.gt.txt").read_text("utf-8")
    call = [command("arabprep-tesseract"), page, "-", "-l", "ara", "--builtin-reader"]
    read = subprocess.run([*call, "--psm", "6"], capture_output=True, text=True, check=True).stdout
    assert read.split() == arabprep_command("ocr", page, "--engine", "builtin").stdout.split()
    assert cer(read, truth) < 2
    assert subprocess.run([*call, "--no-dewarp"], capture_output=True).returncode == 2

"""The wrapper with its defaults, and in Tesseract's place."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pypdfium2
import pytesseract
import pytest
from hosts import arabprep_command, bent_page, cer, command, first_on_path, in_pdfium
from PIL import Image

from arabprep_tesseract.arguments import parse

WRAPPER, TESSERACT = command("arabprep-tesseract"), shutil.which("tesseract")


def run(*arguments, program=WRAPPER, **settings):
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, timeout=120, **settings
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.png"
    Image.fromarray(bent_page().image).save(path)
    path.with_suffix(".gt.txt").write_text(bent_page().text, "utf-8")
    return path


@pytest.fixture(scope="module")
def as_ocr_reads(page):
    return arabprep_command("ocr", page).stdout


@pytest.fixture(params=["link", "script"])
def in_place(request, tmp_path):
    """A folder whose `tesseract` is the wrapper."""
    if request.param == "link":
        (tmp_path / "tesseract").symlink_to(WRAPPER)
    else:
        (tmp_path / "tesseract").write_text(f'#!/bin/sh\nexec "{WRAPPER}" "$@"\n')
        (tmp_path / "tesseract").chmod(0o755)
    return tmp_path


def test_in_tesseracts_place_it_reads_as_ocr_does(page, in_place, as_ocr_reads):
    text = run(page, "-", "-l", "ara", program="tesseract", env=first_on_path(in_place))
    assert text.decode().split() == as_ocr_reads.split()


def test_before_is_still_tesseract_alone(page, in_place):
    alone = run(page, "-", "-l", "ara", program=TESSERACT).decode()
    raw = arabprep_command("ocr", "--raw", page, env=first_on_path(in_place)).stdout
    assert cer(raw, alone) < 1 < 10 < cer(alone, bent_page().text)
    arabprep_command("eval", page, "--min-gain", "8", env=first_on_path(in_place))


def test_the_switch_and_a_page_mode_give_tesseracts_layout(page):
    assert b"arabprep" in run(page, "-", "-l", "ara", "hocr").split(b"<body>")[0]
    for more in (["--engine-layout"], ["--psm", "3"], ["-c", "tessedit_pageseg_mode=4"]):
        assert b"arabprep" not in run(page, "-", "-l", "ara", *more, "hocr").split(b"<body>")[0]


def test_letter_boxes_in_hocr_are_still_written(page):
    assert b"x_bboxes" in run(page, "-", "-l", "ara", "-c", "hocr_char_boxes=1", "hocr")


def test_a_config_file_reaches_the_reading_of_our_lines(page, tmp_path):
    (tmp_path / "few").write_text("tessedit_char_whitelist الم\n", "utf-8")
    assert set(run(page, "-", "-l", "ara", tmp_path / "few").decode()) - set(" \n") == set("الم")


def test_a_text_only_pdf_fits_the_users_image(page, as_ocr_reads):
    pdf = run(page, "-", "-l", "ara", "--dpi", "72", "-c", "textonly_pdf=1", "pdf")
    assert pypdfium2.PdfDocument(pdf)[0].get_size() == bent_page().image.shape[::-1]
    assert cer(in_pdfium(pdf), as_ocr_reads) < 2


def test_a_blank_page_has_no_text(tmp_path):
    Image.fromarray(np.full((300, 300), 255, np.uint8)).save(tmp_path / "blank.png")
    assert not run(tmp_path / "blank.png", "-", "-l", "ara").strip()


@pytest.mark.parametrize(
    ("name", "number"), [("osd_only", "0"), ("single_line", "7"), ("raw_line", "13")]
)
def test_named_page_modes_of_one_line_are_not_flattened(page, tmp_path, name, number):
    """The script gives an older Tesseract the names that 5.5 has."""
    (tmp_path / "tesseract").write_text(
        f'#!/bin/sh\necho "$1" >> "{tmp_path}/images"\n'
        f'exec "{TESSERACT}" $(echo "$@" | sed "s/{name}/{number}/")\n'
    )
    (tmp_path / "tesseract").chmod(0o755)
    call = [WRAPPER, str(page), "-", "-l", "ara", "--psm", name]
    subprocess.run(call, capture_output=True, env=first_on_path(tmp_path))
    assert (tmp_path / "images").read_text().split() == [str(page)]
    assert parse(call[1:]).psm == number


def test_a_model_in_an_awkward_folder_and_an_arabic_variable(page, tmp_path):
    """Neither passes through a shell's quoting, and no Arabic through the arguments at all."""
    listed = subprocess.run([TESSERACT, "--list-langs"], capture_output=True, text=True).stdout
    folder = tmp_path / "my 'models'"
    folder.mkdir()
    shutil.copy(Path(re.search(r'"(.*)"', listed)[1], "ara.traineddata"), tmp_path / "blob")
    (folder / "mine.traineddata").symlink_to(tmp_path / "blob")
    (tmp_path / "tesseract").write_text(
        f'#!/bin/sh\necho "$@" >> "{tmp_path}/calls"\nexec "{TESSERACT}" "$@"\n'
    )
    (tmp_path / "tesseract").chmod(0o755)
    flags = ("--model", folder / "mine.traineddata", "-c", "tessedit_char_whitelist=الم")
    text = arabprep_command("ocr", page, *flags, env=first_on_path(tmp_path)).stdout
    assert set(text) - set(" \n") == set("الم")
    assert (tmp_path / "calls").read_bytes().isascii()


def test_pytesseracts_timeout_ends_tesseract_too(page, tmp_path, monkeypatch):
    """Tesseract waits for ever to open a pipe as its list of words."""
    os.mkfifo(pipe := tmp_path / "words")
    monkeypatch.setattr(pytesseract.pytesseract, "tesseract_cmd", WRAPPER)
    with pytest.raises(RuntimeError, match="timeout"):
        pytesseract.image_to_string(str(page), "ara", f"--user-words {pipe}", timeout=2)
    time.sleep(0.5)
    assert not [
        p for p in psutil.process_iter(["cmdline"]) if str(pipe) in (p.info["cmdline"] or ())
    ]

"""The commands, run as a user runs them, with the real pipeline and the real Tesseract."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from dataclasses import fields

import cv2
import numpy as np
import pytest
from hosts import run
from lxml import etree
from PIL import Image
from rapidfuzz.distance import Levenshtein

from arabprep import Options, __version__
from arabprep.cli import main
from arabprep.cli.inspect import LAYERS
from synth.file_formats import FORMS, encode
from synth.render import render_page
from synth.warps import warp

PAGE = render_page(6, width=800, margin=70)
CURLED = warp(PAGE.image, "curl")


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def records_in(folder):
    return [json.loads(row) for row in (folder / "arabprep-run.jsonl").read_bytes().splitlines()]


def outline(element):
    pairs = element.find("{*}Coords").get("points").split()
    return np.array([pair.split(",") for pair in pairs], np.int32)


def share_of_ink_inside(image, elements):
    inside = np.zeros(image.shape, np.uint8)
    for element in elements:
        cv2.fillPoly(inside, [outline(element)], 1)
    assert inside.mean() < 0.6
    return inside[image < 128].mean()


@pytest.fixture
def scan(tmp_path):
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / "صفحة 1.PNG"
    path.write_bytes(encode(CURLED.image, "PNG", dpi=(150, 150)))
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_help_does_not_load_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "arabprep", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "dewarp" in result.stdout
    assert "click" in result.stderr and "numpy" not in result.stderr


@pytest.mark.parametrize(
    "command", sorted(set(main.commands) - {"review", "search", "learn", "align", "account"})
)
def test_every_option_of_the_pipeline_has_a_switch(command):
    switches = {parameter.name for parameter in main.commands[command].params}
    missing = {field.name for field in fields(Options)} - switches - {"level", "script"}
    # A page for an engine's own layout has no lines, which the other commands need.
    assert missing == (set() if command in ("dewarp", "eval") else {"for_engine"})
    assert "jobs" in switches


def test_a_bad_file_is_named_and_the_batch_goes_on(scan, out):
    (scan.parent / "a").mkdir()
    (scan.parent / "a" / "cut.png").write_bytes(scan.read_bytes()[:3000])
    (scan.parent / "a" / "empty\x1b.jpg").touch()
    (scan.parent / "a" / os.fsdecode(b"\xe3\xc8.png")).write_bytes(scan.read_bytes())
    result = run("dewarp", scan.parent, "-o", out, status=1)
    assert "cut.png is damaged" in result.output
    assert "empty\\x1b.jpg is empty" in result.output
    records = records_in(out)
    assert sorted(record["status"] for record in records) == ["done", "done", "failed", "failed"]
    outputs = [name for record in records for name in record["outputs"]]
    assert files_in(out) == sorted([*outputs, "arabprep-run.jsonl"])
    (record,) = (record for record in records if record["input"] == str(scan))
    assert (record["version"], record["outputs"]) == (1, ["صفحة 1.png"])
    assert any(step["name"] == "mesh" and step["applied"] for step in record["steps"])
    assert Image.open(out / "صفحة 1.png").info["dpi"][0] == pytest.approx(150, rel=0.15)


def test_with_every_step_off_no_pixel_changes(scan, out):
    run("dewarp", scan, "-o", out, "--no-dewarp", "--no-enhance")
    assert np.array_equal(Image.open(out / "صفحة 1.png"), CURLED.image)


def test_binary_pages_have_one_bit_and_the_ink(scan, out):
    run("dewarp", scan, "-o", out, "--binary", "--binarize", "sauvola", "--no-dewarp")
    image = Image.open(out / "صفحة 1.png")
    assert image.mode == "1"
    assert (np.array(image) == (CURLED.image > 160)).mean() > 0.98


def test_a_spread_becomes_two_numbered_pages_with_the_right_one_first(tmp_path, out):
    left, right = (render_page(16, seed=seed).image for seed in (1, 2))
    left[len(left) * 2 // 3 :] = 255
    spread = np.hstack([left, right])
    gutter = np.exp(-(((np.arange(spread.shape[1]) - left.shape[1]) / 25) ** 2))
    (tmp_path / "s.png").write_bytes(encode((spread * (1 - 0.6 * gutter)).astype("u1"), "PNG"))
    run("dewarp", tmp_path / "s.png", "-o", out)
    first, second = ((np.array(Image.open(out / f"s.{n}.png")) < 100).sum() for n in (1, 2))
    assert first > 1.2 * second


@pytest.mark.parametrize("coordinates", ["source", "flat"])
@pytest.mark.parametrize("form", ["png", "jpeg-exif", "pdf"])
def test_xml_names_an_image_that_its_lines_fit(form, coordinates, tmp_path, out):
    (tmp_path / "p.img").write_bytes(FORMS[form](CURLED.image))
    run("segment", tmp_path / "p.img", "-o", out, "--coordinates", coordinates)
    sheet = etree.parse(out / "p.xml").find("{*}Page")
    named = out / sheet.get("imageFilename")
    assert named.samefile(tmp_path / "p.img") == ((form, coordinates) == ("png", "source"))
    image = np.array(Image.open(named))
    assert image.shape == (int(sheet.get("imageHeight")), int(sheet.get("imageWidth")))
    lines = sheet.findall(".//{*}TextLine")
    assert len(lines) == len(PAGE.lines)
    assert share_of_ink_inside(image, lines) > 0.98


def test_words_lie_on_their_ink_and_crops_bear_their_names(scan, out):
    run("segment", scan, "-o", out, "--level", "subword", "--crops")
    document = etree.parse(out / "صفحة 1.xml")
    for tag in ("Word", "Glyph"):
        assert share_of_ink_inside(CURLED.image, document.iter("{*}" + tag)) > 0.95
    names = [element.get("id") + ".png" for element in document.iter("{*}TextLine", "{*}Word")]
    assert files_in(out / "صفحة 1.crops") == sorted(names)


@pytest.mark.parametrize(
    ("kind", "suffix", "path"),
    [
        ("page", "xml", "//*[local-name()='Word']//*[local-name()='Unicode']/text()"),
        ("alto", "xml", "//@CONTENT"),
        ("hocr", "hocr", "//*[@class='ocrx_word']/text()"),
    ],
)
def test_documents_hold_the_text_in_logical_order(kind, suffix, path, scan, out):
    run("ocr", scan, "-o", out, "--format", kind)
    words = etree.parse(out / f"صفحة 1.{suffix}").xpath(path)
    assert Levenshtein.normalized_distance(" ".join(words), " ".join(PAGE.text.split())) < 0.15


def test_text_is_printed_in_the_order_of_the_pages(scan):
    (scan.parent / "صفحة 2.png").write_bytes(encode(np.full((50, 50), 255, np.uint8), "PNG"))
    printed = subprocess.run(
        [sys.executable, "-m", "arabprep", "ocr", scan.parent, "--jobs", "2"],
        capture_output=True,
        check=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    first, blank = printed.stdout.decode().split("\f")
    assert Levenshtein.normalized_distance(first, PAGE.text) < 0.15
    assert not blank
    assert not printed.stderr


def test_raw_is_the_engine_alone(tmp_path):
    (tmp_path / "p.png").write_bytes(encode(CURLED.image, "PNG"))
    command = ["tesseract", tmp_path / "p.png", "-", "-l", "ara", "--psm", "6"]
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    alone = subprocess.run(command, capture_output=True, check=True, env=environment).stdout
    ours = run("ocr", tmp_path / "p.png", "--raw", "--psm", "6").stdout
    assert ours.split() == alone.decode().split() != []


def test_a_table_is_written_as_csv(tmp_path, out):
    rows = [("الكتاب", "المؤلف", "المدينة"), ("الحيوان", "الجاحظ", "البصرة")] * 2
    image = np.full((560, 1000), 255, np.uint8)
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            cell = render_page([text], width=280, margin=16, font="Amiri").image
            top, left = 80 + 100 * row, 640 - 280 * column
            image[top : top + 100, left : left + 280] = cell[:100]
            cv2.rectangle(image, (left, top), (left + 280, top + 100), 0, 2)
    prose = render_page(8, width=1000, margin=80).image
    (tmp_path / "t.png").write_bytes(encode(np.vstack([prose, image]), "PNG"))
    run("ocr", tmp_path / "t.png", "-o", out, "--tables")
    read = (out / "t.table1.csv").read_text("utf-8-sig").replace('"', "").splitlines()
    assert [row.count(",") for row in read] == [2] * len(rows)
    assert Levenshtein.normalized_distance(read[0], ",".join(rows[0])) < 0.25


@pytest.mark.parametrize("missing", [("--lang", "xyz"), ("--engine", "xyz")])
def test_what_is_not_installed_stops_the_run_with_3(missing, scan, out):
    assert "xyz" in run("ocr", scan, "-o", out, *missing, status=3).output
    assert not records_in(out)


def test_wrong_calls_exit_with_2_and_touch_no_input(scan, out):
    original = scan.read_bytes()
    (scan.parent.parent / "none").mkdir()
    (scan.parent.parent / "link.png").symlink_to(scan.parent / "link.png")
    (scan.parent / "link.png").write_bytes(original)
    for arguments, words in [
        (("dewarp", scan, "-o", scan.parent), "would overwrite"),
        (("dewarp", scan.parent, "-o", scan.parent), "would overwrite"),
        (("dewarp", scan.parent.parent / "link.png", "-o", scan.parent), "would overwrite"),
        (("inspect", scan, "-o", scan), "would overwrite"),
        (("inspect", scan, "-o", out / "i.png", "--layers", "x"), "is not one of"),
        (("dewarp", scan.parent.parent / "none", "-o", out), "found no images"),
        (("dewarp", scan.parent / "gone.png", "-o", out), "does not exist"),
        (("ocr", scan, "--raw", "--format", "alto"), "plain text only"),
        (("ocr", scan, "--tables"), "need -o"),
        (("ocr", scan.parent, "--format", "page"), "Add -o"),
    ]:
        assert words in run(*arguments, status=2).output
    assert [path.read_bytes() for path in scan.parent.iterdir()] == [original] * 2


def test_resume_redoes_only_what_has_changed(scan, out):
    for name in "abc":
        (scan.parent / f"{name}.png").write_bytes(scan.read_bytes())
    command = ("dewarp", scan.parent, "-o", out, "--resume", "--no-dewarp", "--jobs", 1)
    assert "4 done" in run(*command).output
    with (out / "arabprep-run.jsonl").open("a") as record:
        record.write('[1]\n{"version": 1, "inp')  # as after a power cut
    (out / "a.png").unlink()
    (scan.parent / "b.png").write_bytes(encode(PAGE.image, "PNG"))
    assert "2 done, 2 skipped" in run(*command).output
    assert "pages: 4 skipped" in run(*command).output
    assert "pages: 4 done" in run(*command, "--no-enhance").output
    assert "pages: 4 done" in run(*command).output


def test_resume_keeps_what_another_version_read_and_says_so_once(scan, out):
    (scan.parent / "a.png").write_bytes(scan.read_bytes())
    command = ("dewarp", scan.parent, "-o", out, "--no-dewarp", "--jobs", 1)
    run(*command)
    assert "read by" not in run(*command, "--resume").output
    record = out / "arabprep-run.jsonl"
    record.write_text(record.read_text().replace(f'"{__version__}"', '"0.1.0"'))
    said = run(*command, "--resume").output
    assert said.count("2 finished pages were read by arabprep 0.1.0") == 1
    assert "leave out --resume" in said and "2 skipped" in said
    assert "2 done" in run(*command).output
    assert "read by" not in run(*command, "--resume").output


@pytest.mark.parametrize("model", ["gone.onnx", "gone.traineddata", "gone"])
def test_a_missing_model_is_called_missing(scan, model):
    assert f"{model} is missing" in run("ocr", scan, "--model", model, status=3).output


def test_each_layer_of_inspect_adds_to_the_picture(scan, out):
    def picture(layers):
        run("inspect", scan, "-o", out / "i.png", "--layers", layers)
        return np.array(Image.open(out / "i.png"))

    bare = picture("")
    assert bare.shape[1] > 2 * CURLED.image.shape[1]
    assert len({bare.tobytes(), *(picture(layer).tobytes() for layer in LAYERS)}) == 1 + len(LAYERS)


def test_a_terminal_gets_a_progress_bar(scan, out):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "arabprep", "dewarp", scan, "-o", out]
    shown = b""
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        with suppress(OSError):  # how Linux ends a terminal's output
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"1/1" in shown and b"left" in shown

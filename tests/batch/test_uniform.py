"""`--uniform` and `--drop-blank`, on a little book that was photographed carelessly."""

import json
import shutil
import subprocess
import time
from dataclasses import replace

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest
from hosts import arabprep_command, cer, command, in_pdfium, share_of_ink_under_text
from little_book import BLANK, FOLD_OUT, NAMES, NOTED, SHORT, TITLE, leaf, photos, spread
from PIL import Image

from arabprep import Options, Region, process
from arabprep.stages.contents import kept_extents

READ = "--engine", "builtin", "-j1"
BOOK = "--book", "a", "--format", "pdf", "--uniform", "--compress", "--drop-blank", "--resume"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    own = tmp_path_factory.mktemp("photos")
    for name, image in photos().items():
        Image.fromarray(image).save(own / f"{name}.png")
    return own


@pytest.fixture(scope="module")
def flat(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("flat")
    done = arabprep_command("dewarp", folder, "-o", out, "--uniform", "-j1")
    return {name: np.array(Image.open(out / f"{name}.png")) for name in NAMES}, done.stderr, out


def ink_box(image):
    left, top, width, height = cv2.boundingRect((image < 200).view(np.uint8))
    return np.array([left, top, left + width, top + height])


def record(out):
    return [json.loads(row) for row in (out / "arabprep-run.jsonl").read_text().splitlines()]


def sizes(path):
    return [tuple(np.round(page.get_size(), 1)) for page in pypdfium2.PdfDocument(path)]


def test_pages_get_one_size_and_a_fold_out_is_named(flat):
    pages, said, _ = flat
    assert len({each.shape for name, each in pages.items() if name != FOLD_OUT}) == 1
    assert pages[FOLD_OUT].shape[1] > 1.5 * pages[SHORT].shape[1]
    assert f"{FOLD_OUT}.png: it is far larger" in said


def test_text_stands_still_in_clean_mirrored_margins(flat):
    pages, width = flat[0], flat[0][SHORT].shape[1]
    second, third, fourth = (ink_box(pages[name]) for name in NAMES[1:4])
    assert np.abs(second - fourth).max() < 8
    assert np.abs(width - third[[2, 0]] - second[[0, 2]]).max() < 8
    assert abs(second[0] - third[0]) > 8
    assert abs(ink_box(pages[SHORT])[1] - second[1]) < 8
    assert abs(ink_box(pages[TITLE])[1::2].mean() - second[1::2].mean()) < 25
    assert pages[BLANK].min() == 255


def test_a_marginal_note_is_whole(flat):
    page, (left, _, right, _) = flat[0][NOTED], ink_box(leaf(noted=True))
    found, text = ink_box(page), ink_box(flat[0][NAMES[1]])
    scale = np.ptp(text[::2]) / np.ptp(ink_box(leaf())[::2])
    assert np.ptp(found[::2]) == pytest.approx(scale * (right - left), abs=6)
    assert 0 < found[0] < found[2] < page.shape[1]


def test_a_fore_edge_goes_though_it_passes_for_a_figure_and_a_small_picture_stays():
    page = process(leaf(), Options(dewarp=False))
    image, boxes = page.image.copy(), [(20, 0, 50, 400), (560, 300, 600, 380)]
    figures = []
    for left, top, right, bottom in boxes:
        image[top:bottom, left:right] = 90
        corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)
        figures.append(Region(kind="figure", polygon=corners))
    kept = np.array(kept_extents(replace(page, image=image, regions=(*page.regions, *figures)), 0))
    assert kept[:, 0].min() > 90 and kept[:, 2].max() >= 600


def test_blank_pages_are_marked_in_any_run_and_left_out_on_request(folder, flat, tmp_path):
    assert [each["blank"] for each in record(flat[2])] == [name == BLANK for name in NAMES]
    inputs = folder / f"{BLANK}.png", folder / f"{SHORT}.png"
    done = arabprep_command("dewarp", *inputs, "-o", tmp_path, "--drop-blank", "-j1")
    assert [each.stem for each in tmp_path.glob("*.png")] == [SHORT]
    assert "blank pages left out: 1" in done.stderr
    assert "\f" not in arabprep_command("ocr", *inputs, "--drop-blank", *READ).stdout


def test_coordinates_stay_true_on_both_images(folder, tmp_path):
    inputs = [folder / f"{name}.png" for name in NAMES[1:3]]
    for place in "source", "flat":
        flags = "--format", "json", "--uniform", "--coordinates", place, "-o", tmp_path / place
        arabprep_command("ocr", *inputs, *flags, *READ)
        found = json.loads((tmp_path / place / f"{NAMES[2]}.json").read_text())
        image = np.array(Image.open(tmp_path / place / found["image"]["name"]))
        inside = np.zeros_like(image)
        for line in (line for region in found["regions"] for line in region["lines"]):
            cv2.fillPoly(inside, [np.array(word["polygon"]) for word in line["words"]], 1)
        assert inside[:, 20:-20][image[:, 20:-20] < 100].mean() > 0.97 > 0.4 > inside.mean()


def test_a_killed_book_resumes_to_the_same_bytes_with_any_workers(folder, tmp_path):
    (few := tmp_path / "in").mkdir()
    for name in (*NAMES[1:3], BLANK, SHORT):
        shutil.copy(folder / f"{name}.png", few)
    arabprep_command("ocr", few, "-o", tmp_path / "whole", *BOOK, "--engine", "builtin", "-j2")
    call = ["ocr", few, "-o", out := tmp_path / "killed", *BOOK, *READ]
    for watched in out / ".arabprep-measures.jsonl", out / "arabprep-run.jsonl":
        running = subprocess.Popen([command("arabprep"), *call], stderr=subprocess.DEVNULL)
        while running.poll() is None and not (watched.exists() and watched.stat().st_size):
            time.sleep(0.01)
        running.kill()
        assert running.wait() < 0
    assert "skipped" in arabprep_command(*call).stderr
    assert (out / "a.pdf").read_bytes() == (tmp_path / "whole/a.pdf").read_bytes()
    assert "4 skipped" in arabprep_command(*call).stderr
    assert len(found := sizes(out / "a.pdf")) == 3 and len(set(found)) == 1
    assert share_of_ink_under_text(out / "a.pdf") > 0.9


def test_a_cluster_gives_the_same_pages(folder, tmp_path):
    distributed = pytest.importorskip("distributed")
    call = "dewarp", *(folder / f"{name}.png" for name in NAMES[1:3]), "--uniform", "-o"
    arabprep_command(*call, tmp_path / "here", "-j1")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", dashboard_address=None,
        host="127.0.0.1",
    ) as cluster:  # fmt: skip
        arabprep_command(*call, tmp_path / "there", "--scheduler", cluster.scheduler_address)
    for name in NAMES[1:3]:
        here, there = (tmp_path / each / f"{name}.png" for each in ("here", "there"))
        assert here.read_bytes() == there.read_bytes()


@pytest.mark.parametrize("more", [(), ("--book", "a")])
def test_in_a_pdf_a_spread_is_parted_and_notes_and_bookmarks_follow(tmp_path, more):
    image, texts = spread()
    first, *others = map(Image.fromarray, (photos()[BLANK], image, leaf()))
    first.save(source := tmp_path / "a.pdf", save_all=True, append_images=others, resolution=100)
    with pikepdf.open(source, allow_overwriting_input=True) as pdf:
        note = pikepdf.Dictionary(Subtype=pikepdf.Name.Text, Rect=[150, 300, 160, 310])
        pdf.pages[1].Annots = [pdf.make_indirect(note)]
        with pdf.open_outline() as outline:
            outline.root += [pikepdf.OutlineItem("a", 0), pikepdf.OutlineItem("b", 2)]
        pdf.save()
    flags = "--format", "pdf", "--uniform", "--drop-blank", *more, *READ
    arabprep_command("ocr", source, "-o", tmp_path / "out", *flags)
    found = sizes(result := tmp_path / "out/a.pdf")
    assert len(found) == 3 and len(set(found)) == 1
    assert cer(in_pdfium(result)[: len(texts)], texts) < 10
    document = pypdfium2.PdfDocument(result)
    assert [each.get_dest().get_index() for each in document.get_toc()] == [0, 2]
    with pikepdf.open(result) as pdf:
        assert [len(page.get("/Annots", ())) for page in pdf.pages] == [0, 1, 0]


def test_a_page_that_fails_is_named_once_and_the_others_go_on(folder, tmp_path):
    (tmp_path / "bad.png").write_bytes((folder / f"{SHORT}.png").read_bytes()[:500])
    inputs = tmp_path / "bad.png", folder / f"{SHORT}.png"
    done = arabprep_command("dewarp", *inputs, "-o", tmp_path / "out", "--uniform", "-j1", status=1)
    assert done.stderr.count("error:") == 1 and (tmp_path / f"out/{SHORT}.png").exists()


@pytest.mark.parametrize("flags", [("--raw",), ("--format", "pdf", "--coordinates", "source")])
def test_what_cannot_be_uniform_is_refused(folder, tmp_path, flags):
    done = arabprep_command("ocr", folder, "-o", tmp_path, "--uniform", *flags, status=2)
    assert "--uniform" in done.stderr

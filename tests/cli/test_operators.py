"""Nothing is lost to an output, and the switches that operators expect."""

import io
import json
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from hosts import bent_page, encoded
from PIL import Image

from arabprep.batch.keeping import LOCK_NAME
from arabprep.batch.record import own_outputs
from benchmarks.accuracy import standins
from synth.file_formats import encode
from synth.render import render_page

ROOT = Path(__file__).parents[2]
RELEASE = "d7608a8"
PAGES = [render_page(3, seed=seed, font="Noto Naskh Arabic", width=800) for seed in range(3)]
BLANK = encode(np.full((60, 60), 255, np.uint8), "PNG")


def run(*arguments, status=0, **more):
    command = [sys.executable, "-m", "arabprep", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, **more)
    assert done.returncode == status, done.stderr.decode()
    return done.stdout.decode(), done.stderr.decode()


def book(folder, *numbers):
    folder.mkdir(exist_ok=True)
    for place, number in enumerate(numbers, 1):
        (folder / f"{place:04}.png").write_bytes(encode(PAGES[number].image, "PNG"))
    return folder


def names(folder):
    return sorted(
        path.name for path in folder.iterdir() if path.name[0] != "." and path.suffix != ".jsonl"
    )


def entries(folder):
    return [
        json.loads(row) for row in (folder / "arabprep-run.jsonl").read_text("utf-8").splitlines()
    ]


def test_another_books_text_becomes_a_backup(tmp_path):
    out = tmp_path / "text"
    run("ocr", book(tmp_path / "a", 0), "-o", out)
    first = (out / "0001.txt").read_bytes()
    assert "is now 0001.txt.~1~" in run("ocr", book(tmp_path / "b", 1), "-o", out)[1]
    assert (out / "0001.txt.~1~").read_bytes() == first != (out / "0001.txt").read_bytes()


def test_the_users_own_file_and_a_corrected_output_are_kept_and_an_untouched_one_is_not(tmp_path):
    folder = book(tmp_path, 0)
    (folder / "0001.xml").write_text("<alto/>")
    run("ocr", folder, "-o", folder, "--format", "txt", "--format", "alto")
    (folder / "0001.txt").write_text("corrected")
    run("ocr", folder, "-o", folder, "--format", "txt", "--format", "page")
    assert names(folder) == ["0001.png", "0001.txt", "0001.txt.~1~", "0001.xml", "0001.xml.~1~"]
    assert (folder / "0001.xml.~1~").read_text() == "<alto/>"
    assert (folder / "0001.txt.~1~").read_text() == "corrected"


def test_a_second_run_waits_for_the_first(tmp_path):
    command = [sys.executable, "-m", "arabprep", "dewarp", book(tmp_path / "a", 0), "-o", tmp_path]
    with FileLock(tmp_path / LOCK_NAME):
        second = subprocess.Popen(command, stderr=subprocess.PIPE)
        assert b"waiting for another run" in second.stderr.readline()
        assert not (tmp_path / "0001.png").exists()
    second.communicate()
    assert second.returncode == 0 and (tmp_path / "0001.png").exists()


def test_our_own_text_is_no_truth_until_it_is_corrected(tmp_path):
    folder = book(tmp_path / "a", 0)
    run("ocr", folder, "-o", folder)
    assert "arabprep's own output" in run("eval", folder, "--min-gain", 0, status=2)[1]
    (folder / "0001.txt").write_text(PAGES[0].text + " ", "utf-8")
    run("eval", folder, "--max-cer", 5)


def test_several_formats_come_from_one_reading_with_its_confidence(tmp_path):
    formats = [part for name in ("txt", "alto", "page", "hocr") for part in ("--format", name)]
    run("ocr", book(tmp_path / "a", 0), "-o", tmp_path / "out", *formats)
    assert names(tmp_path / "out") == ["0001.alto.xml", "0001.hocr", "0001.page.xml", "0001.txt"]
    (entry,) = entries(tmp_path / "out")
    assert 0.7 < entry["confidence"] <= 1


def test_images_are_known_by_content_and_the_rest_is_counted(tmp_path):
    for name, content in {
        "scan": BLANK,
        "b.dat": BLANK,
        "c.djvu": b"AT&T",
        "d.txt": b"P1 a",
        "e.txt": b"",
    }.items():
        (tmp_path / name).write_bytes(content)
    with zipfile.ZipFile(tmp_path / "notes.zip", "w") as archive:
        archive.writestr("a.txt", "notes")
    _, said = run("dewarp", tmp_path, "-o", tmp_path / "out")
    assert names(tmp_path / "out") == ["b.png", "scan.png"]
    assert "2 .txt, 1 .djvu, 1 .zip" in said


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        (["--pages", "2-"], ["b", "book-0002", "book-0003"]),
        (["--pages", "1,3"], ["a", "book-0001", "book-0003"]),
        (["--include", "*.PNG", "--exclude", "in/a*"], ["b"]),
    ],
)
def test_pages_and_files_can_be_chosen(tmp_path, flags, wanted):
    (folder := tmp_path / "in").mkdir()
    with zipfile.ZipFile(folder / "book.cbz", "w") as archive:
        for name in "abc":
            archive.writestr(f"{name}.png", BLANK)
    for name in "ab":
        (folder / f"{name}.png").write_bytes(BLANK)
    run("dewarp", folder, "-o", tmp_path / "out", *flags)
    assert names(tmp_path / "out") == [f"{name}.png" for name in wanted]


def test_a_wrong_range_is_a_wrong_call(tmp_path):
    assert "1-20,25" in run("ocr", book(tmp_path, 0), "--pages", "9-2", status=2)[1]
    assert "no page is left" in run("ocr", tmp_path, "--pages", "5", status=2)[1]


def test_standard_input_is_read(tmp_path):
    image = encode(PAGES[0].image, "PNG")
    assert len(run("ocr", "-", input=image)[0].splitlines()) == 3
    run("segment", "-", "-o", tmp_path, input=image)
    assert 'imageFilename="stdin.source.png"' in (tmp_path / "stdin.xml").read_text("utf-8")
    assert "standard input" in run("ocr", "-", input=b"", status=1)[1]


def test_flat_pages_can_be_tiff_or_jpeg_and_in_color(tmp_path):
    image = np.dstack([PAGES[0].image, PAGES[0].image, np.full_like(PAGES[0].image, 255)])
    (tmp_path / "a.png").write_bytes(encode(image, "PNG", dpi=(150, 150)))
    run(
        "dewarp",
        tmp_path / "a.png",
        "-o",
        tmp_path / "out",
        "--format",
        "tiff",
        "--format",
        "jpeg",
        "--color",
    )
    for name, kind in (("a.tif", "TIFF"), ("a.jpg", "JPEG")):
        with Image.open(tmp_path / "out" / name) as flat:
            assert (flat.format, flat.mode, flat.info["dpi"]) == (kind, "RGB", (150, 150))
    run("dewarp", tmp_path / "a.png", "-o", tmp_path / "bits", "--format", "tiff", "--binary")
    with Image.open(tmp_path / "bits/a.tif") as flat:
        assert (flat.mode, flat.info["compression"]) == ("1", "group4")


def test_inspect_takes_a_folder_and_gives_a_reason_for_every_step_not_applied(tmp_path):
    _, said = run("inspect", book(tmp_path / "a", 0, 1), "-o", tmp_path / "out")
    assert names(tmp_path / "out") == ["0001.inspect.jpg", "0002.inspect.jpg"]
    assert said.count("not applied") == said.count("not applied (") > 8


def test_tesseracts_complaint_is_passed_on_once(tmp_path):
    _, said = run("ocr", book(tmp_path, 0, 1), "-c", "preserve_interwrod_spaces=1")
    assert said.count("preserve_interwrod_spaces") == 1


@pytest.mark.parametrize(("typed", "meant"), [("ar", "ara"), ("fa", "fas"), ("ara,eng", "ara+eng")])
def test_a_language_by_another_name_is_suggested(tmp_path, typed, meant):
    assert f"Did you mean {meant}?" in run("ocr", book(tmp_path, 0), "-l", typed, status=3)[1]


def test_eval_takes_the_same_sample_each_time_from_the_pages_with_truth(tmp_path):
    folder = book(tmp_path / "a", 0, 1, 2, 0)
    for number in (1, 2, 3):
        (folder / f"{number:04}.gt.txt").write_text(PAGES[number - 1].text, "utf-8")
    samples = []
    for _ in range(2):
        run("eval", folder, "--sample", 2, "--json", tmp_path / "e.json")
        samples.append(
            sorted(p["name"] for p in json.loads((tmp_path / "e.json").read_bytes())["pages"])
        )
    assert samples[0] == samples[1] and len(samples[0]) == 2 and "0004" not in samples[0]


@pytest.mark.parametrize(
    ("joint", "scored"), [("\f", ["book-0001", "book-0002"]), ("\n", ["book"])]
)
def test_one_text_serves_a_whole_pdf(tmp_path, joint, scored):
    first, second = (Image.fromarray(page.image) for page in PAGES[:2])
    first.save(tmp_path / "book.pdf", save_all=True, append_images=[second], resolution=200)
    (tmp_path / "book.gt.txt").write_text(joint.join(page.text for page in PAGES[:2]), "utf-8")
    run(
        "eval",
        tmp_path / "book.pdf",
        "--ablate",
        "--max-cer",
        5,
        "--json",
        tmp_path / "e.json",
        "--report",
        tmp_path / "e.html",
    )
    assert (
        sorted(page["name"] for page in json.loads((tmp_path / "e.json").read_bytes())["pages"])
        == scored
    )


def test_a_report_that_cannot_be_written_stops_the_run_before_it_starts(tmp_path):
    folder = book(tmp_path, 0)
    _, said = run(
        "eval", folder, "--report", folder / "0001.png/report.html", "--engine", "none", status=2
    )
    assert "cannot write" in said


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """Runs the first release, from the repository's history."""
    if (
        not shutil.which("git")
        or (
            archived := subprocess.run(
                ["git", "archive", RELEASE, "arabprep", "adapters"], cwd=ROOT, capture_output=True
            )
        ).returncode
    ):
        pytest.skip(f"commit {RELEASE} is not in this checkout")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archived.stdout)) as archive:
        archive.extractall(folder, filter="data")
    for adapter in (folder / "adapters").iterdir():
        adapter.rename(folder / adapter.name)
    return lambda *arguments: run(*arguments, cwd=folder)


def test_a_batch_of_the_first_release_is_carried_on_without_backups(tmp_path, released):
    out, folder = tmp_path / "out", book(tmp_path / "a", 0, 1)
    released("ocr", folder, "-o", out, "--format", "page")
    assert "files" not in entries(out)[0]
    assert own_outputs(out) == {out / "0001.xml", out / "0002.xml"}
    (folder / "0003.png").write_bytes(BLANK)
    assert "1 done, 2 skipped" in run("ocr", folder, "-o", out, "--format", "page", "--resume")[1]
    run("ocr", folder, "-o", out, "--format", "alto")
    assert names(out) == ["0001.xml", "0002.xml", "0003.xml"]


def paths_of(value, prefix=""):
    if isinstance(value, dict):
        return {path for key, each in value.items() for path in paths_of(each, f"{prefix}.{key}")}
    return paths_of(value[0], prefix) if isinstance(value, list) and value else {prefix}


def test_an_evaluation_of_the_first_release_opens_and_todays_has_all_its_fields(
    tmp_path, released, capsys
):
    pages = [tmp_path / f"{seed}.png" for seed in range(standins.MIN_PAGES)]
    for seed, path in enumerate(pages):
        path.write_bytes(encoded(bent_page(seed, 4).image))
        path.with_suffix(".gt.txt").write_text(bent_page(seed, 4).text, "utf-8")
    released("eval", *pages, "--psm", 6, "--json", tmp_path / "old.json")
    run("eval", *pages, "--psm", 6, "--json", tmp_path / "new.json")
    old, new = (json.loads((tmp_path / f"{name}.json").read_bytes()) for name in ("old", "new"))
    assert old["version"] == new["version"] == 1
    assert paths_of(old) <= paths_of(new)
    standins.main([str(tmp_path / "old.json")], standalone_mode=False)
    assert "confidence" in capsys.readouterr().out

"""`arabprep eval` with the real Tesseract, on small pages."""

import csv
import json
import subprocess
import sys

import pytest
from PIL import Image

from arabprep.evaluate.profiles import normalise
from synth.render import render_page
from synth.warps import warp


def arabprep(*arguments):
    command = [sys.executable, "-m", "arabprep", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """A bent page, a page without truth, a damaged image, and a damaged truth."""
    folder = tmp_path_factory.mktemp("pages")
    page = render_page(6, font="Noto Naskh Arabic", size=32, width=800, margin=60)
    Image.fromarray(warp(page.image, "wave", "skew", seed=1).image).save(folder / "=صفحة.png")
    (folder / "=صفحة.gt.txt").write_bytes(page.text.encode("utf-16"))
    for name in ("[bold]untold", "cut"):
        Image.fromarray(page.image).save(folder / f"{name}.png")
    (folder / "cut.xml").write_text("<alto>")
    (folder / "empty.png").touch()
    return folder


@pytest.fixture(scope="module")
def run(pages, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    files = ("--json", out / "r.json", "--csv", out / "r.csv", "--report", out / "r.html")
    done = arabprep("eval", pages, "--psm", 6, "--ablate", *files)
    return done, json.loads((out / "r.json").read_bytes()), out


def test_every_image_is_scored_listed_or_failed(run):
    done, record, _ = run
    assert done.returncode == 1
    assert (record["version"], record["profile"]) == (1, "lenient")
    assert [page["name"] for page in record["pages"]] == ["=صفحة", "[bold]untold"]
    assert record["without_truth"] == ["[bold]untold"]
    assert [failure["name"] for failure in record["failures"]] == ["cut", "empty"]
    assert "[bold]untold: no ground truth" in done.stdout
    assert "Profile: lenient" in done.stdout and "Stand-ins" in done.stdout
    assert "cut.xml is not well-formed" in done.stderr and "empty.png is empty" in done.stderr


def test_the_gain_and_both_stand_ins_rise_on_a_bent_page(run):
    page = run[1]["pages"][0]
    assert page["gain"] == pytest.approx(page["before"]["cer"] - page["after"]["cer"])
    assert page["gain"] > 10 and page["after"]["cer"] < 5
    assert page["after"]["confidence"] > page["before"]["confidence"]
    assert page["straightening"]["lines_better"] == 6


def test_before_and_after_are_what_the_ocr_command_reads(run, pages):
    from_eval = run[1]["pages"][0]
    for side, flags in (("before", ["--raw"]), ("after", [])):
        text = arabprep("ocr", pages / "=صفحة.png", "--psm", 6, *flags).stdout
        assert normalise(text, "lenient") == from_eval[side]["text"]


def test_the_steps_add_up_to_the_gain(run):
    steps, overall = run[1]["ablation"], run[1]["overall"]["character_accuracy"]
    assert list(steps) == [
        "enhancement",
        "perspective",
        "dewarping",
        "segmentation",
        "slant",
        "digits",
    ]
    assert sum(step["gain"] for step in steps.values()) == pytest.approx(overall["gain"])
    assert steps["dewarping"]["after"] > steps["enhancement"]["after"] + 10


def test_the_csv_has_every_page_and_no_formula(run):
    _, record, out = run
    with (out / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["status"] for row in rows] == ["scored", "no truth", "failed", "failed"]
    assert rows[0]["page"] == "'=صفحة"
    assert float(rows[0]["gain"]) == pytest.approx(record["pages"][0]["gain"], abs=0.001)


def test_the_report_has_a_picture_of_each_side(run):
    webp_header = "UklGR"
    assert (run[2] / "r.html").read_text("utf-8").count(f'"{webp_header}') == 4


def test_max_cer_fails_a_page_with_another_truth(pages, tmp_path):
    (tmp_path / "[bold]untold.txt").write_text("نَصّ آخر لا صلة له بالصفحة", "utf-8")
    flags = ("--truth", tmp_path, "--profile", "strict", "--max-cer", 20)
    done = arabprep("eval", pages / "[bold]untold.png", *flags)
    assert done.returncode == 1
    assert "above --max-cer 20" in done.stderr and "Profile: strict" in done.stdout


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (("--min-gain", 0), 2, "need ground truth"),
        (("--truth-encoding", "arabic-7"), 2, "is unknown"),
        (("--lang", "xyz"), 3, "xyz"),
    ],
)
def test_a_wrong_call_stops_before_any_page(pages, flags, status, message):
    done = arabprep("eval", pages / "[bold]untold.png", *flags)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr


@pytest.mark.parametrize("name", ["=صفحة.gt.txt", "=صفحة.png"])
def test_an_input_is_never_overwritten(pages, name):
    content = (pages / name).read_bytes()
    assert arabprep("eval", pages, "--json", pages / name).returncode == 2
    assert (pages / name).read_bytes() == content


def test_the_lenient_rate_agrees_with_the_corpus_scorer(shared, tmp_path):
    for path in (shared / "corpus/print").glob("kamil-curl.*"):
        (tmp_path / path.name).symlink_to(path)
    arabprep("eval", tmp_path, "--psm", 6, "--json", tmp_path / "r.json")
    arabprep("ocr", tmp_path, "-o", tmp_path / "out")
    scorer = [sys.executable, shared / "score.py", "text", tmp_path, tmp_path / "out", "-v"]
    theirs = float(subprocess.check_output(scorer, text=True).split()[1])
    (page,) = json.loads((tmp_path / "r.json").read_bytes())["pages"]
    assert page["after"]["cer"] == pytest.approx(theirs, abs=0.1)

"""The estimate of a page's errors, and `arabprep review`."""

import csv
import json

import cv2
import numpy as np
import pytest
from hosts import cer, run
from lxml import etree, html

import arabprep
from arabprep.engines.calibration import estimate_cer
from synth.render import render_page

CLEAN = render_page(5, seed=2, font="Noto Naskh Arabic", size=34, width=800, margin=60)
POOR_NAME = "=1+1 <b>"


def smudged():
    small = cv2.resize(cv2.blur(CLEAN.image, (11, 11)), None, fx=0.25, fy=0.25)
    noise = np.random.default_rng(0).normal(0, 12, small.shape)
    return (small + noise).clip(0, 255).astype(np.uint8)


def write_record(folder, *entries):
    usual = {"version": 1, "page": 1, "status": "done", "error": None}
    rows = (each if isinstance(each, str) else json.dumps(usual | each) for each in entries)
    (folder / "arabprep-run.jsonl").write_text("\n".join(rows))


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("review") / "in").mkdir()
    cv2.imwrite(str(folder / "clean.png"), CLEAN.image)
    cv2.imwrite(str(folder / f"{POOR_NAME}.png"), smudged())
    (folder / "torn.png").write_bytes(b"")
    flags = "--format", "txt", "--format", "alto", "--engine", "builtin", "-j", 1
    return folder.parent / "out", run("ocr", folder, "-o", folder.parent / "out", *flags, status=1)


@pytest.mark.parametrize("engine", ["builtin", "tesseract"])
def test_the_estimate_follows_the_errors(engine):
    pages = (arabprep.process(image) for image in (CLEAN.image, smudged()))
    good, poor = (arabprep.recognise(page, arabprep.load_engine(engine)) for page in pages)
    assert abs(good.estimated_cer - cer(good.text, CLEAN.text)) < 6
    assert poor.estimated_cer > 15 and cer(poor.text, CLEAN.text) > 15


def test_there_is_none_without_text_or_a_curve():
    assert estimate_cer(None, "builtin") is estimate_cer(0.5, None) is None
    for curve in "builtin", "builtin without a language model", "tesseract":
        rates = [estimate_cer(each, curve) for each in np.linspace(0, 1, 21)]
        assert rates == sorted(rates, reverse=True) and rates[-1] == 0


def test_the_summary_and_the_documents_have_it(batch):
    out, done = batch
    assert "1 of 2 pages over 15%; the worst is" in done.stderr
    assert f"arabprep review {out}" in done.stderr
    entries = map(json.loads, (out / "arabprep-run.jsonl").read_text().splitlines())
    rate = next(each["estimated_cer"] for each in entries if each["input"].endswith("clean.png"))
    accuracy = etree.parse(out / "clean.xml").find(".//{*}Page").get("ACCURACY")
    assert float(accuracy) == pytest.approx(100 - rate)


def test_the_worst_pages_come_first_everywhere(batch, tmp_path):
    report, table = tmp_path / "r.html", tmp_path / "r.csv"
    shown = run("review", batch[0], "--report", report, "--csv", table).stdout
    names = ["torn.png", f"{POOR_NAME}.png", "clean.png"]
    assert sorted(names, key=shown.index) == names
    assert "is empty" in shown and "pages: 3, 1 failed" in shown
    rows = rows_of(table)
    assert [row["input"].rpartition("/")[2] for row in rows] == names
    assert rows[1]["outputs"].startswith("'=1+1") and rows[1]["version"] == "1"
    page = html.parse(report)
    assert [each.text.rpartition("/")[2] for each in page.xpath("//td/bdi")] == names
    assert len(page.xpath("//img[starts-with(@src, 'data:image/jpeg')]")) == 2
    assert len(page.xpath("//rect")) == 2


def test_it_overwrites_nothing_of_the_batch(batch):
    out = batch[0]
    for path in out / "arabprep-run.jsonl", out / "clean.txt", out.parent / "in/clean.png":
        assert "of the batch" in run("review", out, "--csv", path, status=2).stderr


def test_the_last_line_counts_and_old_and_torn_ones_are_borne(tmp_path):
    write_record(
        tmp_path,
        {"input": "/a.pdf", "status": "failed", "error": {"cause": "crashed"}},
        {"input": "/a.pdf", "estimated_cer": 2, "characters": 900},
        {"input": "/a.pdf", "page": 2, "estimated_cer": 22, "characters": 100},
        {"input": "/a.pdf", "page": 0},
        '{"version": 1, "inp',
        "[]",
        {"input": "/sure.png", "confidence": 0.9, "warnings": ["hint: of the call"]},
        {"input": "/unsure.png", "confidence": 0.4},
        {"input": "/unread.png", "warnings": ["found no lines"]},
    )
    shown = run("review", tmp_path, "--report", tmp_path / "r.html").stdout
    names = ["/unread.png", "/a.pdf, page 2", "/a.pdf, page 1", "/unsure.png", "/sure.png"]
    assert sorted(names, key=shown.index) == names
    assert "pages: 5, 1 with warnings, 3 with no estimate" in shown
    assert "estimated errors: 4.0%" in shown


def test_a_long_batch_is_cut_short_but_in_the_csv(tmp_path):
    write_record(tmp_path, *({"input": f"/{n}", "estimated_cer": n / 30} for n in range(2500)))
    done = run("review", tmp_path, "--csv", tmp_path / "r.csv", "--report", tmp_path / "r.html")
    assert "and 2480 more" in done.stdout
    assert len(rows_of(tmp_path / "r.csv")) == 2500
    assert "The worst 2000 of 2500" in (tmp_path / "r.html").read_text("utf-8")


def test_a_folder_without_a_usable_record_is_named(tmp_path):
    assert "arabprep-run.jsonl cannot be opened" in run("review", tmp_path, status=2).stderr
    write_record(tmp_path, "")
    assert "holds no pages" in run("review", tmp_path, status=1).stderr
    write_record(tmp_path, {"version": 2})
    assert "later release" in run("review", tmp_path, status=1).stderr

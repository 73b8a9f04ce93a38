"""`--book`: one file from many photos."""

import json
import subprocess
import time
import zipfile

import docx
import pikepdf
import pypdfium2
import pytest
from hosts import arabprep_command, bent_page, cer, command, encoded

FORMATS = [part for each in ("pdf", "txt", "md", "docx") for part in ("--format", each)]
NAMES = "p 1", "p 2", "p 10"


def texts():
    return [bent_page(seed=n, width=700).text for n in (1, 2, 3)]


@pytest.fixture
def photos(tmp_path):
    (tmp_path / "in").mkdir()
    for seed, name in enumerate(NAMES, 1):
        (tmp_path / f"in/{name}.png").write_bytes(encoded(bent_page(seed=seed, width=700).image))
    return tmp_path / "in"


def test_a_killed_book_resumes_and_holds_its_photos_in_natural_order(photos, tmp_path):
    call = [
        "ocr",
        photos,
        "-o",
        out := tmp_path / "out",
        "--book",
        "كتاب",
        *FORMATS,
        "-j1",
        "--resume",
    ]
    running, record = subprocess.Popen([command("arabprep"), *call]), out / "arabprep-run.jsonl"
    while running.poll() is None and not (record.exists() and record.stat().st_size):
        time.sleep(0.01)
    running.kill()
    assert running.wait() < 0
    assert "skipped" in arabprep_command(*call).stderr
    assert sorted(each.suffix for each in out.iterdir()) == [
        ".docx",
        ".jsonl",
        ".md",
        ".pdf",
        ".txt",
    ]
    subprocess.run(["qpdf", "--check", out / "كتاب.pdf"], check=True, capture_output=True)
    in_pdf = [
        page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(out / "كتاب.pdf")
    ]
    for pages in in_pdf, (out / "كتاب.txt").read_text().split("\f"):
        assert all(cer(found, truth) < 8 for found, truth in zip(pages, texts(), strict=True))
    in_word = " ".join(each.text for each in docx.Document(out / "كتاب.docx").paragraphs)
    for whole in in_word, (out / "كتاب.md").read_text():
        assert cer(whole, " ".join(texts())) < 8
    assert "3 skipped" in arabprep_command(*call).stderr


def test_a_failed_photo_keeps_its_place_and_is_named(photos, tmp_path):
    (photos / "p 2.png").write_bytes((photos / "p 2.png").read_bytes()[:900])
    done = arabprep_command("ocr", photos, "-o", tmp_path, "--book", "a", *FORMATS, status=1)
    assert "p 2.png failed" in done.stderr
    assert len(pypdfium2.PdfDocument(tmp_path / "a.pdf")) == 3
    assert [bool(each) for each in (tmp_path / "a.txt").read_text().split("\f")] == [
        True,
        False,
        True,
    ]
    assert "p 2.png could not be read" in (tmp_path / "a.md").read_text()


def test_the_pages_of_a_zip_keep_their_names(photos, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, member in zip(NAMES, ("../up.png", "f1r.png", "sub/f1r.png"), strict=True):
            archive.write(photos / f"{name}.png", member)
    out = tmp_path / "out"
    arabprep_command(
        "ocr", tmp_path / "a.zip", "-o", out, "--member-names", "--format", "txt", "--format", "pdf"
    )
    written = sorted(each.relative_to(out).as_posix() for each in out.rglob("*.[tp]??"))
    assert written == ["a.pdf", "a/f1r.txt", "a/sub/f1r.txt", "a/up.txt"]
    with pikepdf.open(out / "a.pdf") as pdf:
        assert [page.label for page in pdf.pages] == ["up", "f1r", "f1r"]
    first = json.loads((out / "arabprep-run.jsonl").read_text().splitlines()[0])
    assert first["member"].endswith(".png")


@pytest.mark.parametrize("flags", [("--book", "../a"), ("--book", "a", "--format", "page")])
def test_a_book_that_cannot_be_made_is_refused(photos, tmp_path, flags):
    assert "--book" in arabprep_command("ocr", photos, "-o", tmp_path, *flags, status=2).stderr


def test_a_book_is_never_written_over_one_of_its_inputs(photos):
    arabprep_command("ocr", photos / "p 1.png", "-o", photos, "--format", "pdf")
    done = arabprep_command(
        "ocr", photos / "p 1.pdf", "-o", photos, "--book", "p 1", *FORMATS, status=2
    )
    assert "would overwrite" in done.stderr

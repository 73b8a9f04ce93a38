"""`index`, `search` and `learn` from the command line."""

import json
import re
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing

import numpy as np
import onnx
import pytest
from hosts import arabprep_command, bent_page, command
from lxml import html
from PIL import Image

from arabprep.reader.network import SHIPPED
from synth.render import render_page

NAME = "<b>صفحة & 1.png"
WORD = "الصيادين"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    Image.fromarray(bent_page().image).save(folder / NAME)
    arabprep_command("index", folder / NAME, "-o", folder / "pages.index")
    return folder / "pages.index"


@pytest.fixture(scope="module")
def picture(index):
    """The word in another typeface."""
    page = render_page(30, seed=1, font="Amiri")
    left, top, right, bottom = next(
        w.box for line in page.lines for w in line.words if w.text == WORD
    )
    Image.fromarray(page.image).crop((left - 4, top - 4, right + 4, bottom + 4)).save(
        index.with_name("word.png")
    )
    return index.with_name("word.png")


def hits(*arguments):
    return [
        json.loads(row)
        for row in arabprep_command("search", *arguments, "--json").stdout.splitlines()
    ]


def lies_on(hit, word):
    x, y, width, height = hit["box"]
    return np.hypot(*(bent_page().centres[word] - (x + width / 2, y + height / 2))) < 25


def test_each_word_is_found_where_it_lies_in_the_users_image(index):
    wanted = [word for word in bent_page().centres if len(word) >= 5]
    found = hits(index, *wanted, "--top", "1")
    assert [hit["query"] for hit in found] == wanted
    assert np.mean([lies_on(hit, hit["query"]) for hit in found]) > 0.9
    assert list(found[0]) == ["query", "image", "page", "box", "score"]
    assert (found[0]["image"], found[0]["page"]) == (str(index.with_name(NAME)), 1)


@pytest.mark.parametrize("query", ["الصَّيَّادِينَ", "الصیادین", "صياد"])
def test_other_spellings_and_a_part(index, query):
    assert lies_on(hits(index, query)[0], WORD)


def test_a_picture_finds_its_word(index, picture):
    assert lies_on(hits(index, "--like", picture)[0], WORD)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1256"])
def test_a_picture_is_read_against_a_list(picture, tmp_path, encoding):
    (tmp_path / "words.txt").write_text("\r\n".join(bent_page().centres) + "\r\n\r\n", encoding)
    assert hits("--lexicon", tmp_path / "words.txt", "--like", picture)[0]["word"] == WORD


def test_the_report_pictures_each_hit_and_keeps_text_as_text(index, tmp_path):
    arabprep_command("search", index, f"<i>{WORD}", "--top", "3", "--report", tmp_path / "r.html")
    report = html.parse(tmp_path / "r.html")
    assert len(report.xpath("//img[starts-with(@src, 'data:image/webp')]")) == 3
    assert not report.xpath("//b | //i")
    assert NAME in report.getroot().text_content()


def test_a_second_run_adds_skips_and_replaces(index, tmp_path):
    copy, page = shutil.copy(index, tmp_path / "x"), tmp_path / "more.png"
    Image.fromarray(bent_page().image).save(page)
    (tmp_path / "bad.png").write_bytes(b"\x89PNG")
    done = arabprep_command(
        "index", index.with_name(NAME), page, tmp_path / "bad.png", "-o", copy, status=1
    )
    assert "bad.png" in done.stderr
    assert "1 done, 1 skipped, 1 failed" in done.stderr
    assert sum(hit["score"] > 0.5 for hit in hits(copy, WORD)) == 2
    Image.new("L", (300, 300), 255).save(page)
    arabprep_command("index", page, "-o", copy)
    assert sum(hit["score"] > 0.5 for hit in hits(copy, WORD)) == 1


def test_a_killed_run_leaves_an_index_that_is_taken_up_again(index, tmp_path):
    for number in range(8):
        shutil.copy(index.with_name(NAME), tmp_path / f"{number}.png")
    call = ("index", tmp_path, "-o", tmp_path / "x.index", "-j", "1")
    running = subprocess.Popen([command("arabprep"), *map(str, call)])
    while running.poll() is None and not (call[3].exists() and call[3].stat().st_size > 40_000):
        time.sleep(0.01)
    running.kill()
    assert running.wait() < 0
    assert re.search(r"\d done, \d skipped", arabprep_command(*call).stderr)
    assert sum(hit["score"] > 0.5 for hit in hits(call[3], WORD)) == 8


@pytest.mark.parametrize("query", ["", "?!", "َُ"])
def test_a_query_needs_letters(index, query):
    assert "no letters" in arabprep_command("search", index, query, status=2).stderr


def test_a_blank_picture_is_refused(index, tmp_path):
    Image.new("L", (90, 40), 250).save(tmp_path / "a.png")
    assert (
        "no Arabic"
        in arabprep_command("search", index, "--like", tmp_path / "a.png", status=1).stderr
    )


@pytest.mark.parametrize(
    ("harm", "said"),
    [
        (None, "there is no index"),
        (lambda data: b"", "is not an index"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"some text" * 200, "is not an index"),
        ("UPDATE pages SET costs = substr(costs, 1, 99)", "damaged"),
        ("PRAGMA user_version = 3", "version 3"),
    ],
)
def test_a_bad_index_is_named(index, tmp_path, harm, said):
    path = tmp_path / "bad.index"
    if callable(harm):
        path.write_bytes(harm(index.read_bytes()))
    elif harm:
        with closing(sqlite3.connect(shutil.copy(index, path))) as store, store:
            store.execute(harm)
    error = arabprep_command("search", path, WORD, status=1).stderr
    assert said in error
    assert "bad.index" in error
    assert path.exists() == bool(harm)


def test_nothing_is_written_over_another_file(index, picture):
    before = picture.read_bytes()
    arabprep_command("index", picture, "-o", picture, status=1)
    arabprep_command("search", index, WORD, "--report", picture, status=2)
    arabprep_command("learn", picture, "-o", picture, status=2)
    assert picture.read_bytes() == before


def test_another_model_is_refused(index, picture, tmp_path):
    other = onnx.load(SHIPPED)
    other.doc_string = "another"
    onnx.save(other, tmp_path / "other.onnx")
    for call in (("search", index, WORD), ("index", picture, "-o", index)):
        done = arabprep_command(*call, "--model", tmp_path / "other.onnx", status=2)
        assert "made with another model" in done.stderr
    done = arabprep_command("index", picture, "-o", tmp_path / "new", "--model", picture, status=3)
    assert "word.png" in done.stderr


def test_an_index_of_the_first_shipped_model_is_searched_and_added_to(index, picture, tmp_path):
    with closing(sqlite3.connect(shutil.copy(index, tmp_path / "old"))) as store, store:
        store.execute("UPDATE model SET identity = 'that of the word spotter'")
    shutil.copy(index.with_name(NAME), tmp_path / "more.png")
    arabprep_command("index", tmp_path / "more.png", "-o", tmp_path / "old")
    assert [lies_on(hit, WORD) for hit in hits(tmp_path / "old", "--like", picture)[:2]] == [
        True
    ] * 2


def test_a_model_of_version_1_serves_the_search_and_says_why_not_more(index, picture, tmp_path):
    first = subprocess.run(
        ["git", "show", "1f4b614:arabprep/search/spotter-v1.onnx"], capture_output=True
    )
    if first.returncode:
        pytest.skip("the first model is only in the project's git history")
    (model := tmp_path / "first.onnx").write_bytes(first.stdout)
    arabprep_command("index", index.with_name(NAME), "-o", tmp_path / "x", "--model", model)
    assert lies_on(hits(tmp_path / "x", "--like", picture)[0], WORD)
    error = arabprep_command("ocr", picture, "--engine", "builtin", "-m", model, status=3).stderr
    assert "only the letters of a search" in error

"""An index knows its files by their content, and finds them from where it lies."""

import os
import shutil

import pytest
from hosts import arabprep_command, bent_page, encoded, good_hits, typeset

WORD = "الصيادين"


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("search") / "book").mkdir()
    (folder / "a.png").write_bytes(encoded(bent_page().image))
    rows = ["طبع الكتاب سنة ١٩٦٥ في بيروت", "وفي عام 19650 صدر عن Oxford Press كتاب آخر"]
    (folder / "b.png").write_bytes(encoded(typeset(rows, "Amiri", 36)))
    arabprep_command("index", folder, "-o", folder / "x.index")
    return folder


@pytest.fixture
def book(indexed, tmp_path):
    """A copy, in which the files have other times."""
    return shutil.copytree(indexed, tmp_path / "moved", copy_function=shutil.copy)


def images(index):
    return [hit["image"] for hit in good_hits(index, WORD)]


def test_a_folder_moves_with_its_index_and_is_not_indexed_again(book):
    assert images(book / "x.index") == [str(book / "a.png")]
    arabprep_command("search", book / "x.index", WORD, "--report", book / "r.html")
    assert "has changed" not in (book / "r.html").read_text("utf-8")
    assert "pages: 2 skipped" in arabprep_command("index", book, "-o", book / "x.index").stderr
    assert images(book / "x.index") == [str(book / "a.png")]


def test_an_index_moves_alone(indexed, tmp_path):
    assert images(shutil.copy(indexed / "x.index", tmp_path)) == [str(indexed / "a.png")]


def test_files_that_change_names_keep_their_pages(book):
    for old, new in ("a", "c"), ("b", "a"), ("c", "b"):
        (book / f"{old}.png").rename(book / f"{new}.png")
    assert "pages: 2 skipped" in arabprep_command("index", book, "-o", book / "x.index").stderr
    assert images(book / "x.index") == [str(book / "b.png")]


def test_a_missing_image_is_warned_of_until_it_is_pruned(book):
    arabprep_command("index", book, "-o", index := book / "x.index")
    (book / "a.png").unlink()
    assert "a.png is missing" in arabprep_command("search", index, WORD).stderr
    assert "--prune" in arabprep_command("index", book, "-o", index).stderr
    assert "index: 1" in arabprep_command("index", "--prune", "-o", index).stderr
    assert images(index) == [] and good_hits(index, "بيروت")


def test_numbers_and_latin_words_are_found(indexed):
    (year,), (press,) = (good_hits(indexed / "x.index", q) for q in ("1965", "oxford press"))
    assert good_hits(indexed / "x.index", "۱۹۶۵")[0]["box"] == year["box"]
    assert year["box"][1] < press["box"][1] and press["box"][2] > 2 * year["box"][2]


@pytest.mark.parametrize("moved_first", [False, True])
def test_an_index_of_version_1_opens_whole_and_is_added_to(released, tmp_path, moved_first):
    (old := tmp_path / "old").mkdir()
    (old / "a.png").write_bytes(encoded(bent_page().image))
    then = {"env": {**os.environ, "PYTHONPATH": released}}
    arabprep_command("index", old, "-o", index := old / "x.index", **then)
    before, said = index.read_bytes(), arabprep_command("search", index, WORD, **then).stdout
    assert arabprep_command("search", index, WORD).stdout == said
    assert "without their numbers" in arabprep_command("search", index, "12").stderr
    assert index.read_bytes() == before
    book = old.rename(tmp_path / "new") if moved_first else old
    (book / "b.png").write_bytes(encoded(bent_page(seed=2).image))
    assert "1 done, 1 skipped" in arabprep_command("index", book, "-o", book / "x.index").stderr
    book = book.rename(tmp_path / "last")
    assert images(book / "x.index").count(str(book / "a.png")) == 1
    assert all(each.startswith(str(book)) for each in images(book / "x.index"))

"""What users made with the release 9134da4, whose network and alphabet were others."""

import json
import os
from pathlib import Path

import pytest
from hosts import arabprep_command, bent_page, cer, encoded, in_own_spelling, kufi_page


@pytest.fixture(scope="module")
def then(editor_released):
    return {"env": {**os.environ, "PYTHONPATH": editor_released}}


def found(index, word, *more):
    hits = arabprep_command("search", index, word, "--json", *more).stdout.splitlines()
    return {Path(hit["image"]).name for hit in map(json.loads, hits) if hit["score"] > 0.6}


def test_a_model_that_it_learnt_reads_indexes_and_is_fine_tuned_further(then, tmp_path):
    for name, seed in ("taught", 0), ("other", 9):
        (tmp_path / f"{name}.png").write_bytes(encoded((drawn := kufi_page(seed, 11)).image))
        (tmp_path / f"{name}.gt.txt").write_text(truth := in_own_spelling(drawn.text), "utf-8")
    old, new, other = tmp_path / "old.onnx", tmp_path / "new.onnx", tmp_path / "other.png"
    arabprep_command("learn", tmp_path / "taught.png", "-o", old, **then)
    arabprep_command("index", other, "-o", index := tmp_path / "x.index", "-m", old, **then)
    before = cer(arabprep_command("ocr", other, "-m", old, **then).stdout, truth)
    text = arabprep_command("ocr", other, "-m", old).stdout
    assert cer(text, truth) < before + 1 and "ڶ" in text
    assert found(index, max(drawn.text.split(), key=len)) == {"other.png"}
    arabprep_command("learn", tmp_path / "taught.png", "-o", new, "-m", old)
    assert cer(arabprep_command("ocr", other, "-m", new).stdout, truth) < before + 1


def test_an_index_that_it_built_is_searched_and_added_to(then, tmp_path):
    drawn, index = bent_page(), tmp_path / "x.index"
    (tmp_path / "a.png").write_bytes(encoded(drawn.image))
    arabprep_command("index", tmp_path, "-o", index, **then)
    word = max(filter(str.isalpha, drawn.text.split()), key=len)
    assert found(index, word) == {"a.png"}
    (tmp_path / "b.png").write_bytes(encoded(drawn.image[:, 5:]))
    assert "1 done, 1 skipped" in arabprep_command("index", tmp_path, "-o", index).stderr
    assert found(index, word) == {"a.png", "b.png"}

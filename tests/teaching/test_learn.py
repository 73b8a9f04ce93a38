"""`learn`, and the commands that take its model."""

import json
import os
import re
from dataclasses import replace

import numpy as np
import onnx
import pytest
from hosts import arabprep_command, bent_page, cer, encoded, in_own_spelling, kufi_page
from hypothesis import given
from hypothesis import strategies as st
from onnx import numpy_helper

import arabprep
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.conventions import Conventions
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.spelling import Spelling
from arabprep.teaching import fine_tuning
from arabprep.teaching.aligned import aligned
from arabprep.teaching.plain_text import plain_examples
from arabprep.teaching.transcribed import transcribed_examples
from synth import text as prose


def line_images(drawn):
    for line in drawn.lines:
        left, top, right, bottom = line.box
        yield drawn.image[top - 6 : bottom + 6, left - 6 : right + 6]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """From a file of each kind, under the limit that Tesseract's users set."""
    folder = tmp_path_factory.mktemp("hand")
    for seed, write in enumerate((arabprep.to_page_xml, arabprep.to_alto)):
        page, texts = arabprep.process((drawn := kufi_page(seed, 5)).image), drawn.text.splitlines()
        lines = (
            replace(a, text=in_own_spelling(b)) for a, b in zip(page.lines, texts, strict=True)
        )
        (folder / f"{seed}.png").write_bytes(encoded(drawn.image))
        (folder / f"{seed}.xml").write_bytes(write(page.with_lines(lines), "elsewhere/gone.tif"))
    drawn = kufi_page(2, 5)
    for n, (image, text) in enumerate(
        zip(line_images(drawn), drawn.text.splitlines(), strict=True)
    ):
        (folder / f"line{n}.bin.png").write_bytes(encoded(image))
        (folder / f"line{n}.gt.txt").write_text(in_own_spelling(text), "utf-16")
    (folder / "page.png").write_bytes(encoded(kufi_page(3, 5).image))
    (folder / "page.gt.txt").write_text(
        in_own_spelling(" ".join(kufi_page(3, 5).text.split())), "utf-8"
    )
    limited = {**os.environ, "OMP_THREAD_LIMIT": "1", "OMP_NUM_THREADS": "2"}
    return folder / "hand", arabprep_command("learn", folder, "-o", folder / "hand", env=limited)


def test_it_learns_from_every_kind_of_file_and_names_new_characters(tuned):
    _, done = tuned
    before, after = map(float, re.findall(r"([\d.]+)%", done.stdout))
    assert before < 95 and after > before + 5
    assert "from 20 lines" in done.stderr and "new characters: ڶ" in done.stderr


def test_its_model_serves_ocr_eval_and_index_in_the_users_spelling(tuned, tmp_path):
    model, drawn = tuned[0], kufi_page(9, 6)
    (page := tmp_path / "a.png").write_bytes(encoded(drawn.image))
    (tmp_path / "a.gt.txt").write_text(truth := in_own_spelling(drawn.text), "utf-8")
    text = arabprep_command("ocr", page, "--model", model).stdout
    assert cer(text, truth) < 4 and "ي" not in text and "ڶ" in text
    arabprep_command("eval", page, "-m", model, "--also", "builtin", "--json", tmp_path / "e.json")
    assert json.loads((tmp_path / "e.json").read_text("utf-8"))["pages"][0]["builtin"]["cer"] < 4
    arabprep_command("index", page, "-o", tmp_path / "x", "--model", model)
    hit = arabprep_command("search", tmp_path / "x", max(drawn.text.split(), key=len)).stdout
    assert float(hit.split()[0]) > 0.6


def test_it_still_reads_other_print(tuned):
    engine = arabprep.load_engine("builtin", arabprep.EngineSettings(model=tuned[0]))
    text = arabprep.recognise(arabprep.process(bent_page().image), engine).text
    assert cer(text.replace("ڶ", "ل"), bent_page().text) < 3


@pytest.mark.parametrize("write", [arabprep.to_page_xml, arabprep.to_alto])
def test_our_own_reading_is_no_truth(write, tmp_path):
    page = arabprep.recognise(arabprep.process(bent_page().image), arabprep.load_engine("builtin"))
    (tmp_path / "a.png").write_bytes(encoded(bent_page().image))
    (path := tmp_path / "a.xml").write_bytes(xml := write(page, "a.png"))
    assert (transcribed_examples(path).examples, transcribed_examples(path).unchecked) == ((), 7)
    assert len(transcribed_examples(path, all_lines=True).examples) == 7
    path.write_bytes(xml.replace(b">arabprep", b">another tool"))
    assert len(transcribed_examples(path).examples) == 7
    if write is arabprep.to_page_xml:  # as a text editor changes it
        path.write_bytes(xml.replace(page.lines[2].text.encode(), "نص آخر".encode(), 1))
        assert [each.text for each in transcribed_examples(path).examples] == ["نص آخر"]


def test_unchecked_lines_a_missing_image_and_too_few_lines_are_named(tmp_path):
    page = arabprep.recognise(arabprep.process(bent_page().image), arabprep.load_engine("builtin"))
    (tmp_path / "a.xml").write_bytes(arabprep.to_alto(page, "a.png"))
    (tmp_path / "b.gt.txt").write_text("نص", "utf-8")
    error = arabprep_command("learn", tmp_path, "-o", tmp_path / "m", status=1).stderr
    assert "passed over 7 lines" in error and "(b) is missing" in error and "at least 10" in error


def test_a_line_that_kraken_has_masked_in_black_reads_as_a_plain_one(tmp_path):
    drawn = kufi_page(2, 5)
    (tmp_path / "a.png").write_bytes(encoded(np.pad(next(line_images(drawn)), 9)))
    (tmp_path / "a.gt.txt").write_text(drawn.text.splitlines()[0], "utf-8")
    examples = plain_examples(tmp_path / "a.gt.txt", SHIPPED).examples
    assert fine_tuning.character_accuracy(SHIPPED, "ara", examples) > 90


def test_weights_that_are_no_numbers_are_neither_written_nor_loaded(tmp_path, monkeypatch):
    drawn = kufi_page(0)
    page = arabprep.process(drawn.image)
    pairs = zip(page.lines, drawn.text.splitlines(), strict=True)
    monkeypatch.setattr("arabprep.reader.train.fine_tuning.steps_for", lambda _: 3)
    monkeypatch.setattr("arabprep.reader.train.fine_tuning.RATE", float("inf"))
    with pytest.raises(arabprep.ArabprepError, match="not numbers"):
        examples = [fine_tuning.Example.of(page, *pair) for pair in pairs]
        fine_tuning.fine_tune(open_reader(), examples, "ara", lambda *_: None)
    model = onnx.load(SHIPPED)
    for each in model.graph.initializer:
        if (values := numpy_helper.to_array(each)).dtype.kind == "f" and values.size > 1:
            each.CopyFrom(numpy_helper.from_array(np.full_like(values, np.nan), each.name))
    onnx.save(model, path := tmp_path / "nan.onnx")
    (tmp_path / "a.png").write_bytes(encoded(drawn.image))
    done = arabprep_command("index", tmp_path / "a.png", "-o", tmp_path / "x", "-m", path, status=3)
    assert "not numbers" in done.stderr and not (tmp_path / "x").exists()


@given(st.integers(0, 999), st.booleans())
def test_a_pages_text_is_shared_out_among_its_misread_lines(seed, as_rows):
    rng, words = np.random.default_rng(seed), prose.words(seed, prose.ARABIC)
    rows = [" ".join(next(words) for _ in range(8)) for _ in range(6)]
    readings = ["".join("س" if rng.random() < 0.15 else c for c in row) for row in rows]
    text = "\n".join(rows[::-1]) if as_rows else " ".join(rows)
    assert aligned([*readings, "Google"], text) == [*rows, None]


@pytest.mark.parametrize("lang", ["ara", "fas", "urd"])
@pytest.mark.parametrize("text", ["یکی کتابی ۱۲۴ خانۀ", "على كل شيء ١٢٥ — “قال”", "ہے میں تھا"])
def test_a_taught_text_is_spelt_as_it_was_typed_in_any_language(text, lang):
    spelling = Spelling(lang, Conventions.of(text.replace("”", "“")))
    words = text.replace("”", "“").split()
    assert [spelling.written(as_shapes(word)) for word in words] == words

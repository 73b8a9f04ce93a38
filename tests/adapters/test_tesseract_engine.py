import shutil
import subprocess
import sys

import cv2
import numpy as np
import pytest
from hosts import dotted_page
from rapidfuzz.distance import Levenshtein

from arabprep import (
    EngineError,
    EngineSettings,
    MissingDependencyError,
    Page,
    Step,
    Warp,
    load_engine,
    process,
    recognise,
)
from arabprep_tesseract.languages import sort_languages
from arabprep_tesseract.program import require_languages
from synth.effects import photograph
from synth.render import render_page
from synth.text import PERSIAN

FONT = "Noto Naskh Arabic"


def error_rate(text, truth):
    return Levenshtein.normalized_distance(" ".join(text.split()), " ".join(truth.split()))


def read(image, **settings):
    return recognise(process(image), load_engine("tesseract", EngineSettings(**settings)))


@pytest.fixture
def fake_tesseract(tmp_path, monkeypatch):
    """Put a `tesseract` first on PATH that lists its languages and otherwise runs `script`."""
    real = shutil.which("tesseract")

    def install(script):
        path = tmp_path / "tesseract"
        path.write_text(f'#!/bin/sh\n[ "$1" = --list-langs ] && exec {real} "$@"\n{script}\n')
        path.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
        return real

    return install


def test_a_photo_reads_well_and_its_words_lie_on_the_photos_words():
    original = render_page(8, font=FONT)
    photo = photograph(original.image, seed=4)
    page = read(photo.image)
    assert error_rate(page.text, original.text) < 0.05
    hits = []
    for line, true in zip(page.lines, original.lines, strict=True):
        boxes = {word.text: np.reshape(word.box, (2, 2)) for word in true.words}
        for word in line.words:
            if true.text.split().count(word.text) == 1:
                centre = photo.to_source([boxes[word.text].mean(axis=0)])[0].tolist()
                outline = page.warp.to_source(word.polygon).astype(np.float32)
                hits.append(cv2.pointPolygonTest(outline, centre, False) > 0)
    assert len(hits) > 50
    assert np.mean(hits) > 0.97


def test_each_line_goes_to_the_language_of_its_script():
    texts = [line.text for line in render_page(4, font="Amiri").lines]
    texts.insert(2, "The library keeps its oldest books upstairs")
    page = read(render_page(texts).image, lang="ara+eng")
    assert [line.script for line in page.lines].count("latin") == 1
    assert page.lines[2].text == texts[2]


def test_persian_is_read():
    original = render_page(5, sentences=PERSIAN, font=FONT)
    assert error_rate(read(original.image, lang="fas").text, original.text) < 0.08


@pytest.fixture
def renamed_models(tmp_path, monkeypatch):
    """Tesseract's own models, and copies under names that say nothing of their script."""
    for name, copy in (
        ("ara", "ara"),
        ("eng", "eng"),
        ("fas", "ckb"),
        ("ara", "Amiri"),
        ("eng", "arabesque"),
    ):
        (tmp_path / f"{copy}.traineddata").symlink_to(require_languages([]) / f"{name}.traineddata")
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    return tmp_path


def test_a_models_script_is_told_from_the_model(renamed_models):
    languages = sort_languages("arabesque+ckb+Amiri+~eng", renamed_models)
    assert (languages.arabic, languages.latin) == ("ckb+Amiri+~eng", "arabesque+~eng")
    assert (languages.first, languages.persian) == ("latin", True)
    assert sort_languages("ara", renamed_models).of("latin") == "ara"


@pytest.mark.parametrize("lang", ["Amiri+ara", "ara+~eng", "Amiri"])
def test_any_models_name_is_accepted(renamed_models, lang):
    original = render_page(3, font=FONT)
    assert error_rate(read(original.image, lang=lang).text, original.text) < 0.03


def test_a_damaged_model_is_named(tmp_path):
    (tmp_path / "mine.traineddata").write_text("<html>Not found</html>")
    with pytest.raises(MissingDependencyError, match=r"mine\.traineddata is not a Tesseract model"):
        load_engine("tesseract", EngineSettings(model=tmp_path / "mine.traineddata"))


def test_a_page_takes_one_process(fake_tesseract, tmp_path):
    real = shutil.which("tesseract")
    fake_tesseract(f'echo run >> {tmp_path}/runs; exec {real} "$@"')
    assert len(read(render_page(5).image).text.splitlines()) == 5
    assert (tmp_path / "runs").read_text() == "run\n"


@pytest.mark.parametrize(
    ("script", "cause"),
    [("kill -SEGV $$", "status -11"), ("exec sleep 30", "did not finish"), ("true", "no result")],
)
def test_a_crash_a_hang_or_silence_is_an_error_and_not_empty_text(fake_tesseract, script, cause):
    fake_tesseract(script)
    with pytest.raises(EngineError, match=cause):
        read(render_page(2).image, timeout=0.5)


def test_what_is_missing_is_named_with_its_remedy(monkeypatch, tmp_path):
    with pytest.raises(MissingDependencyError, match="apt install tesseract-ocr-ita-old"):
        load_engine("tesseract", EngineSettings(lang="ara+ita_old"))
    with pytest.raises(MissingDependencyError, match=r"put ckb\.traineddata") as raised:
        load_engine("tesseract", EngineSettings(lang="ckb"))
    assert "apt install" not in str(raised.value)
    with pytest.raises(MissingDependencyError, match="Choose from: builtin, kraken, tesseract"):
        load_engine("other")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match="apt install tesseract-ocr") as raised:
        load_engine("tesseract")
    assert raised.value.exit_status == 3


def test_a_model_that_overrides_the_language_says_so(samples):
    model = require_languages([]) / "ara.traineddata"
    command = [sys.executable, "-m", "arabprep", "ocr", samples / "flat.jpg", "-m", model]
    assert (
        b"--lang fas is not" in subprocess.run([*command, "-l", "fas"], capture_output=True).stderr
    )
    assert not subprocess.run(command, capture_output=True).stderr


def test_a_tesseract_cmd_that_is_missing_is_named(monkeypatch):
    import pytesseract

    monkeypatch.setattr(pytesseract.pytesseract, "tesseract_cmd", "/no/such/tesseract")
    with pytest.raises(MissingDependencyError, match="/no/such/tesseract"):
        load_engine("tesseract")


def test_only_our_flat_page_is_read_with_the_noise_filter_off():
    engine, image, truth = load_engine("tesseract"), dotted_page().image, dotted_page().text
    lost = Step("lines", False, "found no lines")
    page = Page(image=image, warp=Warp.identity(image.shape[::-1]), steps=(lost,))
    alone, ours = engine.read_image(image).text, recognise(page, engine).text
    assert len(alone) < 0.8 * len(truth) < len(ours)

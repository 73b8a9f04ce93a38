"""Our own reader, on pages that Pillow sets: a renderer that it was not trained with."""

import json
import os
import re
import shutil
import unicodedata
from pathlib import Path

import cv2
import numpy as np
import onnx
import pytest
from hosts import arabprep_command, bent_page, cer, command, typeset
from PIL import Image, ImageDraw

import arabprep
from arabprep import EngineSettings, load_engine, process, recognise
from arabprep.reader.network import SHIPPED
from synth import text
from synth.effects import noise
from synth.fonts import load_font
from synth.render import render_page

NASKH = "Noto Naskh Arabic"


def read(image, lang="ara", **settings):
    return recognise(process(image), load_engine("builtin", EngineSettings(lang=lang, **settings)))


def test_network_and_language_models_fit_their_limit():
    files = [SHIPPED, *SHIPPED.parent.rglob("*.npz")]
    assert len(files) == 10
    assert sum(each.stat().st_size for each in files) <= 25_000_000


@pytest.mark.parametrize(
    ("lang", "sentences", "font", "most"),
    [
        ("ara", text.ARABIC, "Amiri", 1.5),
        ("ara", text.ARABIC, "DejaVu Sans", 1.5),
        ("fas", text.PERSIAN, NASKH, 3),
        ("urd", text.URDU, "Noto Nastaliq Urdu", 8),
        ("eng", text.ENGLISH, "Noto Serif", 2),
    ],
)
def test_each_language_in_its_own_characters(lang, sentences, font, most):
    drawn = render_page(6, sentences=sentences, font=font)
    found = read(noise(drawn.image), lang).text
    assert cer(found, drawn.text) < most
    assert unicodedata.is_normalized("NFC", found)
    assert not set(found) & set({"ara": "یکہ", "fas": "يكہ", "urd": "يكه", "eng": "ا"}[lang])


def test_a_line_of_a_thousand_letters_is_read_as_well_as_a_short_one():
    row, font = " ".join(" ".join(text.ARABIC).split()[:220]), load_font("Noto Naskh Arabic", 28)
    strip = Image.new("L", (int(font.getlength(row)) + 60, 90), "white")
    ImageDraw.Draw(strip).text((30, 55), row, 0, font, "ls")
    assert len(row) > 1000
    assert cer(read(np.array(strip)).text, row) < 1


def test_vowel_marks_are_read():
    drawn = render_page(6, sentences=text.VOWELLED, font="Amiri")
    wanted, found = (
        re.findall("\\w[\u064b-\u0652]+", unicodedata.normalize("NFC", each))
        for each in (drawn.text, read(drawn.image).text)
    )
    assert sum(min(found.count(m), wanted.count(m)) for m in set(wanted)) > 0.9 * len(wanted)


def test_digits_latin_words_and_signs_come_in_logical_order():
    rows = [
        "وصلت الرسالة بتاريخ ١٩٦٢/٠٧/١٥ إلى المكتبة؛ فحفظت",
        "انظر الصفحات (١٢٠-١٣٥) من المجلد الثاني",
        "ترجم كتاب The History of Paper في عام 2008، فهل بقي؟",
        "ولد سنة ۱۲۵۶ وكتب سيرة النبي ﷺ في «بغداد»",
    ]
    found, truth = read(typeset(rows, "Amiri", 44)).text, "\n".join(rows) + "\n"
    assert re.sub("[ء-ي]+", "ع", found) == re.sub("[ء-ي]+", "ع", truth)
    assert cer(found, truth) < 2


def test_a_verse_marker_comes_with_its_number():
    rows = ["خرج الفلاح إلى حقله مبكرا ۝١٢ وحمل معه الماء والطعام ۝٣"] * 3
    found = read(typeset(rows, "Amiri", 56)).text
    assert re.findall(r"۝\d*", found) == ["۝١٢", "۝٣"] * 3


@pytest.mark.parametrize("font", [NASKH, "DejaVu Sans", "Scheherazade"])
def test_the_language_model_does_not_invent(font):
    """Each is a letter away from a common word, or is no word at all."""
    rows = [
        "قابل زغبوط بن ضكعر السيد كراسنوف في خشقدم",
        "ذهب الولذ إلى المدرصة وحمل الكتاث مع صدبقه",
        "ظغش ثقخ جضف غطسك بخثع ضصقل شخذم",
    ]
    image, truth = typeset(rows, font, 60 if font == "Scheherazade" else 44), " ".join(rows)
    found = read(image).text
    assert {"زغبوط", "ضكعر", "الولذ", "المدرصة", "الكتاث", "صدبقه", "ضصقل"} <= set(found.split())
    assert cer(found, truth) <= cer(read(image, language_model=False).text, truth) + 1 < 4


def test_the_language_model_helps_on_a_degraded_page_and_has_a_switch():
    drawn = render_page(12, size=17, font="Scheherazade")
    image = noise(drawn.image, blur=0.9)
    assert cer(read(image).text, drawn.text) < cer(
        read(image, language_model=False).text, drawn.text
    )


def test_words_lie_on_their_ink_and_have_a_confidence():
    page = read(bent_page().image)
    words = [word for line in page.lines for word in line.words]
    placed = [word for word in words if word.text in bent_page().centres]
    assert len(placed) > 0.9 * len(bent_page().centres)
    for word in placed:
        outline = page.warp.to_source(word.polygon).astype(np.float32)
        assert (
            cv2.pointPolygonTest(outline, tuple(map(float, bent_page().centres[word.text])), True)
            > -4
        )
    assert all(0 <= word.confidence <= 1 for word in words)
    assert page.confidence > 0.9


@pytest.mark.parametrize(("lang", "script"), [("ara+fra", "arabic"), ("tur+fas", "latin")])
def test_any_language_in_latin_letters_may_stand_beside_ours(lang, script):
    assert load_engine("builtin", EngineSettings(lang=lang)).script == script


def test_an_unknown_language_and_tesseracts_options_are_refused():
    with pytest.raises(arabprep.MissingDependencyError, match=r"no language 'rus'.*ara, fas, urd"):
        load_engine("builtin", EngineSettings(lang="ara+rus"))
    with pytest.raises(arabprep.UsageError, match="--psm"):
        load_engine("builtin", EngineSettings(psm=6))


def test_a_model_of_nans_or_of_a_later_version_is_refused(tmp_path):
    broken, later = onnx.load(SHIPPED), onnx.load(SHIPPED)
    bias = next(each for each in broken.graph.initializer if each.name == "symbols.bias")
    bias.raw_data = np.full(bias.dims, np.nan, np.float32).tobytes()
    next(each for each in later.metadata_props if each.key == "version").value = "3"
    for name, model, said in ("nan", broken, "not numbers"), ("later", later, "version 3"):
        onnx.save(model, tmp_path / name)
        with pytest.raises(arabprep.MissingDependencyError, match=said):
            load_engine("builtin", EngineSettings(model=tmp_path / name))


def test_without_tesseract_our_reader_stands_in_unless_tesseract_is_asked_for(samples, tmp_path):
    bare = {**os.environ, "PATH": str(Path(command("arabprep")).parent)}
    assert not shutil.which("tesseract", path=bare["PATH"])
    pages = samples / "flat.jpg", samples / "curl.jpg"
    done = arabprep_command("ocr", *pages, "-o", tmp_path, env=bare)
    assert done.stderr.count("Tesseract is not installed") == 1
    assert cer((tmp_path / "curl.txt").read_text(), (samples / "curl.gt.txt").read_text()) < 2
    record = (tmp_path / "arabprep-run.jsonl").read_text().splitlines()
    assert [json.loads(row)["read_by"] for row in record] == ["builtin"] * 2
    for flags in ("--psm", "6"), ("--engine", "tesseract"):
        error = arabprep_command("ocr", pages[0], *flags, env=bare, status=3).stderr
        assert "tesseract is not installed" in error


def test_eval_shows_three_columns(samples, tmp_path):
    files = {kind: tmp_path / f"a.{kind}" for kind in ("json", "csv", "report")}
    flags = [part for kind, path in files.items() for part in (f"--{kind}", path)]
    shown = arabprep_command("eval", samples / "curl.jpg", "--also", "builtin", *flags).stdout
    (page,) = json.loads(files["json"].read_text())["pages"]
    assert max(page["builtin"]["cer"], page["after"]["cer"]) < 1 < page["before"]["cer"]
    figures = [f"{100 - page[key]['cer']:.1f}" for key in ("before", "after", "builtin")]
    assert re.search("mean of pages +" + " +".join(figures), shown)
    assert "cer_builtin" in files["csv"].read_text()
    assert "Our reader" in files["report"].read_text()

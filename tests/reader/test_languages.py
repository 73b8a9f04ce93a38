"""The languages beyond Arabic, Persian and Urdu, each in its own spelling."""

import numpy as np
import pytest
from hosts import arabprep_command, cer, typeset
from PIL import Image

from arabprep import EngineSettings, load_engine, process, recognise
from arabprep.reader.alphabet import RARE_LETTERS, SYMBOLS, as_shapes, encode
from arabprep.reader.languages import LANGUAGES
from arabprep.reader.spelling import Spelling
from arabprep.teaching.language import language_in

TEXTS = {
    "ckb": ["ئەمڕۆ منداڵەکان لە باخچەکە یاری دەکەن", "کتێبێکی نوێم لە بازاڕی شارەکە کڕی"],
    "pus": ["زه هره ورځ ښوونځي ته ځم او کتابونه لولم", "زموږ په کلي کې ډېرې ونې او څو ويالې دي"],
    "uig": ["بۈگۈن ھاۋا ناھايىتى ياخشى بولدى", "مېنىڭ دوستۇم مەكتەپتە كىتاب ئوقۇيدۇ"],
    "fas": ["بچه‌ها هر روز به کتاب‌خانه می‌روند", "ما نمی‌دانیم که آن‌ها چه می‌خواهند"],
    "snd": ["ٻار اسڪول ۾ ڪتاب پڙهن ٿا", "اڄ ڳوٺ ۾ ڏاڍو مينهن وسيو"],
    "ota": ["بو كتابڭ صوڭ صحیفه سنده یازیلی", "دڭز كنارنده بیڭ قدر آدم وار"],
    "jawi": ["اورڠ ڤرݢي ک ڤاسر دڠن کاونڽ", "بوڠا يڠ چنتيق اد د ڤيڠݢير سوڠاي"],
    "ary": ["ڢي المدينة سوڧ ݣبير وطريڧ واسع", "جلس الشريڢ ڢي مسجد ڨابس"],
}


def read(rows, lang):
    image = typeset(rows, "Noto Naskh Arabic", 36)
    return recognise(process(image), load_engine("builtin", EngineSettings(lang=lang)))


@pytest.mark.parametrize("lang", TEXTS)
def test_shapes_are_spelt_back_as_they_were_typed(lang):
    for row in TEXTS[lang]:
        shapes = as_shapes(row, lang)
        assert "".join(SYMBOLS[n] for n in encode(shapes)) == shapes
        probabilities = np.eye(len(SYMBOLS))[encode(shapes)]
        seen = "".join(
            SYMBOLS[n] for n in Spelling(lang).merged(probabilities, SYMBOLS).argmax(axis=1)
        )
        assert " ".join(map(Spelling(lang).written, seen.split())) == row


@pytest.mark.parametrize("lang", TEXTS)
def test_a_page_is_read_with_its_own_letters(lang):
    page, truth = read(TEXTS[lang], lang), "\n".join(TEXTS[lang])
    assert cer(page.text, truth) < (4 if LANGUAGES[lang].has_model else 8)
    own = set(truth) & set(RARE_LETTERS + "\u200c")
    assert len(own & set(page.text)) >= 0.8 * len(own)


def test_arabic_gets_no_letter_of_another_language():
    assert not set(read(TEXTS["ckb"] + TEXTS["snd"], "ara").text) & set(RARE_LETTERS)


@pytest.mark.parametrize("lang", ["ckb", "pus", "uig", "fas"])
def test_a_transcription_tells_its_language(lang):
    assert language_in(" ".join(TEXTS[lang])) == lang


def test_that_a_language_has_no_model_is_said_once(tmp_path):
    for name in "a.png", "b.png":
        Image.fromarray(typeset(TEXTS["snd"], "Noto Naskh Arabic", 36)).save(tmp_path / name)
    run = arabprep_command("ocr", tmp_path, "-l", "snd", "--engine", "builtin", "-j", 1)
    assert run.stderr.count("no language model for snd") == 1

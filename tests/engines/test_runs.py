"""Numbers, Latin words and punctuation within Arabic lines, through the real Tesseract."""

import re
import subprocess
import sys

import cv2
import numpy as np
import pytest
from hosts import cer, typeset
from PIL import Image, ImageDraw

from arabprep import EngineSettings, Options, load_engine, process, recognise
from synth.effects import noise
from synth.fonts import load_font

FONTS = [("Amiri", 44), ("DejaVu Sans", 30), ("Scheherazade", 58)]
NUMBERS = [
    "طبع الكتاب سنة ١٣٤٧ في ٨٥ صفحة، ثم أعيد طبعه",
    "وصلت الرسالة بتاريخ ١٩٦٢/٠٧/١٥ إلى المكتبة؛ فحفظت",
    "انظر الصفحات (١٢٠-١٣٥) من المجلد الثاني",
    "بلغ الثمن 37.25 في عام 2008، فهل بقي كما كان؟",
    "ولد سنة ۱۲۵۶ وعاش في المدينة طويلا",
]
MIXED = [
    "يعمل البرنامج على نظام Linux منذ عام 2015 دون توقف",
    "ترجم المستشرق كتاب The History of Paper إلى العربية",
    "وقد ذكر ذلك الباحث (Robert Smith) في مقدمة كتابه",
    "خرج الوراق من بيته قبل طلوع الشمس ومعه Notebook",
]


def read(image, lang="ara", **options):
    engine = load_engine("tesseract", EngineSettings(lang=lang))
    return recognise(process(image, Options(**options)), engine)


def figures(text):
    return re.findall(r"\(?\d[\d/.-]*\)?|[،؛؟]", text)


@pytest.mark.parametrize(("font", "size"), FONTS)
def test_dates_ranges_decimals_and_marks_come_out_in_logical_order_and_their_own_style(font, size):
    page = read(noise(typeset(NUMBERS, font, size)))
    assert figures(page.text) == figures("\n".join(NUMBERS))
    assert all(line.text == " ".join(word.text for word in line.words) for line in page.lines)


def test_the_reader_has_a_switch():
    assert "،" not in read(typeset(NUMBERS, *FONTS[0]), digits=False).text


@pytest.mark.parametrize(("font", "size"), FONTS)
def test_latin_words_are_read_as_latin_and_the_rest_stays_arabic(font, size):
    page = read(typeset(MIXED, font, size), "ara+eng")
    assert re.findall(r"\(?[A-Za-z]+\)?", page.text) == re.findall(
        r"\(?[A-Za-z]+\)?", " ".join(MIXED)
    )
    assert cer(page.text, " ".join(MIXED)) < 5
    assert not page.warnings


def test_words_keep_their_boxes_from_right_to_left():
    (line,) = read(typeset(MIXED[:1], *FONTS[1]), "ara+eng").lines
    assert {"Linux", "2015"} <= {word.text for word in line.words}
    assert (np.diff([word.polygon[:, 0].mean() for word in line.words]) < 0).all()


def test_latin_words_without_a_language_get_one_hint_for_a_whole_batch(tmp_path):
    for name in "ab":
        cv2.imwrite(str(tmp_path / f"{name}.png"), typeset(MIXED, *FONTS[0]))
    done = subprocess.run(
        [sys.executable, "-m", "arabprep", "ocr", tmp_path], capture_output=True, encoding="utf-8"
    )
    assert done.stderr.count("-l ara+eng") == 1


@pytest.mark.parametrize(("lang", "step"), [("ara", -1), ("eng", 1)])
@pytest.mark.parametrize(("font", "size"), FONTS[:2])
def test_a_table_of_numbers_follows_the_language_and_no_number_is_cut(
    tmp_path, font, size, lang, step
):
    cells = np.random.default_rng(size).choice(
        ["11.15", "71.10", "418", "1171", "26", "905.5"], (7, 3)
    )
    canvas = Image.new("L", (22 * size, 17 * size), "white")
    for (row, column), text in np.ndenumerate(cells):
        at = ((6 + 6 * column) * size, (3 + 2 * row) * size)
        ImageDraw.Draw(canvas).text(at, text, 0, load_font(font, size), "rs")
    canvas.save(tmp_path / "table.png")
    command = [sys.executable, "-m", "arabprep", "ocr", tmp_path / "table.png", "-l", lang]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8").stdout
    assert printed.split() == cells[:, ::step].ravel().tolist()


@pytest.mark.parametrize("dots", [".", ". "])
@pytest.mark.parametrize(("font", "size"), FONTS)
def test_leaders_are_dropped_and_the_page_number_stays_on_its_line(font, size, dots):
    entries = [
        ("مقدمة المؤلف", "7"),
        ("الباب الأول في الطرق", "23"),
        ("ذكر الأنهار", "148"),
        ("الخاتمة", "260"),
    ]
    rows = [f"{title} {dots * (36 // len(dots))} {number}" for title, number in entries]
    page = read(typeset(rows, font, size))
    numbers = [line.text.split()[-1] for line in page.lines]
    assert numbers == [number for _, number in entries]
    assert "." not in page.text


@pytest.mark.parametrize("engine", ["builtin", "tesseract"])
@pytest.mark.parametrize("font", ["Amiri", "Noto Naskh Arabic", "Scheherazade"])
def test_the_zeros_of_a_round_amount_are_no_leader(font, engine):
    amounts = ["٣٠٠٠٠٠٠", "٤٥٠٠٠", "٧٠٠٠٠٠٠٠٠٠", "٩٠٠٠٢٠٠٠٠٦"]
    image = typeset([f"بلغت الميزانية {amount} ريال في السنة" for amount in amounts], font, 40)
    page = recognise(process(image), load_engine(engine))
    assert [line.text.split()[2] for line in page.lines] == amounts


def test_a_users_list_of_characters_is_kept_to():
    settings = EngineSettings(config=("tessedit_char_blacklist=،0123456789",))
    page = recognise(process(typeset(NUMBERS, *FONTS[0])), load_engine("tesseract", settings))
    assert not set(page.text) & set("،0123456789")


def test_ring_zeros_in_groups_stay_with_their_number(shared):
    text = read(shared / "cases/ring_zeros.png", "fas").text
    assert {"۲۵۰,۰۰۰,۰۰۰", "۵۰۰۰", "۶۰,۰۰۰,۰۰۰,۰۰۰"} <= set(text.split())

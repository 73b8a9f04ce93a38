"""What is neither Arabic nor Latin writing is named, and no text is made up for it."""

import cv2
import numpy as np
import pytest
from hosts import cer
from PIL import Image, ImageDraw

from arabprep import EngineSettings, Options, Reading, load_engine, process, recognise
from arabprep.web.storage.page_json import load_page, save_page
from synth import text
from synth.fonts import load_font

NAMED = "not Arabic or Latin writing"
ARABIC = "Noto Naskh Arabic", " ".join(text.ARABIC)
HEBREW = "Noto Serif Hebrew", "בראשית ברא אלהים את השמים ואת הארץ והארץ היתה תהו ובהו וחשך על פני"
SYRIAC = "Noto Sans Syriac", "ܐܒܘܢ ܕܒܫܡܝܐ ܢܬܩܕܫ ܫܡܟ ܬܐܬܐ ܡܠܟܘܬܟ ܢܗܘܐ ܨܒܝܢܟ ܐܝܟܢܐ ܕܒܫܡܝܐ ܐܦ ܒܐܪܥܐ"
GREEK = "Noto Serif", "Ἐν ἀρχῇ ἦν ὁ λόγος καὶ ὁ λόγος ἦν πρὸς τὸν θεόν πάντα δι αὐτοῦ ἐγένετο"
HINDI = "Noto Sans Devanagari", "सभी मनुष्यों को गौरव और अधिकारों के मामले में समानता प्राप्त है"


def printed(*scripts):
    """A page with a row in each script, and the rows."""
    image, rng = Image.new("L", (860, 52 * len(scripts) + 90), "white"), np.random.default_rng(0)
    rows = [" ".join(rng.choice(words.split(), 9)) for _, words in scripts]
    for n, ((font, _), row) in enumerate(zip(scripts, rows, strict=True)):
        ImageDraw.Draw(image).text((820, 70 + 52 * n), row, 0, load_font(font, 28), "rs")
    return np.array(image), rows


def score():
    """Five staves of quarter notes."""
    image, rng = np.full((760, 1000), 255, np.uint8), np.random.default_rng(0)
    for top in range(80, 700, 140):
        image[top : top + 49 : 12, 50:950] = 0
        image[top : top + 49, 197:960:76] = 0
        for x in range(138, 950, 38):
            y = top + 6 * int(rng.integers(-1, 10))
            cv2.ellipse(image, (x, y), (7, 5), 0, 0, 360, 0, -1)
            image[y - 38 : y, x + 6 : x + 8] = 0
    return image


@pytest.fixture(scope="module", params=["builtin", "tesseract"])
def engine(request):
    return load_engine(request.param, EngineSettings(lang="ara"))


@pytest.mark.parametrize(
    "script", [HEBREW, SYRIAC, GREEK, HINDI, None], ids=["heb", "syr", "grc", "hin", "music"]
)
def test_such_a_page_is_named_and_has_no_text(script, engine):
    page = recognise(process(printed(*[script] * 5)[0] if script else score()), engine)
    assert page.text == ""
    assert [each.startswith(f"the page is {NAMED}") for each in page.warnings] == [True]


@pytest.mark.parametrize("script", [HEBREW, SYRIAC], ids=["heb", "syr"])
def test_such_lines_within_a_good_page_are_named_and_the_rest_is_read(script, engine):
    image, rows = printed(*[ARABIC] * 6, script, script)
    page = process(image)
    assert [
        f"are {NAMED}" in each and "2 lines at the bottom" in each for each in page.warnings
    ] == [True]
    for each in page, load_page(save_page(page), page.image):
        assert cer(recognise(each, engine).text, "\n".join(rows[:6])) < 4


def test_a_quotation_within_a_line_does_not_cost_its_arabic(engine):
    draw = ImageDraw.Draw(image := Image.fromarray(printed(*[ARABIC] * 4)[0]))
    draw.rectangle((520, 140, 690, 190), 255)
    draw.text((605, 174), "בראשית ברא", 0, load_font(HEBREW[0], 28), "ms")
    assert len(recognise(process(np.array(image)), engine).text.splitlines()) == 4


def test_a_model_for_that_script_still_reads_them():
    image, rows = printed(*[HEBREW] * 4)

    class Hebrew:
        def read_lines(self, page):
            return [Reading(row) for row in rows]

    assert recognise(process(image), Hebrew()).text.splitlines() == rows


def test_the_raw_reading_makes_up_nothing_either():
    reading = load_engine("builtin", EngineSettings()).read_image(score())
    assert reading.text == "" and NAMED in reading.warnings[0]


@pytest.mark.parametrize("folder", ["manuscripts", "letters", "marginalia"])
def test_a_hard_hand_is_not_named(shared, folder):
    images = sorted((shared / "corpus" / folder).glob("*.[jp][pn]g"))[::6]
    warnings = [process(each, Options(level="line")).warnings for each in images]
    assert images and not [each for own in warnings for each in own if NAMED in each]

"""Order, spelling and decoding, without the network."""

import math
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kraken.lib.bidi import get_display

from arabprep.reader.alphabet import SYMBOLS, as_shapes, encode
from arabprep.reader.decoding import UNKNOWN, Symbol, beam_search, best_path, surprises
from arabprep.reader.digits import with_numbers_in_one_style
from arabprep.reader.direction import MIRRORED, as_seen, logical_order
from arabprep.reader.language_model import CODES, GAP, code_of, following, open_language_model
from arabprep.reader.line import Glyph, steady_heights
from arabprep.reader.spelling import Spelling
from arabprep.reader.zeros import has_persian_digits, with_rings_as_zeros
from synth.text import ARABIC

PARTS = ["قال", "في", "١٢٠-١٣٥", "37.25", "(٣)", "«كتاب»", "Old Paper", "،", "2021/05/14", "۱۲۵۶"]


def logical(seen, rtl=True):
    return "".join(text for _, text in logical_order(list(seen), rtl=rtl))


@given(st.lists(st.sampled_from(PARTS), min_size=1, max_size=6))
def test_the_order_is_that_of_the_unicode_algorithm_and_can_be_undone(parts):
    text = " ".join(["ثم", *parts])
    displayed = get_display(text, base_dir="R")
    assert as_seen(text) == displayed[::-1].translate(MIRRORED)
    assert get_display(logical(as_seen(text)), base_dir="R") == displayed


@pytest.mark.parametrize("text", ["An old (rare) book, 1958.", "2021-05-14", "۝١٢ قال", "15%"])
def test_lines_without_an_arabic_start(text):
    assert logical(as_seen(text)) == text


@pytest.mark.parametrize(
    "typed",
    [
        "+999 4 555 0172",
        "+٩٦٦ ١١ ٢٠٠",
        "XA47 1000 0000 2468 13",
        "2024-03-18",
        "04-555-0199",
        "12.5%",
    ],
)
def test_an_identifier_that_stands_from_the_left_comes_as_it_is_typed(typed):
    assert logical(f"الرقم {typed[::-1]} هنا") == f"الرقم {typed} هنا"


@pytest.mark.parametrize("typed", ["+999 4 555 0172", "120-135", "12.5%", "10% - 20%"])
def test_and_so_does_one_that_the_algorithm_has_turned(typed):
    assert logical(as_seen(f"الرقم {typed} هنا")) == f"الرقم {typed} هنا"


def test_a_long_address_does_not_turn_its_arabic_line():
    text = "في https://www.example.org/forms/2024?id=57 هنا."
    assert logical(as_seen(text), rtl=False) == text


def test_an_arabic_phrase_in_a_latin_page_keeps_its_place():
    seen = "here"[::-1] + " كتاب قديم " + "the title is"[::-1]
    assert logical(seen, rtl=False) == "the title is كتاب قديم here"


@pytest.mark.parametrize(
    ("word", "lang"),
    [("می\u200cکنیم", "fas"), ("خانهٔ", "fas"), ("۱۳۲۰", "fas"), ("بھائی", "urd"), ("مُعَلِّمٌ", "ara")],
)
def test_a_word_comes_back_from_its_shapes(word, lang):
    shapes = "".join(SYMBOLS[each] for each in encode(as_shapes(word)))
    assert Spelling(lang).written(shapes) == unicodedata.normalize("NFC", word)


@pytest.mark.parametrize("lang", ["ara", "fas", "urd"])
@given(st.text(CODES, max_size=8))
def test_the_probabilities_of_the_next_letter_add_up(lang, before):
    model, context = open_language_model(lang), GAP
    for letter in before:
        context = model.step(context, code_of(letter))[1]
    total = sum(math.exp(-model.step(context, code_of(each))[0]) for each in CODES)
    assert total == pytest.approx(1, abs=0.1)


@given(st.lists(st.sampled_from([*ARABIC[0].split(), "ظثغ"]), max_size=5))
def test_the_context_that_the_model_keeps_gives_the_cost_of_the_whole(words):
    model, kept, whole = open_language_model("ara"), GAP, GAP
    for code in filter(None, map(code_of, " ".join(words))):
        cost, kept = model.step(kept, code)
        assert cost == model.step(whole, code)[0]
        whole = following(whole, code)


@pytest.mark.parametrize(
    ("rows", "persian", "first"),
    [
        (["١٥٥"], True, "١٠٠"),
        (["١٥٥"], False, "١٥٥"),
        (["١٥٥", "٤٦"], True, "١٥٥"),
        (["١٥o O٥ book", "۴۵۶"], False, "١٠٠٠٠ book"),
    ],
)
def test_a_ring_is_a_zero_among_persian_digits(rows, persian, first):
    lines = [[Glyph(each, 0, 0, 0, 1) for each in row] for row in rows]
    found = (
        with_rings_as_zeros(lines[0]) if has_persian_digits(lines, expected=persian) else lines[0]
    )
    assert "".join(each.text for each in found) == first


def decoded(*columns):
    probabilities = np.zeros((2 * len(columns), len(SYMBOLS)))
    probabilities[1::2, 0] = 1
    for row, column in zip(probabilities[::2], columns, strict=True):
        for symbol, probability in ({column: 1} if isinstance(column, str) else column).items():
            row[SYMBOLS.index(symbol)] = probability
    paths = (
        best_path(probabilities),
        beam_search(probabilities, SYMBOLS, open_language_model("ara")),
    )
    return ["".join(SYMBOLS[each.number] for each in path) for path in paths]


def test_the_model_decides_a_doubtful_letter_but_no_clear_one():
    assert decoded(*"المدر", {"ص": 0.45, "س": 0.35, "ض": 0.2}, "ة") == ["المدرصة", "المدرسة"]
    assert decoded(*"المدر", {"ص": 0.999, "س": 0.001}, "ة") == ["المدرصة"] * 2


def test_digits_are_outside_the_model():
    assert decoded(*"ق", {"١": 0.7, "ا": 0.3}, "ل") == ["ق١ل"] * 2
    assert decoded("١", {"٧": 0.51, "٨": 0.49}) == ["١٧"] * 2


def test_a_word_with_a_lost_dot_is_a_surprise_in_all_its_letters_and_in_no_others():
    def surprise(text):
        found = [Symbol(number, 0) for number in encode(text)]
        return surprises(found, SYMBOLS, open_language_model("ara"))

    assert surprise("في الجُمهورية").max() < UNKNOWN / 2
    assert (surprise("في الحمهورية 1958") > UNKNOWN).tolist() == [0] * 3 + [1] * 9 + [0] * 5


def test_a_taught_text_adds_its_words_to_those_that_are_known():
    word = bytes(map(code_of, "الحمهورية"))
    assert not open_language_model("ara").knows(word)
    assert open_language_model("ara", "في الحمهورية").knows(word)


def test_a_digit_of_the_other_style_becomes_its_look_alike_and_not_its_value():
    columns = {"7": 1}, {"٦": 0.8, "1": 0.15, "6": 0.05}, {"4": 1}, {" ": 1}, {"٦": 0.8, "1": 0.2}
    probabilities = np.zeros((len(columns), len(SYMBOLS)))
    for row, column in zip(probabilities, columns, strict=True):
        row[[SYMBOLS.index(each) for each in column]] = list(column.values())
    settled = with_numbers_in_one_style(probabilities, SYMBOLS)
    assert "".join(SYMBOLS[each.number] for each in best_path(settled)) == "714 ٦"
    assert settled.sum(axis=1) == pytest.approx(1)


def test_lines_of_one_type_get_one_height_and_a_heading_keeps_its_own():
    heights = [30, 30, 30, 36, 30, 60]
    steady = steady_heights([(np.zeros((50, 900), np.uint8), 35, each) for each in heights])
    assert max(steady[:5]) / min(steady[:5]) < 1.05
    assert steady[5] == pytest.approx(2 * steady[0])

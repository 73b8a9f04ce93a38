"""Zeros and stops, which old type and some new faces draw alike."""

import cv2
import numpy as np
import pytest

from arabprep.page import DOUBTFUL
from arabprep.reader.line import Glyph
from arabprep.reader.zeros import (
    highest_stop,
    with_dots_checked,
    with_lone_zeros_as_stops,
    with_rows_of_dots_alike,
)

STEP, TALL = 16, 30  # pixels


def drawn(seen, raised="", level=25):
    """`seen` runs from the right. Its dots lie on the baseline, but for the `raised` kinds."""
    grey, glyphs = np.full((TALL + 20, STEP * (len(seen) + 2)), 255, np.uint8), []
    for n, each in enumerate(seen):
        x = STEP * (len(seen) - n)
        glyphs.append(Glyph(each, x, x - 4, x + 4, 1))
        if each in "٠.":
            cv2.circle(grey, (x, level if each in raised else TALL + 7), 3, 0, -1)
        elif each != " ":
            cv2.rectangle(grey, (x - 3, 10), (x + 3, 10 + TALL), 0, -1)
    return glyphs, grey


def checked(*given, **named):
    glyphs, grey = drawn(*given, **named)
    return with_lone_zeros_as_stops(with_dots_checked(with_rows_of_dots_alike(glyphs), grey))


def restored(*given, **named):
    return "".join(each.text for each in checked(*given, **named))


PROSE = "هذا ما جاء في الكتاب"


@pytest.mark.parametrize("end", ["٠", " ٠", "٠ ثم", " ٠ثم", " ٩٥٩١ ٠", " ٩٥٩١ ٠ ٣٦٣ ص", " ٥٤٪٠"])
def test_a_zero_that_stands_alone_in_prose_is_a_stop(end):
    assert restored(PROSE + end) == PROSE + end.replace("٠", ".")


@pytest.mark.parametrize(
    "seen",
    [f"{PROSE} ٠٥٩١", f"{PROSE} ٣ - ٠", f"{PROSE} ٠٪", f"{PROSE} ٥,٠", "الرصيد ٠", "٣٢١ ٠ ٥٤"],
)
def test_a_zero_stays_in_a_number_a_score_or_a_table(seen):
    assert restored(seen) == seen


@pytest.mark.parametrize("seen", ["سنة ٢٥٩١.", "البند ١.٢.١", "رقم ٢٥٧٥٩."])
def test_a_stop_that_stands_where_a_zero_would_makes_its_number_doubtful(seen):
    assert min(each.confidence for each in checked(seen, raised=".")) < DOUBTFUL
    assert min(each.confidence for each in checked(seen)) == 1


@pytest.mark.parametrize(
    ("seen", "meant"),
    [("رقم ٣٨١٢٢٥٧٥٩.", "رقم ٣٨١٢٢٥٧٥٩٠"), ("ثمن .....٥٢", "ثمن ٠٠٠٠٠٥٢"), ("سنة ٥٧٩١.",) * 2],
)
def test_a_dot_just_off_the_line_is_a_zero_where_a_number_may_have_one(seen, meant):
    assert restored(seen, ".", level=TALL + 3) == meant


@pytest.mark.parametrize(
    ("seen", "raised"), [("رقم ٣٨١٢٢٥٠٥٩.", "٠"), ("سنة ٥٠٩١.", ""), ("ثمن ٠٠٠٠٠٠٥٢١.", "")]
)
def test_a_stop_after_a_number_stays(seen, raised):
    assert restored(seen, raised) == seen


@pytest.mark.parametrize(
    ("seen", "meant"),
    [("ثمن ٠٠٠ ٠.٠٠٧", "ثمن ٠٠٠٠٠٠٠٧"), ("باب .. ٠٠٠٠. 32", "باب ....... 32")],
)
def test_a_long_row_of_dots_is_all_zeros_or_all_a_leader(seen, meant):
    glyphs = [
        Glyph(each, -10 * len(seen[:n].replace(" ", "")), 0, 0, 1) for n, each in enumerate(seen)
    ]
    assert "".join(each.text for each in with_rows_of_dots_alike(glyphs)) == meant


def test_a_dot_halfway_up_a_telephone_number_is_a_zero_beyond_doubt():
    glyphs = checked("رقم ٣٨١٢٢٥٧٥٩.", raised=".")
    assert glyphs[-1].text == "٠"
    assert min(each.confidence for each in glyphs) > DOUBTFUL


@pytest.mark.parametrize(("raised", "meant"), [("", "١.٣"), ("٠", "١٠٣")])
def test_a_zero_that_lies_level_with_the_stops_of_a_pages_clauses_is_one_of_them(raised, meant):
    lines = [drawn(each, raised) for each in ("١.٢.١", "٢.٢.١", "١٠٣")]
    found = with_dots_checked(*lines[-1], highest_stop(*zip(*lines, strict=True)))
    assert "".join(each.text for each in found) == meant

import numpy as np

from arabprep import process
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from synth.render import render_line


def low_word(tooth):
    """A long joining stroke with teeth so high, between two stems."""
    mask = np.zeros((120, 300), np.uint8)
    mask[60:62, 100:195] = mask[42:60, 100:103] = mask[42:60, 192:195] = 1
    for x in range(112, 190, 12):
        mask[60 - tooth : 60, x : x + 3] = 1
    return mask


def test_the_thin_stroke_that_joins_a_long_low_word_is_no_underline():
    word = render_line("يستيقنيننسيسبتنسبب", font="Noto Sans Arabic", size=36, margin=60).image
    page = process(word)
    assert (cut_line(page, page.lines[0]).image < 128).sum() > 0.95 * (word < 128).sum()


def test_low_teeth_are_not_shortened_as_a_kashida_is():
    toothed, plain = (
        Strip(255 - 255 * low_word(tooth)[:, 95:200], 61, 30, lambda points: points)
        for tooth in (3, 0)
    )
    assert shorten(toothed).image.shape[1] == 105
    assert shorten(plain).image.shape[1] < 45

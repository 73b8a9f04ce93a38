"""However the pieces of a page lie, each is read once."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from arabprep.page import Line
from arabprep.structure.boxes import Box, DraftRegion, Fragment
from arabprep.structure.reading_order import arrange

PITCH = 30.0


def fragment(start, level, width, rise=20):
    box = Box(start, level - rise, start + width, level + 8)
    baseline = np.array([(start, level), (start + width, level)], float)
    line = Line(baseline=baseline, polygon=box.corners(1), height=rise + 8)
    return Fragment(lines=(line,), box=box, level=level, angle=0, rise=rise, stroke=3, wordy=True)


def is_read_once(items):
    entries = [each for flow in arrange(items, [], PITCH, "auto", "arabic") for each in flow]
    read = [piece for each in entries for piece in each.fragments or [each]]
    return sorted(map(id, read)) == sorted(map(id, items))


def test_a_headline_may_be_all_that_stands_beside_a_column():
    column = [fragment(0, 100 + 30 * n, 380) for n in range(8)]
    assert is_read_once([*column, *(fragment(450, y, 900, 60) for y in (110, 150, 190))])


PLACES = st.tuples(st.sampled_from([0, 450, 900]), st.integers(2, 14).map(lambda n: 30 * n))
WIDTHS = st.sampled_from([40, 150, 380, 830])
FRAGMENTS = st.builds(
    lambda at, *size: fragment(*at, *size), PLACES, WIDTHS, st.sampled_from([12, 20, 60])
)
FIGURES = st.builds(
    lambda at, side: DraftRegion("figure", Box(*at, at[0] + side, at[1] + side)), PLACES, WIDTHS
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(FRAGMENTS, max_size=30), st.lists(FIGURES, max_size=2))
def test_every_piece_is_read_once(fragments, figures):
    assert is_read_once(fragments + figures)

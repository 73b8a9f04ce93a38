"""Columns, tables and margins, on lines whose places are known exactly."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arabprep.ink.components import Ink
from arabprep.ink.rules import Rules
from arabprep.options import Options
from arabprep.page import Line
from arabprep.structure.assembly import structured
from arabprep.structure.grouping import Sorted, find_regions

PITCH = 20
WIDTH, HEIGHT = 44, 44  # pitches


class Sketch:
    """A page of comb-like lines. Places are in pitches, with x from the edge where lines start."""

    def __init__(self, script="arabic"):
        self.script = script
        self.mask = np.zeros((HEIGHT * PITCH, WIDTH * PITCH), np.uint8)
        self.figures = self.mask.copy()
        self.lines, self.horizontal, self.vertical = [], [], []

    def span(self, start, end):
        ends = (start, end) if self.script == "latin" else (WIDTH - end, WIDTH - start)
        return [round(x * PITCH) for x in ends]

    def line(self, start, end, y, size=1.0):
        (left, right), y = self.span(start, end), round(y * PITCH)
        rise, pen = round(0.5 * size * PITCH), round(2 * size)
        self.mask[y - pen : y, left:right] = 1
        for x in range(left, right - pen, 4 * pen):
            self.mask[y - rise : y, x : x + pen] = 1
        outline = [(left, y - rise), (right, y - rise), (right, y + 3), (left, y + 3)]
        self.lines.append(
            Line(
                baseline=np.array([(left, y), (right, y)], float),
                polygon=np.array(outline, float),
                height=1.5 * rise,
                script=self.script,
            )
        )
        return self.lines[-1]

    def prose(self, start, end, top, count, size=1.0):
        """Paragraphs of four lines, the last of which is short."""
        ends = [end if row % 4 < 3 else start + 0.4 * (end - start) for row in range(count)]
        return [self.line(start, x, top + row * size, size) for row, x in enumerate(ends)]

    def across(self, start, end, y):
        left, right = self.span(start, end)
        self.horizontal.append((left, y * PITCH, right, y * PITCH))

    def down(self, x, top, bottom):
        x, _ = self.span(x, x)
        self.vertical.append((x, top * PITCH, x, bottom * PITCH))

    def regions(self):
        rules = (np.array(each, float).reshape(-1, 4) for each in (self.horizontal, self.vertical))
        shuffled = [self.lines[i] for i in np.random.default_rng(0).permutation(len(self.lines))]
        rules = Rules(*rules, np.zeros_like(self.mask))
        page = Sorted(Ink(self.mask, PITCH, 2), rules, self.figures, 255 - 255 * self.mask, None)
        return find_regions(shuffled, page, self.script, Options())

    def parts_of(self, found):
        """The lines that were drawn, of which a row may have joined several."""
        own = [each for each in self.lines if each.polygon is found.polygon]
        points = set(map(tuple, found.baseline))
        parts = own or [each for each in self.lines if tuple(each.baseline[0]) in points]
        return sorted(parts, key=lambda each: each.baseline[0, 0], reverse=self.script == "arabic")

    def order(self, regions=None):
        found = (line for region in regions or self.regions() for line in region.lines)
        return [part for line in found for part in self.parts_of(line)]

    def kind_of(self, line):
        return next(region.kind for region in self.regions() if line in self.order([region]))

    def table(self):
        (table,) = (region for region in self.regions() if region.kind == "table")
        return table


@pytest.fixture(params=["arabic", "latin"])
def page(request):
    return Sketch(request.param)


@pytest.mark.parametrize("count", [2, 3])
def test_a_heading_is_read_before_the_columns_under_it(page, count):
    page.line(14, 30, 5, size=1.6)
    for start in 3 + 39 / count * np.arange(count):
        page.prose(start, start + 39 / count - 1, 8, 24)
    assert page.order() == page.lines


def test_a_heading_broken_above_the_gutter_is_read_as_one(page):
    page.line(12, 21.8, 5, size=1.6)
    page.line(22.3, 32, 5, size=1.6)
    page.prose(3, 21.5, 7, 24)
    page.prose(22.5, 41, 7, 24)
    assert page.order() == page.lines
    assert page.order(page.regions()[:1]) == page.lines[:2]


def test_a_river_of_spaces_through_a_paragraph_is_no_gutter(page):
    page.prose(3, 41, 5, 3)
    for row in range(8, 12):
        page.line(3, 17, row)
        page.line(17.4, 41, row)
    page.prose(3, 41, 12, 3)
    assert page.order() == page.lines


def test_columns_close_together_stay_apart(page):
    page.prose(3, 21.5, 7, 24)
    page.prose(22, 41, 7, 24)
    assert page.order() == page.lines


def test_a_table_above_the_columns_is_not_cut_by_their_gutter(page):
    for row, start in product(range(4), (8, 16, 25, 33)):
        page.line(start, start + 4, 5 + 1.3 * row)
    page.prose(3, 21, 11, 20)
    page.prose(23, 41, 11, 20)
    assert len(page.table().cells) == 16
    assert page.order() == page.lines


def test_columns_start_again_below_a_rule_that_crosses_them(page):
    for top, start in product((6, 19), (3, 23)):
        page.prose(start, start + 18, top, 11)
    page.across(3, 41, 17.3)
    assert page.order() == page.lines


@pytest.mark.parametrize("verses", [1, 3, 25])
def test_verse_is_read_across_and_is_no_table(page, verses):
    page.prose(12, 32, 5, 4)
    for row in range(verses):
        page.line(13, 21, 9 + row)
        page.line(23, 31 - row % 3 * 0.4, 9 + row)
    assert page.order() == page.lines
    assert {region.kind for region in page.regions()} == {"text"}


def test_staggered_hemistichs_are_read_from_the_top_down(page):
    for row in range(8):
        page.line(12, 21, 6 + 2 * row)
        page.line(23, 32, 7 + 2 * row)
    assert page.order() == page.lines


def test_a_note_beside_the_body_comes_last_and_the_outer_rows_are_in_no_margin(page):
    page.line(3, 8, 3)
    page.prose(10, 40, 6, 24)
    page.line(41, 41.6, 40)
    margin, *_ = page.prose(3, 8, 12.4, 3, size=0.8)
    assert page.order() == page.lines
    assert page.kind_of(margin) == page.regions()[-1].kind == "marginalia"
    assert len(page.regions()[-1].lines) == 3


def test_a_note_at_an_angle_follows_the_body():
    page = Sketch()
    page.prose(10, 40, 6, 12)
    for x in (760, 785):  # written upwards, so that the next line is to the right
        baseline = np.array([(x, 400), (x, 150)], float)
        polygon = np.vstack([baseline + 4, baseline[::-1] - (10, 0)])
        page.lines.append(Line(baseline=baseline, polygon=polygon, height=14))
    assert page.order() == page.lines
    assert page.regions()[-1].kind == "marginalia"
    assert len(page.regions()[-1].lines) == 2


def test_text_that_wraps_around_a_cut_out_stays_in_its_column(page):
    page.prose(3, 21, 5, 20)
    for row in range(12):
        page.line(3, 16, 25 + row)
    page.prose(22, 41, 5, 8)
    for start, top in (23, 14), (17, 26):
        page.figures[top * PITCH : 37 * PITCH, slice(*page.span(start, 41))] = 1
    assert page.order() == page.lines
    (figure,) = (region for region in page.regions() if region.kind == "figure")
    assert np.ptp(figure.polygon[:, 0]) == pytest.approx(24 * PITCH, abs=2)


def test_a_grid_whose_rules_are_found_in_pieces_is_a_table(page):
    for x in 4, 16, 28, 40:
        page.down(x, 5, 14)
    for y in 5, 8, 11, 14:
        page.across(4, 17 + y / 2, y)
        page.across(17.7 + y / 2, 40, y)
    for y, x in product((6.3, 7.3, 9.3, 12.3), (5, 17, 29)):
        page.line(x, x + 10, y)
    assert len(page.table().cells) == 9


def test_the_last_columns_of_a_table_that_is_wider_than_the_text_are_no_margin(page):
    for row, column in product(range(4), range(8)):
        page.line(3 + 4.5 * column, 5.5 + 4.5 * column, 5 + 1.3 * row)
    page.prose(3, 28, 12, 24)
    assert len(page.table().cells) == 32


def test_a_label_within_a_figure_is_no_heading(page):
    page.prose(4, 40, 5, 4)
    label = page.line(18, 26, 16, size=1.8)
    page.prose(4, 40, 23, 4)

    def kind():
        regions = structured(page.regions(), page.script)
        return next(each.kind for each in regions if label in page.order([each]))

    assert kind() == "title"
    page.figures[11 * PITCH : 20 * PITCH, 10 * PITCH : 34 * PITCH] = 1
    assert kind() != "title"


def test_a_figure_is_a_region(page):
    above, below = page.prose(5, 39, 6, 4), page.prose(5, 39, 22, 4)
    page.figures[11 * PITCH : 20 * PITCH, 10 * PITCH : 34 * PITCH] = 1
    assert [region.kind for region in page.regions()] == ["text"] * 4 + ["figure"] + ["text"] * 4
    assert page.order() == above + below


@pytest.mark.parametrize("ruled", [True, False])
@given(
    rows=st.integers(3, 9), columns=st.integers(3, 6), script=st.sampled_from(["arabic", "latin"])
)
def test_each_cell_of_a_table_holds_its_own_line(ruled, rows, columns, script):
    page = Sketch(script)
    page.prose(4, 40, 5, 3)
    wanted = {
        (row, column): page.line(
            5 + 6 * column, 7 + 6 * column + (row + column) % 3, 11 + 1.5 * row
        )
        for row, column in product(range(rows), range(columns))
    }
    for row in range((rows + 1) * ruled):
        page.across(4, 4 + 6 * columns, 10 + 1.5 * row)
    for column in range((columns + 1) * ruled):
        page.down(4 + 6 * column, 10, 10 + 1.5 * rows)
    table = page.table()
    found = {(c.row, c.column): [table.lines[i] for i in c.line_indices] for c in table.cells}
    assert found == {place: [line] for place, line in wanted.items()}
    assert page.order() == page.lines


def test_a_cell_spans_the_columns_that_no_rule_parts(page):
    heading = page.line(12, 20, 11)
    for row, column in product(range(2), range(3)):
        page.line(5 + 8 * column, 9 + 8 * column, 13 + 2 * row)
    for y in (10, 12, 14, 16):
        page.across(4, 28, y)
    for x in (4, 12, 20, 28):
        page.down(x, 12 if 4 < x < 28 else 10, 16)
    table = page.table()
    first = table.cells[0]
    assert (first.column_span, table.lines[first.line_indices[0]]) == (3, heading)
    assert len(table.cells) == 7


def test_framed_columns_are_no_table(page):
    page.line(18, 26, 4)
    page.prose(3, 21, 7, 24)
    page.prose(23, 41, 7, 24)
    for y in (2, 5, 32):
        page.across(2, 42, y)
    for x, top in ((2, 2), (22, 5), (42, 2)):
        page.down(x, top, 32)
    assert page.order() == page.lines
    assert "table" not in {region.kind for region in page.regions()}


@given(
    st.lists(
        st.tuples(st.floats(0.03, 1), st.sampled_from([0, 0, 0.5]), st.floats(0.7, 1.4)),
        min_size=1,
        max_size=22,
    )
)
def test_one_ragged_column_is_read_from_the_top_down(rows):
    page = Sketch()
    for row, (share, centring, size) in enumerate(rows):
        start = 10 + 24 * (1 - share) * centring
        page.line(start, start + 24 * share, 5 + 1.5 * row, size)
    assert page.order() == page.lines


@given(st.integers(0, 1000), st.sampled_from([0, 1, 2, 7, 60]))
def test_every_line_lands_in_one_region_that_holds_it(seed, count):
    rng, page = np.random.default_rng(seed), Sketch()
    for start, y in rng.uniform(2, 34, (count, 2)):
        page.line(start, start + rng.uniform(0.2, 9), y, rng.uniform(0.6, 2))
    for start, y in rng.uniform(2, 24, (count // 5, 2)):
        page.across(start, start + 15, y)
        page.down(start, y, y + 15)
    assert sorted(map(id, page.order())) == sorted(map(id, page.lines))
    for region in structured(page.regions(), page.script):
        for line in region.lines:
            assert (line.polygon >= region.polygon.min(axis=0)).all()
            assert (line.polygon <= region.polygon.max(axis=0)).all()


def test_thousands_of_specks_are_all_placed():
    page = Sketch()
    for start, y in np.random.default_rng(1).uniform(1, 43, (3000, 2)):
        page.line(start, start + 0.2, y, 0.5)
    assert sum(len(line.baseline) for region in page.regions() for line in region.lines) > 5800


def test_a_page_of_one_pixel_has_no_regions():
    pixel, none = np.zeros((1, 1), np.uint8), np.empty((0, 4))
    page = Sorted(Ink(pixel, 36, 2), Rules(none, none, pixel), pixel, pixel, None)
    assert structured(find_regions([], page, "arabic", Options()), "arabic") == ()


def test_a_headline_over_two_columns_heads_the_one_beside_it_too(page):
    page.line(16, 41, 6, size=4.5)
    page.prose(3, 14.5, 4, 26)
    page.prose(16, 27.5, 8, 22)
    page.prose(29, 41, 8, 22)
    assert page.order() == page.lines

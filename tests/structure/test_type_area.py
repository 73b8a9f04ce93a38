"""The layout of a book, from the measures of its leaves alone."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arabprep.structure.type_area import Leaf, lay_out


def leaf(block=(100, 120, 700, 1020), *, zoom=1.0, paper=(820, 1200), writing=None, **more):
    """A page with a pitch of 40, as a camera that is `zoom` times as near sees it."""
    block, writing = (tuple(zoom * each for each in own) for own in (block, writing or block))
    lines = {"lines": 22, "pitch": 40 * zoom, "measure": 600 * zoom, "height": 28 * zoom}
    size = round(paper[0] * zoom), round(paper[1] * zoom)
    known = {"block": block, "writing": writing, "content": writing, **lines, **more}
    return Leaf(paper=size, source=size, zoom=1, dpi=120, **known)


def placed(own, frame, name="block"):
    return [each * frame.scale + frame.shift[n % 2] for n, each in enumerate(getattr(own, name))]


@given(st.lists(st.tuples(st.floats(0.5, 2), st.integers(-90, 90)), min_size=2, max_size=9))
def test_full_pages_get_one_size_scale_and_place_with_mirrored_margins(shots):
    leaves = [leaf((100 + by, 120 - by, 700 + by, 1020 - by), zoom=zoom) for zoom, by in shots]
    frames = lay_out(leaves)
    assert len({(each.size, each.dpi) for each in frames}) == 1
    width, first = frames[0].size[0], placed(leaves[0], frames[0])
    mirrored = [width - first[2], first[1], width - first[0], first[3]]
    for n, each in enumerate(map(placed, leaves, frames)):
        assert each == pytest.approx(mirrored if n % 2 else first, abs=0.04 * width)
    assert first[0] > width - first[2]  # an Arabic book opens on the left, with its gutter right


@given(
    st.lists(st.tuples(*[st.integers(0, 390)] * 4, st.floats(0.5, 2), st.booleans()), max_size=8)
)
def test_nothing_is_ever_cut(odd):
    leaves = [leaf(), leaf(), leaf()]
    for a, b, c, d, zoom, bare in odd:
        own = leaf((a, b, 820 - c, 1200 - d), zoom=zoom, writing=(a / 2, b / 2, 820 - c, 1200))
        leaves.append(replace(own, lines=0, pitch=0, measure=0, height=0) if bare else own)
    for own, frame in zip(leaves, lay_out(leaves), strict=True):
        left, top, right, bottom = placed(own, frame, "content")
        assert min(left, top, frame.size[0] - right, frame.size[1] - bottom) >= 0


@pytest.mark.parametrize("zoom", [1, 1.3])
def test_a_short_page_a_title_and_a_sunk_opening_keep_their_places(zoom):
    last = leaf((100, 120, 700, 260), zoom=zoom, lines=3)
    title = leaf((240, 480, 560, 660), zoom=zoom, lines=2, pitch=0, measure=320, height=70)
    opening = leaf((100, 400, 700, 1020), zoom=zoom, lines=14)
    leaves = [leaf(), leaf(zoom=0.9), leaf(zoom=1.1), last, title, opening]
    full, _, _, last, title, opening = map(placed, leaves, frames := lay_out(leaves))
    assert last[1] == pytest.approx(full[1], abs=2)
    assert opening[3] == pytest.approx(full[3], abs=2)
    assert title[1] + title[3] == pytest.approx(full[1] + full[3], abs=20)
    assert title[0] + title[2] == pytest.approx(full[0] + full[2], abs=20)
    assert frames[4].scale * zoom == pytest.approx(frames[0].scale, rel=0.01)


def test_an_index_keeps_its_small_type():
    frames = lay_out([leaf(), leaf(), leaf(), leaf(pitch=30, height=21, lines=30)])
    assert frames[3].scale == frames[0].scale


def test_a_marginal_note_widens_the_margins_and_shifts_no_text():
    leaves = [leaf(), leaf(), leaf(writing=(-60, 120, 700, 1020))]
    frames = lay_out(leaves)
    assert placed(leaves[2], frames[2]) == placed(leaves[0], frames[0])
    assert placed(leaves[2], frames[2], "writing")[0] > 0


def test_a_fold_out_keeps_its_size_and_a_failed_page_its_turn():
    wide = leaf((60, 60, 1900, 1100), paper=(2000, 1200), lines=0, pitch=0)
    first, failed, third, folded, _ = lay_out([leaf(), None, leaf(), wide, leaf()])
    assert (failed, third, folded.size, folded.fold_out) == (None, first, (2000, 1200), True)
    assert first.size == lay_out([leaf()])[0].size


def test_a_gutter_that_was_seen_decides_the_sides():
    frames = lay_out([leaf(), leaf(side=-1), leaf(), leaf(side=1), leaf()])
    assert [each.shift == frames[1].shift for each in frames] == [False, True, False, False, True]

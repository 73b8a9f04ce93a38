from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arabprep import Options, process
from arabprep.geometry.flatten import flatten
from arabprep.geometry.guides import Guides
from synth.effects import desk, noise, photograph, shadow, show_through, stain
from synth.render import render_line, render_page
from synth.text import DOTTED, ENGLISH
from synth.warps import WARPS, apply_bends, warp

FLAT_ONLY = Options(level="page")
PITCH = 36 * 1.9


@pytest.fixture(scope="module")
def original():
    return render_page(16, seed=3)


def applied(page):
    return {step.name for step in page.steps if step.applied}


def recovered(original, to_source, page):
    """(lines, points, 2) true baselines as they lie on the flat page."""
    return np.array([page.warp.to_flat(to_source(line.baseline)) for line in original.lines])


def assert_flat(lines, level=0.04, upright=0.15):
    assert lines[..., 1].std(axis=1).mean() < level * PITCH
    assert lines[:-1, [0, -1], 0].std(axis=0).max() < upright * PITCH
    assert (np.diff(lines[..., 0]) > 0).all()
    assert (np.diff(lines[..., 1], axis=0) > 0).all()


def turned(image, degrees):
    angle = np.radians(degrees)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return apply_bends(image, lambda points: points @ turn)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("kind", WARPS)
def test_a_known_warp_is_undone_on_both_axes(original, kind, seed):
    bent = warp(original.image, kind, seed=seed)
    page = process(bent.image, FLAT_ONLY)
    assert_flat(recovered(original, bent.to_source, page))
    corners = np.random.default_rng(0).uniform(0, 1, (500, 2)) * page.warp.source_size
    assert np.abs(page.warp.to_source(page.warp.to_flat(corners)) - corners).max() < 0.5


@settings(max_examples=8)
@given(st.floats(-45, 45), st.sampled_from([0, 90, 180, 270]))
def test_any_skew_and_any_quarter_turn_is_undone(original, skew, quarter):
    bent = turned(original.image, skew + quarter)
    assert_flat(recovered(original, bent.to_source, process(bent.image, FLAT_ONLY)))


def test_letters_squeezed_towards_the_spine_are_widened(original):
    bent = warp(original.image, "curl", seed=0, strength=1.4)
    seen = np.array([bent.to_source(line.baseline) for line in original.lines])
    flat = recovered(original, bent.to_source, process(bent.image, FLAT_ONLY))
    before, after = (np.log(np.diff(each[:-1, :, 0])).std() for each in (seen, flat))
    assert after < 0.7 * before


def test_a_photo_comes_out_flat_on_white_with_all_its_ink(original):
    photo = photograph(original.image, seed=2)
    page = process(photo.image, FLAT_ONLY)
    lines = recovered(original, photo.to_source, page)
    assert_flat(lines)
    assert {"enhance", "outline", "mesh"} <= applied(page)
    assert (lines > 0).all() and (lines < page.warp.size).all()
    assert min(page.image[:8].min(), page.image[-8:].min()) > 200
    assert 0.75 < (page.image < 128).sum() / (original.image < 128).sum() < 1.35


@pytest.mark.parametrize("seed", range(8))
def test_no_word_is_lost_where_a_stain_lies_in_a_shadow(original, seed):
    photo = photograph(original.image, seed=seed)
    image = process(photo.image, replace(FLAT_ONLY, dewarp=False)).image
    _, _, stats, _ = cv2.connectedComponentsWithStats((original.image < 128).view(np.uint8))
    letters = stats[1:][stats[1:, 4] > 60]
    x, y = photo.to_source(letters[:, :2] + letters[:, 2:4] / 2).round().astype(int).T
    assert cv2.erode(image, None, iterations=9)[y, x].max() < 170


def test_dots_survive_and_stains_shadows_and_show_through_do_not():
    clean = render_page([" ".join([DOTTED] * 3)] * 8).image
    dirty = noise(shadow(stain(show_through(clean))))
    image = process(dirty, replace(FLAT_ONLY, dewarp=False)).image
    _, _, stats, centres = cv2.connectedComponentsWithStats((clean < 128).view(np.uint8))
    x, y = centres[stats[:, 4] < 60].round().astype(int).T
    assert len(x) > 100
    assert cv2.erode(image, None)[y, x].max() < 170
    assert (image[cv2.erode(clean, None, iterations=3) == 255] < 180).mean() < 0.001


def picture():
    rng = np.random.default_rng(0)
    layers = (
        cv2.resize(rng.normal(size=(n, n, 3)), (900, 700), interpolation=cv2.INTER_CUBIC) / n**0.4
        for n in (4, 12, 40, 130)
    )
    return np.clip(128 + 90 * sum(layers), 0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    "image",
    [
        np.full((900, 700), 255, np.uint8),
        noise(np.full((900, 700), 220, np.uint8)),
        picture(),
        render_page(1).image,
        render_line("كتاب", margin=300).image,
        render_page(16).image,
    ],
    ids=["blank", "grainy blank", "picture", "one line", "one word", "flat page"],
)
def test_what_needs_nothing_passes_through_untouched(image):
    page = process(image)
    assert page.warp.is_identity
    assert np.array_equal(page.image, image)


@pytest.mark.parametrize("seed", range(6))
def test_ragged_lines_that_happen_to_end_in_a_row_are_no_margin(seed):
    image = render_page(11, seed=seed, font="Noto Sans Arabic", size=44, justify=False).image
    assert process(image, FLAT_ONLY).warp.is_identity


def test_wavy_writing_between_straight_rules_does_not_bend_them(original):
    image = warp(original.image, "wave").image.copy()
    assert "mesh" in applied(process(image, FLAT_ONLY))
    for y in (400, 900):
        image[y - 40 : y + 40] = 255
        cv2.line(image, (100, y), (1050, y), 0, 2)
    (mesh,) = (step for step in process(image, FLAT_ONLY).steps if step.name == "mesh")
    assert not mesh.applied
    assert "straight rule" in mesh.detail


def test_no_dewarp_moves_no_pixel(original):
    image = np.rot90(warp(original.image, "curl").image)
    assert np.array_equal(process(image, Options(dewarp=False)).image, image)


def test_a_negative_comes_out_as_its_positive(original):
    assert np.array_equal(process(255 - original.image, FLAT_ONLY).image, original.image)


def test_colour_is_kept_on_request(original):
    tinted = desk(original.image, np.full_like(original.image, 255))
    tinted[original.image < 128] = (170, 20, 20)
    image = process(tinted, replace(FLAT_ONLY, colour=True)).image
    red, green, _ = image[original.image < 128].mean(axis=0)
    assert red > green + 80
    assert image[:50].mean() > 250


def spread_of(left, right):
    image = np.hstack([left, right]).astype(float)
    from_spine = np.abs(np.arange(image.shape[1]) - left.shape[1])
    image *= 1 - 0.5 * np.exp(-from_spine / 30)
    bent = apply_bends(
        image.astype(np.uint8),
        lambda p: p * (1 - np.outer(np.exp(-12 * np.abs(p[:, 0])), (0, 0.1))),
    )
    return desk(bent.image, bent.paper), bent.to_source


@pytest.mark.parametrize("sentences", [{}, {"sentences": ENGLISH}], ids=["arabic", "latin"])
def test_a_spread_is_split_and_read_in_the_order_of_its_script(sentences):
    left, right = (render_page(16, seed=seed, **sentences) for seed in (1, 2))
    image, to_source = spread_of(left.image, right.image)
    page = process(image)
    assert len(page.leaves) == 2
    assert len(page.lines) == 32
    assert_flat(recovered(left, to_source, page))
    starts_right = page.lines[0].baseline[0, 0] > page.warp.spans[0][1]
    assert starts_right == (not sentences)


def test_a_sliver_of_the_facing_page_is_not_read(original):
    facing = render_page(16, seed=9).image[:, -260:]
    page = process(np.hstack([facing, original.image]))
    assert len(page.lines) == 16
    assert min(page.warp.to_source(line.baseline)[:, 0].min() for line in page.lines) > 260


def test_a_mesh_that_would_tear_the_page_is_refused_with_its_reason():
    x = np.linspace(0, 1000, 80)
    pinch = 1 - 0.8 * np.exp(-(((x - 500) / 250) ** 2))
    lines = [np.c_[x, 500 + y * pinch] for y in range(-400, 401, 50)]
    ink, none = np.vstack(lines), np.empty((0, 2))
    guides = Guides(
        pitch=50,
        baselines=lines,
        uprights=np.empty((0, 2, 2)),
        ink=ink,
        rim=ink,
        letters=none,
        outlines=none,
        gutter=none,
        rules=np.empty((0, 2, 2)),
    )
    result = flatten(guides, (1000, 1000), quarter_turns=0, perspective=True, mesh=True)
    assert result.name != "mesh"
    assert "stretched" in result.refusals["mesh"]

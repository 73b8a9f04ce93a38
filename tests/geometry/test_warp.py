import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arabprep import Warp
from arabprep.errors import UsageError
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.strip import cut_strip
from arabprep.lines.paths import cheapest_paths
from arabprep.raster import rescale, scale_points

SIZE = (400, 300)


def bent_mesh(angle, wave, shift=(0, 0)):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def to_source(flat):
        return (flat + wave * np.sin(flat[:, ::-1] / 70) - (200, 150)) @ turn + 300 + shift

    return Mesh.sample(to_source, SIZE, 10)


@given(st.floats(-np.pi, np.pi), st.floats(0, 25), st.integers(0, 99))
def test_the_bands_over_a_mask_show_all_of_it(angle, wave, seed):
    mesh, mask = bent_mesh(angle, wave), np.zeros((600, 600), np.uint8)
    mask[tuple(np.random.default_rng(seed).integers(200, 400, (2, 3)))] = 255
    whole, parts = mesh.resample(mask, fill=0, interpolation=1), np.zeros(SIZE[::-1], int)
    for top, band in (bands := mesh.bands_over(mask > 0)):
        parts[top : top + band.size[1]] = band.resample(mask, fill=0, interpolation=1)
    assert whole.any()
    assert np.abs(parts - whole).max() <= 1
    assert sum(band.size[1] for _, band in bands) < SIZE[1] / 2


@given(st.floats(-np.pi, np.pi), st.floats(0, 25), st.integers(0, 99))
def test_points_return_even_from_far_outside_the_page(angle, wave, seed):
    warp = Warp((bent_mesh(angle, wave),), (600, 600))
    points = np.random.default_rng(seed).uniform(-300, 900, (200, 2))
    assert np.abs(warp.to_source(warp.to_flat(points)) - points).max() < 0.01
    assert np.abs(warp.to_flat(warp.to_source(points)) - points).max() < 0.01


@given(st.floats(-np.pi, np.pi), st.floats(0, 20))
def test_the_image_moves_exactly_as_the_points_do(angle, wave):
    warp = Warp((bent_mesh(angle, wave),), (600, 600))
    y, x = np.mgrid[:600, :600]
    spot = 255 - 255 * np.exp(-((x - 330) ** 2 + (y - 280) ** 2) / 18)
    darkness = 255.0 - warp.apply(spot.round().astype(np.uint8))
    y, x = np.indices(darkness.shape)
    centre = np.array([(darkness * x).sum(), (darkness * y).sum()]) / darkness.sum()
    assert centre == pytest.approx(warp.to_flat([[330, 280]])[0], abs=0.15)


def test_each_half_of_a_spread_has_its_own_mesh():
    warp = Warp((bent_mesh(0.1, 5), bent_mesh(-0.1, 5, (450, 0))), (1100, 600))
    flat = np.array([[100.0, 150], [700, 150]])
    assert warp.size == (800, 300)
    assert warp.to_source(flat)[1] == pytest.approx(warp._meshes[1].to_source(flat - (400, 0))[1])
    assert warp.to_flat(warp.to_source(flat)) == pytest.approx(flat, abs=0.01)


def test_points_of_the_wrong_shape_are_refused_and_none_are_fine():
    warp = Warp.identity(SIZE)
    assert warp.to_flat([]).shape == (0, 2)
    with pytest.raises(UsageError, match=r"\(N, 2\)"):
        warp.to_source([1, 2, 3])


@given(st.floats(0.08, 1.5), st.integers(301, 340))
def test_scale_points_follows_rescale(factor, side):
    y, x = np.mgrid[:side, :side]
    small = rescale(np.exp(-((x - 200) ** 2 + (y - 120) ** 2) / 900).astype(np.float32), factor)
    y, x = np.indices(small.shape)
    centre = np.array([(small * x).sum(), (small * y).sum()]) / small.sum()
    assert centre == pytest.approx(scale_points(np.array([200, 120]), factor), abs=0.05)


@given(st.floats(-np.pi, np.pi))
def test_a_strip_lays_a_line_of_any_direction_level(angle):
    along, down = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    baseline = 200 + np.outer([-120, 0, 120], along)
    polygon = np.vstack([baseline - 30 * down, baseline[::-1] + 10 * down])
    mark = 200 + 80 * along - 15 * down
    y, x = np.mgrid[:400, :400]
    image = np.where(np.hypot(x - mark[0], y - mark[1]) < 4, 0, 255).astype(np.uint8)
    strip = cut_strip(image, baseline, polygon, 30)
    found = np.argwhere(strip.image < 128).mean(axis=0)[::-1]
    assert found[0] > 0.7 * strip.image.shape[1]
    assert strip.baseline - found[1] == pytest.approx(15, abs=1)
    assert strip.to_page(found[None])[0] == pytest.approx(mark, abs=1)


def test_a_level_line_that_is_upside_down_is_turned():
    image = np.random.default_rng(0).choice(np.uint8([0, 255]), (100, 300))
    polygon = np.array([(20.0, 40), (280, 40), (280, 80), (20, 80)])
    strip = cut_strip(image, np.array([(280.0, 50), (20, 50)]), polygon, 30)
    np.testing.assert_array_equal(strip.image, image[40:81, 20:281][::-1, ::-1])


def test_a_level_line_is_white_where_it_reaches_beyond_the_image():
    image = np.random.default_rng(0).choice(np.uint8([0, 255]), (30, 100))
    polygon = np.array([(-4.0, -6), (104, -6), (104, 32), (-4, 32)])
    strip = cut_strip(image, np.array([(0.0, 20), (99, 20)]), polygon, 30)
    padded = np.pad(image, ((6, 3), (4, 5)), constant_values=255)
    np.testing.assert_array_equal(strip.image, padded)
    assert strip.to_page(np.array([(4, strip.baseline)])).tolist() == [[0, 20]]


@given(st.integers(0, 999))
def test_the_cheapest_path_follows_a_valley(seed):
    rng = np.random.default_rng(seed)
    valleys = [np.clip(5 + np.cumsum(rng.integers(-1, 2, length)), 0, 11) for length in (30, 7)]
    costs = [(np.arange(12) != valley[:, None]).astype(float) for valley in valleys]
    for path, valley in zip(cheapest_paths(costs, 0.1), valleys, strict=True):
        assert path.tolist() == valley.tolist()

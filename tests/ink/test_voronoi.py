import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from arabprep.ink.skeleton import skeleton, skeleton_baseline, stroke_width
from arabprep.ink.voronoi import area_cells, cell_borders, neighbours, point_diagram
from synth import text
from synth.render import render_line

SEEDS = st.integers(0, 10_000)
DEGENERATE = [
    np.full(shape, fill, np.uint8) for shape in ((1, 1), (1, 9), (30, 40)) for fill in (0, 1)
]


@given(SEEDS)
def test_every_pixel_gets_the_label_of_its_nearest_ink(seed):
    rng = np.random.default_rng(seed)
    labels = np.zeros((30, 40), np.int32)
    labels[rng.integers(30, size=25), rng.integers(40, size=25)] = rng.integers(1, 6, 25)
    cells, distance = area_cells(labels)
    apart = cdist(np.argwhere(labels >= 0), np.argwhere(labels))
    to_own = np.where(cells.reshape(-1, 1) == labels[labels > 0], apart, np.inf).min(axis=1)
    np.testing.assert_allclose(to_own, apart.min(axis=1), rtol=0.05)
    np.testing.assert_allclose(distance.ravel(), apart.min(axis=1), rtol=0.05)


def test_neighbours_are_the_cells_that_meet():
    labels = np.zeros((10, 40), np.int32)
    labels[:, 2:5], labels[:, 12:15], labels[:, 15:20] = 7, 3, 5
    cells, distance = area_cells(labels)
    pairs, gaps = neighbours(cells, distance)
    assert pairs.tolist() == [[3, 5], [3, 7]]
    np.testing.assert_allclose(gaps, [1, 8])
    assert cell_borders(cells).sum() == 20


@given(SEEDS)
def test_an_edge_is_as_near_to_its_two_generators_as_to_any(seed):
    noise = cv2.blur(np.random.default_rng(seed).random((40, 40)), (7, 7))
    diagram = point_diagram((noise > np.median(noise)).view(np.uint8), 4)
    apart = cdist(diagram.vertices[diagram.edges[:, 0]], diagram.generators)
    to_sides = np.take_along_axis(apart, diagram.sides, axis=1)
    assert len(to_sides) > 20
    np.testing.assert_allclose(to_sides.max(axis=1), apart.min(axis=1), atol=0.06)


@given(st.floats(0, np.pi), st.integers(2, 8))
def test_the_skeleton_of_a_bar_is_its_axis(angle, width):
    direction = np.array([np.cos(angle), np.sin(angle)])
    normal = direction[::-1] * (1, -1)
    grid = np.indices((100, 100))[::-1].transpose(1, 2, 0) - 50.25
    mask = ((np.abs(grid @ direction) < 40) & (np.abs(grid @ normal) < width / 2)).view(np.uint8)
    along, across = ((skeleton(mask, width).vertices - 50.25) @ np.c_[direction, normal]).T
    assert np.ptp(along) > 78 - 2 * width
    assert np.abs(across[np.abs(along) < 40 - width]).max() < 0.8
    assert stroke_width(mask) == pytest.approx(width, rel=0.35)


@pytest.mark.parametrize("font", ["Amiri", "Scheherazade", "Noto Naskh Arabic"])
@pytest.mark.parametrize("bow", [0, 9])
def test_baseline_is_recovered_from_a_straight_and_misplaced_guide(font, bow):
    line = render_line(text.ARABIC[3], font=font, size=48, margin=30)
    y, x = np.indices(line.image.shape, dtype=np.float32)
    lift = bow * np.sin(np.pi * x / x.max()) - bow / 2
    mask = (cv2.remap(line.image, x, y + lift, cv2.INTER_LINEAR, borderValue=255) < 128).view("u1")
    level, stroke = line.lines[0].baseline, stroke_width(mask)
    found = skeleton_baseline(mask, level - (0, 6), stroke)
    error = found[:, 1] - (level[:, 1] - np.interp(level[:, 0], x[0], lift[0]))
    assert (found[:, 0] == level[:, 0]).all()
    assert -1.5 * stroke < np.median(error) < 0  # the joins lie just above the font's baseline
    assert np.std(error) < stroke / 2


@pytest.mark.parametrize("mask", DEGENERATE)
def test_degenerate_masks(mask):
    guide = np.array([[0.0, 0.0], [8.0, 0.0]])
    assert np.isfinite(skeleton_baseline(mask, guide, 2)).all()
    assert skeleton(mask, 2).segments.shape[1:] == (2, 2)
    assert neighbours(*area_cells(mask.astype(np.int32)))[0].shape == (0, 2)

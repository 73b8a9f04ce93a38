"""The one solve, and the camera, recover a known sheet."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arabprep.geometry.camera import Camera, in_proportion
from arabprep.geometry.guides import Guides, SheetGuides
from arabprep.geometry.perspective import perspective_view, project
from arabprep.geometry.spline import solve_normal
from arabprep.geometry.surface import fit_sheet
from synth.sheets.lens import seen_from
from synth.sheets.paper import NODES, PROFILE, Paper, bent, flat_sheet

FOCAL, CENTRE = 1500.0, np.array([800.0, 1000.0])
CAMERA = Camera(CENTRE, FOCAL, 0.03)
ANGLES = st.tuples(st.floats(-0.6, 0.6), st.floats(-0.4, 0.4), st.floats(-0.2, 0.2))


def guides_of(aspect, slopes, angles):
    """Lines on its lower half, its edges, and rough places; and the nodes, seen and flat."""
    flat = flat_sheet(aspect).points
    seen = seen_from(Paper(flat + bent(flat, 0, slopes)), angles, np.array([0, 0, 1.2]))
    nodes, rng = seen.places * FOCAL + CENTRE, np.random.default_rng(0)
    some = np.s_[3::6, 3::6]
    places = (flat[..., :2] / flat[-1, -1, :2])[some].reshape(-1, 2)
    axes = np.stack(np.gradient(nodes, axis=(1, 0)), axis=2)[some].reshape(-1, 2, 2)
    sheet = SheetGuides(
        points=nodes[some].reshape(-1, 2),
        places=places + rng.normal(0, 0.02, places.shape),
        axes=axes / np.linalg.norm(axes, axis=2, keepdims=True),
        depths=seen.depths[some].ravel() + rng.normal(0, 0.02, len(places)),
        edges=[nodes[0], nodes[-1]],
        sides=[nodes[:, 0], nodes[:, -1]],
        segments=np.empty((0, 2, 2)),
        camera=CAMERA,
    )
    none, pairs = np.empty((0, 2)), np.empty((0, 2, 2))
    rest = dict.fromkeys(("ink", "rim", "letters", "outlines", "gutter"), none)
    lines = list(nodes[NODES // 2 : -8 : 4, 8:-8])
    guides = Guides(pitch=40, baselines=lines, uprights=pairs, rules=pairs, sheet=sheet, **rest)
    return guides, nodes.reshape(-1, 2)[::13], flat.reshape(-1, 3)[::13, :2]


def misfit(guides, nodes, flat):
    """The mean distance from the true places, in diagonals, under one scale for both axes."""
    plane = perspective_view(guides.rows, guides.posts, guides.pitch)
    found = fit_sheet(guides, guides.sheet, plane).to_flat(nodes)
    found, flat = found - found.mean(axis=0), flat - flat.mean(axis=0)
    return np.hypot(*(found * (found * flat).sum() / (found**2).sum() - flat).T).mean()


@settings(max_examples=8)
@given(st.floats(0.5, 1.3), st.floats(-1.8, 1.8), ANGLES)
def test_a_curled_sheet_is_recovered(aspect, curl, angles):
    assert misfit(*guides_of(aspect, curl * PROFILE, angles)) < 0.005


def test_a_false_line_does_not_bend_the_page():
    guides, nodes, flat = guides_of(0.7, PROFILE, (-0.3, 0.1, 0))
    slanting = np.linspace((600, 700), (1000, 800), 40)
    assert misfit(replace(guides, baselines=[*guides.baselines, slanting]), nodes, flat) < 0.005


@given(st.floats(0.3, 3), ANGLES)
def test_a_rectangle_gets_its_proportions_back(aspect, angles):
    seen = seen_from(flat_sheet(aspect), angles, np.array([0, 0, 1.2]))
    corners = seen.places[[0, 0, -1, -1], [0, -1, -1, 0]] * FOCAL + CENTRE
    view = cv2.findHomography(corners, np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)]))[0]
    width, height = np.ptp(project(in_proportion(view, CAMERA), corners), axis=0)
    assert width / height == pytest.approx(aspect, rel=0.01)


@pytest.mark.parametrize("corner", [3.0, -3.0])
def test_normal_equations_are_solved_even_if_they_are_not_definite(corner):
    normal = np.array([[2.0, 1.0], [1.0, corner]])
    assert solve_normal(normal, normal @ (4, 5)) == pytest.approx((4, 5))

"""The renderer of sheets tells the truth, and the sheet network learns from it."""

import cv2
import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from arabprep.networks import open_network
from arabprep.pagemap.sheet_planes import ACROSS, DOWN, LEVEL, PAGE, sheet_planes
from synth.lines.render import Renderer
from synth.pages.genres import Press
from synth.pages.render import cast_type
from synth.sheets import paper
from synth.sheets.lens import seen_from
from synth.sheets.render import KINDS, SheetRenderer
from training.sheet import Trainer, as_batch, augmented

CRUMPLES = [paper.new_crumple(np.random.default_rng(0))]


@pytest.fixture(scope="module")
def renderer(shared):
    rng = np.random.default_rng(0)
    made = SheetRenderer(Press(rng, *cast_type(Renderer(shared / "training"), rng, 8)))
    for _ in range(4):
        made.restock()
    return made


@given(st.integers(0, 10**6), st.booleans())
def test_paper_bends_and_does_not_stretch(seed, bound):
    rng, flat = np.random.default_rng(seed), paper.flat_sheet(0.7).points
    shape = paper.open_book(rng, 0.7, 1) if bound else paper.loose_sheet(rng, 0.7, CRUMPLES)
    for axis in (0, 1):
        lengths, true = (
            np.linalg.norm(np.diff(each, axis=axis), axis=2).sum(axis=axis)
            for each in (shape.points, flat)
        )
        assert np.median(lengths / true) == pytest.approx(1, abs=0.04)


@given(st.floats(-0.5, 0.5), st.floats(-0.5, 0.5), st.floats(-1.5, 1.5))
def test_a_view_maps_both_ways(pitch, roll, curl):
    flat = paper.flat_sheet(0.7).points
    shape = paper.Paper(flat + paper.bent(flat, 0, curl * paper.PROFILE))
    seen = seen_from(shape, (pitch, 0.1, roll), np.array([0, 0, 1.2])).framed(-0.6, 0.6)
    found = cv2.remap(seen.lookup(256), seen.places[8:-8, 8:-8] * 256 - 0.5, None, 1)
    true = np.dstack(np.meshgrid(*[np.linspace(0, 1, paper.NODES)[8:-8]] * 2))
    assert np.abs(found - true).max() < 0.004


@pytest.mark.parametrize("kind", KINDS)
def test_places_and_directions_agree_however_a_view_is_mirrored(renderer, kind):
    for _ in range(4):
        view = augmented(renderer.rng, renderer.view(kind))
        assert view.masks[PAGE].mean() > 10
        steps = np.linspace(-1, 1, 65)[1::2]
        x, y = view.fields[ACROSS] + steps, view.fields[DOWN] + steps[:, None]
        inner = cv2.erode((view.fields[-1] > 0.99).view(np.uint8), None, borderValue=0) > 0
        down, across = np.gradient(y)
        assert np.median(np.abs(np.arctan2(-across, down) - view.fields[LEVEL])[inner]) < 0.05
        assert np.abs([x[inner], y[inner]]).max() < 1.02


def test_training_lowers_the_loss_and_saves_what_it_has_learnt(renderer, tmp_path):
    views = [renderer.view("photo") for _ in range(2)]
    batch, trainer = as_batch(views), Trainer()
    losses = [trainer.learn(batch, 1000) for _ in range(8)]
    assert losses[-1] < losses[0]
    seen = sheet_planes(views[0].image).transpose(2, 0, 1)[None].copy()
    (path := tmp_path / "sheet.onnx").write_bytes(trainer.model_file())
    saved = open_network(path, "").run(None, {"x": seen})[0]
    own = trainer.average.eval()(torch.from_numpy(seen))[0].detach().numpy()
    assert np.abs(saved - own).mean() < 0.05 * own.std()

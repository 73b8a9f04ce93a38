"""The renderer of pages tells the truth, and the page network learns from it."""

import cv2
import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from arabprep.networks import load_network
from arabprep.pagemap.planes import BASELINE, BODY, FINE, SIZE, planes
from synth.lines.render import Renderer
from synth.pages.camera import SIDE, aim
from synth.pages.canvas import PAPER, Canvas, Pen
from synth.pages.genres import GENRES, Press
from synth.pages.render import PageRenderer, cast_type
from synth.pages.truth import Outline, truth_of
from training.page import Trainer, as_batch


@pytest.fixture(scope="module")
def type_(shared):
    return cast_type(Renderer(shared / "training"), np.random.default_rng(0), 8)


@given(st.integers(0, 10**6), st.floats(-3, 3))
def test_a_camera_maps_both_ways(seed, angle):
    rng = np.random.default_rng(seed)
    camera, points = aim(rng, np.array([400, 300]), np.ones(2), angle), rng.random((50, 2)) * SIDE
    assert np.abs(camera.to_view(camera.to_page(points)) - points).max() < 0.5


@pytest.mark.parametrize("angle", [0, 0.6, -2.5])
def test_the_truth_lies_on_the_writing_and_has_its_size_and_direction(type_, angle):
    rng = np.random.default_rng(0)
    canvas = Canvas.blank(rng, 600, 600)
    for n in range(-2, 3):  # the founts differ with the installed fonts, so one would be luck
        start = 300 + 55 * n * np.array([-np.sin(angle), np.cos(angle)])
        fount = type_[0]["print"][n % len(type_[0]["print"])]
        canvas.write(Pen(fount, 24), tuple(start), 200, "full", angle)
    camera = aim(rng, np.array([300, 300]), np.full(2, 0.5), 0, bent=False)
    areas = np.full((SIDE, SIDE), PAPER)
    truth = truth_of(Outline.of(canvas), camera, areas, negative=False)
    ink = cv2.resize(~cv2.remap(canvas.image, camera.lookup(), None, 1), (SIDE // 2,) * 2)
    on_line, beside = truth.fine[BASELINE] > 0.5, np.roll(truth.fine[BASELINE], 4, axis=0) > 0.5
    assert ink[on_line].mean() > 2 * ink[beside].mean()
    size, cosine, sine = truth.coarse[SIZE - FINE :, truth.coarse[BODY - FINE] > 0.5].mean(axis=1)
    assert (size, np.arctan2(sine, cosine)) == pytest.approx((0, angle), abs=0.02)


@pytest.mark.parametrize("genre", GENRES)
def test_each_genre_is_set_with_lines(type_, genre):
    press = Press(np.random.default_rng(1), *type_)
    assert sum(len(genre(press).canvas.baselines) for _ in range(3)) > 1


def test_training_lowers_the_loss_resumes_and_saves_what_it_has_learnt(type_, tmp_path):
    renderer = PageRenderer(np.random.default_rng(0), type_)
    views = [renderer.view(renderer.page()) for _ in range(2)]
    batch, trainer, resumed = as_batch(views), Trainer(), Trainer()
    losses = [trainer.learn(batch, 1000) for _ in range(8)]
    assert losses[-1] < losses[0]
    trainer.save(tmp_path / "checkpoint")
    resumed.resume(tmp_path / "checkpoint")
    for each in trainer, resumed:
        each.learn(batch, 1000)
    assert torch.equal(trainer.network.maps.weight, resumed.network.maps.weight)
    seen = planes(views[0].image).transpose(2, 0, 1)[None].copy()
    (saved,) = load_network(trainer.model_file(), "").run(None, {"x": seen})
    own = trainer.average.eval()(torch.from_numpy(seen)).detach().numpy()
    assert np.abs(saved - own).mean() < 0.05 * own.std()

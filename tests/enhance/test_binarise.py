import cv2
import numpy as np
import pytest

from arabprep.enhance import binarise as module
from arabprep.enhance.binarise import binarise
from arabprep.options import CHOICES
from synth import effects, text
from synth.render import render_page

METHODS = CHOICES["binarize"]
STROKE = 3.0


@pytest.fixture(scope="module")
def clean():
    lines = [text.DOTTED, *text.ARABIC[:4]]
    return render_page(lines, font="Noto Naskh Arabic", size=32, margin=40).image


def f_measure(mask, truth):
    return 2 * np.sum(mask & truth) / (mask.sum() + truth.sum())


@pytest.mark.parametrize("method", METHODS)
def test_noisy_print_keeps_every_dot_and_gains_no_speck(clean, method):
    mask = binarise(effects.noise(clean, sigma=4), method, STROKE)
    count, pieces = cv2.connectedComponents((clean < 100).view(np.uint8))
    assert set(pieces[mask > 0]) >= set(range(1, count))
    assert not mask[cv2.erode(clean, np.ones((5, 5))) == 255].any()
    assert f_measure(mask, clean < 128) > 0.8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("paper", "grain"), [(255, 0), (255, 6), (240, 3), (200, 10), (0, 0)])
def test_blank_paper_stays_blank(method, paper, grain):
    blank = effects.noise(np.full((300, 400), paper, np.uint8), sigma=grain)
    assert binarise(blank, method, STROKE).mean() < 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_a_lone_dot_on_a_large_sheet_is_found(method):
    sheet = np.full((700, 700), 240, np.uint8)
    sheet[300:305, 300:305] = 30
    mask = binarise(effects.noise(sheet), method, STROKE)
    assert mask[301:304, 301:304].all()
    assert mask.sum() < 70


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (2, 2)])
def test_tiny_images(method, shape):
    mask = binarise(np.random.default_rng(0).integers(0, 256, shape, np.uint8), method, 0)
    assert (mask.shape, mask.dtype) == (shape, np.uint8)
    assert mask.max() <= 1


def test_phase_keeps_faint_writing_that_the_others_lose(clean):
    strength = np.where(np.arange(clean.shape[1]) < 700, 0.2, 0.9)
    faded = effects.noise((245 - (255 - clean) * strength).astype(np.uint8), sigma=2)
    scores = {
        method: f_measure(binarise(faded, method, STROKE)[:, :680], clean[:, :680] < 128)
        for method in ("otsu", "sauvola", "phase")
    }
    assert scores["phase"] > 0.8
    assert max(scores["otsu"], scores["sauvola"]) < 0.5


def test_phase_leaves_out_blurred_show_through(clean):
    page = effects.noise(effects.show_through(clean, strength=0.2), sigma=2)
    bleed_through = (page < 235) & (cv2.erode(clean, np.ones((5, 5))) == 255)
    assert bleed_through.sum() > 5000
    assert binarise(page, "phase", STROKE)[bleed_through].mean() < 0.1


@pytest.mark.parametrize("method", ["niblack", "sauvola", "phase"])
def test_tiles_leave_no_seams(clean, method, monkeypatch):
    page = effects.noise(clean)
    whole = binarise(page, method, STROKE)
    monkeypatch.setattr(module, "TILE", 150)
    assert f_measure(binarise(page, method, STROKE), whole) > 0.999

"""Slips, pads, letterheads, torn leaves and ornaments. None is drawn by the network's renderer."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from arabprep import process
from synth import text
from synth.effects import noise, shadow
from synth.fonts import load_font
from synth.render import render_line, render_page
from synth.warps import warp

NASKH = "Noto Naskh Arabic"
PHRASES = [" ".join(sentence.split()[:3]) for sentence in text.ARABIC]


def written(size, rows):
    """Each row is its right end, its baseline and its size."""
    canvas = Image.new("L", size, 255)
    for (x, y, height), words in zip(rows, PHRASES, strict=False):
        face = load_font(NASKH, height)
        ImageDraw.Draw(canvas).text((x, y), words, 0, face, "rs", direction="rtl")
    return np.array(canvas)


def applied(page):
    return {step.name for step in page.steps if step.applied}


def test_the_lettering_of_a_cloth_is_no_line_and_does_not_bend_the_slip_on_it():
    slip = written((560, 640), [(480, 100, 44), *((500, 190 + 70 * n, 22) for n in range(6))])
    motto = np.pad(render_line("Sweet Home Coffee", font="DejaVu Serif", size=50).image, 30, "edge")
    cloth = warp(np.tile(motto, (12, 3)), "wave", "skew").image[200:1600, 200:1400]
    scene = ((0.3 + 0.7 * cloth[..., None] / 255) * (190, 120, 110)).astype(np.uint8)
    scene[380:1020, 320:880] = 20 + 0.85 * slip[..., None]
    page = process(noise(scene))
    assert len(page.lines) == 7
    assert "mesh" not in applied(page)


def test_the_table_of_a_creased_pad_is_no_figure_and_stands_upright_under_its_whole_heading():
    pad = written((900, 1200), [(885, 70, 52), (800, 290, 30), (800, 370, 30), (480, 370, 30)])
    pad[230:1120:80, 60:841] = pad[231:1121:80, 60:841] = pad[230:1111, 60:841:195] = 0
    bent = warp(np.pad(pad, 0), "fold", "perspective", strength=0.5)
    scene = np.pad(np.where(bent.paper > 128, 0.9 * bent.image + 15, 60), 150, constant_values=60)
    page = process(noise(shadow(scene.astype(np.uint8), strength=0.3)))
    assert "figure" not in [region.kind for region in page.regions]
    posts = page.warp.to_flat(
        bent.to_source([(60, 230), (60, 1110), (840, 230), (840, 1110)]) + 150
    )
    assert np.abs(posts[::2, 0] - posts[1::2, 0]).max() < 15
    heading = page.warp.to_flat(bent.to_source(np.argwhere(pad[:150] < 128)[:, ::-1]) + 150)
    assert (heading >= 0).all() and (heading < page.warp.size).all()


@pytest.mark.parametrize("step", [22, 34])
def test_the_lines_of_a_letterhead_at_different_heights_stay_apart(step):
    head = written((1100, 200), [(1020, 100, 30), (700, 100 + step, 30)])
    page = process(np.vstack([head, render_page(8, font=NASKH, size=30).image]))
    assert len(page.lines) == 10
    assert max(np.ptp(line.baseline[:, 1]) for line in page.lines) < 6


def test_a_dark_torn_leaf_with_slanting_lines_on_a_light_mount():
    leaf, rng = warp(render_page(8, size=40, width=900).image, "skew"), np.random.default_rng(0)
    depth = cv2.distanceTransform(np.pad(leaf.paper, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    whole = depth > 70 * cv2.resize(rng.random((14, 14)), depth.shape[::-1])
    grey = np.where(whole, 30 + 0.17 * leaf.image, 228).astype(np.uint8)
    assert len(process(noise(np.pad(grey, 260, constant_values=228), sigma=3)).lines) == 8


@pytest.mark.parametrize(("dash", "gap"), [(22, 14), (30, 30)])
def test_the_dashes_of_a_frame_are_no_digits(dash, gap):
    image = render_page(9, font=NASKH, size=34).image.copy()
    for side in image[40:-40, 36:39], image[40:-40, -39:-36], image.T[40:-40, 36:39]:
        side[np.arange(len(side)) % (dash + gap) < dash] = 0
    assert len(process(image).lines) == 9


def test_a_real_divider_is_no_sentence_and_grass_is_no_line(shared):
    assert not process(shared / "cases/drawing.jpg").lines
    page = process(shared / "corpus/unlabelled/oclc_792756327-v_1-i_1-p_024.jpg")
    middles = [page.warp.to_source(line.baseline).mean(axis=0) for line in page.lines]
    assert not [y for _, y in middles / np.array(page.warp.source_size) if 0.545 < y < 0.575]


def test_a_broken_rule_over_the_notes_is_no_number_and_no_lost_writing(shared):
    page = process(shared / "corpus/scans/buldan439.jpg")
    assert min(line.height for line in page.lines) > 0.4 * page.lines[0].height
    assert not page.warnings

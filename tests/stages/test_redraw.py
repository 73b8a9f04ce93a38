"""Pages that are drawn for an engine's own layout, read by the real Tesseract with no option."""

import json
import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hosts import bent_page, cer, dotted_page, encoded, run
from PIL import Image

import arabprep
from arabprep import pipeline
from arabprep.formats.png import flat_dpi, sensible_dpi
from arabprep.lines.spacing import spaced_pieces
from arabprep.page import Region
from synth.render import render_page

FOR_TESSERACT = arabprep.Options(level="page", for_engine="tesseract")


def plain_tesseract(image):
    command = ["tesseract", "-", "-", "-l", "ara"]
    return subprocess.run(command, input=encoded(image), capture_output=True).stdout.decode()


def ink_in_source(page):
    """The area of the page's ink, in pixels of the source."""
    shrinking = sensible_dpi(None, page.warp.source_size) / flat_dpi(None, page.warp)
    return (page.image < 128).sum() * shrinking**2


@pytest.fixture(scope="module")
def large():
    return dotted_page()


def test_tesseract_no_longer_drops_rows_of_large_writing(large, tmp_path):
    Image.fromarray(large.image).save(tmp_path / "a.png", dpi=(400, 400))
    run("dewarp", tmp_path / "a.png", "--for", "tesseract", "-o", tmp_path / "out", "-j", 1)
    with Image.open(tmp_path / "out/a.png") as drawn:
        assert cer(plain_tesseract(drawn), large.text) < 6
        assert drawn.width / drawn.info["dpi"][0] == pytest.approx(1900 / 400, rel=0.2)
    assert cer(plain_tesseract(large.image), large.text) > 12


def test_all_the_ink_is_drawn_once_and_leads_back_to_its_place():
    source = bent_page().image
    page = arabprep.process(source, FOR_TESSERACT)
    found = page.warp.to_source(np.argwhere(page.image < 64)[:, ::-1])
    x, y = np.rint(found).astype(int).T
    assert (cv2.erode(source, np.ones((3, 3)))[y, x] < 128).mean() > 0.99
    assert ink_in_source(page) == pytest.approx((source < 128).sum(), rel=0.1)


def test_the_halves_of_a_verse_are_read_across():
    halves = render_page(20, font="Noto Naskh Arabic", size=34, width=520, margin=70)
    rows = [line.text for line in halves.lines]
    first, second = (
        render_page(rows[n::2], font="Noto Naskh Arabic", size=34, width=520, margin=70).image
        for n in (0, 1)
    )
    poem = np.hstack([second, first])
    page = arabprep.process(poem, replace(FOR_TESSERACT, columns="across", split=False))
    assert cer(plain_tesseract(page.image), halves.text) < 8
    assert cer(plain_tesseract(poem), halves.text) > 30


@pytest.mark.parametrize("kept_as", [None, "figure", "unread"])
def test_what_is_in_no_line_stays_only_as_a_figure_or_as_writing(kept_as, monkeypatch):
    source = np.pad(render_page(5, width=700).image, ((0, 200), (0, 0)), constant_values=255)
    source = cv2.cvtColor(source, cv2.COLOR_GRAY2RGB)
    cv2.circle(source, (350, len(source) - 130), 60, (200, 0, 0), 5)
    corners = np.array([(-80, -80), (80, -80), (80, 80), (-80, 80)]) + np.array(
        [350, len(source) - 130]
    )
    segment = pipeline.segment

    def segment_with_ring(*arguments):
        page = segment(*arguments)
        ring = page.warp.to_flat(corners)
        text = [each for each in page.regions if each.polygon[:, 1].max() < ring[:, 1].min()]
        figures = [Region(kind="figure", polygon=ring)] * (kept_as == "figure")
        return replace(page, regions=(*text, *figures), unread=(ring,) * (kept_as == "unread"))

    monkeypatch.setattr(pipeline, "segment", segment_with_ring)
    page = arabprep.process(source, replace(FOR_TESSERACT, colour=True))
    red = page.image[..., 0] > page.image[..., 1].astype(int) + 100
    assert (red.sum() > 1000) == bool(kept_as)
    assert ("whole page" in page.steps[-1].detail) == (kept_as == "unread")


def test_a_figure_in_the_side_margin_is_no_piece():
    page = arabprep.process(render_page(4, width=900, margin=200).image)
    strip = np.array([(10, 100), (40, 100), (40, 500), (10, 500)], float)
    counts = []
    for outline in (strip, strip + np.array([400, 0])):
        own = replace(page, regions=(*page.regions, Region(kind="figure", polygon=outline)))
        counts.append(len(spaced_pieces(own, page.image, 1)))
    assert counts[0] == len(spaced_pieces(page, page.image, 1)) == counts[1] - 1


def test_each_page_of_a_spread_is_drawn_by_itself():
    pages = [render_page(9, seed=n, font="Noto Naskh Arabic", size=34, width=800) for n in (1, 2)]
    spine = np.full((len(pages[0].image), 14), 90, np.uint8)
    page = arabprep.process(np.hstack([pages[1].image, spine, pages[0].image]), FOR_TESSERACT)
    for leaf, own in zip(page.leaves, pages, strict=True):
        assert cer(plain_tesseract(leaf), own.text) < 8


@pytest.mark.parametrize("engine", ["tesseract", "kraken"])
def test_a_blank_page_stays_as_it_is(engine):
    blank = np.full((600, 400), 255, np.uint8)
    page = arabprep.process(blank, replace(FOR_TESSERACT, for_engine=engine))
    assert np.array_equal(page.image, blank)


def test_eval_measures_the_same_route(large, tmp_path):
    Image.fromarray(large.image).save(tmp_path / "a.png")
    (tmp_path / "a.gt.txt").write_text(large.text, "utf-8")
    run("eval", tmp_path / "a.png", "--for", "tesseract", "--json", tmp_path / "r.json", "-j", 1)
    (page,) = json.loads((tmp_path / "r.json").read_bytes())["pages"]
    drawn = arabprep.process(large.image, FOR_TESSERACT).image
    assert cer(page["after"]["text"], plain_tesseract(drawn)) < 0.5
    assert page["steps"][-1]["name"] == "for tesseract"
    assert page["gain"] > 5


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        ("dewarp --no-dewarp -o out", "Leave out --no-dewarp"),
        ("eval --engine builtin", "Leave out --engine builtin"),
        ("eval --ablate", "Leave out --ablate"),
    ],
)
def test_what_does_not_go_with_it_is_named(call, remedy, samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert remedy in run(*call.split(), samples, "--for", "tesseract", status=2).output

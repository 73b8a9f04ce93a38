"""Pages as they really come: on a carpet, in a frame, on squared paper, beside another page."""

import cv2
import numpy as np
import pytest
from hosts import cer

from arabprep import (
    EngineSettings,
    MissingDependencyError,
    Options,
    load_engine,
    process,
    recognise,
)
from arabprep.pagemap import network, writing
from arabprep.stages import layout
from synth.effects import noise
from synth.render import render_line, render_page
from synth.scenes import GROUNDS, cluttered_photo
from synth.stationery import framed, on_squared_paper, ruled_form, worm_eaten
from synth.text import URDU

FONT = "Noto Naskh Arabic"


@pytest.fixture(scope="module")
def engine():
    return load_engine("tesseract")


def corners_of(image):
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * (np.array(image.shape[1::-1]) - 1.0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("kind", ["prose", "form"])
def test_a_sheet_on_any_ground_is_cropped_and_squared(kind, ground, seed):
    sheet = render_page(16, seed=seed, font=FONT) if kind == "prose" else ruled_form(seed=seed)
    photo = cluttered_photo(sheet.image, ground, seed=seed)
    page = process(photo.image)
    corners = page.warp.to_flat(photo.to_source(corners_of(sheet.image)))
    assert np.abs(corners - corners_of(page.image)).max() < 0.03 * max(page.warp.size)
    assert len(page.lines) == len(sheet.lines)
    assert not page.warnings


def test_tiny_writing_under_a_large_title_is_seen():
    body = render_page(70, size=14, width=1500, font=FONT).image
    title = render_line("تاريخ المدينة القديمة", size=90, font=FONT).image
    top = np.pad(title, ((40, 0), (300, 1200 - title.shape[1])), constant_values=255)
    assert len(process(np.vstack([top, body])).lines) == 71


@pytest.mark.parametrize(("size", "motif", "petals"), [(30, 50, 6), (36, 70, 8), (48, 64, 12)])
def test_an_ornamental_frame_is_not_read(engine, size, motif, petals):
    text = render_page(7, seed=size, size=size, font=FONT, margin=50)
    page = recognise(process(framed(text.image, motif=motif, petals=petals)), engine)
    assert len(page.lines) == 7
    assert cer(page.text, text.text) < 4


@pytest.mark.parametrize(("size", "square"), [(28, 20), (36, 30), (44, 50)])
def test_squared_paper_is_not_read(engine, size, square):
    text = render_page(7, seed=size, size=size, font=FONT)
    page = recognise(process(noise(on_squared_paper(text.image, square=square))), engine)
    assert cer(page.text, text.text) < 4


@pytest.mark.parametrize("colour", [(175, 175, 175), (240, 170, 30), (120, 200, 240)])
def test_grey_and_coloured_lines_among_black_ones_are_read(engine, colour):
    text = render_page(8, font=FONT)
    image, rows = np.dstack([text.image] * 3), np.s_[235:440]
    image[rows] = 255 - (255 - image[rows]) * (1 - np.array(colour) / 255)
    assert cer(recognise(process(image), engine).text, text.text) < 3


def test_writing_on_dark_papyrus_is_kept():
    text = render_page(10, font=FONT).image
    fibres = cv2.resize(np.random.default_rng(0).normal(1, 0.07, (150, 12)), text.shape[::-1])
    image = (0.5 + text / 510) * fibres
    assert len(process(noise((image[..., None] * (110, 80, 45)).astype(np.uint8))).lines) == 10


@pytest.mark.parametrize("seed", range(4))
def test_worm_holes_are_no_lines(seed):
    text = render_page(10, seed=seed, margin=200, width=1300).image
    assert len(process(noise(worm_eaten(text, seed=seed))).lines) == 10


@pytest.mark.parametrize(("size", "leading"), [(34, 1.7), (48, 1.8), (70, 1.6), (40, 2.6)])
def test_nastaliq_keeps_its_lines_and_is_not_turned(size, leading):
    style = {"font": "Noto Nastaliq Urdu", "width": 20 * size, "margin": 2 * size}
    text = render_page(7, seed=size, sentences=URDU, size=size, leading=leading, **style)
    page = process(text.image)
    assert len(page.lines) == 7
    assert not any(step.applied for step in page.steps if step.name in ("orient", "mesh"))


def beside_a_spine(page, outer):
    """`outer` beyond a spine's shadow at the right, with the white rim that a scanner leaves."""
    image = np.hstack([page, outer, np.full((len(page), 30), 255, np.uint8)]).astype(float)
    return (
        image * (1 - 0.4 * np.exp(-np.abs(np.arange(image.shape[1]) - page.shape[1]) / 25))
    ).astype(np.uint8)


@pytest.mark.parametrize("rows", [2, 14])
@pytest.mark.parametrize("flip", [False, True])
def test_the_strip_of_the_facing_page_is_neither_shown_nor_read(rows, flip):
    main, facing = (render_page(14, seed=seed).image for seed in (1, 2))
    facing[int(100 + rows * 36 * 1.9) :] = 255
    image = beside_a_spine(main, facing[:, :190])
    if flip:
        image = beside_a_spine(main[:, ::-1], facing[:, :-190:-1])[:, ::-1]
    page = process(image)
    assert len(page.lines) == 14
    assert page.warp.size[0] < main.shape[1] + 40


def test_a_marginal_note_near_the_edge_stays():
    image = render_page(14, width=1300, margin=200).image.copy()
    note = render_line("حاشية مهمة", size=28, margin=0).image
    for top in (300, 345):
        image[top : top + len(note), -25 - note.shape[1] : -25] = note
    assert len(process(image).lines) == 16


def test_writing_that_ends_in_no_line_is_reported_and_left_to_the_engine(engine, monkeypatch):
    text, find = render_page(8, font=FONT), layout.find_lines
    monkeypatch.setattr(
        layout,
        "find_lines",
        lambda *given: sorted(find(*given), key=lambda line: line.baseline[0, 1])[2:],
    )
    page = process(text.image)
    assert len(page.lines) == 6
    assert "left out at the top" in page.warnings[0]
    page = recognise(page, engine)
    assert "by itself" in page.warnings[1]
    assert cer(page.text, text.text) < 4


def test_a_page_on_which_nothing_is_seen_is_reported_and_left_to_the_engine(monkeypatch):
    monkeypatch.setattr(writing, "find_baselines", lambda maps: [])
    text = render_page(8, font=FONT)
    page = recognise(process(text.image), load_engine("tesseract", EngineSettings(psm=6)))
    assert "not blank" in page.warnings[0]
    assert [step.applied for step in page.steps if step.name == "lines"] == [False]
    assert cer(page.text, text.text) < 4


def test_a_blank_page_gets_no_warning():
    assert not process(noise(np.full((900, 700), 220, np.uint8))).warnings


def test_a_missing_network_is_named_with_a_remedy(monkeypatch):
    monkeypatch.setattr(network, "NETWORK", ("arabprep", "pagemap/gone.onnx"))
    with pytest.raises(MissingDependencyError, match=r"gone\.onnx of arabprep.*Install"):
        process(render_page(3).image, Options(level="page"))


def test_a_real_photo_is_read_from_its_title_to_its_last_line(shared, engine):
    page = recognise(process(shared / "corpus/photos/document0037.jpg"), engine)
    assert "حارس" in page.lines[0].text
    assert len(page.lines) >= 33
    assert page.warp.to_source(page.lines[-1].baseline)[:, 1].min() > 3150


@pytest.mark.parametrize(("name", "lines"), [("moc_test_5", 28), ("moc_train_1", 27)])
def test_close_handwriting_is_not_taken_for_one_band(shared, name, lines):
    assert abs(len(process(shared / f"corpus/handwriting/{name}.png").lines) - lines) <= 2


def test_a_crowded_line_that_passes_for_an_ornament_is_read_wider(shared):
    page = process(shared / "corpus/manuscripts/sbzb_schoemann_v_5-page_7.jpg")
    assert len(recognise(page, load_engine("builtin")).text.splitlines()) == 6

"""A photo comes out as its scan would: whole, straight, in proportion, and with its pictures."""

import cv2
import numpy as np
import pytest
from PIL import Image
from skimage import data

from arabprep import Options, Warp, process
from arabprep.formats.images.loading import as_scan
from arabprep.geometry import safety
from arabprep.lines.images import cut_line
from arabprep.pagemap import sheet as sheets
from arabprep.pipeline import CUT_OFF, process_for_reading
from synth.effects import noise
from synth.render import render_page
from synth.sheets.photo import SHAPES, photo_of, with_plate
from synth.sheets.things import scale_card

FONT = "Noto Naskh Arabic"
COLOUR = Options(level="page", colour=True)


def errors(page, photo, original):
    """The bend in thousandths of the diagonal, and the percent by which the proportions are off."""
    shares = np.dstack(np.meshgrid(*[np.linspace(0.08, 0.92, 12)] * 2)).reshape(-1, 2)
    places = shares * original.shape[1::-1]
    landed = page.warp.to_flat(photo.to_source(places))
    assert ((landed > 0) & (landed < page.warp.size)).all()
    fits = [np.polyfit(landed[:, axis], places[:, axis], 1) for axis in (0, 1)]
    misses = np.c_[tuple(np.polyval(fit, landed[:, n]) for n, fit in enumerate(fits))] - places
    bend = 1000 * np.hypot(*misses.T).mean() / np.hypot(*original.shape[:2])
    return bend, 100 * abs(np.log(fits[0][0] / fits[1][0]))


def colours_at(page, points):
    flat = page.warp.to_flat(points).astype(np.float32)
    return cv2.remap(page.image, flat[None], None, cv2.INTER_LINEAR)[0].astype(float)


def within(left, top, right, bottom):
    return np.mgrid[left:right:7, top:bottom:7].reshape(2, -1).T


@pytest.fixture(scope="module")
def plate():
    """A picture that no network has seen, over a few lines."""
    return with_plate(render_page(5, font=FONT).image, data.rocket(), margin=100)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_bent_page_with_a_picture_comes_out_straight_and_in_proportion(plate, shape):
    photo = photo_of(plate, shape)
    bend, proportions = errors(process(photo.image, COLOUR), photo, plate)
    assert bend < 5 and proportions < 4


def test_a_page_with_no_writing_is_flattened_by_its_edges():
    page = with_plate(np.full((100, 900), 255, np.uint8), np.rot90(data.rocket()), margin=100)
    photo = photo_of(page)
    assert errors(process(photo.image, COLOUR), photo, page)[0] < 6


def test_a_steep_view_keeps_the_proportions():
    page = render_page(16, font=FONT).image
    photo = photo_of(page, "flat", (-0.8, 0.3, 0.1))
    assert errors(process(photo.image, COLOUR), photo, page)[1] < 3


def test_the_focal_length_is_read_from_exif(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0xA405] = 26
    Image.new("RGB", (400, 300)).save(tmp_path / "a.jpg", exif=exif)
    assert as_scan(tmp_path / "a.jpg").focal == pytest.approx(26 / np.hypot(36, 24), rel=0.01)


@pytest.mark.parametrize("switch", ["mesh", "perspective"])
def test_the_switches_hold_for_a_photo_too(plate, switch):
    page = process(photo_of(plate).image, Options(level="page", **{switch: False}))
    assert [step.detail for step in page.steps if step.name == switch] == ["switched off"]


def test_a_picture_on_a_scan_keeps_its_tones_and_the_paper_turns_white(plate):
    scan = noise((plate * np.array([0.95, 0.93, 0.88])).astype(np.uint8), sigma=2)
    page, inside = process(scan, COLOUR), within(110, 110, 990, 690)
    assert page.warp.is_identity
    assert np.abs(colours_at(page, inside) - plate[inside[:, 1], inside[:, 0]]).mean() < 10
    assert colours_at(page, within(10, 10, 60, 1100)).mean() > 253


def test_a_page_that_is_only_read_is_drawn_once_and_gives_the_same_lines(plate, monkeypatch):
    photo, options = photo_of(plate).image, Options(level="line")
    shown, drawn, apply = process(photo, options), [], Warp.apply
    monkeypatch.setattr(Warp, "apply", lambda *given: drawn.append(given) or apply(*given))
    read = process_for_reading(photo, options)
    assert len(drawn) == 1 and not np.array_equal(read.image, shown.image)
    assert len(read.lines) == 5 and read.to_dict() == shown.to_dict()
    for one, other in zip(read.lines, shown.lines, strict=True):
        np.testing.assert_array_equal(cut_line(read, one).image, cut_line(shown, other).image)


@pytest.mark.parametrize("lamp", [(1, 0.8, 0.5), (0.6, 0.9, 1), (0.25, 0.4, 1)])
def test_paper_is_white_in_any_light(plate, lamp):
    photo = photo_of(plate, lamp=lamp)
    page = process(photo.image, COLOUR)
    assert colours_at(page, photo.to_source(within(30, 750, 80, 1150))).mean(axis=0).min() > 248
    inside = within(120, 120, 980, 680)
    found, true = colours_at(page, photo.to_source(inside)), plate[inside[:, 1], inside[:, 0]]
    assert np.corrcoef(found.mean(axis=1), true.mean(axis=1))[0, 1] > 0.9


def test_a_dark_bar_stays_on_the_page_and_the_engine_gets_its_line_dark_on_white():
    drawn = render_page(12, font=FONT)
    image = cv2.merge([drawn.image] * 3)
    bar = np.s_[95:165, 80:1020]
    image[bar] = 255 - image[bar] * (1 - np.array([30, 50, 110]) / 255)
    page = process(noise((image * 0.9).astype(np.uint8), sigma=2), Options(colour=True))
    assert np.abs(np.median(page.image[bar], axis=(0, 1)) - (30, 50, 110)).max() < 15
    assert len(page.lines) == 12
    assert np.median(cut_line(page, page.lines[0]).image) > 245


def test_a_colour_chart_beside_the_page_is_left_out():
    page = (render_page(18, font=FONT).image[..., None] * np.array([0.9, 0.85, 0.72])).astype("u1")
    scan = cv2.copyMakeBorder(page, 60, 330, 70, 70, cv2.BORDER_CONSTANT, value=(35, 35, 35))
    scan[-270:-90, 200:1010] = cv2.resize(scale_card(np.random.default_rng(1)), (810, 180))
    found = process(noise(scan, sigma=2), COLOUR)
    assert found.warp.size == pytest.approx(page.shape[1::-1], rel=0.03)


def test_a_spread_that_is_taller_than_wide_is_split():
    pages = [
        render_page(22, seed=n, font=FONT, size=30, width=560, margin=60).image for n in (0, 1)
    ]
    spread = np.hstack(pages) * (1 - 0.5 * np.exp(-np.abs(np.arange(1120) - 560) / 22))
    assert len(process(noise((0.93 * spread).astype(np.uint8), sigma=2), COLOUR).leaves) == 2


def misjudged(monkeypatch, photo, rows):
    """The page, when the outline is found to hold only these rows of the photo."""
    snap = sheets.snapped_to_edges

    def cut_short(outline, image):
        found, step = snap(outline, image)
        return found.clip(None, (np.inf, rows * len(image) / len(photo))), step

    monkeypatch.setattr(sheets, "snapped_to_edges", cut_short)
    return process(photo)


def test_writing_just_beyond_the_outline_widens_it(monkeypatch):
    photo = photo_of(render_page(16, font=FONT).image, "flat", (0, 0, 0))
    page = misjudged(monkeypatch, photo.image, photo.to_source([(500, 1050)])[0, 1])
    assert len(page.lines) == 16 and not page.warnings


def test_writing_that_is_still_cut_off_gets_a_warning(monkeypatch):
    image = np.vstack([render_page(count, font=FONT).image for count in (14, 2)])
    photo = photo_of(image, "flat", (0, 0, 0))
    page = misjudged(monkeypatch, photo.image, photo.to_source([(500, 1090)])[0, 1])
    assert len(page.lines) == 14 and CUT_OFF in page.warnings


def test_very_pale_writing_stays_on_the_page():
    image = render_page(10, font="Noto Sans Arabic Bold").image
    first = np.s_[90:165, 100:1000]
    strokes = image[first] < 30
    image[first] = 255 - (255 - image[first]) * 0.07
    page = process(noise((image * 0.8).astype(np.uint8), sigma=1), Options(level="page"))
    assert np.median(page.image[first][strokes]) < np.median(page.image[first]) - 10


def test_a_page_that_stays_bent_gets_a_warning(plate, monkeypatch):
    monkeypatch.setattr(safety, "MOST_STRETCH", 0.5)
    (warning,) = process(photo_of(plate).image, COLOUR).warnings
    assert "could not be flattened, as writing would be stretched" in warning


def test_gold_on_yellowed_paper_stays_gold():
    scan = (render_page(12, font=FONT).image[..., None] * np.array([0.75, 0.65, 0.48])).astype("u1")
    scan = cv2.copyMakeBorder(scan, 400, 0, 0, 0, cv2.BORDER_REPLICATE)
    scan[100:420, 110:990] = (140, 118, 72)
    page = process(noise(scan, sigma=2), COLOUR)
    red, _, blue = np.median(page.image[150:370, 200:900], axis=(0, 1))
    assert red < 215 and blue / red == pytest.approx(72 / 140, abs=0.05)
    assert np.median(page.image[:, :80], axis=(0, 1)).min() > 253


def test_a_long_receipt_from_a_steep_angle_is_square_to_its_sides():
    page = render_page(24, font=FONT, width=620, margin=60).image
    photo = photo_of(page, "flat", (-1.0, 0, 0))
    found = process(photo.image, COLOUR)
    assert errors(found, photo, page)[0] < 4 and not found.warnings

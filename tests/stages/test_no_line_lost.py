"""Small print, screenshots and newspapers: each kind of page that has lost lines."""

import json

import cv2
import numpy as np
import pytest
from hosts import arabprep_command, cer
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from arabprep import EngineSettings, Options, Word, load_engine, load_pixels, process, recognise
from arabprep.engines.fallback import with_missed_writing
from arabprep.lines import false_lines
from arabprep.lines.images import cut_line
from arabprep.pagemap import network, writing
from arabprep.pagemap.sheet import find_sheet
from synth import text
from synth.effects import noise
from synth.fonts import load_font
from synth.render import render_line, render_page
from synth.scenes import cluttered_photo, under_a_wall

NASKH, SANS = "Noto Naskh Arabic", "Noto Sans Arabic"
PHRASES = [" ".join(sentence.split()[:5]) for sentence in text.ARABIC]


def read(image, lang="ara"):
    engine = load_engine("builtin", EngineSettings(lang=lang))
    return recognise(process(image, Options(script=engine.script)), engine)


def write(canvas, at, row, size, fill=0, font=SANS, **more):
    face = load_font(font, size)
    ImageDraw.Draw(canvas).text(at, row, fill, face, "rs", direction="rtl", **more)


def justified(seed, lines, width, size=30):
    """A column whose lines all reach both of its sides."""
    drawn = render_page(lines, seed=seed, font=NASKH, size=size, width=width, margin=20)
    rows = []
    for row in drawn.text.splitlines():
        ink = render_line(row, font=NASKH, size=size, margin=0).image
        left, _, wide, _ = cv2.boundingRect(255 - ink)
        rows.append(cv2.resize(ink[:, left : left + wide], (width, round(1.5 * size))))
    return np.vstack(rows), drawn.text


def test_small_print_is_enlarged_in_the_one_resampling():
    drawn = render_page(14, font=NASKH, size=40)
    small = cv2.resize(drawn.image, None, fx=0.27, fy=0.27, interpolation=cv2.INTER_AREA)
    page = read(small)
    assert page.image.shape[1] > 1.5 * small.shape[1]
    assert (
        np.abs(
            page.warp.to_source([np.divide(page.warp.size, 2)]) - np.divide(small.shape[::-1], 2)
        ).max()
        < 15
    )
    assert len(page.lines) == 14
    assert cer(page.text, drawn.text) < 8
    assert process(small, Options(dewarp=False)).warp.is_identity


def test_writing_that_is_too_small_gets_a_warning():
    image = render_page(40, font=NASKH, size=40, width=2400).image
    tiny = cv2.resize(image, None, fx=0.12, fy=0.12, interpolation=cv2.INTER_AREA)
    assert process(tiny).warnings


def test_faint_dot_matrix_print_beside_bold_print_is_writing():
    canvas = Image.new("L", (900, 760), 255)
    for number, row in enumerate(PHRASES[:10]):
        write(canvas, (840, 80 + 66 * number), row, 34, font=SANS + " Bold" * (number % 2))
    image, (y, x) = np.array(canvas), np.indices((760, 900))
    faint = ((y - 38) // 66 % 2 == 0) & (image < 255)
    image[faint] = np.where((y % 3 < 2) & (x % 3 < 2), 150 + 0.41 * image, 255)[faint]
    page = read(noise(image))
    assert len(page.lines) == 10
    assert cer(page.text, " ".join(PHRASES[:10])) < 8


@pytest.mark.parametrize(
    ("ground", "own", "theirs"),
    [
        ("#ece5dd", ("#dcf8c6", "black"), ("white", "black")),
        ("white", ("#0a7cff", "white"), ("#e9e9eb", "black")),
        ("#101418", ("#005c4b", "white"), ("#2a3138", "white")),
    ],
)
def test_both_speakers_of_a_chat_are_read(ground, own, theirs):
    canvas = Image.new("RGB", (760, 1000), ground)
    for number, row in enumerate(PHRASES[:8]):
        (bubble, ink), right, top = (
            (own, theirs)[number % 2],
            730 - 200 * (number % 2),
            40 + 115 * number,
        )
        width = load_font(SANS, 28).getlength(row) + 50
        ImageDraw.Draw(canvas).rounded_rectangle((right - width, top, right, top + 76), 22, bubble)
        write(canvas, (right - 25, top + 47), row, 28, ink)
    assert cer(read(np.array(canvas)).text, " ".join(PHRASES[:8])) < 2


@pytest.mark.parametrize("seed", range(2))
def test_outlined_writing_on_a_picture(seed):
    colours = np.random.default_rng(seed).integers(20, 190, (7, 12, 3), np.uint8)
    canvas = Image.fromarray(cv2.resize(colours, (1200, 680), interpolation=cv2.INTER_CUBIC))
    for row, y in zip(PHRASES[2:4], (540, 615), strict=True):
        write(
            canvas, (950, y), row, 48, "white", SANS + " Bold", stroke_width=3, stroke_fill="black"
        )
    page = read(np.array(canvas))
    assert cer(page.text, " ".join(PHRASES[2:4])) < 4
    for line in page.lines:  # Tesseract reads what is left of the picture as letters
        assert np.mean(abs(cut_line(page, line).image - 190.0) < 45) < 0.05


def test_a_lone_sign_that_the_engine_finds_beside_our_lines_is_noise():
    page = process(render_page(3).image)
    corners = np.array([(5.0, 5), (25, 5), (25, 25), (5, 25)])
    words = [Word(polygon=corners, text=each, confidence=0.9) for each in ("5", "باب")]
    found = with_missed_writing(page, "5\nباب", words)
    assert [line.text for line in found.lines if line.text] == ["باب"]


def test_bold_black_writing_is_not_taken_for_light_writing():
    drawn = render_page(10, font="Scheherazade Bold", size=56, sentences=text.VOWELLED)
    page = process(cv2.erode(drawn.image, np.ones((3, 3))))
    assert len(page.lines) == 10
    assert page.image.mean() > 190


def test_a_short_page_on_a_wooden_desk():
    assert len(process(cluttered_photo(render_page(9).image, "wood").image).lines) == 9


def test_a_pitted_wall_makes_no_lines():
    drawn = render_page(20, font=NASKH, size=20, width=700)
    assert len(process(under_a_wall(drawn.image)).lines) == 20


def test_labels_are_read_beside_blanks_of_bold_dots():
    canvas, labels = Image.new("L", (1000, 800), 255), [row.split()[1] for row in PHRASES[:10]]
    for number, label in enumerate(labels):
        write(canvas, (940, y := 80 + 70 * number), label, 26, font="DejaVu Sans")
        for x in range(60, 925 - int(load_font("DejaVu Sans", 26).getlength(label)), 9):
            ImageDraw.Draw(canvas).ellipse((x, y - 6, x + 6, y), 0)
    assert cer(read(noise(np.array(canvas))).text, " ".join(labels)) < 8


@pytest.mark.parametrize("width", range(330, 430, 20))
def test_a_line_of_any_length_has_the_height_of_its_writing(width):
    page = process(render_page(8, font=NASKH, size=30, width=width, margin=50).image)
    heights = [line.height for line in page.lines]
    assert min(heights) > 0.7 * np.median(heights) > 15


def test_a_dark_torn_sheet_on_a_pale_ground():
    drawn, rng = render_page(7, font=NASKH, size=40, width=900), np.random.default_rng(0)
    rim = cv2.resize(rng.random((9, 12)), drawn.image.shape[::-1])
    depth = cv2.distanceTransform(np.pad(np.ones_like(drawn.image)[1:-1, 1:-1], 1), cv2.DIST_L2, 3)
    sheet = np.where(depth > 55 * rim, 25 + 0.2 * drawn.image, 235).astype(np.uint8)
    assert len(process(noise(np.pad(sheet, 500, constant_values=235), sigma=3)).lines) == 7


def test_a_column_of_lone_digits_is_a_line_for_each():
    canvas = Image.new("L", (900, 760), 255)
    for number in range(3):
        write(canvas, (840, 70 + 50 * number), PHRASES[number], 30)
    for number in range(6):
        write(canvas, (840, 300 + 40 * number), str(number + 2), 30, font="DejaVu Sans")
    found = read(np.array(canvas)).text.splitlines()[3:]
    assert [len(each) for each in found] == [1] * 6
    assert cer(" ".join(found), "2 3 4 5 6 7") < 10  # a lone digit has no context


@pytest.mark.parametrize("seed", range(2))
def test_no_line_crosses_a_broken_hairline_between_close_columns(seed):
    columns = [justified(seed + n, 16, 430) for n in range(3)]
    gutter = np.full((len(columns[0][0]), 13), 255, np.uint8)
    gutter[np.repeat(np.random.default_rng(seed).random(len(gutter) // 8) < 0.6, 8), 6] = 0
    body = np.hstack([part for image, _ in columns[::-1] for part in (gutter, image)][1:])
    page = read(np.pad(body, 70, constant_values=255))
    assert max(np.ptp(line.baseline[:, 0]) for line in page.lines) < 450
    assert cer(page.text, " ".join(own for _, own in columns)) < 4


def test_a_column_rule_that_fades_into_specks_still_parts_the_columns():
    columns = [justified(n, 20, 430) for n in range(2)]
    gutter = np.full((900, 11), 255, np.uint8)
    gutter[300:, 5] = gutter[np.arange(900) % 30 < 4, 5] = 0
    page = read(np.pad(np.hstack([columns[1][0], gutter, columns[0][0]]), 70, constant_values=255))
    assert max(np.ptp(line.baseline[:, 0]) for line in page.lines) < 450
    assert cer(page.text, " ".join(own for _, own in columns)) < 4


def test_a_picture_on_a_shaded_band_is_a_figure_and_the_band_is_read_before_the_columns():
    canvas = Image.new("L", (1400, 330), 255)
    canvas.paste(195, (60, 40, 1340, 300))
    for number in range(4):
        write(canvas, (560, 110 + 48 * number), PHRASES[number], 28, font=NASKH)
    band = np.array(canvas)
    band[60:280, 600:800] = cv2.resize(np.random.default_rng(0).uniform(0, 90, (9, 9)), (200, 220))
    (first, one), (second, two) = (justified(n, 12, 600) for n in range(2))
    gap = np.full((len(first), 60), 255, np.uint8)
    body = np.pad(np.hstack([second, gap, first]), ((20, 70), (70, 70)), constant_values=255)
    page = read(np.vstack([band, body]))
    assert [region.kind for region in page.regions].count("figure") == 1
    assert cer(page.text, " ".join([*PHRASES[:4], one, two])) < 4


@pytest.mark.parametrize("size", [44, 60, 76])
def test_large_vowel_marks_are_no_lines_and_no_leaders(size):
    drawn = render_page(8, sentences=text.VOWELLED, font="Amiri", size=size, width=24 * size)
    page = read(drawn.image)
    assert len(page.lines) == 8
    assert page.text.count("\u064e") > 0.92 * drawn.text.count("\u064e")


def test_a_full_page_lacks_no_paragraph():
    drawn = render_page(20, font=NASKH)
    assert cer(read(drawn.image).text, drawn.text) < 2


def test_a_masthead_is_one_line_and_takes_none_from_beside_it():
    canvas = Image.new("L", (1500, 420), 255)
    write(canvas, (1080, 290), "الاقتصاد", 200, font=NASKH + " Bold")
    for number in range(5):
        write(
            canvas, (1440, 110 + 48 * number), " ".join(PHRASES[number].split()[:3]), 26, font=NASKH
        )
    body = render_page(12, font=NASKH, size=26, width=1500).image
    page = read(np.vstack([np.array(canvas), body]))
    assert len(page.lines) == 18
    assert max(page.lines, key=lambda line: line.height).text == "الاقتصاد"


def test_a_line_holds_no_piece_of_a_broken_frame():
    column, truth = justified(0, 14, 800)
    image, rng = np.pad(column, 90, constant_values=255), np.random.default_rng(0)
    for x in 74, 905:
        image[70:-70, x : x + 2][np.repeat(rng.random(67) < 0.7, 10)] = 0
    page = read(image)
    assert cer(page.text, truth) < 1.5
    for line in page.lines:
        assert np.ptp(np.flatnonzero((cut_line(page, line).image < 128).any(axis=0))) < 808


@pytest.mark.parametrize("arabic_on_the_right", [True, False])
@pytest.mark.parametrize(("lang", "first"), [("ara+eng", "arabic"), ("eng+ara", "latin")])
def test_facing_columns_come_in_the_order_of_the_languages(lang, first, arabic_on_the_right):
    sides = [
        render_page(9, sentences=sentences, font=font, size=28, width=640).image
        for sentences, font in ((text.ENGLISH, "Noto Serif"), (text.ARABIC, NASKH))
    ]
    sides = [cv2.resize(side, (640, 620)) for side in sides]
    page = read(np.hstack(sides if arabic_on_the_right else sides[::-1]), lang)
    assert [line.script == first for line in page.lines] == [True] * 9 + [False] * 9


def test_what_cannot_be_read_is_counted_and_warned_of(monkeypatch):
    monkeypatch.setattr(false_lines, "PLAINLY_WRITTEN", -1)
    monkeypatch.setattr(false_lines, "is_readable", lambda *_, **__: next(line_classes))
    line_classes = iter([True, False, False, True, True])
    page = process(render_page(5).image)
    assert (len(page.lines), len(page.dropped_lines)) == (3, 2)
    assert any("could not be read" in warning for warning in page.warnings)


def test_the_record_counts_dropped_lines_and_inspect_draws_them(tmp_path):
    drawn = render_page(10, font=NASKH).image
    bleed_through = 255 - (255 - drawn[:, ::-1]) // 3
    cv2.imwrite(str(tmp_path / "a.png"), np.vstack([drawn, bleed_through]))
    arabprep_command("segment", tmp_path / "a.png", "-o", tmp_path / "out")
    assert json.loads((tmp_path / "out/arabprep-run.jsonl").read_text())["dropped_lines"] == 10
    arabprep_command("inspect", tmp_path / "a.png", "-o", tmp_path / "b.png", "--layers", "dropped")
    assert (cv2.imread(str(tmp_path / "b.png")) == (255, 0, 150)).all(axis=2).sum() > 20_000


@given(st.integers(1, 300), st.integers(1, 60))
def test_the_networks_tiles_are_bounded_and_cover_the_image_once(rows, columns):
    kept = []
    for tile, own in network._tiles(32 * rows, 32 * columns):
        seen = np.arange(32 * rows)[tile]
        assert len(seen) * 32 * columns < 1.7 * network.TILE_PIXELS and not len(seen) % 32
        kept += seen[::4][own].tolist()
    assert kept == list(range(0, 32 * rows, 4))


def test_a_sparse_form_on_a_speckled_desk_needs_few_looks(shared, monkeypatch):
    passes = []
    monkeypatch.setattr(
        writing, "forward_pass", lambda *given: passes.append(1) or network.forward_pass(*given)
    )
    image = load_pixels(shared / "corpus/photos/form00782.jpg")
    writing.find_writing(image, find_sheet(image))
    assert len(passes) <= 3


def test_the_small_labels_of_a_diagram_are_read_beside_large_text():
    canvas = Image.new("L", (1500, 1100), 255)
    for row in range(5):
        write(canvas, (1400, 120 + 110 * row), PHRASES[row], 64, font=NASKH)
    for n, (x, y) in enumerate(np.ndindex(3, 4)):
        write(canvas, (1400 - 450 * x, 720 + 90 * y), PHRASES[n % len(PHRASES)], 19)
    assert len(read(np.asarray(canvas)).lines) == 17

"""Kraken as an engine, with the demo model."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hosts import assert_on_their_words, bent_page, cer, command
from hypothesis import given
from hypothesis import strategies as st
from kraken.lib.segmentation import extract_polygons
from kraken.lib.util import is_bitonal
from kraken.models import load_models, write_safetensors
from kraken.tasks import RecognitionTaskModel
from PIL import Image

import arabprep
from arabprep import EngineSettings, Line, Page, Region, Warp
from arabprep.errors import TooSlowError
from arabprep_kraken import DEMO_MODEL, to_segmentation
from synth.render import render_page

SETTINGS = EngineSettings(model=DEMO_MODEL)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:kraken")


@pytest.fixture(scope="module")
def engine():
    return arabprep.load_engine("kraken", SETTINGS)


@pytest.fixture(scope="module")
def page():
    return arabprep.process(bent_page().image)


def page_of(baseline, polygon):
    line = Line(baseline=np.array(baseline, float), polygon=np.array(polygon, float), height=20)
    region = Region(kind="text", polygon=line.polygon, lines=(line,))
    image = np.full((100, 200), 255, np.uint8)
    return Page(image=image, warp=Warp.identity((200, 100)), regions=(region,))


def test_the_demo_model_is_small():
    assert DEMO_MODEL.stat().st_size < 3_000_000


@pytest.mark.parametrize("name", ["wave", "fold", "photo"])
def test_the_samples_are_read(engine, samples, name):
    read = arabprep.recognise(arabprep.process(samples / f"{name}.jpg"), engine)
    assert cer(read.text, (samples / f"{name}.gt.txt").read_text("utf-8")) < 6


def test_words_lie_on_the_users_image(engine, page):
    words = [word for line in arabprep.recognise(page, engine).lines for word in line.words]
    outlines = [(word.text, page.warp.to_source(word.polygon)) for word in words]
    boxes = [(text, (points.min(axis=0), points.max(axis=0))) for text, points in outlines]
    assert_on_their_words(boxes, bent_page().centres)
    assert all(0 < word.confidence <= 1 for word in words)


def test_lines_that_end_in_latin_or_a_number_are_in_logical_order(engine):
    lines = [
        "كتب المسافر في دفتره وصف الطرق garden",
        "وصلت القافلة إلى المدينة بعد رحلة 1945",
        "جلس التلاميذ حول الشيخ في reading room",
    ]
    rendering = render_page(lines, font="Amiri", size=40, width=900)
    read = arabprep.recognise(arabprep.process(rendering.image), engine)
    for found, truth in zip(read.text.splitlines(), lines, strict=True):
        assert found.split()[0] == truth.split()[0]
        assert cer(" ".join(found.split()[-2:]), " ".join(truth.split()[-2:])) < 20


def test_a_whole_image_is_read_with_krakens_own_segmenter(engine):
    narrow = render_page(14, font="Noto Naskh Arabic", width=440, margin=40)
    reading = engine.read_image(narrow.image)
    assert cer(reading.text, narrow.text) < 35  # its polygons cut off dots and letters
    assert 0 < reading.confidence <= 1


def test_a_blank_line_reads_as_nothing(engine):
    (reading,) = engine.read_lines(page_of([(5, 50), (6, 50)], [(4, 49), (7, 49), (7, 51)]))
    assert (reading.text, reading.words) == ("", ())


@given(st.integers(-5, 205), st.integers(0, 99), st.integers(0, 100))
def test_kraken_can_cut_any_line_however_short_or_near_the_edge(x, y, length):
    box = [(x - 9, y - 20), (x + length + 9, y - 20), (x + length + 9, y + 9), (x - 9, y + 9)]
    page = page_of([(x, y), (x + length, y)], box)
    ((cut, _),) = extract_polygons(Image.fromarray(page.image), to_segmentation(page))
    assert min(cut.size) > 0


def test_a_segmentation_keeps_order_regions_and_direction(page):
    segmentation = to_segmentation(page, "flat.png")
    levels = [line.baseline[0][1] for line in segmentation.lines]
    assert levels == sorted(levels)
    assert len(levels) == len(page.lines) == 7
    names = {region.id for regions in segmentation.regions.values() for region in regions}
    assert {line.regions[0] for line in segmentation.lines} == names
    assert (segmentation.imagename, segmentation.text_direction) == ("flat.png", "horizontal-rl")


def test_a_crash_and_a_timeout_are_errors(engine, page, monkeypatch):
    hurried = arabprep.load_engine("kraken", replace(SETTINGS, timeout=1e-9))
    with pytest.raises(TooSlowError, match="did not finish"):
        hurried.read_lines(page)
    monkeypatch.setattr(RecognitionTaskModel, "predict", lambda *_: 1 / 0)
    with pytest.raises(arabprep.EngineError, match="ZeroDivisionError"):
        engine.read_lines(page)


def test_a_file_that_is_no_model_is_named(samples):
    with pytest.raises(arabprep.MissingDependencyError, match=r"flat\.jpg is not a Kraken"):
        arabprep.load_engine("kraken", EngineSettings(model=samples / "flat.jpg"))


@pytest.mark.parametrize("model", [(), ("--model", "nonesuch.safetensors")])
def test_a_missing_model_exits_with_3_and_a_remedy(samples, model):
    call = [command("arabprep"), "ocr", samples / "flat.jpg", "--engine", "kraken", *model]
    done = subprocess.run(call, capture_output=True, text=True)
    assert done.returncode == 3
    assert "kraken get" in " ".join(done.stderr.split())


def test_a_missing_extra_exits_with_3_and_a_remedy(samples, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['kraken'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))  # hides Kraken from the workers too
    call = [command("arabprep"), "ocr", samples / "flat.jpg", "--engine", "kraken"]
    done = subprocess.run([*call, "--model", DEMO_MODEL], capture_output=True, text=True)
    assert done.returncode == 3
    assert '"arabprep[kraken]"' in done.stderr


@pytest.mark.parametrize("metadata", [{"seg_type": "bbox"}, {"one_channel_mode": "1"}])
def test_models_for_boxes_or_black_and_white_get_such_lines(page, metadata, tmp_path, monkeypatch):
    (net,) = load_models(DEMO_MODEL)
    net.user_metadata.update(metadata)
    path, seen, predict = tmp_path / "other.safetensors", {}, RecognitionTaskModel.predict
    write_safetensors([net], path)

    def watched(model, image, lines, config):
        seen.update(seg_type=lines.type, one_channel_mode="1" if is_bitonal(image) else "L")
        return predict(model, image, lines, config)

    monkeypatch.setattr(RecognitionTaskModel, "predict", watched)
    readings = arabprep.load_engine("kraken", EngineSettings(model=path)).read_lines(page)
    assert seen == {"seg_type": "baselines", "one_channel_mode": "L", **metadata}
    assert all(reading.words for reading in readings)


def test_notches_are_filled_but_a_neighbour_keeps_its_ground():
    comb = [(0, 20), (50, 20), (50, 40), (60, 40), (60, 20), (110, 20), (110, 40), (120, 40)]
    page = page_of([(0, 55), (190, 55)], [*comb, (120, 20), (190, 20), (190, 60), (0, 60)])
    tooth = page_of([(100, 9), (130, 9)], [(110, 0), (120, 0), (120, 40), (110, 40)])
    line, _ = to_segmentation(replace(page, regions=page.regions + tooth.regions)).lines
    outline = shapely.Polygon(line.boundary)
    assert outline.contains(shapely.Point(55, 30))
    assert not outline.contains(shapely.Point(115, 30))

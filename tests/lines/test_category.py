import json
import re
import subprocess
import sys
from itertools import cycle
from pathlib import Path

import cv2
import numpy as np
import pytest

from arabprep import EngineSettings, load_engine, process, recognise, to_page_xml
from arabprep_kraken import DEMO_MODEL
from synth.effects import photograph
from synth.lines.pen import Scribe
from synth.render import render_page

SUBWORD = re.compile("[^اأإآدذرزوؤةء]*[اأإآدذرزوؤةء]|.+")


def by_hand(lines, seed=0):
    """A page from the model of the pen."""
    rng, page = np.random.default_rng(seed), np.full((90 * lines + 120, 1200), 255, np.uint8)
    scribe, words = Scribe(rng), cycle(render_page(14).text.split())
    for y in range(120, len(page) - 60, 90):
        x = 1120.0
        while x > 220:
            for shape in filter(None, map(scribe.write, SUBWORD.findall(next(words)))):
                at = (x, y + rng.normal(0, 3))
                sloping = 3 * rng.normal([[1, -0.12], [-0.2, 1]], 0.08)
                strokes = [(at - each @ sloping).astype(np.int32) for each in shape.strokes]
                cv2.polylines(page, strokes, False, 0, 2, cv2.LINE_AA)
                x -= 3 * shape.width + 3
            x -= 12
    return page


@pytest.mark.parametrize("font", ["Amiri", "Noto Naskh Arabic", "Noto Sans Arabic"])
@pytest.mark.parametrize("lines", [3, 14])
def test_type_is_told_from_a_hand(font, lines):
    image = render_page(lines, font=font).image
    # Amiri revives a metal type, and may pass for one.
    assert process(image).category in ("printed", "early-printed")[: 1 + (font == "Amiri")]
    assert process(photograph(image).image).category != "handwritten"
    assert process(by_hand(lines + 5, len(font))).category == "handwritten"


def test_small_blurred_print_is_no_hand():
    image = photograph(render_page(12, font="Noto Sans Arabic").image).image
    small = cv2.resize(image, None, fx=0.3, fy=0.3, interpolation=cv2.INTER_AREA)
    assert process(small).category in ("printed", "early-printed")


def test_a_page_without_lines_has_no_category():
    assert process(np.full((200, 200), 255, np.uint8)).category is None


def test_a_hand_goes_to_our_reader_unless_tesseract_is_to_keep_it():
    found = process(by_hand(10))
    assert b'custom="category {type:handwritten;}"' in to_page_xml(found, "page.png")
    page = recognise(found, load_engine("tesseract"))
    assert page.text == recognise(found, load_engine("builtin")).text
    assert page.steps[-1].detail == "builtin"
    assert any("own reader" in warning for warning in page.warnings)
    kept = recognise(
        found, load_engine("tesseract", EngineSettings(handwriting_model=Path("none")))
    )
    assert kept.steps[-1].detail == "tesseract"
    assert any("--handwriting-model" in warning for warning in kept.warnings)


def test_a_mixed_archive_runs_in_one_pass(tmp_path):
    printed = render_page(8, font="Noto Naskh Arabic").image
    for name, image in (("hand", by_hand(8)), ("print", printed)):
        cv2.imwrite(str(tmp_path / f"{name}.png"), image)

    def texts(folder, *flags):
        command = [sys.executable, "-m", "arabprep", "ocr", *tmp_path.glob("*.png"), "-j1", *flags]
        subprocess.run([*command, "-o", tmp_path / folder], check=True, capture_output=True)
        return [
            (tmp_path / folder / f"{name}.txt").read_text("utf-8") for name in ("hand", "print")
        ]

    mixed = texts("mixed", "--handwriting-model", DEMO_MODEL)
    tesseract, kraken = texts("tesseract"), texts("kraken", "--engine", "kraken", "-m", DEMO_MODEL)
    assert mixed == [kraken[0], tesseract[1]]
    assert kraken[0] != tesseract[0]
    entries = map(
        json.loads, (tmp_path / "mixed/arabprep-run.jsonl").read_text("utf-8").splitlines()
    )
    assert sorted((e["category"], e["read_by"], e["warnings"]) for e in entries) == [
        ("handwritten", "kraken", []),
        ("printed", "tesseract", []),
    ]


@pytest.mark.parametrize(
    ("name", "category"),
    [
        ("print/muqtabas10-flat.png", "early-printed"),
        ("scans/buldan122.jpg", "printed"),
        ("manuscripts/sbb_glaser_96-page_5.jpg", "handwritten"),
        ("manuscripts/leipzig_vollers_393-page_2.jpg", "handwritten"),
        ("letters/YS_1D_073.jpg", "handwritten"),
        ("lithographs/Kitab_Huliyya_000052.jpg", "printed"),
    ],
)
def test_real_pages(shared, name, category):
    assert process(shared / "corpus" / name).category == category

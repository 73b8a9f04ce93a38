import json
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest

from arabprep import EngineSettings, load_engine, process, recognise, to_page_xml
from arabprep_kraken import DEMO_MODEL
from synth.effects import photograph
from synth.render import render_page


def by_hand(image, seed=0):
    """No two letters alike, and none quite on the line."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(image.shape, dtype=np.float32)
    for cell, strength in ((9, 1.3), (45, 3.5)):
        field = rng.normal(0, strength, (len(image) // cell, image.shape[1] // cell, 2))
        shifts = cv2.resize(
            field.astype(np.float32), image.shape[::-1], interpolation=cv2.INTER_CUBIC
        )
        x, y = x + shifts[..., 0], y + shifts[..., 1]
    return cv2.remap(image, x, y, cv2.INTER_LINEAR, borderValue=255)


@pytest.mark.parametrize("font", ["Amiri", "Noto Naskh Arabic", "Noto Sans Arabic"])
@pytest.mark.parametrize("lines", [3, 14])
def test_type_is_told_from_a_hand(font, lines):
    image = render_page(lines, font=font).image
    # Amiri revives a metal type, and may pass for one.
    assert process(image).category in ("printed", "early-printed")[: 1 + (font == "Amiri")]
    assert process(photograph(image).image).category != "handwritten"
    assert process(by_hand(image)).category == "handwritten"


def test_a_page_without_lines_has_no_category():
    assert process(np.full((200, 200), 255, np.uint8)).category is None


def test_a_hand_goes_to_our_reader_unless_tesseract_is_to_keep_it():
    found = process(by_hand(render_page(10).image))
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
    for name, image in (("hand", by_hand(printed)), ("print", printed)):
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
    ],
)
def test_real_pages(shared, name, category):
    assert process(shared / "corpus" / name).category == category

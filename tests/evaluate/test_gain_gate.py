"""The gain on samples/ must not fall, with either engine; and the gate can tell when it does.

Reading line by line undoes mild warps by itself. It is steep.jpg that needs dewarping most.
"""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from arabprep import EngineSettings, Options, load_engine
from arabprep.evaluate.gates import missed_gates
from arabprep.evaluate.measure import Plan, measure_page
from arabprep.evaluate.summary import Evaluation
from arabprep.evaluate.truth import find_truth
from arabprep.formats.images.loading import load_pixels
from arabprep_kraken import DEMO_MODEL

TESSERACT_GATE = ("--psm", "6", "--min-gain", "41", "--max-cer", "1.5")
KRAKEN_GATE = {"min_gain": 20, "max_cer": 3}


def gate_tesseract(samples, *flags):
    command = [sys.executable, "-m", "arabprep", "eval", samples, *TESSERACT_GATE, *flags]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def test_tesseract_keeps_its_gain(samples):
    done = gate_tesseract(samples)
    assert done.returncode == 0, done.stdout + done.stderr


def test_tesseract_misses_the_gate_without_dewarping(samples):
    done = gate_tesseract(samples, "--no-dewarp")
    assert done.returncode == 1
    assert "below --min-gain" in done.stderr and "above --max-cer" in done.stderr


@pytest.fixture(scope="module")
def gate_kraken(samples):
    """Kraken's own segmenter is slow, so it reads one page, once for both tests."""
    settings = EngineSettings(model=DEMO_MODEL)
    kraken, pixels = load_engine("kraken", settings), load_pixels(samples / "curl.jpg")
    alone = kraken.read_image(pixels)
    engine = SimpleNamespace(read_image=lambda _: alone, read_lines=kraken.read_lines)
    truth = find_truth([samples / "curl"], "lenient")

    def gate(options):
        page = measure_page(pixels, truth, engine, Plan(options=options), name="curl", source="")
        run = Evaluation(
            results=[page], engine="kraken", settings=settings, options=options, profile="lenient"
        )
        return missed_gates(run, **KRAKEN_GATE)

    return gate


def test_kraken_keeps_its_gain(gate_kraken):
    assert gate_kraken(Options()) == []


def test_kraken_misses_the_gate_without_dewarping_and_lines(gate_kraken):
    too_little_gain, too_many_errors = gate_kraken(Options(dewarp=False, level="page"))
    assert "below --min-gain" in too_little_gain and "above --max-cer" in too_many_errors

import json
import subprocess
import sys

from benchmarks.speed.peers import ROOT, by_condition, run_command


def test_peak_memory_is_the_commands_own_and_takes_in_its_children():
    child = [sys.executable, "-c", "data = b'x' * 200 * 2**20"]
    _, peak = run_command([sys.executable, "-c", f"import subprocess; subprocess.run({child})"])
    assert 200 < peak < 260
    assert run_command(["true"])[1] < 25


def test_conditions_come_from_names_and_flat_pages_are_not_distorted():
    rates = {"a-curl": 10, "b-curl": 20, "a-flat": 1, "wave": 60}
    assert by_condition(rates) == {"flat": 1, "curl": 15, "wave": 60, "distorted": 30}


def test_a_contender_is_scored_beside_tesseract(samples, tmp_path):
    flags = [
        "--pages",
        "f[ol][la][dt]",
        "--only",
        "arabprep-dewarp",
        "--only",
        "detector",
        "--json",
        tmp_path / "r.json",
    ]
    command = [sys.executable, "-m", "benchmarks", "peers", samples, *flags]
    table = subprocess.check_output(command, cwd=ROOT, text=True)
    scores = json.loads((tmp_path / "r.json").read_bytes())["scores"]
    assert scores["arabprep-dewarp"]["cer"]["fold"] < 10 < scores["tesseract"]["cer"]["fold"]
    assert "| arabprep-dewarp |" in table
    assert scores["detector"]["cer"]["flat"] < 10  # a fair peer, where lines are straight


def test_flat_images_are_measured_beside_the_untouched_photo(shared, tmp_path):
    flags = [
        "--pages",
        "*13564-curled*",
        "--only",
        "arabprep-dewarp",
        "--json",
        tmp_path / "r.json",
    ]
    command = [sys.executable, "-m", "benchmarks", "peers", shared / "corpus/sheets", *flags]
    assert "| bend " in subprocess.check_output([*command, "-l", "eng"], cwd=ROOT, text=True)
    scores = json.loads((tmp_path / "r.json").read_bytes())["scores"]
    (photo,), (flat,) = (scores[n]["sheets"].values() for n in ("tesseract", "arabprep-dewarp"))
    kept, bend, words = 0, 1, 4
    assert flat[kept] > 0.99 and flat[bend] < photo[bend] / 3 and flat[words] > photo[words]

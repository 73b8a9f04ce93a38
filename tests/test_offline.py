"""No entry point leaves a file in the user's home folder, or opens a connection."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from hosts import bent_page, command
from PIL import Image

ROOT = Path(__file__).parents[1]
MODULES = sorted({each.module for each in metadata.distribution("arabprep").entry_points})
# The runtime's uploader is native code, which only the system's calls give away. Each is refused.
CALLS = "connect,sendto,sendmsg,sendmmsg"
STRACE = f"strace -f -qq --seccomp-bpf -e trace={CALLS} -e inject=connect:error=ENETUNREACH -o"
INHERITED = "PATH", "PYTHONPATH", "LANG", "TESSDATA_PREFIX", "OMP_THREAD_LIMIT"
LIBRARY = "import arabprep; assert arabprep.process('a.png').lines"
RUNS = {
    "workers": "arabprep ocr a.png b.png -o out --engine builtin -j 2",
    "index": "arabprep index a.png -o out",
    "tesseract": "arabprep-tesseract a.png out -l ara",
    "ocrmypdf": "ocrmypdf -l ara --dewarp --output-type pdf --optimize 0 a.png out",
    "kraken": "kraken -i a.png out.png dewarp",
    "ocrd": "ocrd-arabprep-segment -I IMG -O out",
}


def assert_leaves_no_trace(folder, *call):
    if not shutil.which("strace"):
        pytest.skip("strace is not installed")
    (home := folder / "home").mkdir()
    # A new user's shell: it has not our switch, nor a sign of CI, which the runtime may heed.
    environment = {name: os.environ[name] for name in INHERITED if name in os.environ}
    done = subprocess.run(
        [*STRACE.split(), folder / "calls", *call],
        cwd=folder,
        env={**environment, "HOME": str(home)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert [str(each.relative_to(home)) for each in home.rglob("*") if each.is_file()] == []
    assert [row for row in (folder / "calls").read_text().splitlines() if "AF_INET" in row] == []


@pytest.fixture
def folder(tmp_path):
    for name in "a.png", "b.png":
        Image.fromarray(bent_page().image).save(tmp_path / name, dpi=(300, 300))
    return tmp_path


@pytest.mark.parametrize("name", RUNS)
def test_a_command_sends_and_stores_nothing(folder, name):
    if name == "ocrd":
        from ocrd import Resolver

        space = Resolver().workspace_from_nothing(str(folder))
        space.add_file(
            "IMG", file_id="a", page_id="P1", mimetype="image/png", local_filename="a.png"
        )
        space.save_mets()
    program, *arguments = RUNS[name].split()
    assert_leaves_no_trace(folder, command(program), *arguments)
    assert list(folder.glob("out*"))


def test_nor_does_the_library(folder):
    assert_leaves_no_trace(folder, sys.executable, "-c", LIBRARY)


@pytest.mark.parametrize("module", [*MODULES, "arabprep.batch.worker", "arabprep.web.app"])
def test_loading_an_entry_point_silences_the_runtime_whoever_imports_it_next(tmp_path, module):
    assert_leaves_no_trace(tmp_path, sys.executable, "-c", f"import {module}, onnxruntime")


def test_no_script_of_ours_imports_the_runtime_before_the_switch():
    folders = "adapters", "benchmarks", "synth", "tests", "training"
    for path in (each for name in folders for each in (ROOT / name).rglob("*.py")):
        before, found, _ = path.read_text("utf-8").partition("import " + "onnxruntime")
        assert not found or "ORT_DISABLE_TELEMETRY" in before, path

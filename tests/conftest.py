import compileall
import gc
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from arabprep.batch.worker import KEEP_FREED_MEMORY, THREAD_LIMITS

# The tests run side by side, so each gets one thread, as a batch's workers do.
os.environ |= KEEP_FREED_MEMORY | dict.fromkeys(THREAD_LIMITS, "1")
# Most of them start programs, which spend less time on page faults with large pages.
os.environ["GLIBC_TUNABLES"] = "glibc.malloc.hugetlb=1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
SLOW_FOLDERS = {"web", "teaching", "adapters", "evaluate", "cli", "batch"}


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)
    gc.freeze()  # or each collection would walk through all of PyTorch and Kraken


@pytest.fixture(scope="session")
def shared():
    """The measuring material beside the checkout, which belongs to others and is not shipped."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpus").is_dir():
        pytest.skip("the measuring corpus (../shared) is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no Chromium on PATH: install it, or name a browser in $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """A PYTHONPATH under which our commands are those of the release 1f4b614."""
    return unpacked("1f4b614", tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def last_released(tmp_path_factory):
    """The same for 1ce2028."""
    return unpacked("1ce2028", tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def editor_released(tmp_path_factory):
    """The same for 9134da4, the first with a layout editor."""
    return unpacked("9134da4", tmp_path_factory.mktemp("released"))


def unpacked(release, folder):
    command = ["git", "archive", release, "arabprep", "adapters"]
    if (archive := subprocess.run(command, capture_output=True, cwd=ROOT)).returncode:
        pytest.skip("the earlier release is only in the project's git history")
    subprocess.run(["tar", "x", "-C", folder], input=archive.stdout, check=True)
    compileall.compile_dir(folder, quiet=1)
    return os.pathsep.join(map(str, (folder, folder / "adapters")))

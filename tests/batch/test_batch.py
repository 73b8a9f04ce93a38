"""Finding pages, and running them in workers that may hang or die."""

import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from arabprep import ArabprepError
from arabprep.batch.inputs import find_pages
from arabprep.batch.runners import TASKS_PER_WORKER, Execution, in_order, open_runner
from arabprep.batch.worker import THREAD_LIMITS
from arabprep.formats.atomic import write_atomic


@pytest.fixture(scope="module")
def runner():
    with pytest.MonkeyPatch.context() as patch:
        for name in THREAD_LIMITS:  # the workers must set their own
            patch.setenv(name, "2")
        with open_runner(Execution(jobs=2)) as opened:
            yield opened


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def names(runner, *inputs, **options):
    return [page.name for page in find_pages(inputs, runner, **options)]


def test_folders_are_mirrored_in_natural_order_without_sidecars(tmp_path, runner):
    touch(tmp_path, "p10.PNG", "p2.jpg", "p2.gt.txt", "p2.xml", "._p2.jpg", "Thumbs.db")
    touch(tmp_path, "كتاب أول/ص ١٠.tif", "كتاب أول/ص ٩.tif", "__MACOSX/p2.jpg", "out/p2.png")
    (tmp_path / "loop").symlink_to(tmp_path)
    found = names(runner, tmp_path, tmp_path / "p2.jpg", exclude=tmp_path / "out")
    assert found == ["p2", "p10", "كتاب أول/ص ٩", "كتاب أول/ص ١٠"]


def test_our_own_images_beside_the_inputs_are_not_inputs(tmp_path, runner):
    touch(tmp_path, "p.jpg", "p.flat.png", "p.source.png", "p.crops/r1l2.png")
    assert names(runner, tmp_path, exclude=tmp_path) == ["p"]


def test_namesakes_are_told_apart(tmp_path, runner):
    touch(tmp_path, "a/1.png", "a/2.png", "a/2.jpg", "b/1.png", "b/3.png", "b/3.1.png")
    found = names(runner, tmp_path / "a", tmp_path / "b")
    assert found == ["a/1", "2_jpg", "2_png", "b/1", "3.1_2", "3"]


def test_pages_are_numbered_and_a_damaged_file_keeps_its_place(tmp_path, runner):
    blank = Image.new("L", (8, 8))
    blank.save(tmp_path / "book.tif", save_all=True, append_images=[blank])
    blank.save(tmp_path / "single.pdf")
    (tmp_path / "cut.pdf").write_bytes(b"%PDF-1.4")
    pages = find_pages([tmp_path], runner)
    found = [(page.name, page.page, bool(page.error)) for page in pages]
    assert found == [
        ("book-0001", 0, False),
        ("book-0002", 1, False),
        ("cut", None, True),
        ("single", None, False),
    ]


@given(
    files=st.sets(
        st.tuples(
            st.sampled_from(["x/", "y/", "x/y/", "y/x/"]),
            st.sampled_from(["p", "P", "p_png", "p_2", "p.1", "p.flat"]),
            st.sampled_from([".png", ".PNG", ".jpg"]),
        ).map("".join),
        min_size=2,
    )
)
def test_no_two_inputs_share_an_output(files, tmp_path_factory, runner):
    folder = tmp_path_factory.mktemp("namesakes")
    touch(folder, *files)
    found = names(runner, *sorted(folder.iterdir()))
    outputs = [f"{name}{end}".lower() for name in found for end in (".png", ".1.png", ".flat.png")]
    assert len(set(outputs)) == 3 * len(list(folder.rglob("*.*")))


def behave(how):
    """Runs in a worker."""
    if how == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif how == "bug":
        raise KeyError(how)
    elif how == "warn":
        print("a library's chatter")
        warnings.warn("faint", stacklevel=1)
    elif how == "threads":
        import cv2

        return cv2.getNumThreads(), os.environ["OMP_THREAD_LIMIT"]
    return how


def test_a_crash_or_a_bug_fails_only_its_own_item(runner):
    items = ["a", "crash", "b", "bug", "warn", "threads"]
    a, crash, b, bug, warn, threads = (o for _, o in in_order(runner.map(behave, items)))
    assert (a.value, b.value, warn.value, warn.warnings) == ("a", "b", "warn", ("faint",))
    assert "worker died (Killed" in str(crash.error)
    assert "internal error in behave" in str(bug.error)
    assert threads.value == (1, "1")


def test_items_are_drawn_only_as_workers_need_them(runner):
    supply = iter(range(1000))
    next(runner.map(abs, supply))
    assert next(supply) == 2 * TASKS_PER_WORKER


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def stubborn_engine(pid_file):
    """A command that hangs, and takes no notice of being asked to stop."""
    return ["sh", "-c", 'trap "" INT; echo $$ > "$0"; exec sleep 600', str(pid_file)]


def test_the_time_limit_ends_a_page_and_its_engine(tmp_path):
    commands = [stubborn_engine(tmp_path / "pid"), ["true"]]
    with open_runner(Execution(jobs=1, timeout=2)) as runner:
        (_, hung), (_, following) = in_order(runner.map(subprocess.call, commands))
    assert "not finished after 2 seconds" in str(hung.error)
    assert following.value == 0
    assert eventually(lambda: not is_running((tmp_path / "pid").read_text().strip()))


def test_workers_and_engines_do_not_outlive_a_killed_parent(tmp_path):
    pid_file = tmp_path / "pid"
    script = (
        "import subprocess, sys; from arabprep.batch.worker import Worker; "
        "Worker().call(subprocess.call, sys.argv[1:], None)"
    )
    with subprocess.Popen([sys.executable, "-c", script, *stubborn_engine(pid_file)]) as parent:
        assert eventually(lambda: pid_file.exists() and pid_file.read_text())
        parent.kill()
    assert eventually(lambda: not is_running(pid_file.read_text().strip()))


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    write_atomic(tmp_path / "page.txt", "قديم")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomic(tmp_path / "page.txt", "جديد")
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["قديم"]


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    touch(tmp_path, "file")
    with pytest.raises(ArabprepError, match=r"cannot write .*page\.txt"):
        write_atomic(Path(tmp_path, "file", "page.txt"), "")

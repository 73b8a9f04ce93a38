import os
import shutil
import subprocess
import sys
from pathlib import Path

from packaging.version import Version

from arabprep import version

ROOT = Path(__file__).parents[1]


def version_in(tree):
    script = "import runpy, sys; print(runpy.run_path(sys.argv[1])['find_version']())"
    command = [sys.executable, "-c", script, tree / "arabprep/version.py"]
    return Version(subprocess.check_output(command, text=True))


def test_a_later_commit_is_a_higher_version_in_a_clone_an_archive_and_an_sdist(tmp_path):
    tree = tmp_path / "clone"
    for folder in "arabprep", "adapters/arabprep_tesseract":
        (tree / folder).mkdir(parents=True)
        source = Path(version.__file__).read_text().replace(version.ARCHIVED, "$Format:" + "%ct$")
        (tree / folder / "version.py").write_text(source)
    shutil.copy(ROOT / ".gitattributes", tree)

    def git(*words, date=""):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        environment = {**os.environ, "GIT_COMMITTER_DATE": date}
        subprocess.run(["git", *who, *words], cwd=tree, env=environment, check=True)

    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "first", date="2026-12-31T23:00:00-05:00")
    first = version_in(tree)
    git("commit", "-qm", "second", "--allow-empty", date="2027-01-01T04:00:01Z")
    assert Version("0.2.20991231235959") < first < version_in(tree) == Version("0.3.20270101040001")

    git("archive", "-o", tmp_path / "archive.zip", "HEAD")
    shutil.unpack_archive(tmp_path / "archive.zip", tmp_path / "archive")
    assert version_in(tmp_path / "archive") == version_in(tree)
    (tree / "PKG-INFO").write_text("Metadata-Version: 2.4\nName: arabprep\nVersion: 0.3.7\n")
    assert version_in(tree) == Version("0.3.7")


def test_a_copy_without_its_history_is_as_late_as_its_files(tmp_path):
    for folder in "arabprep", "adapters/arabprep_tesseract":
        (tmp_path / folder).mkdir(parents=True)
    source = Path(version.__file__).read_text().replace(version.ARCHIVED, "$Format:" + "%ct$")
    (tmp_path / "arabprep/version.py").write_text(source)
    os.utime(tmp_path / "arabprep/version.py", (1_800_000_000,) * 2)
    assert version_in(tmp_path) == Version("0.3.20270115080000+nogit")

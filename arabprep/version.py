"""Our version: the series, and the time of the last commit, so that each later one is higher."""

import re
import subprocess
import time
from contextlib import suppress
from pathlib import Path

SERIES = "0.3"
ARCHIVED = "$Format:%ct$"  # `git archive` fills this in
ROOT = Path(__file__).parents[1]


def find_version() -> str:
    """That of an archive, an sdist, a clone, a bare copy or an installed wheel."""
    if ARCHIVED.isdigit():
        return _at(ARCHIVED)
    if (ROOT / "adapters" / "arabprep_tesseract").is_dir():  # a source tree, and not another's
        with suppress(OSError):
            if found := re.search(rb"(?m)^Version: (\S+)", (ROOT / "PKG-INFO").read_bytes()):
                return found[1].decode()
        with suppress(OSError, ValueError):
            command = ["git", "--git-dir", str(ROOT / ".git"), "log", "-1", "--format=%ct"]
            done = subprocess.run([*command, "--no-show-signature"], capture_output=True, text=True)
            return _at(done.stdout)
        return _of_files()
    from importlib import metadata  # slow to load

    try:
        return metadata.version("arabprep")
    except metadata.PackageNotFoundError:
        return _of_files()


def _of_files() -> str:
    """A bare copy names no commit, but is no later than its newest source file."""
    newest = max(each.stat().st_mtime for each in Path(__file__).parent.rglob("*.py"))
    return f"{_at(str(int(newest)))}+nogit"


def _at(seconds: str) -> str:
    return f"{SERIES}.{time.strftime('%Y%m%d%H%M%S', time.gmtime(int(seconds)))}"

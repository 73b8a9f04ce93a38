"""Where an index's files are, and whether they are still the same."""

import hashlib
import os
from pathlib import Path


def file_state(path: Path) -> str:
    """Size and time of change; empty if the file is gone."""
    try:
        return f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    except OSError:
        return ""


def file_digest(path: Path) -> str:
    """Of its content; empty if it cannot be read."""
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError:
        return ""
    return digest.hexdigest()


def as_near(path: Path, folder: Path) -> bytes:
    """The way from the index's `folder`, which holds when both move together."""
    try:
        return os.fsencode(Path(os.path.relpath(path, folder)).as_posix())
    except ValueError:  # on another drive
        return os.fsencode(path)


def located(near: bytes, origin: bytes, folder: Path) -> Path:
    """The file as seen from the index; or where it was, if the index has moved alone."""
    path, before = Path(os.path.normpath(folder / os.fsdecode(near))), Path(os.fsdecode(origin))
    return before if not path.is_file() and before.is_file() else path

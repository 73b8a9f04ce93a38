"""Detect whether a file has changed, by its size and time or by its content."""

import hashlib
from pathlib import Path


def file_state(path: Path) -> str:
    """The file's size and modification time as a string; empty if the file is gone."""
    try:
        return f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    except OSError:
        return ""


def file_digest(path: Path) -> str:
    """The SHA-256 of the file's content; empty if it cannot be read."""
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError:
        return ""
    return digest.hexdigest()

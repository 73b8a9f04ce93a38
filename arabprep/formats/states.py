"""Whether a file is still the same."""

import hashlib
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

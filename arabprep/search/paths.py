"""Paths relative to an index, so that it can be moved together with its images."""

import os
from pathlib import Path


def as_near(path: Path, folder: Path) -> bytes:
    """The path relative to the index's `folder`, as bytes."""
    try:
        return os.fsencode(Path(os.path.relpath(path, folder)).as_posix())
    except ValueError:  # on another drive
        return os.fsencode(path)


def located(near: bytes, origin: bytes, folder: Path) -> Path:
    """Resolve the relative path `near`; fall back to `origin` if the index has moved alone."""
    path, before = Path(os.path.normpath(folder / os.fsdecode(near))), Path(os.fsdecode(origin))
    return before if not path.is_file() and before.is_file() else path

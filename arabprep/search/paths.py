"""Where an index's files are."""

import os
from pathlib import Path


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

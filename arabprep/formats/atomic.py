"""Write files atomically, so that they appear whole or not at all."""

import hashlib
import io
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from arabprep.errors import ArabprepError, UsageError


def write_atomic(path: Path, content: bytes | str | BinaryIO) -> None:
    """Write text as UTF-8, bytes, or all of an open file to `path`, making its folder."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    source.seek(0)
    # The same name every time, so that writing a file again clears what a crash left of it.
    partial = path.parent / f".{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(source.read())
            return
        partial.unlink(missing_ok=True)
        with partial.open("xb") as file:
            shutil.copyfileobj(source, file)
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the name without the content
        partial.replace(path)
    except OSError as error:
        raise ArabprepError(
            f"cannot write {path}: {error.strerror}", "Check the folder's permissions and space."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def check_writable(path: Path) -> None:
    """Raise if `path` cannot be written, so that this shows before any long work."""
    if path.exists() and not path.is_file():
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        cause = f"cannot write {path}: {error.strerror}"
        raise UsageError(cause, "Check the folder and its permissions.") from error

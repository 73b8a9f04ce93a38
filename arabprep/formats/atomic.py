"""Files that appear whole or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from arabprep.errors import ArabprepError

PARTIAL_SUFFIX = ".arabprep-partial"


def write_atomic(path: Path, content: bytes | str, *, staging: Path | None = None) -> None:
    """Write `content` (text as UTF-8) to `path`, making its folder if need be.

    The bytes go first to a hidden file in `staging`, by default the folder of `path`. It has to be
    on the same file system.
    """
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    partial = (staging or path.parent) / f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(data)
            return
        with partial.open("xb") as file:
            file.write(data)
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

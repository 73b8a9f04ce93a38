"""Write outputs safely: only our own untouched file for the same input is ever replaced."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from arabprep.batch.inputs import InputPage
from arabprep.errors import ArabprepError
from arabprep.formats.atomic import write_atomic

BLOCK = 1 << 20  # bytes
LOCK_NAME = ".arabprep.lock"


def write_output(
    folder: Path, name: str, content: bytes | str | BinaryIO, source: InputPage
) -> None:
    """Write one of a page's files. Another's file of that name is kept as NAME.~1~, or the next."""
    path = folder / name
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if path.is_file() and not _may_go(path, name, data, source):
            backups = (path.with_name(f"{path.name}.~{number}~") for number in count(1))
            backup = path.rename(next(each for each in backups if not os.path.lexists(each)))
            warnings.warn(
                f"{path} was not our untouched output for this input, and is now {backup.name}",
                stacklevel=1,
            )
    except OSError as error:
        cause = f"cannot make a backup of {path}: {error.strerror}"
        raise ArabprepError(cause, "Move it away, or give -o another folder.") from error
    write_atomic(path, data)


def _may_go(path: Path, name: str, data: bytes | BinaryIO, source: InputPage) -> bool:
    status = path.stat()
    if (name, status.st_size, status.st_mtime_ns) in source.own:
        return True
    if isinstance(data, bytes):
        return status.st_size == len(data) and path.read_bytes() == data
    with path.open("rb") as old:
        same_size, _ = data.seek(0, os.SEEK_END) == status.st_size, data.seek(0)
        return same_size and all(
            old.read(BLOCK) == new for new in iter(lambda: data.read(BLOCK), b"")
        )


@contextmanager
def alone_in(folder: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Wait until no other run writes to the folder. The system frees a dead run's lock."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK_NAME)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            tell(f"waiting for another run that writes to {folder}")
            lock.acquire()
    except NotImplementedError:
        tell(f"warning: {folder} cannot be locked, so start no other run that writes to it")
    except OSError as error:
        cause = f"cannot write to {folder}: {error.strerror}"
        raise ArabprepError(cause, "Check the folder's permissions and space.") from error
    try:
        yield
    finally:
        # Removed while it is held: a waiting run then sees that its file is gone, and makes one.
        with suppress(OSError):
            (folder / LOCK_NAME).unlink()
        lock.release()

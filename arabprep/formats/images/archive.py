"""Pages in a ZIP or CBZ file. A member is only ever copied to a temporary name of our own."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from arabprep.errors import InputError
from arabprep.formats.images import limits
from arabprep.formats.images.names import PAGE_SUFFIXES, is_hidden, natural_key
from arabprep.formats.images.signatures import HEADER_BYTES, Container, container_of, holds_pages

ENCRYPTED = 1  # a bit of a member's flags


def list_members(path: Path) -> list[tuple[str, Container]]:
    """The name and kind of each image and PDF, in natural order."""
    members: list[tuple[str, Container]] = []
    with _open(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if len(entries) > limits.MAX_MEMBERS:
            raise InputError(f"{path} has more than {limits.MAX_MEMBERS:,} files", "Split it.")
        for entry in sorted(entries, key=lambda entry: natural_key(entry.filename)):
            name = PurePosixPath(entry.filename)
            if any(is_hidden(part) and part != ".." for part in name.parts):
                continue
            if entry.flag_bits & ENCRYPTED:
                raise InputError(f"{path} is encrypted", "Unpack it, and name the folder.")
            with archive.open(entry) as member:
                header = member.read(HEADER_BYTES)
            kind = container_of(header)
            if kind != "zip" and (holds_pages(header) or name.suffix.lower() in PAGE_SUFFIXES):
                members.append((entry.filename, kind))
    return members


@contextmanager
def unpacked(path: Path, name: str) -> Iterator[Path]:
    """A temporary copy of one member."""
    with _open(path) as archive, tempfile.TemporaryDirectory(prefix="arabprep-") as folder:
        # zipfile reads no further than the stated size, so that bounds the copy.
        limits.check_bytes(f"{name} in {path}", archive.getinfo(name).file_size)
        with archive.open(name) as member, (copy := Path(folder, "page")).open("wb") as file:
            shutil.copyfileobj(member, file)
        try:
            yield copy
        except InputError as error:
            cause = error.cause.replace(str(copy), f"{name} in {path}")
            raise type(error)(cause, error.remedy) from error


@contextmanager
def _open(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except NotImplementedError as error:
        cause = f"{path} is a ZIP file with a rare kind of compression"
        raise InputError(cause, "Unpack it, and name the folder.") from error

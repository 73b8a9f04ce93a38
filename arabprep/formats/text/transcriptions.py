"""Read a transcription from plain text, PAGE or ALTO, in whichever encoding it was saved."""

from pathlib import Path

from arabprep.errors import InputError
from arabprep.formats.documents.layout_file import LARGEST
from arabprep.formats.documents.transcripts import (
    Element,
    declared_encoding,
    parse,
    read_transcript,
)
from arabprep.formats.text.decoding import decode


def read_truth(path: Path, encoding: str | None = None) -> tuple[str, str]:
    """The text of a plain, PAGE or ALTO file, and the encoding that it was read in."""
    try:
        data = path.read_bytes()
    except OSError as error:
        cause = f"{path} cannot be opened: {error.strerror}"
        raise InputError(cause, "Check its permissions.") from error
    if path.suffix.lower() != ".xml":
        return decode(data, path, encoding)
    # Editors save XML in a new encoding and leave the old declaration, so the bytes decide.
    text, used = decode(data, path, encoding or declared_encoding(data))
    return read_transcript(text, path), used


def read_xml(path: Path) -> Element:
    """The root element of a PAGE or ALTO file, without its comments."""
    if path.stat().st_size > LARGEST:
        raise InputError(
            f"{path} is larger than {LARGEST >> 20} MB", "Export one file for each page."
        )
    data = path.read_bytes()
    return parse(decode(data, path, declared_encoding(data))[0], path)

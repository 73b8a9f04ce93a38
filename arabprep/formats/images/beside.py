"""Find the image that a transcription describes, with no decoder and no XML parser."""

import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from arabprep.errors import InputError
from arabprep.formats.images.names import PAGE_SUFFIXES
from arabprep.formats.images.signatures import holds_pages, read_header

XML_KINDS = (".page", ".alto", ".gt")
IMAGE_KINDS = ("", ".bin", ".nrm", ".raw")  # of lines, as ocropy names them
LAYOUT_ROOT, PROLOGUE = re.compile(rb"<(\w+:)?(PcGts|alto)[\s>]"), 8192  # bytes


def is_xml(path: Path) -> bool:
    """Whether a file is XML, by its suffix, unless it is a misnamed image."""
    with suppress(OSError):
        return path.suffix.lower() == ".xml" and not holds_pages(read_header(path))
    return False


def is_page_or_alto(path: Path) -> bool:
    """Whether a file is PAGE XML or ALTO, and not METS or other metadata."""
    with suppress(OSError), path.open("rb") as file:
        return is_xml(path) and bool(LAYOUT_ROOT.search(file.read(PROLOGUE).replace(b"\0", b"")))
    return False


def stem_of(path: Path) -> str:
    """The name of a transcription's image, without its suffix."""
    stem = Path(path.stem)
    return stem.stem if stem.suffix.lower() in XML_KINDS else stem.name


def image_beside(path: Path, stem: str, named: str = "") -> Path:
    """Find the image that is `named`, or else one of this stem, beside the transcription."""
    # Transkribus keeps the XML one folder down.
    folders = (path.parent, path.parent.parent)[: 1 + (path.suffix.lower() == ".xml")]
    suffixes = [form(each) for each in sorted(PAGE_SUFFIXES) for form in (str.lower, str.upper)]
    stems = (*(stem + kind for kind in IMAGE_KINDS), path.stem)
    names = [
        named,
        PureWindowsPath(named).name,
        *(s + suffix for s in stems for suffix in suffixes),
    ]
    for image in (folder / name for folder in folders for name in names):
        with suppress(OSError):  # a name that is too long for a file's, such as a URL
            if image.is_file():
                return image
    raise InputError(
        f"the image of {path} ({named or stem}) is missing", "Put it beside that file."
    )

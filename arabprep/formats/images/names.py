"""File names: their natural order, the suffixes of pages, and hidden files."""

import re

PAGE_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".jp2", ".j2k", ".jpf", ".jpx"}
    | {".webp", ".bmp", ".gif", ".pbm", ".pgm", ".ppm", ".pnm", ".heic", ".heif", ".avif", ".pdf"}
)
ARCHIVE_SUFFIXES = frozenset({".zip", ".cbz"})
SYSTEM_FOLDERS = frozenset({"__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information"})


def natural_key(name: str) -> tuple[list[int | str], str]:
    """Sorts "page 2" before "page 10", in Arabic digits too."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def is_hidden(name: str) -> bool:
    """Whether a file or a folder is the system's own."""
    return name.startswith(".") or name in SYSTEM_FOLDERS

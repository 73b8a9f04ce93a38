"""What kind of file this is, by its first bytes. Names lie, and this needs no decoder."""

from pathlib import Path
from typing import Literal

Container = Literal["empty", "pdf", "tiff", "heif", "other"]

HEADER_BYTES = 1024  # a PDF's signature may lie anywhere in these
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")


def sniff(path: Path) -> Container:
    """The kinds that need their own handling; "other" holds one page at most."""
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
    before, signature, _ = header.partition(b"%PDF-")
    if signature and b"\0" not in before:  # or it is a comment inside an image
        return "pdf"
    if header.startswith(TIFF_SIGNATURES):
        return "tiff"
    if header[4:8] == b"ftyp" and header[8:12] in HEIF_BRANDS:
        return "heif"
    return "other" if header else "empty"

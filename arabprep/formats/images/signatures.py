"""Detect a file's format by its first bytes, whatever its name, and without a decoder."""

import re
from pathlib import Path
from typing import Literal

Container = Literal["empty", "pdf", "tiff", "heif", "avif", "zip", "other"]

HEADER_BYTES = 1024  # a PDF's signature may lie anywhere in these
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")
SINGLE_IMAGE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|\0\0\0\x0cjP  |\xff\x4f\xff\x51"
    rb"|BM....\0\0\0\0|P[1-6]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s",
    re.DOTALL,
)
TO_PDF = "Save or print it as a PDF."
# Valid files that we do not read: the signature, what it is, and how to convert it.
FOREIGN = (
    (rb"AT&TFORM", "a DjVu document", "Convert it with `ddjvu -format=tiff IN.djvu OUT.tif`."),
    (rb"\xff\x0a|\0\0\0\x0cJXL ", "a JPEG XL image", "Convert it with `djxl IN.jxl OUT.png`."),
    (rb"II\xbc", "a JPEG XR image", "Convert it with `JxrDecApp -i IN.jxr -o OUT.tif`."),
    (rb"\x97JB2", "a JBIG2 image", "Convert it with `jbig2dec -o OUT.png IN.jb2`."),
    (rb"8BPS", "a Photoshop file", "Export it as TIFF or PNG."),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "a PostScript file", "Convert it with `ps2pdf`."),
    (rb"Rar!\x1a", "a RAR archive", "Unpack it with `unrar x`, and name the folder."),
    (rb"7z\xbc\xaf", "a 7-Zip archive", "Unpack it with `7z x`, and name the folder."),
    (rb"\x1f\x8b|.{257}ustar", "a tar or gzip archive", "Unpack it, and name the folder."),
    (rb"\xd0\xcf\x11\xe0|\{\\rtf", "a Word or RTF document", TO_PDF),
    (rb"PK.*(\[Content_Types\]|mimetypeapplication/)", "an office document or e-book", TO_PDF),
    (rb".*<svg[ >]", "an SVG drawing", "Convert it with `rsvg-convert -o OUT.png IN.svg`."),
    (rb"....ftyp(crx |qt  |mp4|isom)", "a video or a raw photo", "Export the page as TIFF or PNG."),
)


def read_header(path: Path) -> bytes:
    """The bytes by which a file is known."""
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)


def sniff(path: Path) -> Container:
    """A file's container format; "other" holds one page at most."""
    return container_of(read_header(path))


def container_of(header: bytes) -> Container:
    """The container format of a file that starts with this header."""
    before, signature, _ = header.partition(b"%PDF-")
    if signature and b"\0" not in before:  # or it is a comment inside an image
        return "pdf"
    if header.startswith(TIFF_SIGNATURES):
        return "tiff"
    if header[4:8] == b"ftyp" and re.search(b"avi[fs]", header[8:40]):
        return "avif"
    if header[4:8] == b"ftyp" and header[8:12] in HEIF_BRANDS:
        return "heif"
    if header.startswith((b"PK\3\4", b"PK\5\6")) and not foreign_kind(header):
        return "zip"
    return "other" if header else "empty"


def holds_pages(header: bytes) -> bool:
    """Whether a file is an image or a PDF, whatever its name."""
    known = container_of(header) in ("tiff", "heif", "avif")
    return known or header.startswith(b"%PDF-") or bool(SINGLE_IMAGE.match(header))


def foreign_kind(header: bytes) -> tuple[str, str] | None:
    """What a file that we do not read is, and how to convert it; None if that is not known."""
    if SINGLE_IMAGE.match(header):
        return None
    matches = (
        (kind, remedy) for sign, kind, remedy in FOREIGN if re.match(sign, header, re.DOTALL)
    )
    return next(matches, None)

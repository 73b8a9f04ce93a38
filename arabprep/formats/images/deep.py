"""Decode the TIFF and JPEG 2000 files that Pillow cannot: deep, planar or floating-point."""

from pathlib import Path

import numpy as np

from arabprep.arrays import Array
from arabprep.formats.images import limits

PREVIEW_OR_MASK = 0b101  # bits of a TIFF's NewSubfileType
WHITE_IS_ZERO, SEPARATED, LAB = 0, 5, 8  # photometric interpretations
TO_INCHES = {2: 1.0, 3: 2.54}  # by resolution unit


def tiff_frames(path: Path) -> tuple[int, ...]:
    """The indices of a TIFF's directories that are pages, and not previews or masks."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        limits.check_page_count(str(path), len(file.pages))
        if file.pages.next_page_offset and _next_offset(path, file.pages.next_page_offset):
            raise ValueError("its list of pages is cut short")
        kinds = (page.aspage().subfiletype for page in file.pages)
        return tuple(n for n, kind in enumerate(kinds) if not kind & PREVIEW_OR_MASK) or (0,)


def _next_offset(path: Path, place: int) -> bool:
    """Whether the last directory that could be read still points to another."""
    with path.open("rb") as file:
        file.seek(place)
        return file.read(4) != bytes(4)


def read_tiff(path: Path, frame: int) -> tuple[Array, tuple[float, float], int]:
    """(H, W, channels) numbers in which paper is light, their DPI, and their orientation."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        page = file.pages[frame].aspage()
        limits.check_size(str(path), page.imagewidth, page.imagelength)
        if page.samplesperpixel > 5 or page.imagedepth > 1:
            raise ValueError("it has more layers than a page")
        array = page.asarray(squeeze=False, maxworkers=1)  # planes, depth, rows, columns, samples
        array = np.moveaxis(array[:, 0], 0, -1).reshape(page.imagelength, page.imagewidth, -1)
        x, y = (each * TO_INCHES.get(page.resolutionunit, 0) for each in page.resolution)
        orientation = page.tags.valueof("Orientation", 1)
        return _as_seen(array, page.photometric), (x, y), int(orientation)


def _as_seen(array: Array, photometric: int) -> Array:
    if photometric == LAB:
        return array[..., :1]
    if photometric == SEPARATED:
        light = 1 - array[..., :4].astype(np.float32) / array.max().clip(1)
        return light[..., :3] * light[..., 3:]
    if photometric == WHITE_IS_ZERO:
        array[..., 0] = -array[..., 0] + array.max() if array.dtype.kind == "f" else ~array[..., 0]
    return array[..., :4]


def is_deep_jpeg2000(path: Path) -> bool:
    """Whether the first component has more than 8 bits, by the codestream's SIZ marker."""
    with path.open("rb") as file:
        start = file.read(1 << 22)  # a colour profile and metadata may come first
    marker = start.find(b"\xff\x4f\xff\x51")
    return marker >= 0 and start[marker + 42 : marker + 43] > b"\x07"


def read_jpeg2000(path: Path) -> Array:
    """Decode a JPEG 2000 file at its full bit depth."""
    import imagecodecs

    return imagecodecs.jpeg2k_decode(path.read_bytes())

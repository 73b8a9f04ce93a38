"""One grey page, saved in each of the file formats and encodings that archives hold."""

import io
import struct
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image

from arabprep.arrays import Array, Pixels

USUAL_DPI = 300  # what the page is taken to have


def encode(image: Image.Image | Array, kind: str, **options: Any) -> bytes:
    """The bytes of a file, by Pillow."""
    buffer = io.BytesIO()
    picture = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    picture.save(buffer, kind, **options)
    return buffer.getvalue()


def _deep(page: Pixels, black: int, white: int) -> Array:
    return np.rint(black + page * ((white - black) / 255)).astype(np.uint16)


def _deep_colour(page: Pixels, suffix: str) -> bytes:
    return cv2.imencode(suffix, np.dstack([_deep(page, 0, 1023)] * 3))[1].tobytes()


def _white_is_zero(page: Pixels) -> bytes:
    """A 16-bit TIFF with white as 0. Pillow cannot write it, so the tag is changed afterwards."""
    black_is_zero, white_is_zero = (struct.pack("<HHIH", 262, 3, 1, value) for value in (1, 0))
    return encode(_deep(~page, 0, 65535), "TIFF").replace(black_is_zero, white_is_zero, 1)


def _palette(page: Pixels) -> bytes:
    image = Image.fromarray(~page)
    image.putpalette(np.repeat(np.arange(255, -1, -1), 3).tolist())
    return encode(image, "PNG")


def _turned(page: Pixels) -> bytes:
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    return encode(np.rot90(page), "JPEG", quality=95, exif=exif)


def _tiff(array: Array, **options: Any) -> bytes:
    import tifffile

    tifffile.imwrite(buffer := io.BytesIO(), array, **options)
    return buffer.getvalue()


def _jpeg2000_16(page: Pixels) -> bytes:
    import imagecodecs

    return bytes(imagecodecs.jpeg2k_encode(np.dstack([_deep(page, 300, 65000)] * 3), level=0))


def _heic(page: Pixels) -> bytes:
    from pillow_heif import from_pillow

    buffer = io.BytesIO()
    from_pillow(Image.fromarray(page)).save(buffer, quality=70)
    return buffer.getvalue()


def _scanned_at(page: Pixels, dpi: int) -> bytes:
    factor = dpi / USUAL_DPI
    method = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    resized = cv2.resize(page, None, fx=factor, fy=factor, interpolation=method)
    return encode(resized, "PNG", dpi=(dpi, dpi), compress_level=1)


def _without_margin(page: Pixels) -> bytes:
    left, top, width, height = cv2.boundingRect((page < 128).astype(np.uint8))
    return encode(page[top : top + height, left : left + width], "PNG")


# Those named "scan-" change the picture itself; the others only how it is stored.
FORMS: dict[str, Callable[[Pixels], bytes]] = {
    "png": lambda page: encode(page, "PNG"),
    "jpeg": lambda page: encode(page, "JPEG", quality=92),
    "jpeg-cmyk": lambda page: encode(Image.fromarray(page).convert("CMYK"), "JPEG", quality=92),
    "jpeg-exif": _turned,
    "jpeg-2000": lambda page: encode(page, "JPEG2000"),
    "webp": lambda page: encode(page, "WEBP", quality=95),
    "jpeg-2000-rgb-16": _jpeg2000_16,
    "avif": lambda page: encode(page, "AVIF", quality=90, speed=10),
    "tiff-planar-16": lambda page: _tiff(
        np.stack([_deep(page, 0, 65535)] * 3),
        photometric="rgb",
        planarconfig="separate",
        compression="lzw",
    ),
    "tiff-float-rgb": lambda page: _tiff(
        np.dstack([page / np.float32(255)] * 3), photometric="rgb"
    ),
    "tiff-grey-alpha-16": lambda page: _tiff(
        np.dstack([0 * _deep(page, 0, 1), _deep(~page, 0, 65535)]),
        photometric="minisblack",
        extrasamples=["unassalpha"],
    ),
    "bmp": lambda page: encode(page, "BMP"),
    "heic": _heic,
    "pdf": lambda page: encode(page, "PDF", resolution=USUAL_DPI, quality=95),
    "pdf-1-bit": lambda page: encode(page > 127, "PDF", resolution=USUAL_DPI),
    "tiff-lzw-rgb": lambda page: encode(np.dstack([page] * 3), "TIFF", compression="tiff_lzw"),
    "tiff-group-4-1-bit": lambda page: encode(page > 127, "TIFF", compression="group4"),
    "tiff-big-endian-16": lambda page: encode(_deep(page, 0, 65535).astype(">u2"), "TIFF"),
    "tiff-white-is-zero-16": _white_is_zero,
    "tiff-float": lambda page: encode(page.astype(np.float32) / 255, "TIFF"),
    "tiff-rgb-10-of-16": lambda page: _deep_colour(page, ".tif"),
    "png-rgb-10-of-16": lambda page: _deep_colour(page, ".png"),
    "png-12-of-16": lambda page: encode(_deep(page, 0, 4095), "PNG"),
    "png-middle-of-16": lambda page: encode(_deep(page, 20000, 30000), "PNG"),
    "png-middle-of-8": lambda page: encode(_deep(page, 110, 170).astype(np.uint8), "PNG"),
    "png-palette": _palette,
    "png-alpha": lambda page: encode(np.dstack([0 * page] * 3 + [~page]), "PNG"),
    "png-wrong-dpi": lambda page: encode(page, "PNG", dpi=(72, 72)),
    "scan-negative": lambda page: encode(~page, "PNG"),
    "scan-black-border": lambda page: encode(np.pad(page, len(page) // 20), "PNG"),
    "scan-no-margin": _without_margin,
    "scan-150-dpi": lambda page: _scanned_at(page, 150),
    "scan-900-dpi": lambda page: _scanned_at(page, 900),
}

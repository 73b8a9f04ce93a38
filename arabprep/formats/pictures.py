"""Encode a flat page as PNG, TIFF or JPEG."""

import io

from PIL import Image

from arabprep.arrays import Pixels
from arabprep.formats.png import encode_png

JPEG_QUALITY = 92


def encode_page(pixels: Pixels, kind: str, dpi: float, *, bilevel: bool) -> bytes:
    """A "png", "tiff" or "jpeg" file. With `bilevel`, the image holds only 0 and 255."""
    if kind == "png":
        return encode_png(pixels, dpi, bilevel=bilevel)
    file = io.BytesIO()
    if kind == "jpeg":
        Image.fromarray(pixels).save(file, "JPEG", dpi=(dpi, dpi), quality=JPEG_QUALITY)
    else:
        image, compression = (pixels > 0, "group4") if bilevel else (pixels, "tiff_lzw")
        Image.fromarray(image).save(file, "TIFF", dpi=(dpi, dpi), compression=compression)
    return file.getvalue()

"""Encode PNG quickly, and choose a plausible resolution for a page."""

import struct
import zlib

import cv2
import numpy as np

from arabprep.arrays import Pixels, Size
from arabprep.geometry.warp import Warp

INCHES_PER_METRE = 1 / 0.0254
HEADER_END = 33  # the signature and the IHDR chunk
LEAST_STATED_DPI = 100  # 72 and 96 are what cameras and editors write when they do not know
PAGE_INCHES = (3.5, 36)  # the long side, from a pocket book to a broadsheet
USUAL_PAGE_INCHES = 10
CREDIBLE_DPI = (70, 2400)  # Tesseract's own range


def encode_png(
    pixels: Pixels, dpi: float | None = None, *, bilevel: bool = False, aspect: float = 1.0
) -> bytes:
    """A grey or RGB image as PNG. With `bilevel`, an image of 0 and 255 takes one bit a pixel."""
    # OpenCV's default, run-length deflate, is twice as fast as Pillow's fastest and no larger.
    settings = [cv2.IMWRITE_PNG_BILEVEL, 1] if bilevel else []
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR)
    png = cv2.imencode(".png", pixels, settings)[1].tobytes()
    if dpi is None:
        return png
    across, down = (round(dpi * INCHES_PER_METRE * aspect**power) for power in (0.5, -0.5))
    return with_chunk(png, b"pHYs" + struct.pack(">IIB", across, down, 1))


def with_chunk(png: bytes, chunk: bytes) -> bytes:
    """The PNG file with one more chunk (its type and its data) straight after the header."""
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return png[:HEADER_END] + framed + png[HEADER_END:]


def sensible_dpi(stated: float | None, size: Size) -> float:
    """The stated resolution if it gives a page of a likely size, or else a usual page's."""
    shortest, longest = PAGE_INCHES
    if stated and stated >= LEAST_STATED_DPI and shortest <= max(size) / stated <= longest:
        return stated
    return float(np.clip(round(max(size) / USUAL_PAGE_INCHES), *CREDIBLE_DPI))


def flat_dpi(stated: float | None, warp: Warp) -> int:
    """The resolution of the flat page, which the warp may have scaled."""
    centre = np.array([np.mean(warp.spans[0]), warp.size[1] / 2])
    # The median of a few places, since the warp of a page for Tesseract jumps between its lines.
    places = centre + np.linspace(-0.05, 0.05, 15)[:, None] * centre
    origin, *steps = (warp.to_source(places + step) for step in ((0, 0), (0.25, 0), (0, 0.25)))
    areas = np.linalg.det(np.stack(steps, axis=1) - origin[:, None])
    source_pixels = 4 * np.sqrt(np.median(abs(areas)))
    dpi = sensible_dpi(stated, warp.source_size) / max(source_pixels, 1e-6)
    return round(np.clip(dpi, *CREDIBLE_DPI))

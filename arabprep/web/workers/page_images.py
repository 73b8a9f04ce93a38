"""Encode the images that are stored with a page."""

import cv2

from arabprep.arrays import Pixels
from arabprep.formats.images.loading import Scan
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.page import Page
from arabprep.raster import rescale

PREVIEW, THUMBNAIL, JPEG_QUALITY = 1600, 320, 80  # pixels of the longer side


def page_images(page: Page, upload: Scan, *, rotated: bool) -> dict[str, bytes]:
    """The image files by product name. The thumbnail of a `rotated` page shows it flat."""
    photo = _shrunk(upload.pixels, PREVIEW)
    return {
        "flat": encode_png(page.image, flat_dpi(upload.dpi, page.warp)),
        "cleaned": b"" if page.rasters.cleaned is None else encode_png(page.rasters.cleaned),
        "clutter": b"" if page.rasters.clutter is None else encode_png(page.rasters.clutter),
        "photo": _jpeg(photo),
        "thumbnail": _jpeg(_shrunk(page.image if rotated else photo, THUMBNAIL)),
    }


def _shrunk(image: Pixels, side: int) -> Pixels:
    return rescale(image, min(1.0, side / max(image.shape[:2])))


def _jpeg(image: Pixels) -> bytes:
    stored = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", stored, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))[1].tobytes()

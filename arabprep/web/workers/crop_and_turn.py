"""Apply the user's crop, corners and rotation to an upload, before it enters the pipeline."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.formats.images.loading import Scan
from arabprep.raster import size_of
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.pages import Crop, StoredPage


def cropped_and_rotated(scan: Scan, stored: StoredPage) -> tuple[Scan, Array]:
    """The scan cropped and rotated, and the homography that maps its points (rows) back."""
    pixels, back, aspect = scan.pixels, np.eye(3), scan.aspect
    if is_sheet := len(stored.crop or ()) == 8:
        pixels, back = _rectified(pixels, stored.crop or ())
    elif stored.crop:
        size = np.array(size_of(pixels))
        low, extent = np.reshape(stored.crop, (2, 2)) * size
        left, top = back[2, :2] = np.minimum(low, size - 1).astype(int)
        width, height = np.ceil(extent).astype(int)
        pixels = pixels[top : top + height, left : left + width]
    for _ in range(stored.rotation or 0):
        back = np.array([(0, -1, 0), (1, 0, 0), (0, len(pixels) - 1, 1)]) @ back
        pixels, aspect = np.rot90(pixels, -1), 1 / aspect
    pixels = np.ascontiguousarray(pixels)
    upload = (scan.pixels, back) if is_sheet else None
    scan = replace(scan, pixels=pixels, aspect=aspect, is_sheet=is_sheet, rectified_from=upload)
    return scan, back


def rotation_of(stored: StoredPage) -> int:
    """The quarter turns clockwise from the upload to the page as it is shown now."""
    if stored.rotation is not None or not stored.is_read():
        return stored.rotation or 0
    warp = EditablePage.load(stored, pixels=False).page.warp
    top, bottom = warp.to_source(np.multiply(warp.size, [(0.25, 0.25), (0.25, 0.75)]))
    return round(np.arctan2(*(bottom - top)) / (np.pi / 2)) % 4


def _rectified(pixels: Pixels, crop: Crop) -> tuple[Pixels, Array]:
    """What lies within four corners, as a rectangle, and the homography back to the `pixels`."""
    corners = (np.reshape(crop, (4, 2)) * (np.array(size_of(pixels)) - 1)).astype("f4")
    sides = np.hypot(*(corners - np.roll(corners, -1, axis=0)).T).reshape(2, 2).mean(axis=0).round()
    frame = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * sides).astype("f4")
    back, flags = (
        cv2.getPerspectiveTransform(frame, corners),
        cv2.WARP_INVERSE_MAP | cv2.INTER_CUBIC,
    )
    size = (sides + 1).astype(int)
    rectangle = cv2.warpPerspective(
        pixels, back, size, flags=flags, borderMode=cv2.BORDER_REPLICATE
    )
    return rectangle, back.T

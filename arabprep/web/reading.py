"""What the workers do with a page: read it, and read it again with a person's edits."""

import warnings
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.batch.job import Job
from arabprep.batch.products import analyse, engine_of
from arabprep.errors import UsageError
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.geometry.warp import moved
from arabprep.raster import rescale, size_of
from arabprep.web.carrying import carried_over, read_again
from arabprep.web.engines import job_for, read_lines, to_compare_with
from arabprep.web.history import Edited
from arabprep.web.sheets import Sheet
from arabprep.web.stored import StoredPage

PREVIEW, THUMBNAIL, JPEG_QUALITY = 1600, 320, 80  # pixels of the longer side
GARBLED = "the PDF's own text of this page is garbled; a download can put ours in its place"


def read_page(job: Job, stored: StoredPage) -> Edited:
    """The page's products. Their coordinates refer to the whole upload, whatever its crop."""
    job = job_for(job, stored)
    read = partial(read_lines, job)
    if not stored.whole:
        sheet = Sheet.load(stored)
        return Edited(read_again(sheet, sheet.keys, read).products())
    whole = load_scan(stored.upload, stored.sheet - 1)
    scan, back = as_asked(whole, stored)
    page = analyse(job, scan)
    warp = moved(page.warp, partial(_projected, back), size_of(whole.pixels))
    old = sheet = Sheet.fresh(page := replace(page, warp=warp))
    if stored.is_read():
        sheet = carried_over(old := Sheet.load(stored, pixels=False), page, read)
    if _has_garbled_text(stored):
        warnings.warn(GARBLED, stacklevel=1)
    photo = _shrunk(whole.pixels, PREVIEW)
    products = {
        **sheet.products(),
        "flat": encode_png(page.image, flat_dpi(scan.dpi, page.warp)),
        "cleaned": b"" if page._cleaned is None else encode_png(page._cleaned),
        "clutter": b"" if page._clutter is None else encode_png(page._clutter),
        "photo": _jpeg(photo),
        "thumbnail": _jpeg(_shrunk(page.image if stored.rotation else photo, THUMBNAIL)),
    }
    cut = (old.edits.whole.keys() | sheet.edits.whole.keys()) & set(old.keys)
    return Edited.between(old.corrections, sheet.corrections, products, also=cut)


def _has_garbled_text(stored: StoredPage) -> bool:
    if sniff(stored.upload) != "pdf":
        return False
    from arabprep.formats.pdf.earlier_text import is_poor  # slow to import
    from arabprep.formats.pdf.rendering import page_contents

    contents = page_contents(stored.upload, stored.sheet - 1)
    return contents.has_text and is_poor(contents.text)


def rotation_of(stored: StoredPage) -> int:
    """The quarter turns clockwise from the upload to the page as it stands now."""
    if stored.rotation is not None or not stored.is_read():
        return stored.rotation or 0
    warp = Sheet.load(stored, pixels=False).page.warp
    top, bottom = warp.to_source(np.multiply(warp.size, [(0.25, 0.25), (0.25, 0.75)]))
    return round(np.arctan2(*(bottom - top)) / (np.pi / 2)) % 4


def accuracy(job: Job, truth: str, stored: StoredPage) -> dict[str, float]:
    """The share of characters right, in percent, by the engine alone and by us, uncorrected."""
    if not (wanted := normalise(truth, "lenient")):
        raise UsageError("the true text is empty", "Paste the text of this page.")
    scan, _ = as_asked(load_scan(stored.upload, stored.sheet - 1), stored)
    texts = {
        "before": engine_of(to_compare_with(job, stored.lang)).read_image(scan.pixels).text,
        "after": Sheet.load(stored, pixels=False).page.text,
    }
    errors = {key: count_errors(wanted, normalise(text, "lenient")) for key, text in texts.items()}
    return {key: round(max(100 - each.cer, 0), 1) for key, each in errors.items()}


def as_asked(scan: Scan, stored: StoredPage) -> tuple[Scan, Array]:
    """Cropped and turned; and the homography of its points, as rows, back to the upload."""
    pixels, back, aspect = scan.pixels, np.eye(3), scan.aspect
    if is_sheet := len(stored.crop or ()) == 8:
        corners = (np.reshape(stored.crop or (), (4, 2)) * (np.array(size_of(pixels)) - 1)).astype(
            "f4"
        )
        sides = np.hypot(*(corners - np.roll(corners, -1, axis=0)).T).reshape(2, 2).mean(axis=0)
        frame = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (sides := sides.round())).astype("f4")
        back, flags = (
            cv2.getPerspectiveTransform(frame, corners).T,
            cv2.WARP_INVERSE_MAP | cv2.INTER_CUBIC,
        )
        pixels = cv2.warpPerspective(
            pixels, back.T, (sides + 1).astype(int), flags=flags, borderMode=cv2.BORDER_REPLICATE
        )
    elif stored.crop:
        size = np.array(size_of(pixels))
        low, extent = np.reshape(stored.crop, (2, 2)) * size
        left, top = back[2, :2] = np.minimum(low, size - 1).astype(int)
        width, height = np.ceil(extent).astype(int)
        pixels = pixels[top : top + height, left : left + width]
    for _ in range(stored.rotation or 0):
        back = np.array([(0, -1, 0), (1, 0, 0), (0, len(pixels) - 1, 1)]) @ back
        pixels, aspect = np.rot90(pixels, -1), 1 / aspect
    return replace(
        scan, pixels=np.ascontiguousarray(pixels), aspect=aspect, is_sheet=is_sheet
    ), back


def _projected(homography: Array, points: Points) -> Points:
    return cv2.perspectiveTransform(points[None].astype(float), homography.T)[0]


def _shrunk(image: Pixels, side: int) -> Pixels:
    return rescale(image, min(1.0, side / max(image.shape[:2])))


def _jpeg(image: Pixels) -> bytes:
    stored = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", stored, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))[1].tobytes()

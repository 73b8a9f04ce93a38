"""What the workers do with a page: read it, read it again, and add or remove a line."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.batch.job import Job
from arabprep.batch.products import analyse, engine_of
from arabprep.errors import InputError, UsageError
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.geometry.warp import moved
from arabprep.page import Line, Region
from arabprep.raster import rescale, size_of
from arabprep.reading.drawn import line_within
from arabprep.reading.engine import read_text
from arabprep.web.edits import share_inside
from arabprep.web.engines import job_for, to_compare_with
from arabprep.web.sheets import Sheet
from arabprep.web.stored import StoredPage

PREVIEW, THUMBNAIL, JPEG_QUALITY = 1600, 320, 80  # pixels of the longer side
SAME_LINE = 0.8  # of each baseline lies in the other's outline
STANDING = 3  # a drawn box that is so much taller than wide holds a line that runs up or down


def read_page(job: Job, stored: StoredPage) -> dict[str, bytes]:
    """The page's products. Their coordinates refer to the whole upload, whatever its crop."""
    job = job_for(job, stored)
    if not stored.whole:
        return _read_again(job, Sheet.load(stored)).products()
    whole = load_scan(stored.upload, stored.sheet - 1)
    scan, back = _as_asked(whole, stored)
    page = analyse(job, scan)
    warp = moved(page.warp, lambda points: points @ back[:2] + back[2], size_of(whole.pixels))
    sheet = Sheet.fresh(page := replace(page, warp=warp))
    if stored.is_read():
        sheet = _with_edits_of(Sheet.load(stored, pixels=False), sheet)
    photo = _shrunk(whole.pixels, PREVIEW)
    return {
        **sheet.products(),
        "flat": encode_png(page.image, flat_dpi(scan.dpi, page.warp)),
        "clutter": b"" if page._clutter is None else encode_png(page._clutter),
        "photo": _jpeg(photo),
        "thumbnail": _jpeg(_shrunk(page.image if stored.rotation else photo, THUMBNAIL)),
    }


def _read_again(job: Job, sheet: Sheet) -> Sheet:
    """The lines that nobody has touched."""
    page = read_text(replace(sheet.page, options=job.options), engine_of(job), words=False)
    for warning in page.warnings:
        warnings.warn(warning, stacklevel=1)
    pairs = zip(sheet.keyed, page.lines, strict=True)
    lines = (old if key in sheet.corrections else new for (key, old), new in pairs)
    return replace(sheet, page=sheet.page.with_lines(lines))


def _with_edits_of(old: Sheet, new: Sheet) -> Sheet:
    """A line that is found again keeps its key. A corrected or drawn one that is not stays."""

    def carry(points: Points) -> Points:
        warp = new.page.warp
        return warp.to_flat(old.page.warp.to_source(points)).clip(0, np.array(warp.size) - 1)

    carried, edits = (
        {key: _carried(line, carry) for key, line in old.keyed},
        old.edits.carried(carry),
    )
    keys: list[int] = []
    for fresh, line in enumerate(new.page.lines, old.next_key):
        same = (k for k, other in carried.items() if k not in keys and _are_one(line, other))
        keys.append(next(same, fresh))
    sheet = replace(new, keys=tuple(keys), next_key=old.next_key + len(keys), edits=edits)
    for key, line in sheet.keyed:
        if key not in carried and edits.under(line, SAME_LINE):
            sheet = sheet.without_line(key)
    own = old.corrections.keys() | edits.drawn
    for key in sorted(own - set(keys)):
        for part, line in sheet.keyed:
            if part not in own and share_inside(line, carried[key].polygon) >= SAME_LINE:
                sheet = sheet.without_line(part)
        sheet = sheet.with_line(carried[key], key)
    return sheet


def _carried(line: Line, carry: Callable[[Points], Points]) -> Line:
    words = tuple(replace(w, polygon=carry(w.polygon), subwords=()) for w in line.words)
    return replace(line, baseline=carry(line.baseline), polygon=carry(line.polygon), words=words)


def _are_one(line: Line, other: Line) -> bool:
    return min(share_inside(line, other.polygon), share_inside(other, line.polygon)) >= SAME_LINE


def add_line(job: Job, box: Sequence[float], stored: StoredPage) -> tuple[dict[str, bytes], int]:
    """The products with a line in this box of the flat page, and the line's key."""
    job, sheet = job_for(job, stored), Sheet.load(stored)
    low, size = np.reshape(box, (2, 2))
    corners = low + size * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = corners.clip(0, np.array(sheet.page.warp.size) - 1)
    upwards = np.array([corners[2:].mean(axis=0), corners[:2].mean(axis=0)])
    ways = (upwards, upwards[::-1]) if size[1] > STANDING * size[0] else (None,)
    if not (
        found := [line for way in ways if (line := line_within(sheet.page.image, corners, way))]
    ):
        raise InputError("there is no writing in that box", "Draw it around one line.")
    region = Region(kind="text", polygon=corners, lines=tuple(found))
    page = replace(sheet.page, regions=(region,), options=job.options)
    lines = read_text(page, engine_of(job), words=False).lines
    line = max(lines, key=lambda each: each.confidence or 0)
    return sheet.with_drawn(line).products(), sheet.next_key


def remove_line(key: int, stored: StoredPage) -> dict[str, bytes]:
    sheet = Sheet.load(stored, pixels=False)
    return (sheet.with_deleted(key) if key in sheet.keys else sheet).products()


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
    scan, _ = _as_asked(load_scan(stored.upload, stored.sheet - 1), stored)
    texts = {
        "before": engine_of(to_compare_with(job, stored.lang)).read_image(scan.pixels).text,
        "after": Sheet.load(stored, pixels=False).page.text,
    }
    errors = {key: count_errors(wanted, normalise(text, "lenient")) for key, text in texts.items()}
    return {key: round(max(100 - each.cer, 0), 1) for key, each in errors.items()}


def _as_asked(scan: Scan, stored: StoredPage) -> tuple[Scan, Array]:
    """Cropped and turned; and the (3, 2) affine map of its points back to the upload."""
    pixels, back, aspect = scan.pixels, np.eye(3), scan.aspect
    if stored.crop:
        size = np.array(size_of(pixels))
        low, extent = np.reshape(stored.crop, (2, 2)) * size
        left, top = back[2, :2] = np.minimum(low, size - 1).astype(int)
        width, height = np.ceil(extent).astype(int)
        pixels = pixels[top : top + height, left : left + width]
    for _ in range(stored.rotation or 0):
        back = np.array([(0, -1, 0), (1, 0, 0), (0, len(pixels) - 1, 1)]) @ back
        pixels, aspect = np.rot90(pixels, -1), 1 / aspect
    return replace(scan, pixels=np.ascontiguousarray(pixels), aspect=aspect), back[:, :2]


def _shrunk(image: Pixels, side: int) -> Pixels:
    return rescale(image, min(1.0, side / max(image.shape[:2])))


def _jpeg(image: Pixels) -> bytes:
    stored = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", stored, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))[1].tobytes()

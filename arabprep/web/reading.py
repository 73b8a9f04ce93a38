"""What the workers do with a page: read it, and read it again with a person's edits."""

import warnings
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.batch.job import Job
from arabprep.batch.products import analyse, engine_of
from arabprep.engines.engine import read_text
from arabprep.errors import UsageError
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.geometry.warp import moved
from arabprep.page import Line
from arabprep.raster import rescale, size_of
from arabprep.web.edits import carried, share_inside
from arabprep.web.engines import job_for, to_compare_with
from arabprep.web.sheets import Sheet
from arabprep.web.stored import StoredPage

PREVIEW, THUMBNAIL, JPEG_QUALITY = 1600, 320, 80  # pixels of the longer side
SAME_LINE = 0.8  # of each baseline lies in the other's outline


def read_page(job: Job, stored: StoredPage) -> dict[str, bytes]:
    """The page's products. Their coordinates refer to the whole upload, whatever its crop."""
    job = job_for(job, stored)
    if not stored.whole:
        return _read_again(job, Sheet.load(stored)).products()
    whole = load_scan(stored.upload, stored.sheet - 1)
    scan, back = _as_asked(whole, stored)
    page = analyse(job, scan)
    warp = moved(page.warp, partial(_projected, back), size_of(whole.pixels))
    sheet = Sheet.fresh(page := replace(page, warp=warp))
    if stored.is_read():
        old = Sheet.load(stored, pixels=False)
        sheet = _as_arranged(job, old, sheet) if old.edits.arranged else _with_edits_of(old, sheet)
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


def _carry(old: Sheet, new: Sheet, points: Points) -> Points:
    warp = new.page.warp
    return warp.to_flat(old.page.warp.to_source(points)).clip(0, np.array(warp.size) - 1)


def _moved_lines(old: Sheet, new: Sheet) -> dict[int, Line]:
    """The `old` lines on the `new` flat page, which may be of another scale."""
    middle = np.array(old.page.warp.size) / 2 + np.array([(0, 0), (0, 10)])
    times = (
        float(np.hypot(*np.diff(new.page.warp.to_flat(old.page.warp.to_source(middle)), axis=0)[0]))
        / 10
    )
    lines = (carried(line, partial(_carry, old, new)) for line in old.page.lines)
    return {k: replace(ln, height=ln.height * times) for k, ln in zip(old.keys, lines, strict=True)}


def _as_arranged(job: Job, old: Sheet, new: Sheet) -> Sheet:
    """The old lines stay, unless they are cropped off untouched. New ones come only beside them."""
    carry, lines = partial(_carry, old, new), _moved_lines(old, new)
    regions = (
        replace(
            region,
            polygon=carry(region.polygon),
            cells=tuple(replace(cell, polygon=carry(cell.polygon)) for cell in region.cells),
        )
        for region in old.page.regions
    )
    page = replace(new.page, regions=tuple(regions), warnings=(), steps=(), script=old.page.script)
    sheet = replace(old, page=page.with_lines(lines.values()), edits=old.edits.carried(carry))
    for key, line in lines.items():
        if key not in old.corrections and np.ptp(line.polygon, axis=0).min() < line.height / 4:
            sheet = sheet.without_line(key)
    sheet = _read_again(job, sheet)
    for line in () if sheet.edits.closed else new.page.lines:
        covered = sum(share_inside(line, each.polygon) for each in lines.values())
        if covered < 1 - SAME_LINE and not sheet.edits.under(line, 1 - SAME_LINE):
            sheet = sheet.with_line(line)
    return sheet


def _with_edits_of(old: Sheet, new: Sheet) -> Sheet:
    """A line that is found again keeps its key. A corrected or drawn one that is not stays."""
    moved_lines, edits = _moved_lines(old, new), old.edits.carried(partial(_carry, old, new))
    keys: list[int] = []
    for fresh, line in enumerate(new.page.lines, old.next_key):
        same = (k for k, other in moved_lines.items() if k not in keys and _are_one(line, other))
        keys.append(next(same, fresh))
    sheet = replace(new, keys=tuple(keys), next_key=old.next_key + len(keys), edits=edits)
    for key, line in sheet.keyed:
        if key not in moved_lines and edits.under(line, SAME_LINE):
            sheet = sheet.without_line(key)
    own = old.corrections.keys() | edits.drawn
    for key in sorted(own - set(keys)):
        for part, line in sheet.keyed:
            if part not in own and share_inside(line, moved_lines[key].polygon) >= SAME_LINE:
                sheet = sheet.without_line(part)
        sheet = sheet.with_line(moved_lines[key], key)
    return sheet


def _are_one(line: Line, other: Line) -> bool:
    return min(share_inside(line, other.polygon), share_inside(other, line.polygon)) >= SAME_LINE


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

"""What the workers do with a page of the queue."""

import json
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.batch.job import Job
from arabprep.batch.products import analyse, engine_of
from arabprep.errors import MissingDependencyError, UsageError
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.documents.placement import Placement
from arabprep.formats.images.loading import Scan, load_scan
from arabprep.formats.png import encode_png, flat_dpi
from arabprep.geometry.warp import moved
from arabprep.page import DOUBTFUL, Page
from arabprep.raster import rescale, size_of
from arabprep.web.saved import load_page, save_page
from arabprep.web.store import StoredPage

PREVIEW, THUMBNAIL, JPEG_QUALITY = 1600, 320, 80  # pixels of the longer side


def read_page(job: Job, stored: StoredPage) -> dict[str, bytes]:
    """The page's products. Their coordinates refer to the whole upload, whatever its crop."""
    whole = load_scan(stored.upload, stored.number - 1)
    scan, corner = _cropped(whole, stored)
    page = analyse(in_language(job, stored.lang), scan)
    page = replace(
        page, warp=moved(page.warp, lambda points: points + corner, size_of(whole.pixels))
    )
    photo = _shrunk(whole.pixels, PREVIEW)
    return {
        "reading": save_page(page),
        "view": json.dumps(_view(page)).encode(),
        "flat": encode_png(page.image, flat_dpi(scan.dpi, page.warp)),
        "photo": _jpeg(photo),
        "thumbnail": _jpeg(_shrunk(photo, THUMBNAIL)),
    }


def with_pixels(stored: StoredPage) -> Page:
    """The page as it was read and corrected, with its flat image."""
    flat = cv2.imdecode(np.frombuffer(stored.product("flat"), np.uint8), cv2.IMREAD_UNCHANGED)
    flat = flat if flat.ndim == 2 else cv2.cvtColor(flat, cv2.COLOR_BGR2RGB)
    return load_page(stored.product("reading"), stored.corrections(), flat)


def accuracy(job: Job, truth: str, stored: StoredPage) -> dict[str, float]:
    """The share of characters right, in percent, by the engine alone and by us, uncorrected."""
    if not (wanted := normalise(truth, "lenient")):
        raise UsageError("the true text is empty", "Paste the text of this page.")
    scan, _ = _cropped(load_scan(stored.upload, stored.number - 1), stored)
    texts = {
        "before": engine_of(in_language(job, stored.lang)).read_image(scan.pixels).text,
        "after": load_page(stored.product("reading"), {}).text,
    }
    errors = {key: count_errors(wanted, normalise(text, "lenient")) for key, text in texts.items()}
    return {key: round(max(100 - each.cer, 0), 1) for key, each in errors.items()}


def in_language(job: Job, lang: str) -> Job:
    assert job.settings
    return replace(job, settings=replace(job.settings, lang=lang))


def usable_languages(job: Job, others: list[str]) -> list[str]:
    """The job's own, which has to work, and those of the `others` that do."""
    assert job.settings
    engine_of(job)
    found = [job.settings.lang]
    for lang in others if job.settings.model is None or job.engine == "builtin" else ():
        try:
            engine_of(in_language(job, lang))
        except MissingDependencyError:
            continue
        found.append(lang)
    return list(dict.fromkeys(found))


def _cropped(scan: Scan, stored: StoredPage) -> tuple[Scan, Array]:
    if not stored.crop:
        return scan, np.zeros(2)
    size = np.array(size_of(scan.pixels))
    low, extent = np.reshape(stored.crop, (2, 2)) * size
    left, top = corner = np.minimum(low, size - 1).astype(int)
    width, height = np.ceil(extent).astype(int)
    pixels = np.ascontiguousarray(scan.pixels[top : top + height, left : left + width])
    return replace(scan, pixels=pixels, as_stored=False), corner


def _view(page: Page) -> dict[str, object]:
    """What the web page shows: each line's words, and its outline on both pictures."""
    places = {"photo": Placement(page), "flat": Placement(page, flat=True)}
    lines = [
        {
            "text": line.text or "",
            "script": line.script,
            "doubtful": [
                w.text for w in line.words if w.confidence is not None and w.confidence < DOUBTFUL
            ],
            **{name: place.polygon(line.polygon).tolist() for name, place in places.items()},
        }
        for line in page.lines
    ]
    sizes = {name: place.size for name, place in places.items()}
    return {
        "sizes": sizes,
        "lines": lines,
        "confidence": page.confidence,
        "category": page.category,
    }


def _shrunk(image: Pixels, side: int) -> Pixels:
    return rescale(image, min(1.0, side / max(image.shape[:2])))


def _jpeg(image: Pixels) -> bytes:
    stored = image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", stored, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))[1].tobytes()

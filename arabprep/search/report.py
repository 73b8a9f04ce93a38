"""Hits as pictures, each in its line, in one HTML file that needs no network."""

from base64 import b64encode
from collections.abc import Sequence
from itertools import groupby

import cv2
import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from arabprep.arrays import Array, Pixels
from arabprep.errors import ArabprepError
from arabprep.formats.images.loading import load_pixels
from arabprep.search.index import Hit

ROWS, WIDEST = 84, 2400  # pixels of a line's picture
MARK_BGR, WEBP_QUALITY = (0, 90, 230), 60


def render_report(queries: Sequence[str], hits: Sequence[Hit]) -> str:
    """The report's HTML. Only one page image is in memory at a time."""
    pictures: dict[Hit, str] = {}
    problems: dict[Hit, str] = {}
    in_order = sorted(hits, key=lambda hit: (hit.file.path, hit.page))
    for (path, page), group in groupby(in_order, lambda hit: (hit.file.path, hit.page)):
        own = list(group)
        try:
            image = load_pixels(path, page - 1)
        except ArabprepError as error:
            problems |= dict.fromkeys(own, error.cause)
            continue
        if own[0].file.has_changed:
            problems |= dict.fromkeys(own, "the file has changed since it was indexed")
        pictures |= {hit: b64encode(hit_picture(image, hit.box, hit.line)).decode() for hit in own}
    environment = Environment(
        loader=PackageLoader("arabprep.search"), autoescape=True, undefined=StrictUndefined
    )
    found = {query: [hit for hit in hits if hit.query == query] for query in queries}
    return environment.get_template("hits.html.j2").render(
        found=found, pictures=pictures, problems=problems
    )


def hit_picture(image: Pixels, box: Sequence[int], line: Array) -> bytes:
    """A WebP of the line, laid level, with the hit's box drawn on it."""
    x, y, width, height = box
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)]) + np.array([x, y])
    along = line[1] + line[2] - line[0] - line[3]
    along = along / np.hypot(*along) if along.any() else np.array([1.0, 0.0])
    axes = np.array([along, (-along[1], along[0])])
    shown, margin = np.vstack([line, corners]) @ axes.T, 0.25 * np.hypot(*(line[3] - line[0])) + 1
    low, size = shown.min(axis=0) - margin, np.ptp(shown, axis=0) + 2 * margin
    level = cv2.warpAffine(
        image, np.c_[axes, -low], np.ceil(size).astype(int), borderValue=(255, 255, 255)
    )
    scale = min(ROWS / size[1], WIDEST / size[0])
    small = cv2.resize(level, np.ceil(size * scale).astype(int), interpolation=cv2.INTER_AREA)
    small = cv2.cvtColor(small, cv2.COLOR_GRAY2BGR if small.ndim == 2 else cv2.COLOR_RGB2BGR)
    outline = np.rint((corners @ axes.T - low) * scale).astype(np.int32)
    cv2.polylines(small, [outline], True, MARK_BGR, 2, cv2.LINE_AA)
    return cv2.imencode(".webp", small, (cv2.IMWRITE_WEBP_QUALITY, WEBP_QUALITY))[1].tobytes()

"""The user's transcribed lines, from PAGE or ALTO, cut as `index` would see them."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points, Size
from arabprep.batch.inputs import InputPage
from arabprep.errors import InputError
from arabprep.evaluate.decoding import check_usable, decode
from arabprep.evaluate.transcripts import Element, declared_encoding, lines_with_text, parse
from arabprep.formats.images.loading import load_pixels
from arabprep.formats.images.names import PAGE_SUFFIXES
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import cut_strip
from arabprep.lines.images import cut_line
from arabprep.options import Options
from arabprep.page import Line, Page
from arabprep.pipeline import process
from arabprep.reader.alphabet import as_shapes, encode
from arabprep.reader.direction import as_seen
from arabprep.reader.line_image import STRIDE, line_image
from arabprep.reader.samples import Sample
from arabprep.search.alphabet import fold
from arabprep.search.cuttings import measure

LARGEST = 50 << 20  # bytes of XML
PAGE_SIZE = ("imageWidth", "imageHeight")
ALTO_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


def transcribed_lines(source: InputPage) -> list[Sample]:
    """Each line with Arabic text in an XML file, as a `line_image`."""
    path = source.path
    if path.stat().st_size > LARGEST:
        raise InputError(
            f"{path} is larger than {LARGEST >> 20} MB", "Export one file for each page."
        )
    data = path.read_bytes()
    root = parse(decode(data, path, declared_encoding(data))[0], path)
    lines = [(line, text) for line, text in lines_with_text(root) if fold(text)]
    if not lines:
        warnings.warn("it has no lines with Arabic text, and is passed over", stacklevel=1)
        return []
    check_usable(" ".join(fold(text) for _, text in lines), path)
    page = process(load_pixels(_image_of(root, path)), Options(level="page"))
    scale = np.divide(page.warp.source_size, _stated_size(root) or page.warp.source_size)
    if not 0.98 < scale[0] / scale[1] < 1.02:
        raise InputError(
            f"{path} describes an image of another shape", "Put its own image beside it."
        )
    found = [
        Sample(image, as_seen(as_shapes(text)))
        for line, text in lines
        for image in _cut(page, line, scale)
    ]
    found = [each for each in found if len(encode(each.text)) <= each.image.shape[1] // STRIDE]
    if lost := len(lines) - len(found):
        warnings.warn(
            f"lines with no outline or too little ink for their text: {lost}", stacklevel=1
        )
    return found


def _image_of(root: Element, path: Path) -> Path:
    """The one that it names, or else one of that name or of its own beside it."""
    named = root.xpath("string(//@imageFilename | //*[local-name()='fileName'])").strip()
    stems = (path.stem, path.stem.removesuffix(".page").removesuffix(".alto"))
    folders = (path.parent, path.parent.parent)  # Transkribus keeps the XML one folder down
    suffixes = [form(each) for each in sorted(PAGE_SUFFIXES) for form in (str.lower, str.upper)]
    names = [
        named,
        PureWindowsPath(named).name,
        *(s + suffix for s in stems for suffix in suffixes),
    ]
    for image in (folder / name for folder in folders for name in names):
        if image.is_file():
            return image
    raise InputError(f"the image of {path} ({named}) is missing", "Put it beside the XML file.")


def _stated_size(root: Element) -> Size | None:
    for sheet in root.iter("{*}Page"):
        size = _points(" ".join(sheet.get(name, "") for name in PAGE_SIZE + ALTO_BOX[2:]))
        if len(size) and size.all():
            return size[0, 0], size[0, 1]
    return None


def _cut(page: Page, element: Element, scale: Points) -> Iterator[Pixels]:
    """The line's image, unless it has no usable shape."""
    own = "*[local-name()='Coords']/@points | *[local-name()='Shape']/*/@POINTS"
    outline = _points(element.xpath(f"string({own})"))
    if (
        len(outline) < 3
        and len(box := _points(" ".join(element.get(k, "") for k in ALTO_BOX))) == 2
    ):
        outline = box[0] + box[1] * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    if len(outline) < 3:
        return
    polygon = page.warp.to_flat(outline * scale).clip(0, np.array(page.warp.size) - 1)
    if cv2.contourArea(polygon.astype(np.float32)) < 100:
        return
    given = _points(element.xpath("string(@BASELINE | *[local-name()='Baseline']/@points)"))
    spine = _spine(polygon, page.warp.to_flat(given * scale))
    # Tools draw baselines at different heights, so ours is measured in the ink.
    rough = cut_strip(page.image, spine, polygon, np.ptp(polygon, axis=0).min())
    if rough.image.min() == rough.image.max() or min(rough.image.shape) < 8:
        return
    row, height = measure(rough.image)
    columns = np.linspace(0, rough.image.shape[1] - 1, 12)
    baseline = rough.to_page(np.column_stack([columns, np.full(12, row)]))
    strip = shorten(cut_line(page, Line(baseline=baseline, polygon=polygon, height=height)))
    yield line_image(strip.image, strip.baseline, strip.height)[0]


def _spine(polygon: Points, baseline: Points) -> Points:
    """The given baseline from left to right, or else the polygon's long axis."""
    if len(baseline) < 2 or np.ptp(baseline, axis=0).max() < np.ptp(polygon, axis=0).max() / 2:
        corners = cv2.boxPoints(cv2.minAreaRect(polygon.astype(np.float32))).astype(float)
        along = max(corners[1] - corners[0], corners[2] - corners[1], key=lambda side: abs(side[0]))
        baseline = corners.mean(axis=0) + np.outer([-0.5, 0.5], along)
    run, drop = baseline[-1] - baseline[0]
    return baseline[::-1] if -run > abs(drop) else baseline


def _points(text: str) -> Points:
    numbers = np.array(re.findall(r"-?\d+(?:\.\d+)?", text), float)
    return numbers[: len(numbers) // 2 * 2].reshape(-1, 2)

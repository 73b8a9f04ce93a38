"""Examples from a PAGE or ALTO file. Of our own output, only what a person has checked."""

import re
import warnings
from pathlib import Path

import numpy as np

from arabprep.arrays import Points, Size
from arabprep.engines.drawn import line_within
from arabprep.errors import InputError
from arabprep.evaluate.decoding import check_usable, decode
from arabprep.evaluate.transcripts import Element, declared_encoding, lines_with_text, parse
from arabprep.formats.images.loading import load_pixels
from arabprep.options import Options
from arabprep.page import Line, Page
from arabprep.pipeline import process
from arabprep.search.alphabet import fold
from arabprep.teaching.example import Example, Found
from arabprep.teaching.files import image_beside, stem_of
from arabprep.teaching.typed import as_typed

LARGEST = 50 << 20  # bytes of XML
PAGE_SIZE = ("imageWidth", "imageHeight")
ALTO_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


def transcribed_examples(path: Path, *, all_lines: bool = False) -> Found:
    """With `all_lines`, our own output is taken for truth too."""
    if path.stat().st_size > LARGEST:
        raise InputError(
            f"{path} is larger than {LARGEST >> 20} MB", "Export one file for each page."
        )
    data = path.read_bytes()
    root = parse(decode(data, path, declared_encoding(data))[0], path)
    written = [(line, own) for line, text in lines_with_text(root) if (own := as_typed(text))]
    if not any(fold(text) for _, text in written):
        warnings.warn("it has no lines with Arabic text, and is passed over", stacklevel=1)
        return Found()
    check_usable(" ".join(fold(text) for _, text in written), path)
    trusted = all_lines or not _is_ours(root)
    lines = [(line, text) for line, text in written if trusted or _is_checked(line, text)]
    if not lines:
        return Found(unchecked=len(written))
    named = root.xpath("string(//@imageFilename | //*[local-name()='fileName'])").strip()
    page = process(load_pixels(image_beside(path, stem_of(path), named)), Options(level="page"))
    scale = np.divide(page.warp.source_size, _stated_size(root) or page.warp.source_size)
    if not 0.98 < scale[0] / scale[1] < 1.02:
        raise InputError(
            f"{path} describes an image of another shape", "Put its own image beside it."
        )
    placed = ((_line(page, element, scale), text) for element, text in lines)
    found = tuple(Example.of(page, line, text) for line, text in placed if line)
    if lost := len(lines) - len(found):
        warnings.warn(f"lines with no outline or no ink: {lost}", stacklevel=1)
    return Found(found, len(written) - len(lines))


def _is_ours(root: Element) -> bool:
    makers = [each.text or "" for each in root.iter("{*}Creator", "{*}softwareName")]
    return bool(makers) and all(each.startswith("arabprep") for each in makers)


def _is_checked(line: Element, text: str) -> bool:
    """An engine gives a confidence, and a person none. An editor changes one copy of a text."""
    if line.get("CS") in ("true", "1") or not line.xpath("*/@conf | */@WC"):
        return True
    block = line.getparent().findtext("{*}TextEquiv/{*}Unicode")
    return bool(block) and text not in map(as_typed, (block or "").splitlines())


def _stated_size(root: Element) -> Size | None:
    for sheet in root.iter("{*}Page"):
        size = _points(" ".join(sheet.get(name, "") for name in PAGE_SIZE + ALTO_BOX[2:]))
        if len(size) and size.all():
            return size[0, 0], size[0, 1]
    return None


def _line(page: Page, element: Element, scale: Points) -> Line | None:
    own = "*[local-name()='Coords']/@points | *[local-name()='Shape']/*/@POINTS"
    outline = _points(element.xpath(f"string({own})"))
    box = _points(" ".join(element.get(name, "") for name in ALTO_BOX))
    if len(outline) < 3 and len(box) == 2:
        outline = box[0] + box[1] * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    if len(outline) < 3:
        return None
    polygon = page.warp.to_flat(outline * scale).clip(0, np.array(page.warp.size) - 1)
    given = _points(element.xpath("string(@BASELINE | *[local-name()='Baseline']/@points)"))
    return line_within(page.image, polygon, page.warp.to_flat(given * scale))


def _points(text: str) -> Points:
    numbers = np.array(re.findall(r"-?\d+(?:\.\d+)?", text), float)
    return numbers[: len(numbers) // 2 * 2].reshape(-1, 2)

"""Write hOCR 1.2, nested like Tesseract's own, which is what readers of hOCR expect."""

import math

import numpy as np

from arabprep.arrays import Points
from arabprep.formats.documents import markup
from arabprep.formats.documents.markup import DIRECTION, Element, add
from arabprep.formats.documents.placement import Placement, bounds, densify
from arabprep.options import Level
from arabprep.page import Line, Page, Region
from arabprep.reader.languages import name_and_tag
from arabprep.structure.roles import types_of

NAMESPACE = "http://www.w3.org/1999/xhtml"
CAPABILITIES = (
    "ocr_page ocr_carea ocr_photo ocr_par ocr_line ocrx_word "
    "ocrp_dir ocrp_lang ocrp_poly ocrp_wconf"
)
BASELINE_SAMPLES = 32


def to_hocr(
    page: Page, image_name: str, *, flat: bool = False, level: Level = "word", number: int = 1
) -> bytes:
    """The lines and words of the page as hOCR, describing the image `image_name`.

    That is the user's image, or `page.image` if `flat` is set. hOCR has no sub-words.
    `number` is its place in its file, from 1.
    """
    placement = Placement(page, flat)
    root = markup.start(NAMESPACE, "html")
    head = add(root, "head")
    add(head, "meta", **{"http-equiv": "Content-Type", "content": "text/html;charset=utf-8"})
    add(head, "title", image_name)
    add(head, "meta", name="ocr-system", content=markup.CREATOR)
    add(head, "meta", name="ocr-capabilities", content=CAPABILITIES)
    for name, value in markup.reading_details(page).items():
        add(head, "meta", name=f"arabprep-{name}", content=value)
    quoted = image_name.replace('"', '\\"')
    width, height = placement.size
    title = f'image "{quoted}"; bbox 0 0 {width} {height}; ppageno {number - 1}'
    body, lang = add(root, "body"), name_and_tag(page.language)[1]
    page_element = add(body, "div", class_="ocr_page", id=f"page_{number}", lang=lang, title=title)
    typed = zip(placement.regions(level), types_of(page), strict=True)
    for n, (region, label) in enumerate(typed, 1):
        _add_region(page_element, region, f"r{n}", label)
    for element in page_element.iter():
        if not len(element) and element.text is None:
            element.text = ""  # HTML would read <div/> as a tag that never closes
    return markup.finish(root, "<!DOCTYPE html>")


def _box(polygon: Points) -> str:
    return "bbox {} {} {} {}".format(*bounds(polygon))


def _outline(polygon: Points) -> str:
    return f"{_box(polygon)}; poly {' '.join(map(str, polygon.ravel().tolist()))}"


def _add_region(page_element: Element, region: Region, name: str, label: str) -> None:
    title = f"{_outline(region.polygon)}; x_type {label}"
    kind = "ocr_photo" if region.kind == "figure" and not region.lines else "ocr_carea"
    area = add(page_element, "div", class_=kind, id=name, title=title)
    if region.lines:
        direction, box = DIRECTION[region.script], _box(region.polygon)
        paragraph = add(area, "p", class_="ocr_par", id=f"{name}p", dir=direction, title=box)
        for number, line in enumerate(region.lines, 1):
            _add_line(paragraph, line, f"{name}l{number}")


def _add_line(paragraph: Element, line: Line, name: str) -> None:
    title, direction = (
        f"{_outline(line.polygon)}; {_baseline_or_angle(line)}",
        DIRECTION[line.script],
    )
    element = add(paragraph, "span", class_="ocr_line", id=name, dir=direction, title=title)
    for number, word in enumerate(markup.text_carriers(line), 1):
        title = _box(word.polygon)
        if word.confidence is not None:
            title += f"; x_wconf {round(100 * word.confidence)}"
        add(element, "span", word.text, class_="ocrx_word", id=f"{name}w{number}", title=title)


def _baseline_or_angle(line: Line) -> str:
    """The line's `baseline` property, or its `textangle` if it is turned."""
    run, drop = line.baseline[-1] - line.baseline[0]
    if run <= abs(drop):
        return f"textangle {round(math.degrees(math.atan2(-drop, run))) % 360}"
    left, _, _, bottom = bounds(line.polygon)
    x, y = densify(line.baseline, run / BASELINE_SAMPLES).T
    slope, offset = np.polyfit(x - left, y - bottom, 1)
    return f"baseline {slope:.4f} {round(offset)}"

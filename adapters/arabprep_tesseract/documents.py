"""Our reading of flat pages, in the forms in which Tesseract writes its own.

Programs parse these by their exact layout, so they follow Tesseract's and not the standards alone.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from arabprep.arrays import Points
from arabprep.formats.documents.markup import CREATOR, text_carriers
from arabprep.formats.documents.placement import bounds
from arabprep.page import Line, Page, Region, Word

TSV_COLUMNS = "level page_num block_num par_num line_num word_num left top width height conf text"
HOCR_HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN"
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd">
<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="en" lang="en">
 <head>
  <title></title>
  <meta http-equiv="Content-Type" content="text/html;charset=utf-8"/>
  <meta name='ocr-system' content='tesseract, {CREATOR}' />
  <meta name='ocr-capabilities' content='ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_wconf'/>
 </head>
 <body>"""
ALTO = "http://www.loc.gov/standards/alto/ns-v3#"
ALTO_HEAD = f"""<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="{ALTO}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="{ALTO} http://www.loc.gov/alto/v3/alto-3-0.xsd">
<Description><MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation><fileName>{{name}}</fileName></sourceImageInformation>
<OCRProcessing ID="OCR_0"><ocrProcessingStep><processingSoftware>
<softwareName>tesseract, {CREATOR}</softwareName>
</processingSoftware></ocrProcessingStep></OCRProcessing></Description>
<Layout>"""


@dataclass(frozen=True)
class Details:
    """What the output files say besides the pages' text: name, language and resolution."""

    name: str
    lang: str
    dpi: Sequence[int]
    page_separator: str = "\f"


def to_text(pages: Sequence[Page], details: Details) -> Iterator[str]:
    blocks = (
        "\n".join("".join(f"{line.text}\n" for line, _ in lines) for _, lines in _blocks(page))
        for page in pages
    )
    yield details.page_separator.join(blocks).removesuffix("\n")


def to_tsv(pages: Sequence[Page], _: Details) -> Iterator[str]:
    def row(place: Sequence[int], outline: Points, confidence: str = "-1", text: str = "") -> str:
        numbers = (len(place), *place, *[0] * (5 - len(place)), *_extent(outline))
        return "\t".join([*map(str, numbers), confidence, text])

    yield TSV_COLUMNS.replace(" ", "\t")
    for p, page in enumerate(pages, 1):
        yield row([p], np.array([(0, 0), np.subtract(page.warp.size, 1)]))
        for b, (region, lines) in enumerate(_blocks(page), 1):
            yield from (row([p, b], region.polygon), row([p, b, 1], region.polygon))
            for n, (line, words) in enumerate(lines, 1):
                yield row([p, b, 1, n], line.polygon)
                for w, word in enumerate(words, 1):
                    confidence = f"{100 * (word.confidence or 0):f}"
                    yield row([p, b, 1, n, w], word.polygon, confidence, word.text or "")


def to_hocr(pages: Sequence[Page], details: Details) -> Iterator[str]:
    yield HOCR_HEAD
    for p, (page, dpi) in enumerate(zip(pages, details.dpi, strict=True), 1):
        width, height = page.warp.size
        title = f'image ""; bbox 0 0 {width} {height}; ppageno {p - 1}; scan_res {dpi} {dpi}'
        yield f"  <div class='ocr_page' id='page_{p}' title='{title}'>"
        for b, (region, lines) in enumerate(_blocks(page), 1):
            box, direction = _bbox(region.polygon), " dir='rtl'" * (region.script == "arabic")
            yield f"""   <div class='ocr_carea' id='block_{p}_{b}' title="{box}">"""
            paragraph = f"id='par_{p}_{b}' lang='{escape(details.lang)}'"
            yield f"""    <p class='ocr_par'{direction} {paragraph} title="{box}">"""
            for n, (line, words) in enumerate(lines, 1):
                yield from _hocr_line(line, words, f"{p}_{b}_{n}")
            yield "    </p>\n   </div>"
        yield "  </div>"
    yield " </body>\n</html>"


def _hocr_line(line: Line, words: Sequence[Word], name: str) -> Iterator[str]:
    (x, y), (run, rise) = line.baseline[0], line.baseline[-1] - line.baseline[0]
    left, _, _, bottom = bounds(line.polygon)
    slope = rise / run if run > abs(rise) else 0
    title = (
        f"{_bbox(line.polygon)}; baseline {slope:.3f} {round(y + slope * (left - x) - bottom)}; "
        f"x_size {line.height:.1f}; x_descenders {line.height / 4:.1f}; "
        f"x_ascenders {line.height / 4:.1f}"
    )
    yield f"""     <span class='ocr_line' id='line_{name}' title="{title}">"""
    for w, word in enumerate(words, 1):
        title = f"{_bbox(word.polygon)}; x_wconf {round(100 * (word.confidence or 0))}"
        text = escape(word.text or "")
        yield f"      <span class='ocrx_word' id='word_{name}_{w}' title='{title}'>{text}</span>"
    yield "     </span>"


def to_alto(pages: Sequence[Page], details: Details) -> Iterator[str]:
    def opening(tag: str, name: str, outline: Points) -> str:
        place = 'HPOS="{}" VPOS="{}" WIDTH="{}" HEIGHT="{}"'.format(*_extent(outline))
        return f'<{tag} ID="{name}" {place}'

    yield ALTO_HEAD.format(name=escape(details.name))
    for p, page in enumerate(pages):
        size = 'WIDTH="{}" HEIGHT="{}"'.format(*page.warp.size)
        yield f'<Page {size} PHYSICAL_IMG_NR="{p}" ID="page_{p}">'
        yield f'<PrintSpace HPOS="0" VPOS="0" {size}>'
        for b, (region, lines) in enumerate(_blocks(page)):
            yield opening("ComposedBlock", f"cblock_{p}_{b}", region.polygon) + ">"
            yield opening("TextBlock", f"block_{p}_{b}", region.polygon) + ">"
            for n, (line, words) in enumerate(lines):
                yield opening("TextLine", f"line_{p}_{b}_{n}", line.polygon) + ">"
                yield "<SP />\n".join(  # a space gets its place when the boxes are moved
                    opening("String", f"string_{p}_{b}_{n}_{w}", word.polygon)
                    + f' WC="{word.confidence or 0:.2f}" CONTENT="{escape(word.text or "")}"/>'
                    for w, word in enumerate(words)
                )
                yield "</TextLine>"
            yield "</TextBlock></ComposedBlock>"
        yield "</PrintSpace></Page>"
    yield "</Layout></alto>"


# Each gives the rows of the file with this suffix.
WRITERS: dict[str, Callable[[Sequence[Page], Details], Iterator[str]]] = {
    ".txt": to_text,
    ".tsv": to_tsv,
    ".hocr": to_hocr,
    ".xml": to_alto,
}


def _blocks(page: Page) -> Iterator[tuple[Region, list[tuple[Line, tuple[Word, ...]]]]]:
    """The regions in which something was read, with those lines and their words."""
    for region in page.regions:
        if lines := [(line, text_carriers(line)) for line in region.lines if line.text]:
            yield region, lines


def _extent(outline: Points) -> tuple[int, int, int, int]:
    left, top, right, bottom = bounds(np.maximum(outline, 0))
    return left, top, right - left, bottom - top


def _bbox(outline: Points) -> str:
    return "bbox {} {} {} {}".format(*bounds(np.maximum(outline, 0)))

"""hOCR for OCRmyPDF, which sets each line's text along its baseline, as large as its box is high.

PDF viewers break sloping text, and text that is too large for its words, into single letters.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from lxml import etree

from arabprep.arrays import Array
from arabprep.formats.documents.markup import Element
from arabprep.formats.pdf.text_layer import NEARLY_LEVEL

OCRMYPDF_OUTPUT = re.compile(r"\d{6}_ocr_hocr")
LINE = re.compile(r"bbox (\d+) \d+ \d+ (\d+);.*baseline (\S+) (\S+);.*x_size ([\d.]+)")
DESCENT, SPACE = 0.25, 0.3  # of the writing's height


def is_for_ocrmypdf(output_base: str) -> bool:
    """Whether OCRmyPDF made the call, going by the name that it gives each page's output."""
    return OCRMYPDF_OUTPUT.fullmatch(Path(output_base).name) is not None


def with_level_lines(hocr: bytes) -> bytes:
    """The hOCR with each line cut into level pieces, one line high, that step along its slope."""
    root = etree.fromstring(hocr, etree.XMLParser(resolve_entities=False))
    for line in root.xpath("//*[*[@class='ocrx_word']]"):
        if found := LINE.search(line.get("title", "")):
            for piece in list(_pieces(line, *map(float, found.groups()))):
                line.addprevious(piece)
            line.getparent().remove(line)
    return etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True)


def _pieces(
    line: Element, left: float, bottom: float, slope: float, offset: float, size: float
) -> Iterator[Element]:
    words = list(line)
    spans = np.array([re.findall(r"\d+", word.get("title"))[:3:2] for word in words], int)
    spans = _apart(spans, SPACE * size)
    for word, (start, stop) in zip(words, spans, strict=True):
        box = rf"bbox {start} \1 {stop}"
        word.set("title", re.sub(r"bbox \d+ (\d+) \d+", box, word.get("title")))
    count = min(int(abs(slope) * np.ptp(spans) / (NEARLY_LEVEL * size + 1)) + 1, len(words))
    for number, own in enumerate(np.array_split(np.arange(len(words)), count)):
        start, stop = spans[own].min(), spans[own].max()
        foot = bottom + offset + slope * ((start + stop) / 2 - left)
        top, low = (max(round(foot + (share - 1) * size), 0) for share in (DESCENT, 1 + DESCENT))
        piece = line.makeelement(line.tag, line.attrib)
        piece.set("id", f"{line.get('id')}_{number}")
        piece.set("title", f"bbox {start} {top} {stop} {low}; baseline 0 {round(foot - low)}")
        piece.extend(words[index] for index in own)
        yield piece


def _apart(spans: Array, space: float) -> Array:
    """Word spans with wider gaps: OCRmyPDF writes no spaces in Arabic, so viewers need them."""
    order = np.argsort(spans.sum(axis=1))
    row = spans[order].astype(float)
    lacking = np.maximum(space - (row[1:, 0] - row[:-1, 1]), 0) / 2
    widths = row[:, 1] - row[:, 0]
    row[:-1, 1] -= np.minimum(lacking, 0.4 * widths[:-1])
    row[1:, 0] += np.minimum(lacking, 0.4 * widths[1:])
    return np.rint(row).astype(int)[np.argsort(order)]

"""Searchable PDF: a picture of each page, with its words in invisible text. PDFium writes it."""

import ctypes
import io
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

import cv2
import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image

from arabprep.arrays import Pixels, Size
from arabprep.enhance.layers import Layers, split_layers
from arabprep.formats.documents.placement import Placement
from arabprep.formats.images.loading import Scan
from arabprep.formats.images.signatures import read_header
from arabprep.formats.pdf.archival import FONT_NAME
from arabprep.formats.pdf.mixed_raster import mixed_page
from arabprep.formats.pdf.rendering import PDFIUM_LOCK, POINTS_PER_INCH
from arabprep.formats.pdf.text_layer import Glyphs, text_layer
from arabprep.formats.png import flat_dpi, sensible_dpi
from arabprep.page import Page
from arabprep.raster import size_of, to_grey

JPEG_QUALITY, MID_GREY = 85, 128
EM, ADVANCE, ASCENT, DESCENT = 1000, 500, 750, -250  # of every glyph
FONT_DATE = 3_029_529_600  # seconds from 1904 to 2000: a run can be repeated byte for byte
USUAL_ROWS = 50  # heights of the writing in the long side of a page


def pdf_page(
    picture: Pixels | Layers | bytes | None,
    size: Size,
    dpi: tuple[float, float],
    text: Iterable[Glyphs] = (),
) -> bytes:
    """A one-page PDF of a picture of `size` pixels, with this text. Bytes are a JPEG file."""
    scale = POINTS_PER_INCH / np.array(dpi, float)
    width, height = (size * scale).tolist()
    with PDFIUM_LOCK, closing(_with_picture(picture, size, width, height, dpi)) as document:
        target = document[0]
        _add_text(document, target, [each for each in text if each.text], scale, height)
        target.gen_content()
        return _saved(document)


def page_as_pdf(
    page: Page,
    scan: Scan,
    *,
    flat: bool,
    path: Path | None = None,
    compress: bool = False,
    dpi: tuple[float, float] | None = None,
) -> bytes:
    """A PDF of the flat page, or else of the scan read from `path`, with the page's text.

    The flat page's `dpi` follows from the scan's unless it is given.
    """
    if flat:
        own = flat_dpi(scan.dpi, page.warp)
        return flat_as_pdf(
            page, dpi or (own, own), bilevel=is_black_and_white(scan), compress=compress
        )
    text = text_layer(page, flat=False)
    if not compress or is_black_and_white(scan):
        return scan_as_pdf(scan, text, path)
    layers = _layers(scan.pixels, Placement(page), scan.dpi)
    return pdf_page(layers, size_of(scan.pixels), _resolution(scan), text)


def flat_as_pdf(page: Page, dpi: tuple[float, float], *, bilevel: bool, compress: bool) -> bytes:
    """The flat page with its text: in black and white, as mixed raster content, or as JPEG."""
    picture: Pixels | Layers = page.image
    if bilevel:
        picture = np.where(to_grey(page.image) < MID_GREY, np.uint8(0), np.uint8(255))
    elif compress:
        picture = _layers(page.image, Placement(page, flat=True), None)
    return pdf_page(picture, page.warp.size, dpi, text_layer(page, flat=True))


def is_black_and_white(scan: Scan) -> bool:
    """Whether the scan has no greys, or had none in its file."""
    return scan.bilevel or (scan.pixels.ndim == 2 and _is_bilevel(scan.pixels))


def _layers(image: Pixels, place: Placement, dpi: float | None) -> Layers:
    """Split the image into the layers of mixed raster content, keeping figures apart."""
    page = place.page
    height = np.median([line.height for line in page.lines] or [max(page.warp.size) / USUAL_ROWS])
    if not place.flat:
        height *= sensible_dpi(dpi, place.size) / flat_dpi(dpi, page.warp)
    outlines = (place.polygon(each.polygon) for each in page.regions if each.kind == "figure")
    figures = [cv2.boundingRect(each.astype(np.int32)) for each in outlines]
    return split_layers(image, float(height), figures)


def _resolution(scan: Scan) -> tuple[float, float]:
    dpi = sensible_dpi(scan.dpi, size_of(scan.pixels))
    return dpi * scan.aspect**0.5, dpi / scan.aspect**0.5


def scan_as_pdf(scan: Scan, text: Iterable[Glyphs], path: Path | None = None) -> bytes:
    """A PDF of the user's own image with this text. A JPEG at `path` is not recompressed."""
    picture: Pixels | bytes = scan.pixels
    if path and scan.as_stored and read_header(path).startswith(b"\xff\xd8"):
        with suppress(OSError), Image.open(path) as image:
            picture = path.read_bytes() if image.mode in ("L", "RGB") else picture
    return pdf_page(picture, size_of(scan.pixels), _resolution(scan), text)


def _is_bilevel(grey: Pixels) -> bool:
    return not np.any((grey > 0) & (grey < 255))


def _with_picture(
    picture: Pixels | Layers | bytes | None,
    size: Size,
    width: float,
    height: float,
    dpi: tuple[float, float],
) -> pdfium.PdfDocument:
    if isinstance(picture, Layers):
        return pdfium.PdfDocument(mixed_page(picture, size, width, height))
    if isinstance(picture, np.ndarray):
        file = io.BytesIO()
        if picture.ndim == 2 and _is_bilevel(picture):
            Image.fromarray(picture > 0).save(file, "PDF", dpi=dpi)  # as Group 4
            return pdfium.PdfDocument(file.getvalue())
        Image.fromarray(picture).save(file, "JPEG", quality=JPEG_QUALITY)
        picture = file.getvalue()
    document = pdfium.PdfDocument.new()
    target = document.new_page(width, height)
    if picture:
        image = pdfium.PdfImage.new(document)
        image.load_jpeg(io.BytesIO(picture), inline=True)
        image.set_matrix(pdfium.PdfMatrix().scale(width, height))
        target.insert_obj(image)
        target.gen_content()
    target.close()
    return document


def _add_text(
    document: pdfium.PdfDocument,
    target: pdfium.PdfPage,
    text: list[Glyphs],
    scale: np.ndarray,
    top: float,
) -> None:
    if not text:
        return
    file = _font_file({each for glyphs in text for each in glyphs.text})
    data = (ctypes.c_uint8 * len(file)).from_buffer_copy(file)
    font = raw.FPDFText_LoadFont(document, data, len(file), raw.FPDF_FONT_TRUETYPE, True)
    for glyphs in text:
        start, end = (point * scale * (1, -1) + (0, top) for point in (glyphs.start, glyphs.end))
        size = glyphs.height * scale.mean()
        along = (end - start) / (len(glyphs.text) * size * ADVANCE / EM)
        up = along[::-1] * (-1, 1) / max(np.hypot(*along), 1e-9)
        item = raw.FPDFPageObj_CreateTextObj(document, font, size)
        encoded = ctypes.create_string_buffer((glyphs.text + "\0").encode("utf-16-le"))
        raw.FPDFText_SetText(item, ctypes.cast(encoded, raw.FPDF_WIDESTRING))
        raw.FPDFTextObj_SetTextRenderMode(item, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
        raw.FPDFPageObj_Transform(item, *along, *up, *start)
        raw.FPDFPage_InsertObject(target, item)
    raw.FPDFFont_Close(font)


def _font_file(characters: set[str]) -> bytes:
    """A font with the same box for each character, which is what a viewer highlights."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, DESCENT))
    for corner in ((0, ASCENT), (ADVANCE, ASCENT), (ADVANCE, DESCENT)):
        pen.lineTo(corner)
    pen.closePath()
    glyph, codes = pen.glyph(), {ord(each): f"u{ord(each):04X}" for each in sorted(characters)}
    names, builder, file = [".notdef", *codes.values()], FontBuilder(EM), io.BytesIO()
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(codes)
    builder.setupGlyf(dict.fromkeys(names, glyph))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (ADVANCE, 0)))
    builder.setupHorizontalHeader(ascent=ASCENT, descent=DESCENT)
    builder.setupNameTable({"familyName": FONT_NAME, "styleName": "Regular", "psName": FONT_NAME})
    builder.setupOS2()
    builder.setupPost(keepGlyphNames=False)
    builder.updateHead(created=FONT_DATE, modified=FONT_DATE)
    builder.font.recalcTimestamp = False
    builder.save(file)
    return file.getvalue()


def _saved(document: pdfium.PdfDocument) -> bytes:
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()

"""Searchable PDF: a picture of each page, with its words in invisible text. PDFium writes it."""

import ctypes
import io
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import Image

from arabprep.arrays import Pixels, Size
from arabprep.formats.images.loading import Scan
from arabprep.formats.images.signatures import read_header
from arabprep.formats.pdf.rendering import PDFIUM_LOCK, POINTS_PER_INCH
from arabprep.formats.pdf.text_layer import Glyphs, text_layer
from arabprep.formats.png import flat_dpi, sensible_dpi
from arabprep.page import Page
from arabprep.raster import size_of, to_grey

JPEG_QUALITY, MID_GREY = 85, 128
EM, ADVANCE, ASCENT, DESCENT = 1000, 500, 750, -250  # of every glyph


def pdf_page(
    picture: Pixels | bytes | None,
    size: Size,
    dpi: tuple[float, float],
    text: Iterable[Glyphs] = (),
) -> bytes:
    """A PDF of one page of `size` pixels. Bytes are a JPEG file, which goes in as it is."""
    scale = POINTS_PER_INCH / np.array(dpi, float)
    width, height = (size * scale).tolist()
    with PDFIUM_LOCK, closing(_with_picture(picture, width, height, dpi)) as document:
        sheet = document[0]
        _add_text(document, sheet, [each for each in text if each.text], scale, height)
        sheet.gen_content()
        return _saved(document)


def page_as_pdf(page: Page, scan: Scan, *, flat: bool, path: Path | None = None) -> bytes:
    """The flat page, or else the scan that was read from `path`, with the page's text."""
    if not flat:
        return scan_as_pdf(scan, text_layer(page, flat=False), path)
    dpi = flat_dpi(scan.dpi, page.warp)
    picture = page.image
    if scan.bilevel or (scan.pixels.ndim == 2 and _is_bilevel(scan.pixels)):
        picture = np.where(to_grey(picture) < MID_GREY, np.uint8(0), np.uint8(255))
    return pdf_page(picture, page.warp.size, (dpi, dpi), text_layer(page, flat=True))


def scan_as_pdf(scan: Scan, text: Iterable[Glyphs], path: Path | None = None) -> bytes:
    """The user's own image. A plain JPEG at `path` is not compressed a second time."""
    size = size_of(scan.pixels)
    dpi = sensible_dpi(scan.dpi, size)
    picture: Pixels | bytes = scan.pixels
    if path and scan.as_stored and read_header(path).startswith(b"\xff\xd8"):
        with suppress(OSError), Image.open(path) as image:
            picture = path.read_bytes() if image.mode in ("L", "RGB") else picture
    return pdf_page(picture, size, (dpi * scan.aspect**0.5, dpi / scan.aspect**0.5), text)


def _is_bilevel(grey: Pixels) -> bool:
    return not np.any((grey > 0) & (grey < 255))


def _with_picture(
    picture: Pixels | bytes | None, width: float, height: float, dpi: tuple[float, float]
) -> pdfium.PdfDocument:
    if isinstance(picture, np.ndarray):
        file = io.BytesIO()
        if picture.ndim == 2 and _is_bilevel(picture):
            Image.fromarray(picture > 0).save(file, "PDF", dpi=dpi)  # as Group 4
            return pdfium.PdfDocument(file.getvalue())
        Image.fromarray(picture).save(file, "JPEG", quality=JPEG_QUALITY)
        picture = file.getvalue()
    document = pdfium.PdfDocument.new()
    sheet = document.new_page(width, height)
    if picture:
        image = pdfium.PdfImage.new(document)
        image.load_jpeg(io.BytesIO(picture), inline=True)
        image.set_matrix(pdfium.PdfMatrix().scale(width, height))
        sheet.insert_obj(image)
        sheet.gen_content()
    sheet.close()
    return document


def _add_text(
    document: pdfium.PdfDocument,
    sheet: pdfium.PdfPage,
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
        raw.FPDFPage_InsertObject(sheet, item)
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
    builder.setupNameTable(
        {"familyName": "Invisible", "styleName": "Regular", "psName": "Invisible"}
    )
    builder.setupOS2()
    builder.setupPost(keepGlyphNames=False)
    builder.save(file)
    return file.getvalue()


def _saved(document: pdfium.PdfDocument) -> bytes:
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()

"""Render the pages of a PDF, one at a time. A scan comes out at its own resolution."""

import io
import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from threading import RLock
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from arabprep.arrays import Pixels, Size
from arabprep.errors import InputError
from arabprep.formats.images.limits import check_page_count, check_size, choose_page

POINTS_PER_INCH = 72
TYPESET_DPI = 300  # for pages that are drawn from fonts and have no resolution of their own
SCAN_COVERAGE = 0.5  # pictures that cover this share of the page make it a scan
MIN_PICTURE_SHARE = 0.02  # a stamp or a logo does not set the resolution
STAMP = 60  # characters: a library's mark on a scan, which is no text of the page
FORM_DEPTH = 4
INSET = 0.1  # pixels
PDFIUM_LOCK = RLock()  # the library allows one caller at a time, even on different documents


@dataclass(frozen=True)
class Contents:
    """What a page is made of.

    Attributes:
        text: Its own, whether that is drawn or invisible.
        is_picture: Whether it is a scan, with no more than a stamp of type and no form.
        is_bilevel: Whether all of its pictures are black and white.
        has_own_matter: Whether it has any text, note or link, and so is never left out as blank.
    """

    text: str
    has_text: bool
    is_picture: bool
    is_bilevel: bool
    has_own_matter: bool = False


def page_contents(path: Path, page: int | None) -> Contents:
    """Find out what a page is made of, without rendering it."""
    with _open(path) as document:
        pdf_page = document[choose_page(str(path), page, len(document))]
        text = pdf_page.get_textpage().get_text_range(errors="replace")
        items = list(pdf_page.get_objects(filter=(raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_TEXT)))
        pictures = [each for each in items if each.type == raw.FPDF_PAGEOBJ_IMAGE]
        covered = sum(math.prod(_drawn_size(each)) for each in pictures)
        is_scan = covered > SCAN_COVERAGE * math.prod(pdf_page.get_size())
        has_text = len("".join(text.split())) > (STAMP if is_scan else 0)
        typeset = has_text and any(_is_visible_text(each) for each in items)
        bilevel = bool(pictures) and all(_bits(each) == 1 for each in pictures)
        is_picture = is_scan and not typeset and not _has_fields(pdf_page)
        matter = bool(text.strip() or raw.FPDFPage_GetAnnotCount(pdf_page))
        return Contents(text, has_text, is_picture, bilevel, matter)


def saved_anew(path: Path) -> bytes:
    """The file as PDFium saves it, which repairs some damage."""
    with _open(path) as document:
        document.save(file := io.BytesIO())
    return file.getvalue()


def count_pages(path: Path) -> int:
    """The number of pages in the PDF."""
    with _open(path) as document:
        return len(document)


def render_page(path: Path, page: int | None, *, notes: bool = True) -> tuple[Pixels, float]:
    """One page in RGB as a viewer shows it, and its DPI. `notes` includes its annotations."""
    with _open(path) as document:
        if document.get_formtype() == raw.FORMTYPE_ACRO_FORM:
            document.init_forms()
            raw.FPDF_RemoveFormFieldHighlight(document.formenv)
        pdf_page = document[index := choose_page(str(path), page, len(document))]
        dpi = _resolution(pdf_page, str(path), partial(_masks, path, index))
        width, height = (
            max(1, round(side * dpi / POINTS_PER_INCH)) for side in pdf_page.get_size()
        )
        check_size(str(path), width, height)
        return _draw(pdf_page, width, height, notes), dpi


def _draw(pdf_page: pdfium.PdfPage, width: int, height: int, notes: bool) -> Pixels:
    # PDFium rounds a picture's box outwards, and one pixel too many would blur the whole scan.
    across, down = (
        (width - 2 * INSET) / pdf_page.get_width(),
        (height - 2 * INSET) / pdf_page.get_height(),
    )
    matrix, clip = (
        raw.FS_MATRIX(across, 0, 0, down, INSET, INSET),
        raw.FS_RECTF(0, 0, width, height),
    )
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR, rev_byteorder=True)
    with closing(bitmap):
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        flags = raw.FPDF_REVERSE_BYTE_ORDER | raw.FPDF_ANNOT * notes
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, pdf_page, matrix, clip, flags)
        if form := pdf_page.pdf.formenv:
            raw.FPDF_FFLDraw(form, bitmap, pdf_page, 0, 0, width, height, 0, flags)
        return np.array(bitmap.to_numpy())


@contextmanager
def _open(path: Path) -> Iterator[pdfium.PdfDocument]:
    try:
        with PDFIUM_LOCK, path.open("rb") as file, closing(pdfium.PdfDocument(file)) as document:
            check_page_count(str(path), len(document))
            yield document
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            remedy = "Save a copy without the password, for example with `qpdf --decrypt`."
            raise InputError(f"{path} is encrypted", remedy) from error
        cause = f"{path} is a damaged PDF ({str(error).rstrip('.')})"
        raise InputError(cause, "Copy or export it again.") from error


def _resolution(
    pdf_page: pdfium.PdfPage, name: str, masks: Callable[[], dict[Size, Size]]
) -> float:
    """The DPI to render at: a scan's finest large picture's, or else `TYPESET_DPI`."""
    pictures, typeset = [], False
    for item in pdf_page.get_objects(filter=(raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_TEXT)):
        if item.type == raw.FPDF_PAGEOBJ_TEXT:
            typeset |= _is_visible_text(item)
            continue
        columns, rows = item.get_px_size()
        check_size(f"a picture in {name}", max(columns, 1), max(rows, 1))
        width, height = _drawn_size(item)
        share = width * height / max(math.prod(pdf_page.get_size()), 1e-9)
        pictures.append(((columns, rows), width, height, share))
    if sum(share for *_, share in pictures if share >= MIN_PICTURE_SHARE) < SCAN_COVERAGE:
        return TYPESET_DPI
    # Compressed scans keep their text in masks: of a coarse picture, or many small ones.
    masked, shares = masks(), defaultdict[float, float](float)
    for size, width, height, share in pictures:
        columns, rows = map(max, size, masked.get(size, size))
        shares[POINTS_PER_INCH * max(columns / max(width, 1e-9), rows / max(height, 1e-9))] += share
    finest = max(
        dpi
        for dpi in shares
        if sum(s for d, s in shares.items() if abs(d / dpi - 1) < 0.02) >= MIN_PICTURE_SHARE
    )
    return max(finest, TYPESET_DPI) if typeset else finest


def _masks(path: Path, page: int) -> dict[Size, Size]:
    """The size of each picture's mask, by the picture's own size. PDFium does not tell it."""
    if not _mentions_masks(path, path.stat().st_mtime_ns):
        return {}
    from pypdf import PdfReader

    sizes: dict[Size, Size] = {}

    def gather(holder: Any, depth: int) -> None:
        for reference in holder["/Resources"]["/XObject"].values():
            item = reference.get_object()
            with suppress(KeyError, TypeError):
                if item["/Subtype"] == "/Form" and depth < FORM_DEPTH:
                    gather(item, depth + 1)
                mask = item["/SMask" if "/SMask" in item else "/Mask"]
                own, finer = ((int(each["/Width"]), int(each["/Height"])) for each in (item, mask))
                sizes[own] = max(finer, sizes.get(own, finer))

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    with suppress(Exception), path.open("rb") as file:  # PDFium opens files that pypdf does not
        gather(PdfReader(file).pages[page], 0)
    for size in sizes.values():
        check_size(f"a mask in {path}", max(size[0], 1), max(size[1], 1))
    return sizes


@lru_cache(maxsize=1)
def _mentions_masks(path: Path, _changed: int) -> bool:
    """Whether the file's bytes name a mask. This spares most files a second parser."""
    with path.open("rb") as file:
        tail = b""
        while block := file.read(1 << 22):
            if re.search(rb"/S?Mask[\s\d]", tail + block):
                return True
            tail = block[-8:]
    return False


def _is_visible_text(item: pdfium.PdfObject) -> bool:
    mode = raw.FPDFTextObj_GetTextRenderMode(item)
    return item.type == raw.FPDF_PAGEOBJ_TEXT and mode != raw.FPDF_TEXTRENDERMODE_INVISIBLE


def _bits(picture: pdfium.PdfImage) -> int:
    """The picture's bits per pixel. Fax and JBIG2 are known by their filter, without decoding."""
    if {"CCITTFaxDecode", "JBIG2Decode"} & set(picture.get_filters()):
        return 1
    return picture.get_metadata().bits_per_pixel


def _has_fields(pdf_page: pdfium.PdfPage) -> bool:
    kinds = []
    for index in range(raw.FPDFPage_GetAnnotCount(pdf_page)):
        kinds.append(raw.FPDFAnnot_GetSubtype(each := raw.FPDFPage_GetAnnot(pdf_page, index)))
        raw.FPDFPage_CloseAnnot(each)
    return raw.FPDF_ANNOT_WIDGET in kinds


def _drawn_size(item: pdfium.PdfObject) -> tuple[float, float]:
    """The lengths of a picture's sides on the page, in points."""
    matrix = item.get_matrix()
    while (item := item.container) is not None:
        matrix = matrix.multiply(item.get_matrix())
    return math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)

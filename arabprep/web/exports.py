"""Downloads, with the user's corrections. A worker writes each to a file."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from PIL import Image

from arabprep.batch.binding import unread_as_pdf
from arabprep.batch.inputs import InputPage
from arabprep.formats.documents.alto import to_alto
from arabprep.formats.documents.hocr import to_hocr
from arabprep.formats.documents.pagexml import to_page_xml
from arabprep.formats.images.loading import load_scan
from arabprep.formats.png import encode_png
from arabprep.page import Page
from arabprep.reading.word_outlines import around_ink
from arabprep.web.reading import with_pixels
from arabprep.web.store import StoredPage

WRITERS = {"page": to_page_xml, "alto": to_alto, "hocr": to_hocr}
SUFFIXES = {"page": ".xml", "alto": ".xml", "hocr": ".hocr", "png": ".flat.png", "pdf": ".pdf"}


def export(
    kind: str, pages: Sequence[StoredPage], read: frozenset[int], total: int, target: Path
) -> str:
    """Write these `pages` of a document that has `total`, and return a name for the file.

    Those whose numbers are not in `read` have failed. Several files become a ZIP.
    """
    first, suffix = pages[0], SUFFIXES[kind]
    stem = first.stem(total if len(pages) == 1 else 1)
    if kind == "pdf":
        from arabprep.formats.pdf.joining import join_pdfs

        target.write_bytes(join_pdfs(_pdf(each, each.number in read) for each in pages))
    elif len(pages) == 1:
        target.write_bytes(next(_files(first, kind, total))[1])
    else:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for page in (each for each in pages if each.number in read):
                for name, content in _files(page, kind, total):
                    archive.writestr(name, content)
        suffix = f".{kind}.zip"
    return stem + suffix


def _files(stored: StoredPage, kind: str, total: int) -> Iterator[tuple[str, bytes]]:
    """The page's file, then the image that it describes."""
    stem = stored.stem(total)
    if kind == "png":
        yield stem + SUFFIXES["png"], stored.product("flat")
        return
    page = _with_outlines(stored)
    image = stored.name if total == 1 else f"{stem}.png"
    yield stem + SUFFIXES[kind], WRITERS[kind](page, image)
    scan = load_scan(stored.upload, stored.number - 1)
    yield image, encode_png(scan.pixels, scan.dpi, aspect=scan.aspect)


def _pdf(stored: StoredPage, is_read: bool) -> bytes:
    from arabprep.formats.pdf.searchable import pdf_page
    from arabprep.formats.pdf.text_layer import text_layer

    if not is_read:
        return unread_as_pdf(InputPage(stored.upload, stored.name, stored.number - 1))
    page = _with_outlines(stored)
    with Image.open(io.BytesIO(stored.product("flat"))) as flat:
        return pdf_page(page.image, page.warp.size, flat.info["dpi"], text_layer(page, flat=True))


def _with_outlines(stored: StoredPage) -> Page:
    """Only a download needs the words' exact outlines, so the queue does not wait for them."""
    page = with_pixels(stored)
    return page.with_lines(
        replace(line, words=around_ink(line.words, line, page.image)) for line in page.lines
    )

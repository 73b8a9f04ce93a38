"""What becomes of one page in a searchable PDF. The user's own PDF is changed, not rebuilt."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

from arabprep.batch.books import is_part
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.errors import HINT
from arabprep.formats.images.loading import Scan
from arabprep.formats.pdf.archival import with_language
from arabprep.formats.pdf.earlier_text import is_poor
from arabprep.formats.pdf.editing import as_change, changed_page, unchanged
from arabprep.formats.pdf.joining import write_joined
from arabprep.formats.pdf.places import UNMOVED, lattice_of
from arabprep.formats.pdf.rendering import Contents
from arabprep.formats.pdf.searchable import page_as_pdf, pdf_page
from arabprep.formats.pdf.signposts import Signposts, with_signposts
from arabprep.formats.pdf.text_layer import text_layer
from arabprep.page import Page, Step
from arabprep.raster import size_of
from arabprep.structure.flow import page_blocks

LEFT = Step("pdf", False, "the page has text already, and is left as it is")
KEPT = HINT + "pages that have text already are left as they are in the PDF"
POOR = HINT + "some of that text is garbled; --pdf-text replace puts ours in its place"
NOT_REDRAWN = HINT + "scans that have text already are drawn anew only with --pdf-text replace"
MOVING = ("outline", "orient", "split", "skew", "perspective", "mesh")


def is_left(job: Job, contents: Contents | None) -> bool:
    """Whether this page of a PDF stays as it is."""
    return contents is not None and contents.has_text and job.pdf_text == "keep"


def left_page(job: Job, source: InputPage, contents: Contents) -> bytes:
    """The PDF of a page that `is_left`."""
    for hint in (KEPT, POOR)[: 1 + is_poor(contents.text)]:
        warnings.warn(hint, stacklevel=1)
    if job.compress and contents.is_picture:
        warnings.warn(NOT_REDRAWN, stacklevel=1)
    return _finished(job, source, unchanged())


def read_page(
    job: Job, source: InputPage, scan: Scan, page: Page, contents: Contents | None
) -> bytes:
    """The PDF of a page that has been read. `contents` are those of a page of a PDF."""
    flat, waits = not job.pdf_shows_source, is_part(job, source, "pdf")
    signs = Signposts(labelled=job.page_marks, title=Path(source.name).name)
    if contents is None:
        content = page_as_pdf(page, scan, flat=flat, path=source.path, compress=job.compress)
        content = with_signposts(with_language(content, page), page_blocks(page), None)
        if waits:
            return content
        write_joined([content], file := io.BytesIO(), signs)
        return file.getvalue()
    if is_left(job, contents):
        return left_page(job, source, contents)
    flat &= any(step.applied and step.name in MOVING for step in page.steps)
    change = change_for(page, scan, contents, flat=flat, compress=job.compress)
    content = _finished(job, source, change)
    content = with_language(content, page) if job.book else content
    return with_signposts(content, page_blocks(page), None if waits else signs)


def change_for(
    page: Page, scan: Scan, contents: Contents, *, flat: bool, compress: bool = False
) -> bytes:
    """That which gives a page of a PDF our text. A scan may also be made `flat`, or smaller."""
    if contents.is_picture and (flat or (compress and not contents.is_bilevel)):
        scan = replace(scan, bilevel=contents.is_bilevel)
        picture = page_as_pdf(page, scan, flat=flat, compress=compress)
        return as_change(picture, "flat", lattice_of(page.warp) if flat else UNMOVED)
    dpi = scan.dpi or 300
    layer = pdf_page(None, size_of(scan.pixels), (dpi, dpi), text_layer(page, flat=False))
    return as_change(layer, "replace" if contents.has_text else "add")


def _finished(job: Job, source: InputPage, change: bytes) -> bytes:
    """The change waits for those of the file's other pages, unless the page stands alone."""
    alone = job.book or source.page is None
    return changed_page(source.path, change, source.page or 0) if alone else change

"""What becomes of one page in a searchable PDF. The user's own PDF is changed, not rebuilt."""

import warnings
from dataclasses import replace

from arabprep.batch.books import is_part
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.errors import HINT
from arabprep.formats.images.loading import Scan
from arabprep.formats.pdf.earlier_text import is_poor
from arabprep.formats.pdf.editing import as_change, changed_page, unchanged
from arabprep.formats.pdf.places import lattice_of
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
MOVING = ("outline", "orient", "split", "skew", "perspective", "mesh")


def is_left(job: Job, contents: Contents | None) -> bool:
    """Whether this page of a PDF stays as it is."""
    return contents is not None and contents.has_text and job.pdf_text == "keep"


def left_page(job: Job, source: InputPage, contents: Contents) -> bytes:
    """The PDF of a page that `is_left`."""
    for hint in (KEPT, POOR)[: 1 + is_poor(contents.text)]:
        warnings.warn(hint, stacklevel=1)
    return _finished(job, source, unchanged())


def read_page(
    job: Job, source: InputPage, scan: Scan, page: Page, contents: Contents | None
) -> bytes:
    """The PDF of a page that has been read. `contents` are those of a page of a PDF."""
    if contents is None:
        content = page_as_pdf(page, scan, flat=not job.pdf_shows_source, path=source.path)
    elif is_left(job, contents):
        return left_page(job, source, contents)
    else:
        warped = any(step.applied and step.name in MOVING for step in page.steps)
        change = change_for(page, scan, contents, flat=warped and not job.pdf_shows_source)
        content = _finished(job, source, change)
    alone = None if is_part(job, source, "pdf") else Signposts(labelled=job.page_marks)
    return with_signposts(content, page_blocks(page), alone)


def change_for(page: Page, scan: Scan, contents: Contents, *, flat: bool) -> bytes:
    """That which gives a page of a PDF our text, and if it is a scan, may make it `flat`."""
    if flat and contents.is_picture:
        picture = page_as_pdf(page, replace(scan, bilevel=contents.is_bilevel), flat=True)
        return as_change(picture, "flat", lattice_of(page.warp))
    dpi = scan.dpi or 300
    layer = pdf_page(None, size_of(scan.pixels), (dpi, dpi), text_layer(page, flat=False))
    return as_change(layer, "replace" if contents.has_text else "add")


def _finished(job: Job, source: InputPage, change: bytes) -> bytes:
    """The change waits for those of the file's other pages, unless the page stands alone."""
    alone = job.book or source.page is None
    return changed_page(source.path, change, source.page or 0) if alone else change

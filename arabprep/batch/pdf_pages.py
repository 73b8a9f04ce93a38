"""What becomes of one page in a searchable PDF. The user's own PDF is changed, not rebuilt."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from arabprep.batch.books import is_part
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.errors import HINT
from arabprep.formats.images.loading import Scan
from arabprep.formats.pdf.annotations import UNMOVED, lattice_of
from arabprep.formats.pdf.archival import with_language
from arabprep.formats.pdf.editing import as_change, changed_page, unchanged
from arabprep.formats.pdf.existing_text import is_poor
from arabprep.formats.pdf.joining import join_pdfs, write_joined
from arabprep.formats.pdf.outline import PdfOutline, with_outline
from arabprep.formats.pdf.rendering import Contents
from arabprep.formats.pdf.searchable import page_as_pdf, pdf_page
from arabprep.formats.pdf.text_layer import text_layer
from arabprep.page import Page, Step
from arabprep.raster import size_of
from arabprep.stages.framing import single_leaves
from arabprep.structure.flow import page_blocks

LEFT = Step("pdf", False, "the page has text already, and is left as it is")
KEPT = HINT + "pages that have text already are left as they are in the PDF"
POOR = HINT + "some of that text is garbled; --pdf-text replace puts ours in its place"
NOT_REDRAWN = HINT + "scans that have text already are drawn anew only with --pdf-text replace"
OWN_SIZE = HINT + "pages of a PDF that are no scans keep their own size"
MOVING = ("outline", "orient", "split", "skew", "perspective", "mesh")


def is_left(job: Job, contents: Contents | None) -> bool:
    """Whether this page of a PDF stays as it is."""
    return contents is not None and contents.has_text and job.pdf_text == "keep"


def left_page(job: Job, source: InputPage, contents: Contents) -> bytes:
    """The PDF of a page that stays as it is, because it has text already."""
    for hint in (KEPT, POOR)[: 1 + is_poor(contents.text)]:
        warnings.warn(hint, stacklevel=1)
    if (job.compress or job.uniform) and contents.is_picture:
        warnings.warn(NOT_REDRAWN, stacklevel=1)
    elif job.uniform:
        warnings.warn(OWN_SIZE, stacklevel=1)
    return _finished(job, source, unchanged())


def read_page(
    job: Job,
    source: InputPage,
    scan: Scan,
    page: Page,
    contents: Contents | None,
    dropped: Sequence[bool] = (),
) -> bytes:
    """The PDF of a page that has been read. `contents` are those of a page of a PDF.

    Among uniform pages, each leaf that is not `dropped` is a page of its own.
    """
    if contents and is_left(job, contents):
        return left_page(job, source, contents)
    flat, waits, leaves = not job.pdf_shows_source, is_part(job, source, "pdf"), [page]
    dpi = (source.frames[0].dpi,) * 2 if source.frames else None
    if job.uniform and contents and not contents.is_picture:
        warnings.warn(OWN_SIZE, stacklevel=1)
    elif job.uniform:
        leaves = [leaf for leaf, out in zip(single_leaves(page), dropped, strict=True) if not out]
    outline = PdfOutline(labelled=job.page_marks, title=Path(source.name).name)
    first, *later = map(page_blocks, leaves)
    if contents is None:
        draw = partial(page_as_pdf, flat=flat, path=source.path, compress=job.compress, dpi=dpi)
        content = with_language(_joined([draw(each, scan) for each in leaves]), page)
        content = with_outline(content, first, None, *later)
        if waits:
            return content
        write_joined([content], file := io.BytesIO(), outline)
        return file.getvalue()
    flat &= job.uniform or any(step.applied and step.name in MOVING for step in page.steps)
    change = partial(change_for, flat=flat, compress=job.compress, dpi=dpi)
    content = _finished(job, source, _joined([change(each, scan, contents) for each in leaves]))
    content = with_language(content, page) if job.book else content
    return with_outline(content, first, None if waits else outline, *later)


def _joined(parts: Sequence[bytes]) -> bytes:
    return join_pdfs(parts) if parts[1:] else parts[0]


def change_for(
    page: Page,
    scan: Scan,
    contents: Contents,
    *,
    flat: bool,
    compress: bool = False,
    dpi: tuple[float, float] | None = None,
) -> bytes:
    """The change that gives a PDF's page our text. A scan may also be made `flat`, or smaller."""
    if contents.is_picture and (flat or (compress and not contents.is_bilevel)):
        scan = replace(scan, bilevel=contents.is_bilevel)
        picture = page_as_pdf(page, scan, flat=flat, compress=compress, dpi=dpi)
        return as_change(picture, "flat", lattice_of(page.warp) if flat else UNMOVED)
    own = scan.dpi or 300
    layer = pdf_page(None, size_of(scan.pixels), (own, own), text_layer(page, flat=False))
    return as_change(layer, "replace" if contents.has_text else "add")


def _finished(job: Job, source: InputPage, change: bytes) -> bytes:
    """The changed page if it stands alone; else the change, which waits for the file's others."""
    alone = job.book or source.page is None
    return changed_page(source.path, change, source.page or 0) if alone else change

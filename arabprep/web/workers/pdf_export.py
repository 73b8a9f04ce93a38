"""Export a document as a searchable PDF. An uploaded PDF is changed in place, as `ocr` does."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np

from arabprep.batch.binding import unread_as_pdf
from arabprep.batch.inputs import InputPage
from arabprep.batch.pdf_pages import OWN_SIZE, change_for
from arabprep.errors import HINT
from arabprep.formats.images.loading import load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.formats.pdf.archival import with_language
from arabprep.formats.pdf.editing import unchanged, write_changed
from arabprep.formats.pdf.existing_text import is_poor
from arabprep.formats.pdf.gathering import Part, write_gathered
from arabprep.formats.pdf.joining import write_joined
from arabprep.formats.pdf.outline import PdfOutline, with_outline
from arabprep.formats.pdf.rendering import page_contents
from arabprep.formats.pdf.searchable import flat_as_pdf
from arabprep.page import Page
from arabprep.reader.languages import is_latin
from arabprep.structure.blocks import Block
from arabprep.structure.flow import page_blocks
from arabprep.web.editing.cropping import in_source
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.pages import ExportRequest, StoredPage, scratch_files
from arabprep.web.workers.book_layout import PagePlan, flat_resolution, plans_of, shown_leaves

KEPT = "pages that have text already keep it in the PDF"
POOR = "some of the PDF's own text is garbled; pdf_text=replace puts ours in its place"
REPLACED = "pages whose own text lacks your corrections have ours in its place"
NOT_REDRAWN = "scans that have text already are drawn anew only with pdf_text=replace"
Plans = Mapping[int, PagePlan]
Draw = Callable[[StoredPage, ExportRequest, Plans], list["PdfPage"]]


@dataclass(frozen=True)
class PdfPage:
    """A one-page PDF: a page of ours, or a change to a page of the user's PDF.

    If it is `flat`, it has been rotated and cropped already.
    """

    content: bytes
    blocks: Sequence[Block] = ()
    flat: bool = False


def write_pdf(request: ExportRequest, file: BinaryIO) -> None:
    """Write the PDF. The first uploaded PDF, if there is one, receives all the other pages."""
    by_upload: dict[Path, list[StoredPage]] = {}
    for page in sorted(request.pages, key=lambda page: page.number):
        by_upload.setdefault(page.upload, []).append(page)
    plans, outline = plans_of(request), PdfOutline(request.page_marks, title=request.stem)
    if not (pdfs := [path for path in by_upload if sniff(path) == "pdf"]):
        drawn = (each for page in request.pages for each in _pictures(page, request, plans))
        return write_joined((with_outline(d.content, d.blocks, None) for d in drawn), file, outline)
    parts: dict[int, list[tuple[Part, Sequence[Block]]]] = {page.id: [] for page in request.pages}

    def contents(pages: Iterable[StoredPage], draw: Draw, path: Path) -> Iterator[bytes]:
        """Yield the pages for the file at `path`, and record each in `parts`."""
        drawn = ((page, each) for page in pages for each in draw(page, request, plans))
        for index, (page, own) in enumerate(drawn):
            frame = () if own.flat else (page.rotation or 0, _box(page))
            parts[page.id].append((Part(path, index, *frame), own.blocks))
            yield own.content

    with scratch_files(request.pages[0].data, len(pdfs) + 1) as (pictured, *changed):
        for upload, path in zip(pdfs, changed, strict=True):
            pages = sorted(by_upload[upload], key=lambda page: page.page_in_file)
            blanks = [page.page_in_file - 1 for page in request.blank if page.upload == upload]
            with TemporaryFile(dir=path.parent) as changes, path.open("wb") as target:
                write_joined(contents(pages, _changes, path), changes)
                indices = [page.page_in_file - 1 for page in pages for _ in parts[page.id]]
                write_changed(upload, changes, indices, target, blanks=blanks)
        with pictured.open("wb") as target:
            others = (page for page in request.pages if page.upload not in pdfs)
            write_joined(contents(others, _pictures, pictured), target)
        ordered = [each for page in request.pages for each in parts[page.id]]
        for _, blocks in ordered:
            outline.add(blocks)
        return write_gathered(changed[0], [part for part, _ in ordered], file, outline)


def _changes(stored: StoredPage, request: ExportRequest, plans: Plans) -> list[PdfPage]:
    """The changes for a page of an uploaded PDF. Its text stays unless it lacks a correction."""
    if stored.number not in request.read:
        return [PdfPage(unchanged())]
    contents = page_contents(stored.upload, stored.page_in_file - 1)
    if request.uniform and not contents.is_picture:
        warnings.warn(OWN_SIZE.removeprefix(HINT), stacklevel=1)
    if contents.has_text and request.pdf_text == "keep":
        if _typed_words(EditablePage.load(stored, pixels=False)) <= _words(contents.text):
            warnings.warn(POOR if is_poor(contents.text) else KEPT, stacklevel=1)
            if contents.is_picture and (request.uniform or request.compress):
                warnings.warn(NOT_REDRAWN, stacklevel=1)
            return [PdfPage(unchanged())]
        warnings.warn(REPLACED, stacklevel=1)
    editable, scan = (
        EditablePage.load(stored).outlined(),
        load_scan(stored.upload, stored.page_in_file - 1),
    )
    change = partial(change_for, scan=scan, contents=contents, compress=request.compress)
    if contents.is_picture and (request.uniform or not editable.page.warp.is_identity):
        leaves = _leaves(stored, editable, request, plans)
        return [PdfPage(change(page, flat=True, dpi=dpi), own, True) for page, dpi, own in leaves]
    return [
        PdfPage(change(in_source(editable), flat=False), page_blocks(editable.uncut().corrected()))
    ]


def _pictures(stored: StoredPage, request: ExportRequest, plans: Plans) -> list[PdfPage]:
    """The PDF pages for an uploaded image: the flat page with its text layer."""
    if stored.number not in request.read:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the answer counts such pages, for every format
            failed = InputPage(stored.upload, stored.file, stored.page_in_file - 1)
            return [PdfPage(unread_as_pdf(failed), flat=True)]
    draw = partial(flat_as_pdf, bilevel=False, compress=request.compress)
    # A stored page has only the list of languages that it was read with.
    names = stored.lang.split("+")
    return [
        PdfPage(with_language(draw(page, dpi), _in_language(page, names)), blocks, True)
        for page, dpi, blocks in _leaves(
            stored, EditablePage.load(stored).outlined(), request, plans
        )
    ]


def _in_language(page: Page, names: Sequence[str]) -> Page:
    own = (name for name in names if is_latin(name) == (page.script == "latin"))
    return replace(page, language=next(own, None))


def _leaves(
    stored: StoredPage, editable: EditablePage, request: ExportRequest, plans: Plans
) -> list[tuple[Page, tuple[float, float], Sequence[Block]]]:
    """The flat page, or each half of a uniform spread, with its resolution and text blocks."""
    page = editable.corrected()
    if not request.uniform:
        return [(page, flat_resolution(stored), page_blocks(editable.uncut().corrected()))]
    shown = shown_leaves(stored, page, plans[stored.id], drop_blank=request.drop_blank)
    return [(leaf, dpi, page_blocks(leaf)) for leaf, dpi in shown]


def _typed_words(editable: EditablePage) -> set[str]:
    """The words that the user has typed, and that the engine had not read in that line."""
    words = set[str]()
    for key, typed in editable.corrections.items():
        read = "" if key in editable.edits.drawn else editable.line(key).text
        words |= _words(typed.text) - _words(read or "")
    return words


def _words(text: str) -> set[str]:
    return set(re.findall(r"[\w\u064b-\u065f\u0670]+", unicodedata.normalize("NFKC", text)))


def _box(stored: StoredPage) -> list[float] | None:
    """The left, top, right and bottom of the page's crop, from 0 to 1; None if it has none."""
    if not stored.crop:
        return None
    points = np.reshape(stored.crop, (-1, 2))
    points = points.cumsum(axis=0) if len(points) == 2 else points
    return np.r_[points.min(axis=0), points.max(axis=0)].clip(0, 1).tolist()

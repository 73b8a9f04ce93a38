"""Make one file of a book's waiting pages. It is written as it is made, and never held whole."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, compress
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, BinaryIO

from arabprep.batch.books import Book, part_name
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import PAGE_BREAK, Done, Format, Job
from arabprep.batch.keeping import write_output
from arabprep.errors import ArabprepError
from arabprep.formats.images.signatures import sniff

if TYPE_CHECKING:
    from arabprep.formats.pdf.bookmarks import Bookmark

BLANK_SIZE, BLANK_DPI = (827, 1169), 100  # A4


def bind(job: Job, book: Book) -> Done:
    """Write the book in each format. A page that failed keeps its place."""
    assert job.folder
    # A few chosen pages must not replace a file that holds others.
    source = book.whole if len(book.pages) == book.whole.total else replace(book.whole, own=())
    names = []
    if len(book.blank) == len(book.pages):
        warnings.warn("every page is blank, so it is not written", stacklevel=1)
        return Done()
    for format in job.bound_formats:
        with TemporaryFile(dir=job.folder) as file:
            if format == "pdf":
                _write_pdf(job, job.folder, book, file)
            else:
                write_text(job, format, _texts(job.folder, book, format), file)
            names.append(book.whole.name + job.ending(format))
            write_output(job.folder, names[-1], file, source)
    return Done(outputs=tuple(names))


def write_text(job: Job, format: Format, pages: Iterable[str], file: BinaryIO) -> None:
    """Write one file of many pages: plain text from their texts, or Markdown or Word from flows."""
    from arabprep.structure.book import joined

    blocks = joined(pages, marks=job.page_marks)
    if format == "docx":
        from arabprep.formats.documents.word import write_word

        return write_word(blocks, job.settings.lang if job.settings else "", file)
    from arabprep.formats.documents.markdown import to_markdown

    plain = (PAGE_BREAK * bool(n) + text for n, text in enumerate(pages))
    pieces = plain if format == "txt" else to_markdown(blocks)
    return file.writelines(piece.encode("utf-8", "replace") for piece in pieces)


def unread_as_pdf(page: InputPage) -> bytes:
    """The PDF page that stands in for one that failed: its picture if it loads, or else a blank."""
    from arabprep.formats.images.loading import load_scan
    from arabprep.formats.pdf.searchable import pdf_page, scan_as_pdf

    try:
        content, how = scan_as_pdf(load_scan(page.path, page.page), ()), "has no text"
    except ArabprepError:
        content, how = pdf_page(None, BLANK_SIZE, (BLANK_DPI, BLANK_DPI)), "is blank"
    warnings.warn(f"{_called(page)} failed, and {how} in the PDF", stacklevel=1)
    return content


def _texts(folder: Path, book: Book, format: Format) -> Iterator[str]:
    from arabprep.structure.blocks import unread_flow

    for page in (each for each in book.pages if each.name not in book.blank):
        if page.name not in book.unread:
            yield (folder / part_name(page, format)).read_text("utf-8")
            continue
        warnings.warn(f"{_called(page)} failed, and is missing from the text", stacklevel=1)
        yield "" if format == "txt" else unread_flow(_called(page))


def _write_pdf(job: Job, folder: Path, book: Book, file: BinaryIO) -> None:
    from arabprep.formats.pdf.editing import count_of, unchanged, write_changed
    from arabprep.formats.pdf.joining import write_joined
    from arabprep.formats.pdf.outline import PdfOutline

    outline = PdfOutline(labelled=job.page_marks, title=Path(book.whole.name).name)
    in_place = not job.book and sniff(book.whole.path) == "pdf"

    def part(page: InputPage) -> Path | bytes:
        if page.name not in book.unread:
            return folder / part_name(page, "pdf")
        if not in_place:
            return unread_as_pdf(page)
        warnings.warn(f"{_called(page)} failed, and is left as it was in the PDF", stacklevel=1)
        return unchanged()

    def count(page: InputPage) -> int:
        """How many pages of the PDF this input page becomes."""
        if page.name in book.blank:
            return 0
        return count_of(part(page)) if page.frames[1:] and page.name not in book.unread else 1

    counts = list(map(count, book.pages))
    parts = map(part, compress(book.pages, counts))
    shown = [page for page, own in zip(book.pages, counts, strict=True) for _ in range(own)]
    if not in_place:
        named = any(page.member for page in shown)
        labels = [Path(page.member or page.name).stem for page in shown] if named else ()
        marks = list(bookmarks_of(book.pages, counts))
        return write_joined(parts, file, replace(outline, given_labels=labels, given_marks=marks))
    blanks = [page.page or 0 for page in book.pages if page.name in book.blank]
    with TemporaryFile(dir=folder) as changes:
        write_joined(parts, changes)
        indices = [page.page or 0 for page in shown]
        return write_changed(book.whole.path, changes, indices, file, outline, blanks)


def bookmarks_of(pages: Sequence[InputPage], counts: Sequence[int] = ()) -> Iterator["Bookmark"]:
    """The bookmarks of the PDFs among these pages, with their page numbers in the book.

    Each page is as many pages of the book as the `counts` say, or else one.
    """
    from arabprep.formats.pdf.bookmarks import read_bookmarks

    *starts, total = accumulate(counts or [1] * len(pages), initial=0)
    places = {
        (page.path, page.page or 0): min(start, total - 1)
        for page, start in zip(pages, starts, strict=True)
    }
    for path in dict.fromkeys(page.path for page in pages):
        for mark in read_bookmarks(path) if path.is_file() and sniff(path) == "pdf" else ():
            if (path, mark.page) in places:
                yield mark._replace(page=places[path, mark.page])


def _called(page: InputPage) -> str:
    return page.path.name if page.page is None else f"page {page.page + 1}"

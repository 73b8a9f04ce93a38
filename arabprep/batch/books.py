"""One PDF for each input. The pages of a longer one wait in a hidden folder until all are read."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done
from arabprep.batch.keeping import write_output
from arabprep.errors import ArabprepError

PARTS = ".arabprep-pages"
WHOLE = -1  # in place of a page's index
BLANK_SIZE, BLANK_DPI = (827, 1169), 100  # A4


@dataclass(frozen=True)
class Book:
    """The `pages` that are wanted of one file, which `whole` stands for in the record."""

    whole: InputPage
    pages: tuple[InputPage, ...]
    unread: frozenset[int | None] = frozenset()


def find_books(pages: Iterable[InputPage]) -> list[Book]:
    """The files of several pages."""
    files: dict[Path, list[InputPage]] = {}
    for page in pages:
        if page.page is not None:
            files.setdefault(page.path, []).append(page)
    return [
        Book(replace(own[0], name=re.sub(r"-\d+(_\d+)?$", "", own[0].name), page=WHOLE), tuple(own))
        for own in files.values()
    ]


def pdf_name(page: InputPage) -> str:
    """Where the PDF of this one page goes, below the output folder."""
    return f"{page.name}.pdf" if page.page is None else f"{PARTS}/{page.name}.pdf"


def bind(folder: Path, book: Book) -> Done:
    """Write the book. A page that failed keeps its place, as a picture if it can be had."""
    from arabprep.formats.searchable import join_pdfs

    parts = (
        unread_as_pdf(page) if page.page in book.unread else folder / pdf_name(page)
        for page in book.pages
    )
    # A few chosen pages must not replace a PDF that holds others.
    source = book.whole if len(book.pages) == book.whole.total else replace(book.whole, own=())
    write_output(folder, name := f"{book.whole.name}.pdf", join_pdfs(parts), source)
    return Done(outputs=(name,))


def with_page_outputs(done: Done, book: Book, outputs: Mapping[str, Sequence[str]]) -> Done:
    """The book is finished only as long as its pages' other files are there too."""
    others = (name for page in book.pages for name in outputs[page.name] if name != pdf_name(page))
    return replace(done, outputs=(*done.outputs, *others))


def clear_parts(folder: Path, book: Book) -> None:
    """Remove the PDFs of the single pages, and the folders that this empties."""
    for page in book.pages:
        (folder / pdf_name(page)).unlink(missing_ok=True)
    for parent in Path(pdf_name(book.pages[0])).parents[:-1]:
        with suppress(OSError):
            (folder / parent).rmdir()


def unread_as_pdf(page: InputPage) -> bytes:
    """What stands in a book for a page that failed."""
    from arabprep.formats.images import load_scan
    from arabprep.formats.searchable import pdf_page, scan_as_pdf

    try:
        content, how = scan_as_pdf(load_scan(page.path, page.page), ()), "has no text"
    except ArabprepError:
        content, how = pdf_page(None, BLANK_SIZE, (BLANK_DPI, BLANK_DPI)), "is blank"
    warnings.warn(f"page {(page.page or 0) + 1} failed, and {how} in the PDF", stacklevel=1)
    return content

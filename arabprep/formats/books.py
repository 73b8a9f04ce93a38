"""Pages that have been read, as one Markdown text, Word file or PDF, in memory."""

import io
from collections.abc import Iterable, Iterator

from arabprep.formats.documents import markdown
from arabprep.formats.documents.page_flow import page_flow
from arabprep.formats.png import flat_dpi
from arabprep.page import Page
from arabprep.structure.book import joined
from arabprep.structure.flow import page_blocks


def to_markdown(pages: Page | Iterable[Page], *, page_marks: bool = False) -> str:
    """The pages' text as Markdown, with headings, lists, tables and notes, but no figures.

    With `page_marks`, it shows where each page begins.
    """
    flows = (page_flow(page, pictures=False) for page in _each(pages))
    return "".join(markdown.to_markdown(joined(flows, marks=page_marks)))


def to_docx(pages: Page | Iterable[Page], *, page_marks: bool = False) -> bytes:
    """The pages as a Word file, with figures. Its spelling language is the first page's."""
    from arabprep.formats.documents.word import write_word  # slow to import

    read = [(page_flow(page, pictures=True), page.language) for page in _each(pages)]
    lang = next((language for _, language in read if language), "")
    write_word(joined((flow for flow, _ in read), marks=page_marks), lang, file := io.BytesIO())
    return file.getvalue()


def to_pdf(pages: Page | Iterable[Page], *, dpi: float | None = None) -> bytes:
    """A searchable PDF/A of the flat pages, with their headings as its outline.

    `dpi` is that of the source images. Without it, their long side is taken to be ten inches.
    """
    from arabprep.formats.pdf.archival import with_language  # slow to import
    from arabprep.formats.pdf.joining import write_joined
    from arabprep.formats.pdf.outline import PdfOutline, with_outline
    from arabprep.formats.pdf.searchable import pdf_page
    from arabprep.formats.pdf.text_layer import text_layer

    def one(page: Page) -> bytes:
        own = flat_dpi(dpi, page.warp)
        content = pdf_page(page.image, page.warp.size, (own, own), text_layer(page, flat=True))
        return with_outline(with_language(content, page), page_blocks(page), None)

    write_joined(map(one, _each(pages)), file := io.BytesIO(), PdfOutline(labelled=False))
    return file.getvalue()


def _each(pages: Page | Iterable[Page]) -> Iterator[Page]:
    return iter([pages] if isinstance(pages, Page) else pages)

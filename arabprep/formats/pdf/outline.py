"""The PDF outline (bookmarks) from a book's headings, and its page labels from the printed numbers.

Each page carries its headings and number in a private entry, its note, until the book is bound. An
outline or labels that a PDF has already are kept.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field

import pikepdf

from arabprep.formats.pdf.bookmarks import Bookmark
from arabprep.structure.blocks import Block, loaded, saved
from arabprep.structure.book import levels_of, printed_numbers

NOTE = "/ArabprepSigns"  # blocks as structure/blocks.py saves them, with a version
LONGEST_TITLE = 200  # characters


@dataclass
class PdfOutline:
    """Collects a book's bookmarks, and its page labels if `labelled` is set, page by page."""

    labelled: bool = False
    given_labels: Sequence[str] = ()
    given_marks: Sequence[Bookmark] = ()
    title: str = ""  # of a new PDF, which otherwise takes its first heading
    _pages: list[list[Block]] = field(default_factory=list, init=False)

    def take(self, page: pikepdf.Page) -> None:
        """Collect the note of the next page, and remove it from that page."""
        self._pages.append(loaded(str(page.obj[NOTE])) if NOTE in page.obj else [])
        if NOTE in page.obj:
            del page.obj[NOTE]

    def add(self, blocks: Sequence[Block]) -> None:
        """Collect the headings and number of the next page from its blocks."""
        self._pages.append(_outline_blocks(blocks))

    def marks(self) -> Sequence[Bookmark]:
        """The given bookmarks, or else one for each heading."""
        found = [(n, b) for n, own in enumerate(self._pages) for b in own if b.kind == "heading"]
        levels = levels_of([heading for _, heading in found])
        return self.given_marks or [
            Bookmark(level - 1, heading.text[:LONGEST_TITLE], page)
            for (page, heading), level in zip(found, levels, strict=True)
        ]

    def labels(self) -> Sequence[str]:
        """A label for each page, "[N]" if it has no printed number; empty if none has one."""
        read = [next((b.number for b in own if b.number), "") for own in self._pages]
        if self.given_labels or not (self.labelled and any(read)):
            return self.given_labels
        return [
            str(int(each)) if each else f"[{n}]" for n, each in enumerate(printed_numbers(read), 1)
        ]

    def write_into(self, pdf: pikepdf.Pdf) -> None:
        """Add the outline and labels to the PDF of the collected pages, if it has none."""
        if "/PageLabels" not in pdf.Root and (labels := self.labels()):
            named = (pikepdf.Dictionary(P=each) for each in labels)
            pdf.Root.PageLabels = {"/Nums": [each for pair in enumerate(named) for each in pair]}
        if "/First" not in pdf.Root.get("/Outlines", {}):
            add_bookmarks(pdf, self.marks())


def add_bookmarks(pdf: pikepdf.Pdf, marks: Sequence[Bookmark]) -> None:
    """Append these bookmarks to the PDF's outline."""
    if not marks:
        return
    with pdf.open_outline() as outline:
        above = [(-1, outline.root)]
        for level, title, page in marks:
            above = [each for each in above if each[0] < level]
            above[-1][1].append(item := pikepdf.OutlineItem(title, page))
            above.append((level, item.children))


def _outline_blocks(blocks: Sequence[Block]) -> list[Block]:
    return [b for b in blocks if b.kind == "heading" or (b.kind == "page" and b.number)]


def with_outline(
    content: bytes, blocks: Sequence[Block], alone: PdfOutline | None, *later: Sequence[Block]
) -> bytes:
    """The PDF with a note of these blocks on its first page, and of the `later` on the rest.

    If it is not to be joined to others, pass an outline as `alone`, and that is written at once.
    """
    if not any(notes := list(map(_outline_blocks, (blocks, *later)))):
        return content
    with pikepdf.open(io.BytesIO(content)) as pdf:
        for page, own in zip(pdf.pages, notes, strict=True):
            page.obj[NOTE] = saved(own)
            if alone:
                alone.take(page)
        if alone:
            alone.write_into(pdf)
        pdf.save(file := io.BytesIO(), encryption=pdf.is_encrypted, fix_metadata_version=False)
    return file.getvalue()

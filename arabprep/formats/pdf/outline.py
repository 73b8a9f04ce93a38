"""Bookmarks from a book's headings, and page labels from its printed numbers.

Each page carries its own in a note, until the book is bound. What a PDF has already stays.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field

import pikepdf

from arabprep.formats.pdf.bookmarks import Bookmark
from arabprep.structure.blocks import Block, loaded, saved
from arabprep.structure.book import levels_of, printed_numbers

NOTE = "/ArabprepSigns"  # a flow as blocks.py saves it, with its version
LONGEST_TITLE = 200  # characters


@dataclass
class Signposts:
    """Those of a book. Its pages get their printed numbers only if it is to be `labelled`."""

    labelled: bool = False
    given_labels: Sequence[str] = ()
    given_marks: Sequence[Bookmark] = ()
    title: str = ""  # of a new PDF, which otherwise takes its first heading
    _pages: list[list[Block]] = field(default_factory=list, init=False)

    def take(self, page: pikepdf.Page) -> None:
        """The note off the next page."""
        self._pages.append(loaded(str(page.obj[NOTE])) if NOTE in page.obj else [])
        if NOTE in page.obj:
            del page.obj[NOTE]

    def add(self, blocks: Sequence[Block]) -> None:
        """The blocks of the next page, where it carries no note."""
        self._pages.append(_signs_among(blocks))

    def marks(self) -> Sequence[Bookmark]:
        found = [(n, b) for n, own in enumerate(self._pages) for b in own if b.kind == "heading"]
        levels = levels_of([heading for _, heading in found])
        return self.given_marks or [
            Bookmark(level - 1, heading.text[:LONGEST_TITLE], page)
            for (page, heading), level in zip(found, levels, strict=True)
        ]

    def labels(self) -> Sequence[str]:
        """None unless some page has a number. One that has none is called by its place."""
        read = [next((b.number for b in own if b.number), "") for own in self._pages]
        if self.given_labels or not (self.labelled and any(read)):
            return self.given_labels
        return [
            str(int(each)) if each else f"[{n}]" for n, each in enumerate(printed_numbers(read), 1)
        ]

    def put_up(self, pdf: pikepdf.Pdf) -> None:
        """In a PDF that has just the pages whose notes were taken."""
        if "/PageLabels" not in pdf.Root and (labels := self.labels()):
            named = (pikepdf.Dictionary(P=each) for each in labels)
            pdf.Root.PageLabels = {"/Nums": [each for pair in enumerate(named) for each in pair]}
        if "/First" not in pdf.Root.get("/Outlines", {}):
            add_bookmarks(pdf, self.marks())


def add_bookmarks(pdf: pikepdf.Pdf, marks: Sequence[Bookmark]) -> None:
    """After those that the PDF has."""
    if not marks:
        return
    with pdf.open_outline() as outline:
        above = [(-1, outline.root)]
        for level, title, page in marks:
            above = [each for each in above if each[0] < level]
            above[-1][1].append(item := pikepdf.OutlineItem(title, page))
            above.append((level, item.children))


def _signs_among(blocks: Sequence[Block]) -> list[Block]:
    return [b for b in blocks if b.kind == "heading" or (b.kind == "page" and b.number)]


def with_signposts(
    content: bytes, blocks: Sequence[Block], alone: Signposts | None, *later: Sequence[Block]
) -> bytes:
    """A PDF with the note of these blocks on its first page, and of the `later` on the others.

    If it stands `alone`, they are put up.
    """
    if not any(signs := list(map(_signs_among, (blocks, *later)))):
        return content
    with pikepdf.open(io.BytesIO(content)) as pdf:
        for page, own in zip(pdf.pages, signs, strict=True):
            page.obj[NOTE] = saved(own)
            if alone:
                alone.take(page)
        if alone:
            alone.put_up(pdf)
        pdf.save(file := io.BytesIO(), encryption=pdf.is_encrypted, fix_metadata_version=False)
    return file.getvalue()

"""Read a PDF's outline as a flat list of bookmarks, and write such a list as PDF objects."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pikepdf
import pypdfium2 as pdfium

from arabprep.formats.pdf.rendering import PDFIUM_LOCK


class Bookmark(NamedTuple):
    """An entry of the outline. Both its `level` and its `page` count from 0."""

    level: int
    title: str
    page: int


def read_bookmarks(path: Path) -> list[Bookmark]:
    """The PDF's bookmarks that lead to a page; none if the file cannot be opened."""
    with PDFIUM_LOCK, suppress(pdfium.PdfiumError), closing(pdfium.PdfDocument(path)) as document:
        marks = ((each, each.get_dest()) for each in document.get_toc())
        return [
            Bookmark(each.level, each.get_title(), page)
            for each, place in marks
            if place and (page := place.get_index()) is not None
        ]
    return []


def outline_objects(marks: Sequence[Bookmark], root: int, pages: Sequence[int]) -> Iterator[bytes]:
    """The outline as PDF objects numbered from `root`. `pages` are the pages' object numbers."""
    kids: list[list[int]] = [[] for _ in range(len(marks) + 1)]
    links, above = [b"/Type/Outlines"], [(-1, 0)]
    for number, mark in enumerate(marks, 1):
        above = [each for each in above if each[0] < mark.level]
        kids[parent := above[-1][1]].append(number)
        above.append((mark.level, number))
        title = pikepdf.String(mark.title).unparse()
        links.append(
            b"/Title%b/Dest[%d 0 R/Fit]/Parent %d 0 R" % (title, pages[mark.page], root + parent)
        )
    for parent, own in enumerate(kids):
        for first, second in pairwise(own):
            links[first] += b"/Next %d 0 R" % (root + second)
            links[second] += b"/Prev %d 0 R" % (root + first)
        if own:  # a negative count shows an entry closed
            ends = root + own[0], root + own[-1], -len(own) if parent else len(own)
            links[parent] += b"/First %d 0 R/Last %d 0 R/Count %d" % ends
    return (b"<<%b>>" % each for each in links)

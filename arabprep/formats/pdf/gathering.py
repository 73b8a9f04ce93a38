"""Gather pages into a user's PDF, which keeps its title, annotations and forms."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pikepdf

from arabprep.formats.pdf.annotations import from_shown
from arabprep.formats.pdf.bookmarks import Bookmark, read_bookmarks
from arabprep.formats.pdf.outline import PdfOutline, add_bookmarks

UNPROTECTED = "a protected PDF is among its pages, and the book is not protected"


@dataclass(frozen=True)
class Part:
    """One page for the gathered PDF: the page of this `index` in the file at `path`.

    Attributes:
        turns: Quarter turns clockwise, from how the file shows it.
        box: The left, top, right and bottom of what is to be shown, as shares of that.
    """

    path: Path
    index: int
    turns: int = 0
    box: Sequence[float] | None = None


def write_gathered(base: Path, parts: Sequence[Part], file: BinaryIO, outline: PdfOutline) -> None:
    """Write the `base` PDF with these pages, which include all of its own, in any order."""
    with ExitStack() as stack:
        paths = dict.fromkeys(part.path for part in parts)
        opened = {path: stack.enter_context(pikepdf.open(path)) for path in paths}
        pdf, pages = opened[base], [opened[part.path].pages[part.index] for part in parts]
        if [(p.path, p.index) for p in parts] != [(base, n) for n in range(len(pdf.pages))]:
            _rearrange(pdf, pages, [part.path == base for part in parts])
        for page, part in zip(pdf.pages, parts, strict=True):
            _frame(page, part)
        places = {(part.path, part.index): n for n, part in enumerate(parts)}
        for path in (each for each in paths if each != base):
            marks = read_bookmarks(path)
            add_bookmarks(pdf, [Bookmark(m.level, m.title, places[path, m.page]) for m in marks])
        outline.write_into(pdf)
        if not pdf.is_encrypted and any(each.is_encrypted for each in opened.values()):
            warnings.warn(UNPROTECTED, stacklevel=1)
        pdf.save(file, encryption=pdf.is_encrypted, fix_metadata_version=False)


def _rearrange(pdf: pikepdf.Pdf, pages: Sequence[pikepdf.Page], own: Sequence[bool]) -> None:
    """Set the PDF's pages. Its `own` stay the same objects, so that links to them still work."""
    if "/PageLabels" in pdf.Root:
        labels = (page.label if own[n] else f"[{n + 1}]" for n, page in enumerate(pages))
        named = (pikepdf.Dictionary(P=each) for each in labels)
        pdf.Root.PageLabels = {"/Nums": [each for pair in enumerate(named) for each in pair]}
    del pdf.pages[:]
    for page, is_own in zip(pages, own, strict=True):
        pdf.pages.append(page)
        if not is_own and "/StructParents" in pdf.pages[-1].obj:  # the other file's tags
            del pdf.pages[-1].obj["/StructParents"]


def _frame(page: pikepdf.Page, part: Part) -> None:
    if part.box:
        corners = np.c_[np.reshape(part.box, (2, 2)), (1, 1)] @ from_shown(page)[:2].T
        page.CropBox = np.sort(corners, axis=0).round(2).ravel().tolist()
    if part.turns:
        page.rotate(90 * part.turns, relative=True)

"""Change the user's own PDF in place, keeping everything that we do not touch.

A worker writes a *change* for each page: a PDF of one page, with a note of how it is to be used.
A spread that is cut in two has a page for each leaf.
"""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
import pikepdf

from arabprep.arrays import Array
from arabprep.formats.pdf.annotations import (
    UNMOVED,
    Move,
    from_shown,
    is_on_new_page,
    move_annotation,
    move_destinations,
    movement,
    redirect_destinations,
)
from arabprep.formats.pdf.conformance import complete_fonts, untag, update_conformance
from arabprep.formats.pdf.existing_text import remove_text
from arabprep.formats.pdf.outline import PdfOutline
from arabprep.formats.pdf.rendering import saved_anew

# Leave the page, lay our text over it, do that in place of its own text, or show our picture.
Use = Literal["keep", "add", "replace", "flat"]

NOTE, VERSION = "/Arabprep", 1
SIZES = "/MediaBox", "/CropBox", "/Rotate", "/UserUnit"
OLD_PICTURE = "/CropBox", "/TrimBox", "/BleedBox", "/ArtBox", "/Thumb", "/StructParents"


def as_change(content: bytes, use: Use, lattice: Array | None = None) -> bytes:
    """Our one-page PDF, marked with its `use`. A flat page needs the `lattice_of` its warp."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        nodes = [] if lattice is None else np.round(lattice, 5).ravel().tolist()
        pdf.pages[0].obj[NOTE] = pikepdf.Dictionary(Version=VERSION, Use=use, Lattice=nodes)
        pdf.save(file := io.BytesIO())
    return file.getvalue()


def unchanged() -> bytes:
    """The change that leaves a page as it is."""
    with pikepdf.new() as pdf:
        pdf.add_blank_page()
        pdf.save(file := io.BytesIO())
    return as_change(file.getvalue(), "keep")


def write_changed(
    source: Path,
    changes: Path | BinaryIO,
    pages: Sequence[int],
    file: BinaryIO,
    outline: PdfOutline | None = None,
    blanks: Sequence[int] = (),
) -> None:
    """Write these `pages` of the source, each with its page of `changes` applied.

    A spread may be listed twice. Links to one of the `blanks`, which are left out, lead to the next
    page instead.
    """
    with _open(source) as pdf, pikepdf.open(changes) as ours:
        if blanks:
            following = {n: next((k for k in pages if k > n), pages[-1]) for n in blanks}
            objects = [page.obj for page in pdf.pages]
            redirect_destinations(
                pdf, {objects[n].objgen: objects[k] for n, k in following.items()}
            )
        if list(pages) != list(range(len(pdf.pages))):
            _keep_only(pdf, pages)
        moves: dict[tuple[int, int], Move] = {}
        for n in range(1, len(pages)):
            if pages[n] == pages[n - 1]:
                pdf.pages.insert(n, _second_leaf(pdf, pdf.pages[n - 1], ours.pages[n]))
        for page, change in zip(pdf.pages, ours.pages, strict=True):
            if move := _apply(pdf, page, change):
                moves[page.obj.objgen] = move
        if moves:
            move_destinations(pdf, moves)
            untag(pdf, moves)
        if outline:
            for change in ours.pages:
                outline.take(change)
            outline.write_into(pdf)
        for notice in update_conformance(
            pdf, changed=any(_use(each) != "keep" for each in ours.pages)
        ):
            warnings.warn(notice, stacklevel=1)
        if "/ArabprepBlanks" in pdf.Root:
            del pdf.Root.ArabprepBlanks
        pdf.save(file, encryption=pdf.is_encrypted, fix_metadata_version=False)


def changed_page(source: Path, change: bytes, page: int) -> bytes:
    """One page of the source with its change applied, as a PDF."""
    write_changed(source, io.BytesIO(change), [page] * count_of(change), file := io.BytesIO())
    return file.getvalue()


def count_of(part: Path | bytes) -> int:
    """The number of pages in a PDF that we wrote."""
    with pikepdf.open(io.BytesIO(part) if isinstance(part, bytes) else part) as pdf:
        return len(pdf.pages)


def _second_leaf(pdf: pikepdf.Pdf, spread: pikepdf.Page, change: pikepdf.Page) -> pikepdf.Page:
    """A new page for a spread's second half. It takes over the annotations that lie on it."""
    sizes = {key: spread.obj[key] for key in SIZES if key in spread.obj}
    leaf = pdf.make_indirect(pikepdf.Dictionary({"/Type": pikepdf.Name.Page, **sizes}))
    notes, before = list(spread.obj.get("/Annots", ())), from_shown(spread)
    if any(own := [is_on_new_page(each, before, _lattice(change)) for each in notes]):
        leaf.Annots = list(compress(notes, own))
        spread.Annots = list(compress(notes, (not each for each in own)))
        for note in compress(notes, own):
            note.P = leaf
    return pikepdf.Page(leaf)


def _lattice(change: pikepdf.Page) -> Array:
    note: Any = change.obj.get(NOTE, {})
    nodes = np.array(list(map(float, note.get("/Lattice", UNMOVED.ravel()))))
    side = round((len(nodes) / 2) ** 0.5)
    return nodes.reshape(side, side, 2)


@contextmanager
def _open(path: Path) -> Iterator[pikepdf.Pdf]:
    try:
        pdf = pikepdf.open(path)
    except pikepdf.PdfError:  # PDFium has read it, and mends more
        pdf = pikepdf.open(io.BytesIO(saved_anew(path)))
    with pdf:
        yield pdf


def _use(change: pikepdf.Page) -> str:
    """How a change is to be used. One with no note is a flat page from an earlier release."""
    note: Any = change.obj.get(NOTE, {})
    return str(note.get("/Use", "flat"))


def _apply(pdf: pikepdf.Pdf, page: pikepdf.Page, change: pikepdf.Page) -> Move | None:
    """Apply a change to a page. Returns how its content moved, if it was flattened.

    The page keeps its /UserUnit, since our picture is measured in that.
    """
    if (use := _use(change)) == "keep":
        return None
    before, form = from_shown(page), pdf.copy_foreign(change.as_form_xobject())
    complete_fonts(form.get("/Resources", {}))
    if use != "flat":
        if use == "replace":
            remove_text(pdf, page)
        _lay_over(page, form, before @ np.linalg.inv(from_shown(change)))
        return None
    page.Contents, page.Resources = pdf.make_stream(form.read_bytes()), form.Resources
    page.MediaBox, page.Rotate = list(change.mediabox), 0
    for key in OLD_PICTURE:
        if key in page.obj:
            del page.obj[key]
    move = movement(before, _lattice(change), from_shown(page))
    for annotation in page.obj.get("/Annots", ()):
        move_annotation(annotation, move)
    return move


def _lay_over(page: pikepdf.Page, form: pikepdf.Object, matrix: Array) -> None:
    # Resources of its own, or every page that shares them would list every page's text.
    resources = pikepdf.Dictionary(dict(page.obj.get("/Resources", {}).items()))
    forms = dict(resources.get("/XObject", {}).items())
    name = next(n for count in range(len(forms) + 1) if (n := f"/ArabprepText{count}") not in forms)
    resources.XObject, page.Resources = forms | {name: form}, resources
    placing = " ".join(f"{each:.6f}" for each in matrix[:2].T.ravel())
    page.contents_add(b"q\n", prepend=True)
    page.contents_add(f"\nQ q {placing} cm {name} Do Q\n".encode())


def _keep_only(pdf: pikepdf.Pdf, pages: Sequence[int]) -> None:
    if "/PageLabels" in pdf.Root:
        labels = (pikepdf.Dictionary(P=pdf.pages[index].label) for index in pages)
        pdf.Root.PageLabels = {"/Nums": [each for pair in enumerate(labels) for each in pair]}
    for index in sorted(set(range(len(pdf.pages))) - set(pages), reverse=True):
        for key in ("/Contents", "/Resources", "/Annots"):  # a bookmark may still hold the page
            if key in pdf.pages[index].obj:
                del pdf.pages[index].obj[key]
        del pdf.pages[index]

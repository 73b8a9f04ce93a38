"""Keep a PDF's annotations, which OCRmyPDF draws into the image and, but for links, drops."""

from pathlib import Path

import numpy as np
import pikepdf

from arabprep.formats.pdf.annotations import from_shown, lattice_of, move_annotation, movement
from arabprep.geometry.warp import Warp

NO_NOTES = ("/Link", "/Widget")
PRINTED = 4  # a flag, which PDF/A wants


def copy_without_notes(source: Path, number: int, copy: Path) -> bool:
    """Write a `copy` of that page alone without its notes. False, and no copy, if it has none."""
    with pikepdf.open(source) as pdf, pikepdf.new() as single:
        if not _notes(page := pdf.pages[number - 1]):
            return False
        page.Annots = [each for each in page.Annots if each and each.get("/Subtype") == "/Widget"]
        single.pages.append(page)
        single.save(copy)
    return True


def remember(folder: Path, number: int, warp: Warp, rotation: int) -> None:
    """Keep where the page's points went. It was turned by `rotation` before it was flattened."""
    np.save(_lattice_file(folder, number), np.rot90(lattice_of(warp), -rotation // 90))


def restore_notes(original: Path, result: Path, folder: Path) -> None:
    """Give each flattened page of the working file `result` its notes, and move its links."""
    with pikepdf.open(original) as source:
        due = [n for n, page in enumerate(source.pages) if page.obj.get("/Annots")]
        if not (due := [n for n in due if _lattice_file(folder, n + 1).exists()]):
            return
        with pikepdf.open(result) as pdf:
            for index in due:
                lattice = np.load(_lattice_file(folder, index + 1))
                _restore(source, source.pages[index], pdf, pdf.pages[index], lattice)
            pdf.save(staged := result.with_suffix(".notes.pdf"))
    staged.replace(result)


def _restore(
    source: pikepdf.Pdf, old: pikepdf.Page, pdf: pikepdf.Pdf, new: pikepdf.Page, lattice: np.ndarray
) -> None:
    move = movement(from_shown(old, cropped=False), lattice, from_shown(new, cropped=False))
    kept, olds = (
        [each for each in page.obj.get("/Annots", ()) if each and each.get("/Subtype") == "/Link"]
        for page in (new, old)
    )
    for link, was in zip(kept, olds, strict=True) if len(kept) == len(olds) else ():
        for key in {"/Rect", "/QuadPoints"} & set(was.keys()):
            link[key] = list(was[key])
        move_annotation(link, move)
    for note in _notes(old):
        kept.append(copied := pdf.copy_foreign(source.make_indirect(note)))
        copied.P, copied.F = new.obj, int(copied.get("/F", 0)) | PRINTED
        move_annotation(copied, move)
    new.Annots = kept


def _notes(page: pikepdf.Page) -> list[pikepdf.Object]:
    return [
        each
        for each in page.obj.get("/Annots", ())
        if each and each.get("/Subtype") not in NO_NOTES
    ]


def _lattice_file(folder: Path, number: int) -> Path:
    return folder / f"{number:06}_arabprep.npy"

"""Keep what a changed PDF says of itself true: its standards, its tags and its signatures."""

from collections.abc import Collection, Iterator
from typing import Any

import pikepdf

SIGNED = "its signature holds only for the original, which is to be kept"
NO_COPYING = "it forbids copying, and still does: viewers will not copy its new text"
UNTAGGED = "our text has no tags, so it no longer says that it is tagged, or PDF/UA"
NOT_ARCHIVAL = "its output intent is not RGB, as our text is, so it no longer says that it is PDF/A"
ARCHIVAL, ACCESSIBLE = "{http://www.aiim.org/pdfa/ns/id/}", "{http://www.aiim.org/pdfua/ns/id/}"


def settle_claims(pdf: pikepdf.Pdf, *, changed: bool) -> Iterator[str]:
    """Take back those that no longer hold if pages were `changed`, and give a notice of each."""
    root: Any = pdf.Root
    form = root.get("/AcroForm", {})
    fields = _tree(form.get("/Fields", ()), "/Kids")
    signed = any(each.get("/FT") == "/Sig" and "/V" in each for each in fields)
    if signed or "/Perms" in pdf.Root or int(form.get("/SigFlags", 0)) & 1:
        yield SIGNED
    if not changed:
        return
    if not pdf.allow.extract:
        yield NO_COPYING
    said = pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False)
    if f"{ACCESSIBLE}part" in said or root.get("/MarkInfo", {}).get("/Marked"):
        pdf.Root.MarkInfo = {"/Marked": False}
        _drop(said, ACCESSIBLE)
        if said.get(f"{ARCHIVAL}conformance") == "A":  # that level asks for tags
            with said:
                said[f"{ARCHIVAL}conformance"] = "B"
        yield UNTAGGED
    profiles = (each.get("/DestOutputProfile", {}) for each in root.get("/OutputIntents", ()))
    if f"{ARCHIVAL}part" in said and not any(each.get("/N") == 3 for each in profiles):
        _drop(said, ARCHIVAL)
        yield NOT_ARCHIVAL


def untag(pdf: pikepdf.Pdf, pages: Collection[tuple[int, int]]) -> None:
    """Let no tag point into the content of these pages, by their objects' numbers: it is gone."""
    root: Any = pdf.Root.get("/StructTreeRoot", {})
    for element in _tree(root.get("/K", ()), "/K"):
        if "/K" in element:
            own = _listed(element.K)
            kept = [each for each in own if _page_of(each, element) not in pages]
            element.K = element.K if len(kept) == len(own) else kept


def complete_fonts(resources: Any) -> None:
    """PDFium leaves out the map from characters to glyphs, which PDF/A asks for (6.2.11.3.2)."""
    for font in resources.get("/Font", {}).values():
        for part in font.get("/DescendantFonts", ()):
            part.CIDToGIDMap = pikepdf.Name.Identity


def _page_of(kid: Any, element: Any) -> tuple[int, int] | None:
    """That of a piece of marked content; None for any other kid."""
    if isinstance(kid, pikepdf.Dictionary) and "/MCID" not in kid:
        return None
    page = (
        kid.get("/Pg", element.get("/Pg"))
        if isinstance(kid, pikepdf.Dictionary)
        else element.get("/Pg")
    )
    return page.objgen if isinstance(page, pikepdf.Dictionary) else None


def _drop(said: Any, namespace: str) -> None:
    if keys := [key for key in said if key.startswith(namespace)]:
        with said:
            for key in keys:
                del said[key]


def _tree(roots: Any, key: str) -> Iterator[Any]:
    """Each dictionary once, though a damaged file may hold a loop."""
    due, seen = _listed(roots), set[tuple[int, int]]()
    while due:
        if isinstance(each := due.pop(), pikepdf.Dictionary) and each.objgen not in seen:
            seen |= {each.objgen} if each.is_indirect else set()
            yield each
            due += _listed(each.get(key, ()))


def _listed(kids: Any) -> list[Any]:
    return list(kids) if isinstance(kids, pikepdf.Array | tuple) else [kids]

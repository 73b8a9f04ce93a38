"""Keep a changed PDF's declared conformance true: PDF/A, PDF/UA, tags and signatures."""

from collections.abc import Collection, Iterator
from typing import Any

import pikepdf

SIGNED = "its signature holds only for the original, which is to be kept"
NO_COPYING = "it forbids copying, and still does: viewers will not copy its new text"
UNTAGGED = "our text has no tags, so it no longer says that it is tagged, or PDF/UA"
NOT_ARCHIVAL = "its output intent is not RGB, as our text is, so it no longer says that it is PDF/A"
ARCHIVAL, ACCESSIBLE = "{http://www.aiim.org/pdfa/ns/id/}", "{http://www.aiim.org/pdfua/ns/id/}"


def update_conformance(pdf: pikepdf.Pdf, *, changed: bool) -> Iterator[str]:
    """Remove the declarations that `changed` pages break, and yield a warning for each."""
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
    metadata = pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False)
    if f"{ACCESSIBLE}part" in metadata or root.get("/MarkInfo", {}).get("/Marked"):
        pdf.Root.MarkInfo = {"/Marked": False}
        _drop(metadata, ACCESSIBLE)
        if metadata.get(f"{ARCHIVAL}conformance") == "A":  # that level asks for tags
            with metadata:
                metadata[f"{ARCHIVAL}conformance"] = "B"
        yield UNTAGGED
    profiles = (each.get("/DestOutputProfile", {}) for each in root.get("/OutputIntents", ()))
    if f"{ARCHIVAL}part" in metadata and not any(each.get("/N") == 3 for each in profiles):
        _drop(metadata, ARCHIVAL)
        yield NOT_ARCHIVAL


def untag(pdf: pikepdf.Pdf, pages: Collection[tuple[int, int]]) -> None:
    """Remove the tags that point into the content of these pages, given by object number."""
    root: Any = pdf.Root.get("/StructTreeRoot", {})
    for element in _tree(root.get("/K", ()), "/K"):
        if "/K" in element:
            own = _listed(element.K)
            kept = [each for each in own if _page_of(each, element) not in pages]
            element.K = element.K if len(kept) == len(own) else kept


def complete_fonts(resources: Any) -> None:
    """Add the CIDToGIDMap that PDF/A requires (6.2.11.3.2) and PDFium leaves out."""
    for font in resources.get("/Font", {}).values():
        for part in font.get("/DescendantFonts", ()):
            part.CIDToGIDMap = pikepdf.Name.Identity


def _page_of(kid: Any, element: Any) -> tuple[int, int] | None:
    """The object number of the page of a piece of marked content; None for any other child."""
    if isinstance(kid, pikepdf.Dictionary) and "/MCID" not in kid:
        return None
    page = (
        kid.get("/Pg", element.get("/Pg"))
        if isinstance(kid, pikepdf.Dictionary)
        else element.get("/Pg")
    )
    return page.objgen if isinstance(page, pikepdf.Dictionary) else None


def _drop(metadata: Any, namespace: str) -> None:
    if keys := [key for key in metadata if key.startswith(namespace)]:
        with metadata:
            for key in keys:
                del metadata[key]


def _tree(roots: Any, key: str) -> Iterator[Any]:
    """Yield each dictionary of a tree once, even if a damaged file holds a loop."""
    due, seen = _listed(roots), set[tuple[int, int]]()
    while due:
        if isinstance(each := due.pop(), pikepdf.Dictionary) and each.objgen not in seen:
            seen |= {each.objgen} if each.is_indirect else set()
            yield each
            due += _listed(each.get(key, ()))


def _listed(kids: Any) -> list[Any]:
    return list(kids) if isinstance(kids, pikepdf.Array | tuple) else [kids]

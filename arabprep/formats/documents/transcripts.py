"""The text of a PAGE or ALTO file of any version, in reading order."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from arabprep.errors import InputError

Element: TypeAlias = etree._Element

DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
CUSTOM_INDEX = re.compile(r"readingOrder\s*\{[^}]*?index:\s*(\d+)")
UNNUMBERED = 10**9  # so that those come last, in the order of the file
# The parts of a PAGE element that may hold its text, and what joins them.
PAGE_PARTS = {"TextRegion": ("TextLine", "\n"), "TextLine": ("Word", " "), "Word": ("Glyph", "")}


def declared_encoding(data: bytes) -> str | None:
    """The encoding that an XML declaration names."""
    declaration = DECLARATION.match(data)
    return declaration[1].decode() if declaration else None


def parse(xml: str, path: Path) -> Element:
    """Parse the XML and return its root element. `path` is for the error message."""
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True
    )
    try:
        return etree.fromstring(xml.strip("\ufeff\0\x1a \t\r\n").encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = f"{path} is not well-formed XML ({error.msg})"
        raise InputError(cause, "Export it again as PAGE or ALTO.") from error


def lines_with_text(root: Element) -> Iterator[tuple[Element, str]]:
    """Each line's element and text, in the order of the file."""
    spaced = root.find(".//{*}SP") is not None
    for line in root.iter("{*}TextLine"):
        yield line, _page_text(line) if _name(root) == "PcGts" else _alto_text(line, spaced=spaced)


def lines_in_order(root: Element) -> list[tuple[Element, str]]:
    """Each line's element and text, in reading order."""
    texts = dict(lines_with_text(root))
    if _name(root) == "alto":
        return [(line, texts[line]) for line in _alto_lines(root)]
    blocks = (sorted(each.iterfind("{*}TextLine"), key=_index) for each in _page_regions(root))
    lines = dict.fromkeys([*(line for block in blocks for line in block), *texts])
    return [(line, texts[line]) for line in lines]


def main_text(element: Element) -> Element | None:
    """The `TextEquiv` of a PAGE element that comes first by its index."""
    readings = element.iterfind("{*}TextEquiv")
    return min(readings, key=lambda each: _index(each) % UNNUMBERED, default=None)


def read_transcript(xml: str, path: Path) -> str:
    """The document's text, a row for each line; "" for XML that is neither PAGE nor ALTO."""
    root = parse(xml, path)
    if _name(root) == "PcGts":
        return "\n".join(_page_text(region) for region in _page_regions(root))
    if _name(root) == "alto":
        spaced = root.find(".//{*}SP") is not None
        return "\n".join(_alto_text(line, spaced=spaced) for line in _alto_lines(root))
    return ""


def _name(element: Element) -> str:
    return etree.QName(element).localname


def _index(element: Element) -> int:
    """The element's `index`, or the one that Transkribus keeps in `custom`."""
    custom = CUSTOM_INDEX.search(element.get("custom", ""))
    return _number(element.get("index") or (custom[1] if custom else ""))


def _number(text: str) -> int:
    return int(text) if text.strip().isdecimal() else UNNUMBERED


def _place(region: Element) -> list[tuple[int, int]]:
    """A sort key for a region: its row and column, or its index, at each level of nesting."""
    places = []
    for owner in reversed([region, *region.iterancestors("{*}TableRegion", "{*}TextRegion")]):
        role = owner.find("{*}Roles/{*}TableCellRole")
        cell = (
            (owner.get("row"), owner.get("col"))
            if role is None
            else map(role.get, ("rowIndex", "columnIndex"))
        )
        row, column = cell
        places.append(
            (_index(owner), owner.getparent().index(owner))
            if row is None
            else (_number(row), _number(column or ""))
        )
    return places


def _in_order(elements: list[Element], ids: list[str], attribute: str) -> list[Element]:
    """The elements sorted by their own or an ancestor's place in `ids`; the rest come last."""
    places = {name: place for place, name in enumerate(ids)}

    def place(element: Element) -> int:
        names = (owner.get(attribute) for owner in (element, *element.iterancestors()))
        return next((places[name] for name in names if name in places), len(ids))

    return sorted(elements, key=place)


def _page_regions(root: Element) -> list[Element]:
    # A parent's own text repeats that of the regions inside it.
    regions = [
        region
        for region in root.iter("{*}TextRegion", "{*}TableCell")
        if region.find("{*}TextRegion") is None or region.find("{*}TextLine") is not None
    ]
    ids = [name for order in root.iter("{*}ReadingOrder") for name in _page_order(order)]
    return _in_order(sorted(regions, key=_place), ids, "id")


def _page_order(group: Element) -> Iterator[str]:
    if name := group.get("regionRef"):
        yield name
    for member in sorted(group.iterchildren("{*}*"), key=_index):
        yield from _page_order(member)


def _page_text(element: Element) -> str:
    """The text of a PAGE element. A region prefers its lines' text, and a line its own."""
    kind = _name(element).replace("TableCell", "TextRegion")
    best = main_text(element)
    own = "" if best is None else best.findtext("{*}Unicode", "").strip()
    if kind not in PAGE_PARTS:
        return own
    part, joiner = PAGE_PARTS[kind]
    joined = joiner.join(
        map(_page_text, sorted(element.iterfind(f"{{*}}{part}"), key=_index))
    ).strip()
    return (joined or own) if kind == "TextRegion" else (own or joined)


def _alto_lines(root: Element) -> list[Element]:
    references = root.iterfind("{*}ReadingOrder//{*}ElementRef")
    ids = [name for reference in references for name in reference.get("REF", "").split()]
    return _in_order(list(root.iter("{*}TextLine")), ids, "ID")


def _alto_text(line: Element, *, spaced: bool) -> str:
    """The text of an ALTO line. In a `spaced` file, only an SP element is a space."""
    parts = line.iterchildren("{*}String", "{*}SP", "{*}HYP")
    gaps = {"SP": " ", "String": "" if spaced else " ", "HYP": ""}
    return "".join(gaps[_name(part)] + part.get("CONTENT", "") for part in parts).strip()

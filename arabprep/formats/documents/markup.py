"""Helpers that the writers of PAGE, ALTO and hOCR share."""

import re
from collections.abc import Mapping
from typing import TypeAlias

from lxml import etree

from arabprep import __version__
from arabprep.arrays import Points
from arabprep.page import Line, Page, Word

CREATOR = f"arabprep {__version__}"
DIRECTION = {"arabic": "rtl", "latin": "ltr"}
_SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Element: TypeAlias = etree._Element


def start(namespace: str, tag: str, schema: str | None = None) -> Element:
    """Create the root element of a document."""
    root = etree.Element(f"{{{namespace}}}{tag}", nsmap={None: namespace})
    if schema:
        root.set(_SCHEMA_LOCATION, f"{namespace} {schema}")
    return root


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """Append a child in the parent's namespace. Attributes that are None are left out."""
    child = etree.SubElement(parent, parent.tag[: parent.tag.find("}") + 1] + tag)
    child.text = None if text is None else legal(text)
    for name, value in attributes.items():
        if value is not None:
            child.set(name.removesuffix("_"), legal(str(value)))
    return child


def finish(root: Element, doctype: str | None = None) -> bytes:
    """Serialise the document as indented UTF-8."""
    return etree.tostring(
        root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype
    )


def point_list(points: Points) -> str:
    """Whole-numbered points as "x,y x,y"."""
    return " ".join(f"{x},{y}" for x, y in points.tolist())


def confidence(value: float | None) -> str | None:
    """A confidence as the schemas take it, from 0 to 1."""
    return None if value is None else f"{min(max(value, 0), 1):.3f}"


def reading_details(page: Page) -> dict[str, str]:
    """How the page was read, for a document's metadata; empty if it was not."""
    details = {
        "engine": page.read_by,
        "language": page.language,
        "estimated_cer": page.estimated_cer,
    }
    return {name: str(value) for name, value in details.items() if value is not None}


def as_settings(details: Mapping[str, str]) -> str:
    """The details as one line of "name=value; name=value"."""
    return "; ".join(f"{name}={value}" for name, value in details.items())


def text_carriers(line: Line) -> tuple[Word, ...]:
    """The line's words, or the whole line as one word if its words have no text."""
    if line.words and (not line.text or any(word.text for word in line.words)):
        return line.words
    subwords = tuple(subword for word in line.words for subword in word.subwords)
    return (
        Word(polygon=line.polygon, subwords=subwords, text=line.text, confidence=line.confidence),
    )


def legal(text: str) -> str:
    """The text with U+FFFD in place of the characters that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)

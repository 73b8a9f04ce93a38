"""Write PAGE XML 2019."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timezone

from lxml import etree

from arabprep.arrays import Points
from arabprep.formats.documents.markup import (
    CREATOR,
    Element,
    add,
    confidence,
    finish,
    point_list,
    reading_details,
    start,
)
from arabprep.formats.documents.placement import Placement
from arabprep.options import Level
from arabprep.page import Line, Page, Region, Script
from arabprep.reader.languages import name_and_tag
from arabprep.structure.roles import role_of, types_of

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
TEXT_TYPES = {"title": "heading", "text": "paragraph", "list": "other"}  # the rest keep their names
PRODUCTION = {
    "printed": "printed",
    "early-printed": "printed",
    "handwritten": "handwritten-cursive",
}
WRITING = {
    "arabic": {"primaryScript": "Arab - Arabic", "readingDirection": "right-to-left"},
    "latin": {"primaryScript": "Latn - Latin", "readingDirection": "left-to-right"},
}


def to_page_xml(
    page: Page,
    image_name: str,
    *,
    flat: bool = False,
    level: Level = "subword",
    created: datetime | None = None,
) -> bytes:
    """The page as PAGE XML, down to `level`, describing the image `image_name`.

    That is the user's image, or `page.image` if `flat` is set.
    """
    placement = Placement(page, flat)
    root = start(NAMESPACE, "PcGts", f"{NAMESPACE}/pagecontent.xsd")
    moment = (created or datetime.now(timezone.utc)).isoformat(timespec="seconds")
    metadata = add(root, "Metadata")
    for tag, text in (("Creator", CREATOR), ("Created", moment), ("LastChange", moment)):
        add(metadata, tag, text)
    if details := reading_details(page):
        add_reading(metadata, details)
    page_element = add(
        root,
        "Page",
        imageFilename=image_name,
        imageWidth=placement.size[0],
        imageHeight=placement.size[1],
        primaryLanguage=name_and_tag(page.language)[0],
        textLineOrder="top-to-bottom",
        **WRITING[page.script],
    )
    if page.category:
        page_element.set("custom", f"category {{type:{page.category};}}")
    if page.regions:
        order = add(add(page_element, "ReadingOrder"), "OrderedGroup", id="order")
        typed = zip(placement.regions(level), types_of(page), strict=True)
        for index, (region, label) in enumerate(typed):
            add(order, "RegionRefIndexed", index=index, regionRef=f"r{index + 1}")
            _add_region(page_element, region, f"r{index + 1}", label)
    for number, outline in enumerate(placement.unread(), 1):
        custom = "structure {type:unread;}"
        _add_shape(page_element, "TextRegion", f"u{number}", outline, type="other", custom=custom)
    if page.category:
        for block in page_element.iter(f"{{{NAMESPACE}}}TextRegion"):
            block.set("production", PRODUCTION[page.category])
    return finish(root)


def add_reading(metadata: Element, details: Mapping[str, str]) -> None:
    """Add a metadata item that says how the text was read, as OCR-D's processors do."""
    step = {"type": "processingStep", "name": "recognition/text-recognition", "value": CREATOR}
    labels = add(add(metadata, "MetadataItem", **step), "Labels", externalId="parameters")
    for name, value in details.items():
        add(labels, "Label", type=name, value=value)


def with_text_comment(xml: bytes, comment: str) -> bytes:
    """The PAGE document with this comment on each of its `TextEquiv` elements."""
    root = etree.fromstring(xml)
    for each in root.iter("{*}TextEquiv"):
        each.set("comments", comment)
    return finish(root)


def unnested(page: Page) -> Page:
    """The page with tables and figures as text regions, for tools that skip nested regions."""
    regions = (
        replace(region, kind="text", cells=())
        if region.lines and region.kind in ("table", "figure")
        else region
        for region in page.regions
    )
    return replace(page, regions=tuple(regions))


def _add_shape(parent: Element, tag: str, name: str, polygon: Points, **more: object) -> Element:
    element = add(parent, tag, id=name, **more)
    add(element, "Coords", points=point_list(polygon))
    return element


def _add_region(page_element: Element, region: Region, name: str, label: str) -> None:
    custom = f"structure {{type:{label};}}"  # where Kraken and Transkribus look for the type
    if region.kind == "table":
        _add_table(
            _add_shape(page_element, "TableRegion", name, region.polygon, custom=custom), region
        )
    elif region.kind == "figure":
        figure = _add_shape(page_element, "ImageRegion", name, region.polygon, custom=custom)
        _add_loose_lines(figure, region, region.lines)
    else:
        kind = TEXT_TYPES.get(region.kind, label)
        if region.kind == "title" and region.lines and (level := role_of(region.lines[0]).level):
            custom = f"structure {{type:title; level:{level};}}"
        block = _add_shape(
            page_element, "TextRegion", name, region.polygon, type=kind, custom=custom
        )
        _add_lines(block, region.lines, region.script)


def _add_table(table: Element, region: Region) -> None:
    if region.cells:
        table.set("rows", str(max(cell.row + cell.row_span for cell in region.cells)))
        table.set("columns", str(max(cell.column + cell.column_span for cell in region.cells)))
    for number, cell in enumerate(region.cells, 1):
        block = _add_shape(table, "TextRegion", f"{table.get('id')}c{number}", cell.polygon)
        add(
            add(block, "Roles"),
            "TableCellRole",
            rowIndex=cell.row,
            columnIndex=cell.column,
            rowSpan=cell.row_span,
            colSpan=cell.column_span,
        )
        _add_lines(block, [region.lines[index] for index in cell.line_indices], region.script)
    placed = {index for cell in region.cells for index in cell.line_indices}
    _add_loose_lines(table, region, [x for i, x in enumerate(region.lines) if i not in placed])


def _add_loose_lines(parent: Element, region: Region, lines: Sequence[Line]) -> None:
    """Add lines that are in no cell, wrapped in a TextRegion, as only that may hold lines."""
    if lines:
        block = _add_shape(parent, "TextRegion", f"{parent.get('id')}t", region.polygon)
        _add_lines(block, lines, region.script)


def _add_lines(block: Element, lines: Sequence[Line], script: Script) -> None:
    block.attrib.update(WRITING[script])
    for number, line in enumerate(lines, 1):
        _add_line(block, line, f"{block.get('id')}l{number}")
    if any(line.text for line in lines):
        _add_text(block, "\n".join(line.text or "" for line in lines), None)


def _add_line(block: Element, line: Line, name: str) -> None:
    element = _add_shape(block, "TextLine", name, line.polygon, **WRITING[line.script])
    add(element, "Baseline", points=point_list(line.baseline))
    for number, word in enumerate(line.words, 1):
        holder = _add_shape(element, "Word", f"{name}w{number}", word.polygon)
        for part, subword in enumerate(word.subwords, 1):
            _add_shape(holder, "Glyph", f"{name}w{number}s{part}", subword.polygon)
        _add_text(holder, word.text, word.confidence)
    _add_text(element, line.text, line.confidence)


def _add_text(parent: Element, text: str | None, rating: float | None) -> None:
    if text is not None:
        add(add(parent, "TextEquiv", conf=confidence(rating)), "Unicode", text)

"""Write ALTO 4.4."""

from arabprep import __version__
from arabprep.arrays import Points
from arabprep.formats.documents import markup
from arabprep.formats.documents.markup import DIRECTION, Element, add
from arabprep.formats.documents.placement import Placement, bounds
from arabprep.options import Level
from arabprep.page import Line, Page, Region
from arabprep.reader.languages import name_and_tag
from arabprep.structure.roles import types_of

NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
SCHEMA = "http://www.loc.gov/standards/alto/v4/alto-4-4.xsd"
UNREAD = "\ufffd"  # a Glyph has to hold exactly one character, and a sub-word has no text


def to_alto(
    page: Page, image_name: str, *, flat: bool = False, level: Level = "subword", number: int = 1
) -> bytes:
    """The page as ALTO, down to `level`, describing the image `image_name`.

    That is the user's image, or `page.image` if `flat` is set. `number` is its place in its file.
    """
    placement = Placement(page, flat)
    root = markup.start(NAMESPACE, "alto", SCHEMA)
    root.set("SCHEMAVERSION", "4.4")
    _add_description(root, image_name, markup.reading_details(page))
    labels = types_of(page)
    if kinds := sorted(set(labels)) + ["unread"] * bool(page.unread):
        tags = add(root, "Tags")
        for kind in kinds:
            add(tags, "OtherTag", ID=f"type-{kind}", LABEL=kind)
    if page.regions:
        order = add(add(root, "ReadingOrder"), "OrderedGroup", ID="order")
        for n in range(1, len(page.regions) + 1):
            add(order, "ElementRef", ID=f"order{n}", REF=f"r{n}")
    size = {"WIDTH": placement.size[0], "HEIGHT": placement.size[1]}
    page_element = add(
        add(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=number, **size, **_of_reading(page)
    )
    space = add(page_element, "PrintSpace", HPOS=0, VPOS=0, **size)
    for n, region in enumerate(placement.regions(level), 1):
        _add_region(space, region, f"r{n}", f"type-{labels[n - 1]}")
    for n, outline in enumerate(placement.unread(), 1):
        _add_shape(space, "TextBlock", f"u{n}", outline, TAGREFS="type-unread")
    return markup.finish(root)


def _of_reading(page: Page) -> dict[str, str | None]:
    printed = [ln.text for r in page.regions if r.kind == "page-number" for ln in r.lines]
    return {
        "PRINTED_IMG_NR": " ".join(filter(None, printed)) or None,
        "ACCURACY": None if page.estimated_cer is None else f"{100 - page.estimated_cer:.1f}",
        "PC": markup.confidence(page.confidence),
        "LANG": name_and_tag(page.language)[1],
    }


def _add_description(root: Element, image_name: str, details: dict[str, str]) -> None:
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image_name)
    step = add(description, "Processing", ID="processing")
    if details:
        add(step, "processingStepSettings", markup.as_settings(details))
    software = add(step, "processingSoftware")
    add(software, "softwareName", "arabprep")
    add(software, "softwareVersion", __version__)


def _add_shape(parent: Element, tag: str, name: str, polygon: Points, **more: object) -> Element:
    left, top, right, bottom = bounds(polygon)
    box = {"HPOS": left, "VPOS": top, "WIDTH": right - left, "HEIGHT": bottom - top}
    element = add(parent, tag, ID=name, **box, **more)
    add(add(element, "Shape"), "Polygon", POINTS=_numbers(polygon))
    return element


def _add_region(space: Element, region: Region, name: str, tag: str) -> None:
    if region.kind == "figure" and not region.lines:
        _add_shape(space, "Illustration", name, region.polygon, TAGREFS=tag)
        return
    # A table too is one block: ALTO has no cells, and Kraken does not look into nested blocks.
    direction = DIRECTION[region.script]
    block = _add_shape(
        space, "TextBlock", name, region.polygon, TAGREFS=tag, BASEDIRECTION=direction
    )
    for number, line in enumerate(region.lines, 1):
        _add_line(block, line, f"{name}l{number}")


def _add_line(block: Element, line: Line, name: str) -> None:
    element = _add_shape(block, "TextLine", name, line.polygon)
    element.set("BASELINE", _numbers(line.baseline))
    element.set("BASEDIRECTION", DIRECTION[line.script])
    if line.checked:
        element.set("CS", "true")
    for number, word in enumerate(markup.text_carriers(line), 1):
        if number > 1:
            add(element, "SP")
        reading = {"CONTENT": word.text or "", "WC": markup.confidence(word.confidence)}
        string = _add_shape(element, "String", f"{name}w{number}", word.polygon, **reading)
        for part, subword in enumerate(word.subwords, 1):
            _add_shape(string, "Glyph", f"{name}w{number}s{part}", subword.polygon, CONTENT=UNREAD)


def _numbers(points: Points) -> str:
    """The points as "x y x y". ALTO also allows "x,y x,y", which eScriptorium cannot read."""
    return " ".join(map(str, points.ravel().tolist()))

"""Put new text into a user's PAGE or ALTO. Nothing else of it changes, but for its metadata."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import count

import cv2
import numpy as np
from lxml import etree

from arabprep import __version__
from arabprep.arrays import Points
from arabprep.formats.documents.alto import UNREAD
from arabprep.formats.documents.layout_file import ALTO_BOX, GIVEN, TRUE, format_of, outline_of
from arabprep.formats.documents.markup import CREATOR, Element, add, as_settings, confidence, legal
from arabprep.formats.documents.pagexml import add_reading
from arabprep.formats.documents.transcripts import lines_in_order, main_text
from arabprep.page import Line, Word, mean_confidence

AFTER_TEXT = ("TextEquiv", "TextStyle", "UserDefined", "Labels")  # in PAGE's order of children
OF_OLD_TEXT = ("CC", "SUBS_CONTENT", "SUBS_TYPE")  # attributes of ALTO's String
NO_METADATA_ITEMS = ("2009", "2010", "2013", "2016", "2017")  # the years of such PAGE schemas

Move = Callable[[Points], Points]
Text = tuple[str, float | None]  # with its confidence


def put_text(root: Element, readings: Mapping[Element, Line], to_file: Move) -> None:
    """Write each reading into its line's element. `to_file` maps points to the file's."""
    is_alto = format_of(root) == "alto"
    for element, line in readings.items():
        (_put_in_alto if is_alto else _put_in_page)(element, line, to_file)
    texts = dict(lines_in_order(root))
    for block in {each for line in readings for each in line.iterancestors()}:
        if main_text(block) is not None:
            own = set(block.iter("{*}TextLine"))
            _set_text(block, "\n".join(text for line, text in texts.items() if line in own), None)


def note_reading(root: Element, details: Mapping[str, str], moment: datetime) -> None:
    """Record in the metadata that arabprep wrote the text, and how."""
    stamp = moment.isoformat(timespec="seconds")
    settings = as_settings(details)
    if format_of(root) == "alto":
        return _note_in_alto(root, settings, stamp)
    if (metadata := root.find("{*}Metadata")) is None:
        return None
    if (changed := metadata.find("{*}LastChange")) is not None:
        changed.text = stamp
    if not any(f"/{year}-" in root.tag for year in NO_METADATA_ITEMS):
        return add_reading(metadata, {**details, GIVEN: "true"})
    if (notes := metadata.find("{*}Comments")) is None:
        notes = _child(metadata, "Comments", ("UserDefined", "TranskribusMetadata"))
    notes.text = legal("\n".join(filter(None, [notes.text, f"{CREATOR}: {settings}"])))
    return None


def rewritten(root: Element) -> bytes:
    """Serialise the document as UTF-8, with its original spacing."""
    return etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True) + b"\n"


def _put_in_page(element: Element, line: Line, to_file: Move) -> None:
    _set_text(element, line.text or "", line.confidence)
    words = element.findall("{*}Word")
    for word, text in zip(words, _shared_out(line, words, to_file), strict=True):
        _set_text(word, *text)
        for stale in word.findall("{*}Glyph//{*}TextEquiv"):
            stale.getparent().remove(stale)


def _set_text(element: Element, text: str, rating: float | None) -> None:
    if (holder := main_text(element)) is None:
        later = AFTER_TEXT if etree.QName(element).localname in ("TextLine", "Word") else ()
        holder = _child(element, "TextEquiv", later)
    for stale in holder.findall("{*}PlainText"):
        holder.remove(stale)
    if (unicode := holder.find("{*}Unicode")) is None:
        unicode = _child(holder, "Unicode")
    unicode.text = legal(text)
    _set(holder, "conf", confidence(rating))


def _put_in_alto(element: Element, line: Line, to_file: Move) -> None:
    box = {name: element.get(name) for name in ALTO_BOX}
    strings = element.findall("{*}String") or [_child(element, "String", ("SP", "HYP"), **box)]
    for string, (text, rating) in zip(strings, _shared_out(line, strings, to_file), strict=True):
        if string.get("CS") in TRUE and string.get("CONTENT"):
            continue
        string.set("CONTENT", legal(text))
        _set(string, "WC", confidence(rating))
        for name in OF_OLD_TEXT:
            _set(string, name, None)
        for stale in (*string.findall("{*}ALTERNATIVE"), *string.findall("{*}Glyph/{*}Variant")):
            stale.getparent().remove(stale)
        for glyph in string.iterfind("{*}Glyph"):
            glyph.set("CONTENT", UNREAD)
            _set(glyph, "GC", None)
    # An empty line that is marked as corrected is so no longer.
    for each in (element, *(string for string in strings if string.get("WC"))):
        if each.get("CS") in TRUE and line.text:
            each.set("CS", "false")


def _shared_out(line: Line, holders: Sequence[Element], to_file: Move) -> list[Text]:
    """The text for each of the file's word elements, from the nearest recognised words."""
    outlines = [outline_of(each).astype(np.float32) for each in holders]
    words = [word for word in line.words if word.text]
    if len(holders) < 2 or not words or min(map(len, outlines)) < 3:
        texts: list[Text] = [(line.text or "", line.confidence), *[("", None)] * len(holders)]
        return texts[: len(holders)]
    shares: list[list[Word]] = [[] for _ in holders]
    for word in words:
        corners = to_file(word.polygon)
        centre = ((corners.min(axis=0) + corners.max(axis=0)) / 2).tolist()
        depths = [cv2.pointPolygonTest(outline, centre, True) for outline in outlines]
        shares[int(np.argmax(depths))].append(word)
    return [(" ".join(w.text or "" for w in share), mean_confidence(share)) for share in shares]


def _note_in_alto(root: Element, settings: str, stamp: str) -> None:
    if (description := root.find("{*}Description")) is None:
        description = _child(root, "Description", ("Styles", "Tags", "ReadingOrder", "Layout"))
        add(description, "MeasurementUnit", "pixel")
    taken = set(root.xpath("//@ID"))
    name = next(each for n in count(1) if (each := f"arabprep{n}") not in taken)
    if "ns-v4" in root.tag:
        step = _child(description, "Processing", ID=name)
    else:
        step = add(_child(description, "OCRProcessing", ID=name), "ocrProcessingStep")
    add(step, "processingDateTime", stamp)
    add(step, "processingStepSettings", settings)
    software = add(step, "processingSoftware")
    add(software, "softwareName", "arabprep")
    add(software, "softwareVersion", __version__)


def _child(parent: Element, tag: str, later: Sequence[str] = (), /, **values: object) -> Element:
    """Add a child element, before the first child whose tag is in `later`."""
    after = next((c for c in parent.iterchildren("{*}*") if c.tag.split("}")[-1] in later), None)
    child = add(parent, tag, **values)
    if after is not None:
        after.addprevious(child)
    return child


def _set(element: Element, name: str, value: str | None) -> None:
    if value is None:
        element.attrib.pop(name, None)
    else:
        element.set(name, value)

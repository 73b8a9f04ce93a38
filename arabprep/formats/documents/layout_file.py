"""Read a user's PAGE or ALTO of any version: its image, its lines, and which text is checked."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from lxml import etree

from arabprep.arrays import Points, Size
from arabprep.errors import InputError
from arabprep.formats.documents.transcripts import Element, lines_in_order, main_text
from arabprep.formats.images.beside import image_beside, stem_of
from arabprep.formats.text.characters import as_typed

LARGEST = 50 << 20  # bytes of XML
PAGE_SIZE = ("imageWidth", "imageHeight")
ALTO_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
STRETCH = 0.02  # by which an image's proportions may differ from those that are stated
TRUE = ("true", "1")
FINISHED = ("DONE", "FINAL", "GT")  # the states of a page in Transkribus
OCRD_PROCESSOR = "ocrd-arabprep-recognize"
GIVEN = "given_lines"  # a label in the metadata of another tool's file that has got our text
EXPORT = "Export one PAGE or ALTO file for each page."


@dataclass(frozen=True, eq=False)
class GivenLine:
    """A line of the file, in the file's coordinates. Its polygon or baseline may be empty."""

    element: Element
    polygon: Points
    baseline: Points
    text: str
    checked: bool


def read_layout(path: Path) -> Element:
    """Parse the file and return its root element, keeping its comments and spacing."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, strip_cdata=False)
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(f"{path} is larger than {LARGEST >> 20} MB", EXPORT)
        root = etree.fromstring(path.read_bytes().lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path} is not well-formed XML ({error.msg})", EXPORT) from error
    except OSError as error:
        cause = f"{path} cannot be opened: {error.strerror}"
        raise InputError(cause, "Check the path and its permissions.") from error
    if etree.QName(root).localname not in ("PcGts", "alto"):
        raise InputError(f"{path} is XML, but neither PAGE nor ALTO", EXPORT)
    if (count := len(root.findall(".//{*}Page"))) != 1:
        raise InputError(f"{path} describes {count} pages", EXPORT)
    return root


def format_of(root: Element) -> Literal["page", "alto"]:
    """The document's format, by the name that `--format` uses."""
    return "alto" if etree.QName(root).localname == "alto" else "page"


def image_of(root: Element, path: Path) -> Path:
    """The image that the file at `path` describes."""
    named = root.xpath("string(//@imageFilename | //*[local-name()='fileName'])").strip()
    return image_beside(path, stem_of(path), named)


def scale_to(root: Element, size: Size, path: Path) -> Points:
    """The x and y factors from the file's coordinates to pixels of an image of this size."""
    page_element = root.find(".//{*}Page")
    names = () if page_element is None else PAGE_SIZE + ALTO_BOX[2:]
    stated = points_of(" ".join(page_element.get(name, "") for name in names))
    if not (len(stated) and (stated > 0).all()):
        if (unit := root.findtext(".//{*}MeasurementUnit", "pixel").strip()) != "pixel":
            cause = f"{path} measures in {unit}, and does not give its page's size"
            raise InputError(cause, "Export it in pixels.")
        return np.ones(2)
    scale = np.divide(size, stated[0])
    if abs(scale[0] / scale[1] - 1) > STRETCH:
        raise InputError(
            f"{path} describes an image of another shape", "Put its own image beside it."
        )
    return scale


def given_lines(root: Element) -> list[GivenLine]:
    """The document's lines, in reading order."""
    states = root.xpath("*/*[local-name()='TranskribusMetadata']/@status")
    finished, ours = any(state in FINISHED for state in states), is_ours(root)
    return [
        GivenLine(
            line,
            outline_of(line),
            baseline_of(line),
            text,
            bool(text) and (finished or _is_marked(line) or (ours and is_unrated(line))),
        )
        for line, text in lines_in_order(root)
    ]


def is_ours(root: Element) -> bool:
    """Whether arabprep wrote the document, or was the last to write its text."""
    steps = root.findall("{*}Metadata/{*}MetadataItem[@name='recognition/text-recognition']")
    if steps and (
        steps[-1].get("value") == OCRD_PROCESSOR
        or steps[-1].find(f"{{*}}Labels/{{*}}Label[@type='{GIVEN}']") is not None
    ):
        return True
    makers = [
        root.findtext("{*}Metadata/{*}Creator", ""),
        *root.findtext("{*}Metadata/{*}Comments", "").splitlines()[-1:],
        *[each.text or "" for each in root.iter("{*}softwareName")][-1:],
    ]
    return any(each.startswith("arabprep") for each in makers)


def is_proofread(line: Element, text: str) -> bool:
    """Whether a person has checked this line of our own output.

    That is so if it is marked as corrected, has no confidence, or differs from its region's copy of
    the text.
    """
    if line.get("CS") in TRUE or is_unrated(line):
        return True
    block = line.getparent().findtext("{*}TextEquiv/{*}Unicode")
    return bool(block) and text not in map(as_typed, (block or "").splitlines())


def is_unrated(line: Element) -> bool:
    """Whether the line's text has no confidence, as when a person has typed it."""
    return not line.xpath("*/@conf | */@WC")


def _is_marked(line: Element) -> bool:
    """Whether the line is marked as ground truth: by ALTO's CS, or by PAGE's index 0."""
    if any(each.get("CS") in TRUE for each in (line, line.getparent())):
        return True
    if strings := line.findall("{*}String"):
        return all(each.get("CS") in TRUE for each in strings)
    first = main_text(line)
    return first is not None and first.get("index") == "0" and first.get("conf") is None


def outline_of(element: Element) -> Points:
    """The element's polygon, or else the corners of its box."""
    own = "*[local-name()='Coords']/@points | *[local-name()='Shape']/*/@POINTS"
    corners = (f"{p.get('x')} {p.get('y')}" for p in element.iterfind("{*}Coords/{*}Point"))
    outline = points_of(element.xpath(f"string({own})") or " ".join(corners))
    box = points_of(" ".join(element.get(name, "") for name in ALTO_BOX))
    if len(outline) < 3 and len(box) == 2:
        return box[0] + box[1] * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    return outline


def baseline_of(element: Element) -> Points:
    """The points of a line's baseline; none before ALTO 4.2, where it was a single number."""
    return points_of(element.xpath("string(@BASELINE | *[local-name()='Baseline']/@points)"))


def points_of(text: str) -> Points:
    """Parse the numbers in the text as (N, 2) points, whatever separates them."""
    numbers = np.array(re.findall(r"-?\d{1,9}(?:\.\d+)?", text), float)
    return numbers[: len(numbers) // 2 * 2].reshape(-1, 2)

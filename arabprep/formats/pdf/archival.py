"""Make a new PDF conform to PDF/A-2b (ISO 19005-2), with its title and language."""

import io
import struct
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pikepdf
from lxml import etree
from PIL import ImageCms

from arabprep.errors import HINT
from arabprep.formats.documents.markup import legal
from arabprep.formats.pdf.conformance import ARCHIVAL, complete_fonts
from arabprep.page import Page
from arabprep.reader.languages import name_and_tag

NOT_ARCHIVAL = HINT + (
    "the book holds pages of another PDF that may not meet PDF/A, so it does not claim to"
)
FONT_NAME = "Invisible"
RDF, DC = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}", "{http://purl.org/dc/elements/1.1/}"
PACKET = b'<?xpacket begin="\xef\xbb\xbf" id="W5M0MpCehiHzreSzNTczkc9d"?>%b<?xpacket end="w"?>'
PROFILE_DATE = slice(24, 36)  # in an ICC header
SIDES = 3, 14_400  # points (6.1.13)
# All that a scan with our text needs. Whatever else a page has, we cannot vouch for.
PAGE_KEYS = {"/Type", "/Parent", "/Resources", "/Contents", "/MediaBox", "/CropBox", "/Rotate"}
FORM_KEYS = {"/Type", "/Subtype", "/FormType", "/BBox", "/Matrix", "/Resources"}
IMAGE_KEYS = {"/Type", "/Subtype", "/Width", "/Height", "/BitsPerComponent", "/ColorSpace"}
IMAGE_KEYS |= {"/ImageMask", "/Mask", "/Decode", "/Name"}
STREAM_KEYS = {"/Length", "/Filter", "/DecodeParms"}
FILTERS = {"/FlateDecode", "/DCTDecode", "/CCITTFaxDecode", "/JBIG2Decode"}
OPERATORS = {"q", "Q", "cm", "Do", "gs", "g", "G", "rg", "RG", "w", "J", "j"}
OPERATORS |= {"BT", "ET", "Tf", "Tm", "Tr", "Tj", "TJ"}
DEEPEST = 3  # forms within forms


def with_language(content: bytes, page: Page) -> bytes:
    """The PDF with the language and direction of the `page` set, for `Description` to count."""
    if not page.lines:
        return content
    with pikepdf.open(io.BytesIO(content)) as pdf:
        if tag := name_and_tag(page.language)[1]:
            pdf.Root.Lang = tag
        way = pikepdf.Name.R2L if page.script == "arabic" else pikepdf.Name.L2R
        pdf.Root.ViewerPreferences = pikepdf.Dictionary(Direction=way)
        pdf.save(file := io.BytesIO(), encryption=pdf.is_encrypted, fix_metadata_version=False)
    return file.getvalue()


@dataclass
class Description:
    """A book's metadata, gathered from its parts. The majority decides language and direction."""

    _languages: Counter[str] = field(default_factory=Counter)
    _directions: Counter[str] = field(default_factory=Counter)
    _conforms: bool = True

    def take(self, part: pikepdf.Pdf) -> None:
        """Count the next part's language and direction, and check its pages' conformance."""
        root: Any = part.Root
        if "/Lang" in root:
            self._languages[legal(str(root.Lang))] += 1
        if way := root.get("/ViewerPreferences", {}).get("/Direction"):
            self._directions[str(way)] += 1
        self._conforms = self._conforms and all(map(_conforms, part.pages))

    def entries(self, title: str, add: Callable[[bytes], int]) -> bytes:
        """The metadata entries for the catalogue. `add` writes an object, giving its number."""
        language = max(self._languages, key=self._languages.__getitem__, default="")
        packet = _packet(legal(title), language, archival=self._conforms)
        entries = b"/Metadata %d 0 R" % add(_stream(b"/Type/Metadata/Subtype/XML", packet))
        entries += b"/Lang%b" % pikepdf.String(language).unparse() * bool(language)
        way = b"R2L" if self._directions["/R2L"] > self._directions["/L2R"] else b"L2R"
        shown = b"/DisplayDocTitle true" * bool(title)
        entries += b"/ViewerPreferences<</Direction/%b%b>>" % (way, shown)
        if not self._conforms:
            warnings.warn(NOT_ARCHIVAL, stacklevel=1)
            return entries
        intent = b"/Type/OutputIntent/S/GTS_PDFA1/OutputConditionIdentifier(sRGB IEC61966-2.1)"
        profile = add(_stream(b"/N 3", _srgb_profile()))
        return entries + b"/OutputIntents[<<%b/DestOutputProfile %d 0 R>>]" % (intent, profile)


def _stream(entries: bytes, data: bytes) -> bytes:
    return b"<<%b/Length %d>>\nstream\n%b\nendstream" % (entries, len(data), data)


def _srgb_profile() -> bytes:
    """An sRGB ICC profile with a fixed date, so that a run can be repeated byte for byte."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[PROFILE_DATE] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)
    return bytes(profile)


def _packet(title: str, language: str, *, archival: bool) -> bytes:
    """The XMP metadata packet."""
    spaces = {"x": "adobe:ns:meta/", "rdf": RDF[1:-1], "dc": DC[1:-1], "pdfaid": ARCHIVAL[1:-1]}
    root, add = etree.Element("{adobe:ns:meta/}xmpmeta", nsmap=spaces), etree.SubElement
    about = add(add(root, f"{RDF}RDF"), f"{RDF}Description", {f"{RDF}about": ""})
    if title:
        any_language = {"{http://www.w3.org/XML/1998/namespace}lang": "x-default"}
        add(add(add(about, f"{DC}title"), f"{RDF}Alt"), f"{RDF}li", any_language).text = title
    if language:
        add(add(add(about, f"{DC}language"), f"{RDF}Bag"), f"{RDF}li").text = language
    if archival:
        add(about, f"{ARCHIVAL}part").text, add(about, f"{ARCHIVAL}conformance").text = "2", "B"
    return PACKET % etree.tostring(root, encoding="utf-8")


def _conforms(page: pikepdf.Page) -> bool:
    try:
        left, bottom, right, top = map(float, page.mediabox)
        sized = all(SIDES[0] <= abs(side) <= SIDES[1] for side in (right - left, top - bottom))
        return sized and set(page.obj.keys()) <= PAGE_KEYS and _is_plain(page.obj, DEEPEST)
    except (pikepdf.PdfError, AttributeError, TypeError, ValueError):  # a damaged page
        return False


def _is_plain(holder: Any, depth: int) -> bool:
    """Whether a page or a form draws only grey or RGB pictures and our text."""
    resources = holder.get("/Resources", {})
    fonts, states = (resources.get(key, {}).values() for key in ("/Font", "/ExtGState"))
    if not (
        depth
        and set(resources.keys()) <= {"/ProcSet", "/XObject", "/Font", "/ExtGState"}
        and all(each.get("/BaseFont") == f"/{FONT_NAME}" for each in fonts)
        and all(set(each.keys()) <= {"/BM", "/CA", "/ca"} for each in states)
        and all(each.get("/BM", "/Normal") == "/Normal" for each in states)
        and all(str(each.operator) in OPERATORS for each in pikepdf.parse_content_stream(holder))
    ):
        return False
    complete_fonts(resources)
    return all(_is_plain_object(each, depth - 1) for each in resources.get("/XObject", {}).values())


def _is_plain_object(thing: Any, depth: int) -> bool:
    keys, filters = set(thing.keys()) - STREAM_KEYS, thing.get("/Filter", pikepdf.Array())
    if not set(map(str, filters if isinstance(filters, pikepdf.Array) else [filters])) <= FILTERS:
        return False
    if thing.Subtype == "/Form":
        return keys <= FORM_KEYS and _is_plain(thing, depth)
    masked = isinstance(mask := thing.get("/Mask"), pikepdf.Stream)
    return (
        keys <= IMAGE_KEYS
        and thing.get("/ColorSpace", "/DeviceGray") in ("/DeviceGray", "/DeviceRGB")
        and (not masked or (depth > 0 and _is_plain_object(mask, depth - 1)))
    )

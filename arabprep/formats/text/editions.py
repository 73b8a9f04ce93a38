"""Read an edition that is saved as plain text, HTML, TEI or OpenITI's mARkdown."""

import html
import re
import unicodedata
from pathlib import Path

from lxml import etree

from arabprep.errors import InputError
from arabprep.formats.text.characters import FORMS
from arabprep.formats.text.decoding import check_usable, decode

LARGEST = 50 << 20  # bytes of each file
SAMPLE = 1 << 21  # characters from the text that are sampled
# OpenITI's mARkdown: its header, page and milestone marks, and tags.
MARKDOWN = re.compile(
    r"^#(?:#####OpenITI|META)#.*|PageV\d+P\d+[AB]?|\bms[A-Z]?\d+|Milestone\d+|\$[A-Z_]+\$"
    r"|@[A-Za-z]\w*@?|[#~|$%]+",
    re.M,
)
TAG = re.compile(r"</[A-Za-z][\w:]*>|<(?:br|hr|p|lb|pb)\b[^<>]*>", re.I)
ENTITY = re.compile(r"&(?:[a-z]+|#\d+|#x[0-9a-f]+);", re.I)
UNPRINTED = {"head", "script", "style", "teiheader", "note", "rdg"}
WITHIN_WORDS = {"a", "b", "big", "em", "font", "hi", "i", "mark", "small", "span", "strong", "u"}
WITHIN_WORDS |= {"add", "app", "lem", "seg", "supplied", "unclear", "wbr"}


def read_edition(path: Path) -> str:
    """The running text of the file. Raises `InputError` if it is too large or unusable."""
    if path.stat().st_size > LARGEST:
        cause = f"{path} is more than {LARGEST >> 20} MB of text"
        raise InputError(cause, "Give only the volumes that hold these pages.")
    try:
        text = decode(path.read_bytes(), path)[0]
    except InputError as error:
        raise InputError(error.cause, "Save it as plain text in UTF-8.") from error
    check_usable((text := without_markup(text))[:SAMPLE], path)
    return unicodedata.normalize("NFKC", text) if len(FORMS.findall(text[:SAMPLE])) > 20 else text


def without_markup(text: str) -> str:
    """The text without its HTML, TEI or mARkdown markup. Plain text is returned unchanged."""
    if TAG.search(text):
        parser = etree.HTMLParser(target=_Text(), huge_tree=True, encoding="utf-8")
        # In TEI a `head` is a heading, and is printed.
        tei = re.sub("<(/?)head\\b", "<\\1p", text) if "<TEI" in text[:2000] else text
        text = etree.fromstring(tei.encode(errors="replace"), parser)
    else:
        text = ENTITY.sub(lambda found: html.unescape(found[0]), text)
    return MARKDOWN.sub(" ", text) if "#OpenITI#" in text[:100] or "PageV" in text else text


class _Text:
    """A target for lxml's parser that collects the printed text without building a tree."""

    def __init__(self) -> None:
        self._parts, self._hidden = list[str](), 0

    def start(self, tag: str, attributes: object) -> None:
        self._hidden += tag in UNPRINTED
        self._part(tag)

    def end(self, tag: str) -> None:
        self._hidden -= tag in UNPRINTED
        self._part(tag)

    def data(self, text: str) -> None:
        if not self._hidden:
            self._parts.append(text)

    def close(self) -> str:
        return "".join(self._parts)

    def _part(self, tag: str) -> None:
        if tag not in WITHIN_WORDS:
            self._parts.append("\n")

"""A document as a searchable PDF. An uploaded PDF is changed, as `ocr` changes it."""

import io
import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np
from PIL import Image

from arabprep.batch.binding import unread_as_pdf
from arabprep.batch.inputs import InputPage
from arabprep.batch.pdf_pages import change_for
from arabprep.formats.images.loading import load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.formats.pdf.earlier_text import is_poor
from arabprep.formats.pdf.editing import unchanged, write_changed
from arabprep.formats.pdf.gathering import Part, write_gathered
from arabprep.formats.pdf.joining import write_joined
from arabprep.formats.pdf.rendering import page_contents
from arabprep.formats.pdf.searchable import pdf_page
from arabprep.formats.pdf.signposts import Signposts, with_signposts
from arabprep.formats.pdf.text_layer import text_layer
from arabprep.structure.blocks import Block
from arabprep.structure.flow import page_blocks
from arabprep.web.cropping import in_source
from arabprep.web.sheets import Sheet
from arabprep.web.stored import StoredPage, Wanted, scratch_files

KEPT = "pages that have text already keep it in the PDF"
POOR = "some of the PDF's own text is garbled; pdf_text=replace puts ours in its place"
REPLACED = "pages whose own text lacks your corrections have ours in its place"


@dataclass(frozen=True)
class Change:
    """What becomes of a page of a PDF. One that is made `flat` is turned and cropped already."""

    content: bytes
    blocks: Sequence[Block] = ()
    flat: bool = False


def write_pdf(wanted: Wanted, file: BinaryIO) -> None:
    """The first PDF among the uploads takes in the other pages. With none, a new one is made."""
    by_upload: dict[Path, list[StoredPage]] = {}
    for page in sorted(wanted.pages, key=lambda page: page.number):
        by_upload.setdefault(page.upload, []).append(page)
    if not (pdfs := [path for path in by_upload if sniff(path) == "pdf"]):
        pictures = (with_signposts(*_picture(page, wanted), None) for page in wanted.pages)
        return write_joined(pictures, file, Signposts(wanted.page_marks))
    parts, blocks = dict[int, Part](), dict[int, Sequence[Block]]()
    with scratch_files(wanted.pages[0].data, len(pdfs) + 1) as (pictured, *changed):

        def change(page: StoredPage, path: Path, index: int) -> bytes:
            own = _change(page, wanted)
            frame = () if own.flat else (page.rotation or 0, _box(page))
            parts[page.id], blocks[page.id] = Part(path, index, *frame), own.blocks
            return own.content

        def picture(index: int, page: StoredPage) -> bytes:
            content, blocks[page.id] = _picture(page, wanted)
            parts[page.id] = Part(pictured, index)
            return content

        for upload, path in zip(pdfs, changed, strict=True):
            pages = sorted(by_upload[upload], key=lambda page: page.sheet)
            with TemporaryFile(dir=path.parent) as changes, path.open("wb") as target:
                write_joined((change(page, path, n) for n, page in enumerate(pages)), changes)
                write_changed(upload, changes, [page.sheet - 1 for page in pages], target)
        with pictured.open("wb") as target:
            others = (page for page in wanted.pages if page.upload not in pdfs)
            write_joined((picture(*each) for each in enumerate(others)), target)
        signs = Signposts(wanted.page_marks)
        for page in wanted.pages:
            signs.add(blocks[page.id])
        return write_gathered(changed[0], [parts[each.id] for each in wanted.pages], file, signs)


def _change(stored: StoredPage, wanted: Wanted) -> Change:
    """A page keeps a text of its own, unless that lacks what the user has corrected."""
    if stored.number not in wanted.read:
        return Change(unchanged())
    contents = page_contents(stored.upload, stored.sheet - 1)
    if contents.has_text and wanted.pdf_text == "keep":
        if _typed_words(Sheet.load(stored, pixels=False)) <= _words(contents.text):
            warnings.warn(POOR if is_poor(contents.text) else KEPT, stacklevel=1)
            return Change(unchanged())
        warnings.warn(REPLACED, stacklevel=1)
    sheet, scan = Sheet.load(stored).outlined(), load_scan(stored.upload, stored.sheet - 1)
    flat = contents.is_picture and not sheet.page.warp.is_identity
    content = change_for(sheet.corrected() if flat else in_source(sheet), scan, contents, flat=flat)
    return Change(content, page_blocks(sheet.uncut().corrected()), flat)


def _picture(stored: StoredPage, wanted: Wanted) -> tuple[bytes, Sequence[Block]]:
    """The flat page with its text, and its blocks."""
    if stored.number not in wanted.read:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the answer counts such pages, for every format
            return unread_as_pdf(InputPage(stored.upload, stored.file, stored.sheet - 1)), ()
    sheet = Sheet.load(stored).outlined()
    with Image.open(io.BytesIO(stored.product("flat"))) as flat:
        dpi, page = flat.info["dpi"], sheet.corrected()
    content = pdf_page(page.image, page.warp.size, dpi, text_layer(page, flat=True))
    return content, page_blocks(sheet.uncut().corrected())


def _typed_words(sheet: Sheet) -> set[str]:
    """Those that a person has put in. To check a line puts in none, unless they drew it."""
    words = set[str]()
    for key, typed in sheet.corrections.items():
        read = "" if key in sheet.edits.drawn else sheet.line(key).text
        words |= _words(typed.text) - _words(read or "")
    return words


def _words(text: str) -> set[str]:
    return set(re.findall(r"[\w\u064b-\u065f\u0670]+", unicodedata.normalize("NFKC", text)))


def _box(stored: StoredPage) -> list[float] | None:
    """The left, top, right and bottom of its crop."""
    if not stored.crop:
        return None
    points = np.reshape(stored.crop, (-1, 2))
    points = points.cumsum(axis=0) if len(points) == 2 else points
    return np.r_[points.min(axis=0), points.max(axis=0)].clip(0, 1).tolist()

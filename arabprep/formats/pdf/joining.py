"""Join PDFs page by page into a file, so that memory does not grow with the book.

The libraries hold a whole document, or all of its sources, until it is saved.
"""

import hashlib
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import pikepdf

from arabprep.formats.documents.markup import legal
from arabprep.formats.pdf.archival import Description
from arabprep.formats.pdf.bookmarks import outline_objects
from arabprep.formats.pdf.outline import PdfOutline

CATALOGUE, PAGES = 1, 2  # the numbers of these objects
HEADER = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"


def join_pdfs(parts: Iterable[Path | bytes]) -> bytes:
    """The pages of all the `parts`, in one PDF."""
    write_joined(parts, file := io.BytesIO())
    return file.getvalue()


def write_joined(
    parts: Iterable[Path | bytes], file: BinaryIO, outline: PdfOutline | None = None
) -> None:
    """Write the pages of all the `parts` to `file`, as one PDF.

    With an `outline`, it is a finished book, and PDF/A if its pages allow. Without one, the pages
    keep their outline notes for a later join.
    """
    writer, pages, protected, description = _Writer(file), [], False, Description()
    for part in parts:
        with pikepdf.open(io.BytesIO(part) if isinstance(part, bytes) else part) as pdf:
            if outline:
                for page in pdf.pages:
                    outline.take(page)
                description.take(pdf)
            pages += writer.copy_pages(pdf)
            protected |= pdf.is_encrypted
    if protected:
        warnings.warn(
            "a protected PDF is among its pages, and the book is not protected", stacklevel=1
        )
    kids = b" ".join(b"%d 0 R" % number for number in pages)
    writer.put(PAGES, b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(pages), kids))
    labels, marks = (outline.labels(), outline.marks()) if outline else ((), ())
    named = (b"%d<</P%b>>" % (n, pikepdf.String(each).unparse()) for n, each in enumerate(labels))
    more = b"/PageLabels<</Nums[%b]>>" % b" ".join(named) if labels else b""
    if marks:
        more += b"/Outlines %d 0 R" % (root := writer.count)
        for body in outline_objects(marks, root, pages):
            writer.append(body)
    title = legal(outline.title or next((each.title for each in marks), "")) if outline else ""
    more += description.entries(title, writer.append) if outline else b""
    writer.put(CATALOGUE, b"<</Type/Catalog/Pages %d 0 R%b>>" % (PAGES, more))
    writer.finish(title)


class _Writer:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._offsets = file, [0] * (PAGES + 1)
        self._numbers: dict[tuple[int, int], int] = {}
        self._due: list[Any] = []
        self._digest = hashlib.sha256()
        file.write(HEADER)

    def copy_pages(self, pdf: pikepdf.Pdf) -> list[int]:
        """Write the PDF's pages with all that they refer to, and return their numbers."""
        self._numbers = {page.Parent.objgen: PAGES for page in pdf.pages}
        pages = [self._number(page.obj) for page in pdf.pages]
        while self._due:
            self.put(self._number(each := self._due.pop()), self._body(each))
        return pages

    @property
    def count(self) -> int:
        """The number that the next object gets."""
        return len(self._offsets)

    def append(self, body: bytes) -> int:
        """Write one more object, and return its number."""
        self._offsets.append(0)
        self.put(self.count - 1, body)
        return self.count - 1

    def put(self, number: int, body: bytes) -> None:
        self._offsets[number] = self._file.tell()
        self._digest.update(body)
        self._file.writelines([b"%d 0 obj\n" % number, body, b"\nendobj\n"])

    def finish(self, title: str) -> None:
        """Write the trailer. The file's ID is a digest, so equal pages give equal bytes."""
        named = b"<</Title%b>>" % pikepdf.String(title).unparse()
        more = b"/Info %d 0 R" % self.append(named) if title else b""
        more += b"/ID[<%b><%b>]" % ((self._digest.hexdigest()[:32].encode(),) * 2)
        start, size = self._file.tell(), len(self._offsets)
        self._file.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self._file.writelines(b"%010d 00000 n \n" % offset for offset in self._offsets[1:])
        trailer = b"trailer\n<</Size %d/Root %d 0 R%b>>\nstartxref\n%d\n%%%%EOF\n"
        self._file.write(trailer % (size, CATALOGUE, more, start))

    def _number(self, thing: Any) -> int:
        if thing.objgen not in self._numbers:
            self._numbers[thing.objgen] = len(self._offsets)
            self._offsets.append(0)
            self._due.append(thing)
        return self._numbers[thing.objgen]

    def _value(self, thing: Any) -> bytes:
        if isinstance(thing, pikepdf.Object) and thing.is_indirect:
            return b"%d 0 R" % self._number(thing)
        return self._body(thing)

    def _body(self, thing: Any) -> bytes:
        if isinstance(thing, pikepdf.Stream):
            data, entries = thing.read_raw_bytes(), dict(thing.stream_dict.items())
            return (
                self._entries(entries | {"/Length": len(data)}) + b"\nstream\n%b\nendstream" % data
            )
        if isinstance(thing, pikepdf.Dictionary):
            return self._entries(dict(thing.items()))
        if isinstance(thing, pikepdf.Array):
            return b"[%b]" % b" ".join(map(self._value, thing))
        if isinstance(thing, pikepdf.Object):
            return thing.unparse(resolved=True)
        return pikepdf.Array([thing]).unparse()[1:-1].strip()  # a number, a boolean or null

    def _entries(self, entries: dict[str, Any]) -> bytes:
        pairs = (pikepdf.Name(key).unparse() + b" " + self._value(entries[key]) for key in entries)
        return b"<<%b>>" % b" ".join(pairs)

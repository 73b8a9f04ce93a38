"""A page's row in the database, with access to its upload, its products and its corrections.

A product is a named blob that is made from the page, such as its flat image or its `view`.
"""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from arabprep.formats.images.names import ARCHIVE_SUFFIXES, PAGE_SUFFIXES
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import connect

UPLOADS, MODELS = "uploads", "models"
# As shares of the image: left, top, width and height; or x and y of four corners, clockwise.
Crop = Sequence[float]
View = dict[str, Any]


class Correction(NamedTuple):
    """A user's text for a line. Only a `checked` one is used for fine-tuning."""

    text: str
    checked: bool


@dataclass(frozen=True)
class StoredPage:
    """A page's row in the database. Page numbers count from 1.

    Attributes:
        name: The document's name.
        file: The name of the uploaded file, of which this is page `page_in_file`.
        rotation: Quarter turns clockwise that make it upright; None to detect them.
        needs_segmenting: Whether its lines are still to be found, and not only to be read again.
        revision: Counts its changes, so that work on an older state is not stored.
    """

    data: Path
    id: int
    document: str
    number: int
    name: str
    model_id: str | None
    upload_id: str
    file: str
    page_in_file: int
    lang: str
    crop: Crop | None
    colour: bool
    rotation: int | None
    needs_segmenting: bool
    revision: int

    @property
    def upload(self) -> Path:
        return self.data / UPLOADS / self.upload_id

    @property
    def model(self) -> Path | None:
        return model_path(self.data, self.model_id) if self.model_id else None

    def stem(self, total: int) -> str:
        """The stem of its file names, as the commands make it for a file of `total` pages."""
        stem = stem_of(self.name)
        return stem if total == 1 else f"{stem}-{self.number:04}"

    def product(self, kind: str) -> bytes:
        with connect(self.data) as db:
            return self._product(db, kind)

    def view(self) -> View:
        """The page's lines as the web page shows them, with the corrections applied."""
        with connect(self.data) as db:
            return self.view_in(db)

    def view_in(self, db: sqlite3.Connection) -> View:
        """The same as `view`, within an open transaction.

        A line's `key` stays when other lines come and go, and its `id` when pages move.
        """
        view, corrections = json.loads(self._product(db, "view")), corrections_of(db, self.id)
        view.setdefault("next_key", len(view["lines"]))
        for index, line in enumerate(view["lines"]):
            key = line.setdefault("key", index)
            line |= {"id": f"{self.id}-{key}", "reading": line["text"], "checked": False}
            if own := corrections.get(key):
                doubtful = [] if own.checked else line["doubtful"]
                line |= {**own._asdict(), "doubtful": doubtful, "corrected": True}
        return view

    def snapshot(self, *kinds: str) -> tuple[dict[str, bytes], dict[int, Correction]]:
        """Read the `view`, these other products and the corrections in one transaction."""
        with connect(self.data) as db:
            found = {kind: own for kind in kinds if (own := product_of(db, self.id, kind))}
            return found | {"view": self._product(db, "view")}, corrections_of(db, self.id)

    def is_read(self) -> bool:
        with connect(self.data) as db:
            return product_of(db, self.id, "view") is not None

    def _product(self, db: sqlite3.Connection, kind: str) -> bytes:
        if (content := product_of(db, self.id, kind)) is None:
            raise RefusalError(409, "unfinished", f"Page {self.number} has not been read.")
        return content


@dataclass(frozen=True)
class ExportRequest:
    """Which pages of a document to download, and with which options.

    `read` has the numbers of the `pages` that did not fail, and `total` counts all the pages of the
    document. `blank` has those that were taken out of `pages` for being blank.
    """

    pages: Sequence[StoredPage]
    read: frozenset[int]
    total: int
    page_marks: bool = False
    pdf_text: Literal["keep", "replace"] = "keep"
    uniform: bool = False
    drop_blank: bool = False
    compress: bool = False
    blank: Sequence[StoredPage] = ()

    @property
    def stem(self) -> str:
        return self.pages[0].stem(self.total if len(self.pages) == 1 else 1)


def stem_of(name: str) -> str:
    """A document's name without its file suffix. What follows any other dot stays."""
    stem, dot, suffix = name.rpartition(".")
    is_suffix = f"{dot}{suffix}".lower() in PAGE_SUFFIXES | ARCHIVE_SUFFIXES
    return (stem if is_suffix else name).lstrip(".") or "page"


def scratch_file(data: Path) -> Path:
    """A new path for a temporary file. The next start of the server deletes what is left."""
    return data / UPLOADS / f"{secrets.token_hex(16)}.partial"


@contextmanager
def scratch_files(data: Path, count: int) -> Iterator[list[Path]]:
    """Yield `count` paths for temporary files, and delete the files afterwards."""
    paths = [scratch_file(data) for _ in range(count)]
    try:
        yield paths
    finally:
        for path in paths:
            path.unlink(missing_ok=True)


def edition_path(data: Path, document: str) -> Path:
    return data / UPLOADS / f"{document}.edition"


def model_path(data: Path, model: str) -> Path:
    return data / MODELS / f"{model}.onnx"


def product_of(db: sqlite3.Connection, page: int, kind: str) -> bytes | None:
    found = db.execute("SELECT content FROM products WHERE page = ? AND kind = ?", (page, kind))
    return row["content"] if (row := found.fetchone()) else None


def corrections_of(db: sqlite3.Connection, page: int) -> dict[int, Correction]:
    """The page's corrections, by the keys of their lines."""
    found = db.execute("SELECT line, text, checked FROM corrections WHERE page = ?", (page,))
    return {key: Correction(text, bool(checked)) for key, text, checked in found}


def select_pages(
    data: Path, db: sqlite3.Connection, where: str, *values: object
) -> list[StoredPage]:
    rows = db.execute(
        "SELECT pages.id, document, number, name, model AS model_id, upload AS upload_id, file, "
        "sheet AS page_in_file, pages.lang, pages.crop, colour, rotation, "
        "whole AS needs_segmenting, edition AS revision "
        f"FROM pages JOIN documents ON documents.id = document WHERE {where}",
        values,
    )
    return [StoredPage(data, **{**row, "crop": json.loads(row["crop"] or "null")}) for row in rows]

"""Add, list, change and delete documents and their pages, always on behalf of an owner."""

import json
import sqlite3
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arabprep.web.settings import Limits, RefusalError
from arabprep.web.storage.database import GUEST, clear_log, connect
from arabprep.web.storage.pages import (
    MODELS,
    UPLOADS,
    Crop,
    StoredPage,
    edition_path,
    scratch_file,
    select_pages,
)
from arabprep.web.storage.queue import next_turn, read_again
from arabprep.web.storage.quota import check_quota

GUEST_SECONDS = 3600
MOST_PAGES = 10_000  # of one document


@dataclass(frozen=True, kw_only=True)
class Upload:
    """A file that has been received at `path`, and how its pages are to be read."""

    path: Path
    name: str
    pages: int
    lang: str
    crop: Crop | None
    colour: bool
    model: str | None


class Documents:
    """The documents of one data folder."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data, self._limits = data, limits

    def recover(self) -> None:
        """Delete the temporary files that were left when the server was last killed."""
        for folder in (UPLOADS, MODELS):
            (self._data / folder).mkdir(mode=0o700, exist_ok=True)
            for path in (self._data / folder).glob("*.partial"):
                path.unlink()

    def scratch_file(self) -> Path:
        """A new path for a temporary file. An upload's stem becomes its document's id."""
        return scratch_file(self._data)

    def check_quota(self, owner: int, size: int) -> None:
        with connect(self._data) as db:
            check_quota(db, self._limits, owner, size, 1)

    def add(self, owner: int, upload: Upload, document: str | None = None) -> str:
        """Queue a file's pages, as a new document or at the end of this one."""
        size, stem = upload.path.stat().st_size, upload.path.stem
        crop = upload.crop and json.dumps(upload.crop)
        with connect(self._data, writing=True) as db:
            check_quota(db, self._limits, owner, size, upload.pages)
            if document is None:
                model = owned_model(db, owner, upload.model)
                row = (document := stem), owner, upload.name, time.time(), upload.lang, model
                db.execute("INSERT INTO documents VALUES (?, ?, ?, ?, ?, NULL, 0, ?)", row)
            if (
                before := len(_page_ids(db, owned(db, owner, document)))
            ) + upload.pages > MOST_PAGES:
                raise RefusalError(413, "pages", f"A document has at most {MOST_PAGES} pages.")
            db.execute("UPDATE documents SET bytes = bytes + ? WHERE id = ?", (size, document))
            turn, same = (
                next_turn(db) + before,
                (stem, upload.name, upload.lang, crop, upload.colour),
            )
            db.executemany(
                "INSERT INTO pages (document, number, state, turn, sheet, upload, file, lang, crop,"
                " colour) VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, ?)",
                ((document, before + n + 1, turn + n, n + 1, *same) for n in range(upload.pages)),
            )
            upload.path.replace(upload.path.with_suffix(""))
        return document

    def history(self, owner: int, limit: int, offset: int) -> list[dict[str, Any]]:
        """Summaries of an owner's documents, the newest first. Guests get none."""
        with connect(self._data) as db:
            rows = db.execute(
                "SELECT * FROM documents WHERE owner = ? AND owner != ? "
                "ORDER BY created DESC LIMIT ? OFFSET ?",
                (owner, GUEST, limit, offset),
            )
            return [_summary(db, row)[0] for row in rows.fetchall()]

    def document(self, owner: int, document: str) -> dict[str, Any]:
        with connect(self._data) as db:
            summary, pages = _summary(db, owned(db, owner, document))
            summary["has_edition"] = edition_path(self._data, document).exists()
            return {**summary, "page_states": pages, "checked": checked_lines(db, document)}

    def pages(self, owner: int, document: str, number: int | None = None) -> list[StoredPage]:
        """All the pages of a document, or the one of this number."""
        with connect(self._data) as db:
            owned(db, owner, document)
            wanted = "document = ? AND number = coalesce(?, number) ORDER BY number"
            found = select_pages(self._data, db, wanted, document, number)
        if not found:
            raise RefusalError(404, "missing", f"The document has no page {number}.")
        return found

    def page_by_id(self, owner: int, document: str, page: int) -> StoredPage:
        """The page with this id, which stays the same when pages are reordered."""
        with connect(self._data) as db:
            owned(db, owner, document)
            for found in select_pages(
                self._data, db, "document = ? AND pages.id = ?", document, page
            ):
                return found
        raise RefusalError(409, "gone", "That page has been deleted.")

    def searchable(self, owner: int, *, spotted: bool) -> list[StoredPage]:
        """An owner's finished pages that are indexed for search (`spotted`), or are not."""
        with connect(self._data) as db:
            wanted = "owner = ? AND owner != ? AND state = 'done' AND spotted = ?"
            return select_pages(
                self._data, db, f"{wanted} ORDER BY pages.id DESC", owner, GUEST, spotted
            )

    def waiting(self, owner: int) -> int:
        """The number of an owner's pages that are still to be read."""
        with connect(self._data) as db:
            wanted = "owner = ? AND owner != ? AND state IN ('queued', 'running')"
            return len(select_pages(self._data, db, wanted, owner, GUEST))

    def change(self, owner: int, document: str, changes: Mapping[str, Any]) -> None:
        """Change a document's `name`, the `order` of its pages, or the `model` that reads it."""
        with connect(self._data, writing=True) as db:
            pages = _page_ids(db, owned(db, owner, document))
            if "name" in changes:
                db.execute(
                    "UPDATE documents SET name = ? WHERE id = ?", (changes["name"], document)
                )
            if "order" in changes:
                if sorted(changes["order"]) != sorted(pages):
                    raise RefusalError(409, "changed", "`order` must hold each page's id once.")
                _renumber(db, document, changes["order"])
            if "model" in changes:
                use_model(db, document, owned_model(db, owner, changes["model"]))

    def set_edition(self, owner: int, document: str, received: Path | None) -> None:
        """Store the `received` file as the document's edition. None removes the edition."""
        with connect(self._data, writing=True) as db:
            path = edition_path(self._data, owned(db, owner, document)["id"])
            more = sum(
                way * p.stat().st_size for way, p in ((1, received), (-1, path)) if p and p.exists()
            )
            if received:
                check_quota(db, self._limits, owner, more, 0)
                received.replace(path)
            else:
                path.unlink(missing_ok=True)
            db.execute("UPDATE documents SET bytes = bytes + ? WHERE id = ?", (more, document))

    def delete_page(self, owner: int, page: StoredPage) -> None:
        """Delete a page, and also its uploaded file if no other page comes from that."""
        with connect(self._data, writing=True) as db:
            ids = _page_ids(db, owned(db, owner, page.document))
            if page.id not in ids:
                raise RefusalError(409, "gone", "That page has been deleted.")
            if not (others := [each for each in ids if each != page.id]):
                raise RefusalError(409, "last-page", "It is the only page. Delete the document.")
            wanted = "SELECT total(length(content)) FROM products WHERE page = ?"
            freed = int(db.execute(wanted, (page.id,)).fetchone()[0])
            db.execute("DELETE FROM pages WHERE id = ?", (page.id,))
            _renumber(db, page.document, others)
            if page.upload_id not in _uploads(db, page.document) and page.upload.exists():
                freed += page.upload.stat().st_size
                page.upload.unlink()
            db.execute(
                "UPDATE documents SET bytes = bytes - ? WHERE id = ?", (freed, page.document)
            )
        clear_log(self._data)

    def delete(self, owner: int, document: str) -> None:
        with connect(self._data, writing=True) as db:
            self._delete(db, [owned(db, owner, document)])
        clear_log(self._data)

    def delete_all(self, owner: int, *, older_than: float = 0) -> None:
        """Delete all of an owner's documents that are `older_than` so many seconds."""
        with connect(self._data, writing=True) as db:
            wanted = "SELECT id FROM documents WHERE owner = ? AND created <= ?"
            self._delete(db, db.execute(wanted, (owner, time.time() - older_than)).fetchall())
        clear_log(self._data)

    def _delete(self, db: sqlite3.Connection, documents: Iterable[sqlite3.Row]) -> None:
        for row in documents:
            for upload in _uploads(db, row["id"]):
                (self._data / UPLOADS / upload).unlink(missing_ok=True)
            edition_path(self._data, row["id"]).unlink(missing_ok=True)
            db.execute("DELETE FROM models WHERE document = ? AND state != 'done'", (row["id"],))
            db.execute("DELETE FROM documents WHERE id = ?", (row["id"],))


def owned(db: sqlite3.Connection, owner: int, document: str) -> sqlite3.Row:
    """The document's row. Raises the same 404 if it is missing or belongs to someone else."""
    found = db.execute("SELECT * FROM documents WHERE id = ? AND owner = ?", (document, owner))
    if (row := found.fetchone()) is None:
        raise RefusalError(404, "missing", "There is no such document.")
    return row


def owned_model(db: sqlite3.Connection, owner: int, model: str | None) -> str | None:
    """Return `model`, after checking that it is a finished model of this owner's."""
    wanted = "SELECT 1 FROM models WHERE id = ? AND owner = ? AND state = 'done'"
    if model and not db.execute(wanted, (model, owner)).fetchone():
        raise RefusalError(404, "no-model", "There is no such model.")
    return model or None


def use_model(db: sqlite3.Connection, document: str, model: str | None) -> None:
    """Set the document's model, and queue its pages so that unchecked lines are read again."""
    db.execute("UPDATE documents SET model = ? WHERE id = ?", (model, document))
    wanted = "SELECT id FROM pages WHERE document = ? AND state != 'failed' ORDER BY number"
    read_again(db, [row["id"] for row in db.execute(wanted, (document,))])


def checked_lines(db: sqlite3.Connection, document: str) -> int:
    return db.execute(
        "SELECT count(*) FROM corrections JOIN pages ON pages.id = page "
        "WHERE document = ? AND checked AND text != ''",
        (document,),
    ).fetchone()[0]


def _page_ids(db: sqlite3.Connection, document: sqlite3.Row) -> list[int]:
    found = db.execute("SELECT id FROM pages WHERE document = ? ORDER BY number", (document["id"],))
    return [row["id"] for row in found]


def _uploads(db: sqlite3.Connection, document: str) -> set[str]:
    found = db.execute("SELECT upload FROM pages WHERE document = ?", (document,))
    return {row["upload"] for row in found}


def _renumber(db: sqlite3.Connection, document: str, pages: Sequence[int]) -> None:
    db.execute("UPDATE pages SET number = -number WHERE document = ?", (document,))  # it is unique
    db.executemany("UPDATE pages SET number = ? WHERE id = ?", enumerate(pages, 1))


def _summary(
    db: sqlite3.Connection, row: sqlite3.Row
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    found = db.execute(
        "SELECT number, state, error, warnings, id, file, lang, colour, edition, EXISTS "
        "(SELECT 1 FROM products WHERE page = id AND kind = 'view') AS read "
        "FROM pages WHERE document = ? ORDER BY number",
        (row["id"],),
    )
    pages = [
        {
            **page,
            "warnings": json.loads(page["warnings"]),
            **{k: bool(page[k]) for k in ("colour", "read")},
        }
        for page in found
    ]
    states = [page["state"] for page in pages]
    done, failed = states.count("done"), states.count("failed")
    state = "queued" if set(states) == {"queued"} else "running"
    return {
        **{key: row[key] for key in ("id", "name", "created", "lang", "bytes", "model")},
        "state": state if done + failed < len(states) else "done" if done else "failed",
        "pages": len(states),
        "done": done,
        "failed": failed,
        "progress": (done + failed) / len(states),
        "first_read": states.index("done") + 1 if done else None,
        "error": next((page["error"] for page in pages if page["error"]), None),
    }, pages

"""Documents, their pages and the queue. Every question about a document names its owner."""

import json
import re
import secrets
import sqlite3
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arabprep.web.database import GUEST, clear_log, connect
from arabprep.web.settings import MB, Limits, RefusalError

UPLOADS = "uploads"
GUEST_SECONDS = 3600
GUEST_SHARE = 0.1  # of the queue
Crop = tuple[float, float, float, float]  # left, top, width and height, as shares of the image


@dataclass(frozen=True)
class StoredPage:
    """Enough for a worker to find a page's upload and its products. `number` counts from 1."""

    data: Path
    id: int
    document: str
    number: int
    name: str
    lang: str
    crop: Crop | None

    @property
    def upload(self) -> Path:
        return self.data / UPLOADS / self.document

    def stem(self, total: int) -> str:
        """Of one of `total` pages, as the commands name it, so that `eval` finds its truth."""
        stem = re.sub(r"\.[^.]*$", "", self.name).lstrip(".") or "page"
        return stem if total == 1 else f"{stem}-{self.number:04}"

    def product(self, kind: str) -> bytes:
        with connect(self.data) as db:
            found = db.execute(
                "SELECT content FROM products WHERE page = ? AND kind = ?", (self.id, kind)
            )
            if (row := found.fetchone()) is None:
                raise RefusalError(409, "unfinished", f"Page {self.number} has not been read.")
            return row["content"]

    def corrections(self) -> dict[int, str]:
        with connect(self.data) as db:
            found = db.execute("SELECT line, text FROM corrections WHERE page = ?", (self.id,))
            return {row["line"]: row["text"] for row in found}


class Store:
    """The documents of one data folder."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data, self._limits = data, limits

    def recover(self) -> None:
        """After a kill: queue the pages that were being read, and clear unfinished uploads."""
        (self._data / UPLOADS).mkdir(mode=0o700, exist_ok=True)
        for path in (self._data / UPLOADS).glob("*.partial"):
            path.unlink()
        with connect(self._data, writing=True) as db:
            db.execute("UPDATE pages SET state = 'queued' WHERE state = 'running'")

    def scratch_file(self) -> Path:
        """A name for a file on its way in or out. An upload's stem becomes its document's id."""
        return self._data / UPLOADS / f"{secrets.token_hex(16)}.partial"

    def check_room(self, owner: int, size: int, pages: int = 1) -> None:
        with connect(self._data) as db:
            self._check_room(db, owner, size, pages)

    def add(
        self, owner: int, upload: Path, name: str, pages: int, lang: str, crop: Crop | None
    ) -> str:
        """Queue a received file. Its pages take turns with those of the documents before it."""
        size = upload.stat().st_size
        with connect(self._data, writing=True) as db:
            self._check_room(db, owner, size, pages)
            row = upload.stem, owner, name, time.time(), lang, crop and json.dumps(crop), size
            db.execute("INSERT INTO documents VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            turn = db.execute("SELECT min(turn) FROM pages WHERE state = 'queued'").fetchone()[0]
            db.executemany(
                "INSERT INTO pages (document, number, state, turn) VALUES (?, ?, 'queued', ?)",
                ((upload.stem, n + 1, (turn or 0) + n) for n in range(pages)),
            )
            upload.replace(upload.with_suffix(""))
        return upload.stem

    def history(self, owner: int, limit: int, offset: int) -> list[dict[str, Any]]:
        """The newest first. Guests have none."""
        with connect(self._data) as db:
            rows = db.execute(
                "SELECT * FROM documents WHERE owner = ? AND owner != ? "
                "ORDER BY created DESC LIMIT ? OFFSET ?",
                (owner, GUEST, limit, offset),
            )
            return [_summary(db, row)[0] for row in rows.fetchall()]

    def document(self, owner: int, document: str) -> dict[str, Any]:
        with connect(self._data) as db:
            summary, pages = _summary(db, _owned(db, owner, document))
        return {**summary, "page_states": pages}

    def pages(self, owner: int, document: str, number: int | None = None) -> list[StoredPage]:
        """All the pages of a document, or the one of this number."""
        with connect(self._data) as db:
            _owned(db, owner, document)
            found = self._select(
                db,
                "document = ? AND number = coalesce(?, number) ORDER BY number",
                document,
                number,
            )
        if not found:
            raise RefusalError(404, "missing", f"The document has no page {number}.")
        return found

    def searchable(self, owner: int, *, spotted: bool) -> list[StoredPage]:
        """An owner's finished pages that are in the search, or that are not yet."""
        with connect(self._data) as db:
            wanted = (
                "owner = ? AND owner != ? AND state = 'done' AND spotted = ? ORDER BY pages.id DESC"
            )
            return self._select(db, wanted, owner, GUEST, spotted)

    def correct(self, page: StoredPage, line: int, text: str) -> None:
        with connect(self._data, writing=True) as db:
            db.execute(
                "INSERT OR REPLACE INTO corrections SELECT id, ?, ? FROM pages WHERE id = ?",
                (line, text, page.id),
            )

    def delete(self, owner: int, document: str) -> None:
        with connect(self._data, writing=True) as db:
            self._delete(db, [_owned(db, owner, document)])
        clear_log(self._data)

    def delete_all(self, owner: int, *, older_than: float = 0) -> None:
        """`older_than` is in seconds."""
        with connect(self._data, writing=True) as db:
            wanted = "SELECT id FROM documents WHERE owner = ? AND created <= ?"
            self._delete(db, db.execute(wanted, (owner, time.time() - older_than)).fetchall())
        clear_log(self._data)

    def claim(self) -> StoredPage | None:
        """The next page to read, which is now running."""
        with connect(self._data, writing=True) as db:
            for page in self._select(
                db, "state = 'queued' AND spotted = 0 ORDER BY turn, pages.id LIMIT 1"
            ):
                db.execute("UPDATE pages SET state = 'running' WHERE id = ?", (page.id,))
                return page
        return None

    def next_to_spot(self) -> StoredPage | None:
        with connect(self._data) as db:
            wanted = "state = 'done' AND spotted = 0 AND owner != ? LIMIT 1"
            return next(iter(self._select(db, wanted, GUEST)), None)

    def finish(
        self,
        page: StoredPage,
        products: Mapping[str, bytes],
        warnings: Iterable[str],
        error: str | None,
    ) -> None:
        """Nothing is kept if the document was deleted meanwhile."""
        with connect(self._data, writing=True) as db:
            if not error and self._is_full(db, _owner(db, page), sum(map(len, products.values()))):
                products, error = {}, self._full().reason
            db.execute(
                "UPDATE pages SET state = ?, error = ?, warnings = ? WHERE id = ?",
                ("failed" if error else "done", error, json.dumps(list(warnings)), page.id),
            )
            _keep(db, page, products)

    def finish_spotting(self, page: StoredPage, products: Mapping[str, bytes]) -> None:
        with connect(self._data, writing=True) as db:
            wanted = "UPDATE pages SET spotted = 1 WHERE id = ? AND spotted = 0"
            if db.execute(wanted, (page.id,)).rowcount:
                _keep(db, page, products)

    def _select(self, db: sqlite3.Connection, where: str, *values: object) -> list[StoredPage]:
        rows = db.execute(
            "SELECT pages.id, document, number, name, lang, crop "
            f"FROM pages JOIN documents ON documents.id = document WHERE {where}",
            values,
        )
        return [
            StoredPage(self._data, id, document, number, name, lang, crop and json.loads(crop))
            for id, document, number, name, lang, crop in rows
        ]

    def _delete(self, db: sqlite3.Connection, documents: Iterable[sqlite3.Row]) -> None:
        for row in documents:
            db.execute("DELETE FROM documents WHERE id = ?", (row["id"],))
            (self._data / UPLOADS / row["id"]).unlink(missing_ok=True)

    def _check_room(self, db: sqlite3.Connection, owner: int, size: int, pages: int) -> None:
        waiting, own = db.execute(
            "SELECT count(*), total(owner = ?) FROM pages "
            "JOIN documents ON documents.id = document WHERE state IN ('queued', 'running')",
            (owner,),
        ).fetchone()
        limit = self._limits.queue
        if waiting + pages > limit or (owner == GUEST and own >= GUEST_SHARE * limit):
            reason = (
                f"The queue is full: {waiting} pages wait, and the limit is {limit}. Try later."
            )
            raise RefusalError(429, "queue", reason, wait=10)
        if self._is_full(db, owner, size):
            raise self._full()

    def _is_full(self, db: sqlite3.Connection, owner: int | None, more: int) -> bool:
        used = db.execute("SELECT total(bytes) FROM documents WHERE owner = ?", (owner,)).fetchone()
        return used[0] + more > self._limits.stored * MB

    def _full(self) -> RefusalError:
        reason = f"Your documents would pass the limit of {self._limits.stored} MB. Delete some."
        return RefusalError(413, "stored", reason)


def _owned(db: sqlite3.Connection, owner: int, document: str) -> sqlite3.Row:
    """Another's document looks like none at all."""
    found = db.execute("SELECT * FROM documents WHERE id = ? AND owner = ?", (document, owner))
    if (row := found.fetchone()) is None:
        raise RefusalError(404, "missing", "There is no such document.")
    return row


def _owner(db: sqlite3.Connection, page: StoredPage) -> int | None:
    row = db.execute("SELECT owner FROM documents WHERE id = ?", (page.document,)).fetchone()
    return row and row["owner"]


def _keep(db: sqlite3.Connection, page: StoredPage, products: Mapping[str, bytes]) -> None:
    for kind, content in products.items():
        wanted = "INSERT OR REPLACE INTO products SELECT id, ?, ? FROM pages WHERE id = ?"
        db.execute(wanted, (kind, content, page.id))
    size = sum(map(len, products.values()))
    db.execute("UPDATE documents SET bytes = bytes + ? WHERE id = ?", (size, page.document))


def _summary(
    db: sqlite3.Connection, row: sqlite3.Row
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    wanted = "SELECT number, state, error, warnings FROM pages WHERE document = ? ORDER BY number"
    pages = [
        {**page, "warnings": json.loads(page["warnings"])}
        for page in db.execute(wanted, (row["id"],))
    ]
    states = [page["state"] for page in pages]
    done, failed = states.count("done"), states.count("failed")
    state = "queued" if set(states) == {"queued"} else "running"
    return {
        **{key: row[key] for key in ("id", "name", "created", "lang", "bytes")},
        "state": state if done + failed < len(states) else "done" if done else "failed",
        "pages": len(states),
        "done": done,
        "failed": failed,
        "progress": (done + failed) / len(states),
        "first_read": states.index("done") + 1 if done else None,
        "error": next((page["error"] for page in pages if page["error"]), None),
    }, pages

"""The queue of pages to be read or indexed, and the storing of the workers' results."""

import json
import sqlite3
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from arabprep.web.settings import Limits, RefusalError
from arabprep.web.storage import history
from arabprep.web.storage.database import GUEST, connect
from arabprep.web.storage.pages import StoredPage, product_of, select_pages
from arabprep.web.storage.quota import check_quota

NOT_AGAIN = "the page could not be read again, and is as it was"
CORRECTED = "A line was corrected meanwhile. Try again."


class Queue:
    """The queue of one data folder."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data, self._limits = data, limits

    def recover(self) -> None:
        """Queue again what was being worked on when the server was last killed."""
        with connect(self._data, writing=True) as db:
            for table in ("pages", "models"):
                db.execute(f"UPDATE {table} SET state = 'queued' WHERE state = 'running'")

    def claim(self) -> StoredPage | None:
        """Mark the next queued page as running, and return it; None if there is none."""
        with connect(self._data, writing=True) as db:
            wanted = "state = 'queued' AND spotted = 0 ORDER BY turn, pages.id LIMIT 1"
            for page in select_pages(self._data, db, wanted):
                db.execute("UPDATE pages SET state = 'running' WHERE id = ?", (page.id,))
                return page
        return None

    def next_to_spot(self) -> StoredPage | None:
        with connect(self._data) as db:
            wanted = "state = 'done' AND spotted = 0 AND owner != ? LIMIT 1"
            return next(iter(select_pages(self._data, db, wanted, GUEST)), None)

    def finish(
        self,
        page: StoredPage,
        edited: history.EditResult | None,
        warnings: Iterable[str],
        error: str | None,
    ) -> None:
        """Store the result of reading a page.

        A page that has changed meanwhile is queued again. A failure leaves the earlier result in
        place.
        """
        with connect(self._data, writing=True) as db:
            if not _is_current(db, page) or (edited and history.is_outdated(db, page.id, edited)):
                db.execute(
                    "UPDATE pages SET state = 'queued' WHERE id = ? AND state = 'running'",
                    (page.id,),
                )
                return
            if edited:
                products = {**edited.products, **_as_product(history.settings_of(page))}
                products |= history.record(db, page, edited) if page.needs_segmenting else {}
                try:
                    self._keep(db, page, products, checking=True)
                    history.exchange(db, page.id, edited)
                except RefusalError as refusal:
                    error = refusal.reason
            notes, stays = list(warnings), bool(error and product_of(db, page.id, "view"))
            if stays or not page.needs_segmenting:  # those about its lines still hold
                old = db.execute("SELECT warnings FROM pages WHERE id = ?", (page.id,)).fetchone()
                notes += [w for w in json.loads(old[0]) if not w.startswith(("hint", NOT_AGAIN))]
            if stays:
                notes, error = [*notes, f"{NOT_AGAIN}: {error}"], None
                _set_frame(db, page, history.settings_used(db, page.id).get("frame", {}))
            notes = list(dict.fromkeys(notes))
            db.execute(
                "UPDATE pages SET state = ?, error = ?, warnings = ?, whole = ? WHERE id = ?",
                ("failed" if error else "done", error, json.dumps(notes), bool(error), page.id),
            )

    def finish_spotting(self, page: StoredPage, products: Mapping[str, bytes]) -> None:
        with connect(self._data, writing=True) as db:
            wanted = "UPDATE pages SET spotted = 1 WHERE id = ? AND spotted = 0 AND edition = ?"
            if db.execute(wanted, (page.id, page.revision)).rowcount:
                db.execute("DELETE FROM products WHERE page = ? AND kind = 'costs'", (page.id,))
                self._keep(db, page, products)

    def finish_editing(self, page: StoredPage, edited: history.EditResult) -> None:
        with connect(self._data, writing=True) as db:
            _check_current(db, page, edited)
            products = {**edited.products, **history.record(db, page, edited)}
            self._keep(db, page, products, checking=bool(edited.made))
            history.exchange(db, page.id, edited)

    def change(self, owner: int, page: StoredPage, changes: Mapping[str, Any]) -> None:
        """Queue the page again, with another `lang`, `colour`, `rotation` or `crop`."""
        with connect(self._data, writing=True) as db:
            check_quota(db, self._limits, owner, 0, 1)
            frame = {name: value for name, value in changes.items() if name != "lang"}
            if frame and not page.needs_segmenting and not history.settings_used(db, page.id):
                self._keep(db, page, _as_product(history.settings_of(page)))
            if "lang" in changes:
                db.execute("UPDATE pages SET lang = ? WHERE id = ?", (changes["lang"], page.id))
            _set_frame(db, page, frame)
            read_again(db, [page.id], segment=bool(frame))

    def begin_undoing(self, page: StoredPage, *, force: bool) -> bool:
        """Undo the last step if that needs no worker. Returns True if it needs one.

        With `force`, it goes ahead even if that removes a line that has been typed in since.
        """
        with connect(self._data, writing=True) as db:
            _check_current(db, page)
            used, steps = history.settings_used(db, page.id), history.steps_of(db, page.id)
            if history.is_pending(db, page.id):
                _set_frame(db, page, used["frame"])
                state = (
                    "done" if used["reader"] == history.settings_of(page)["reader"] else "queued"
                )
                db.execute(
                    "UPDATE pages SET state = ?, whole = 0, edition = edition + 1 WHERE id = ?",
                    (state, page.id),
                )
                return False
            if not steps:
                raise RefusalError(409, "no-step", "There is nothing to undo on this page.")
            if "crop" in (step := steps.pop()):  # an earlier release kept no more of it
                products = history.with_steps(db, page.id, steps)
                self._keep(db, page, products | {history.SETTINGS: None})
                _set_frame(db, page, step)
                read_again(db, [page.id], segment=True)
                return False
            if not force and history.loses_typing(db, page.id, step):
                reason = "That would remove a line in which you have typed since."
                raise RefusalError(409, "typed", reason)
            return True

    def finish_undoing(self, page: StoredPage, edited: history.EditResult, *, force: bool) -> None:
        with connect(self._data, writing=True) as db:
            _check_current(db, page, edited)
            *steps, step = history.steps_of(db, page.id)
            if not force and history.loses_typing(db, page.id, step):
                raise RefusalError(409, "changed", CORRECTED)
            products = {**edited.products, **history.with_steps(db, page.id, steps)}
            if "frame" in step:
                _set_frame(db, page, step["frame"])
                db.execute(
                    "UPDATE pages SET warnings = ? WHERE id = ?", (step["warnings"], page.id)
                )
                used = history.settings_used(db, page.id)
                products |= _as_product(used | {"frame": step["frame"]})
            self._keep(db, page, products)
            history.exchange(db, page.id, edited)

    def _keep(
        self,
        db: sqlite3.Connection,
        page: StoredPage,
        products: Mapping[str, bytes | None],
        *,
        checking: bool = False,
    ) -> None:
        """Store these products of a page. A value of None removes that product."""
        kept = {kind: content for kind, content in products.items() if content is not None}
        sizes = db.execute("SELECT kind, length(content) FROM products WHERE page = ?", (page.id,))
        more = sum(map(len, kept.values())) - sum(n for kind, n in sizes if kind in products)
        if checking and more > 0:
            owner = db.execute("SELECT owner FROM documents WHERE id = ?", (page.document,))
            check_quota(db, self._limits, owner.fetchone()[0], more, 0)
        gone = ((page.id, kind) for kind in products.keys() - kept.keys())
        db.executemany("DELETE FROM products WHERE page = ? AND kind = ?", gone)
        rows = ((page.id, kind, content) for kind, content in kept.items())
        db.executemany("INSERT OR REPLACE INTO products VALUES (?, ?, ?)", rows)
        db.execute("UPDATE documents SET bytes = bytes + ? WHERE id = ?", (more, page.document))
        if "view" in products:
            db.execute(
                "UPDATE pages SET edition = edition + 1, spotted = 0 WHERE id = ?", (page.id,)
            )


def next_turn(db: sqlite3.Connection) -> int:
    """The queue position for new pages. They alternate with those of a long waiting book."""
    return db.execute("SELECT min(turn) FROM pages WHERE state = 'queued'").fetchone()[0] or 0


def read_again(db: sqlite3.Connection, pages: Iterable[int], *, segment: bool = False) -> None:
    """Queue the pages of these ids. With `segment`, their lines are found anew too."""
    db.executemany(
        "UPDATE pages SET state = 'queued', spotted = 0, error = NULL, edition = edition + 1, "
        "whole = max(whole, ?), turn = ? WHERE id = ?",
        [(segment, turn, page) for turn, page in enumerate(pages, next_turn(db))],
    )


def _as_product(settings: Mapping[str, Any]) -> history.Products:
    return {history.SETTINGS: json.dumps(settings).encode()}


def _set_frame(db: sqlite3.Connection, page: StoredPage, frame: Mapping[str, Any]) -> None:
    for name in {"crop", "rotation", "colour"} & frame.keys():
        value = frame[name] and json.dumps(frame[name]) if name == "crop" else frame[name]
        db.execute(f"UPDATE pages SET {name} = ? WHERE id = ?", (value, page.id))


def _check_current(
    db: sqlite3.Connection, page: StoredPage, edited: history.EditResult | None = None
) -> None:
    if not _is_current(db, page):
        raise RefusalError(409, "changed", "The page has changed meanwhile. Try again.")
    if edited and history.is_outdated(db, page.id, edited):
        raise RefusalError(409, "changed", CORRECTED)


def _is_current(db: sqlite3.Connection, page: StoredPage) -> bool:
    found = db.execute("SELECT 1 FROM pages WHERE id = ? AND edition = ?", (page.id, page.revision))
    return found.fetchone() is not None

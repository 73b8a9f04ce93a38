"""The pages that wait to be read or made searchable, and what comes of them."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from arabprep.web import history
from arabprep.web.database import GUEST, connect
from arabprep.web.room import check_room
from arabprep.web.settings import Limits, RefusalError
from arabprep.web.stored import StoredPage, corrections_of, product_of, select_pages

NOT_AGAIN = "the page could not be read again, and is as it was"


class Queue:
    """That of one data folder."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data, self._limits = data, limits

    def recover(self) -> None:
        """After a kill: queue again what was being worked on."""
        with connect(self._data, writing=True) as db:
            for table in ("pages", "models"):
                db.execute(f"UPDATE {table} SET state = 'queued' WHERE state = 'running'")

    def claim(self) -> StoredPage | None:
        """The next page to read, which is now running."""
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
        products: Mapping[str, bytes],
        warnings: Iterable[str],
        error: str | None,
    ) -> None:
        """A page that has changed meanwhile is read once more. A failure leaves what was there."""
        with connect(self._data, writing=True) as db:
            if not _is_current(db, page) or (products and _loses_corrections(db, page, products)):
                db.execute(
                    "UPDATE pages SET state = 'queued' WHERE id = ? AND state = 'running'",
                    (page.id,),
                )
                return
            if "flat" in products:  # the lines of earlier steps lie on another image
                crops = [each for each in history.steps_of(db, page.id) if "crop" in each]
                products = {**products, **history.as_product(crops)}
            try:
                self._keep(db, page, products, checking=not error)
            except RefusalError as refusal:
                error = refusal.reason
            said = list(warnings)
            if not page.whole:  # those about its lines still hold
                old = db.execute("SELECT warnings FROM pages WHERE id = ?", (page.id,)).fetchone()
                said += [w for w in json.loads(old[0]) if not w.startswith(("hint", NOT_AGAIN))]
            if error and product_of(db, page.id, "view"):
                said, error = [*said, f"{NOT_AGAIN}: {error}"], None
            db.execute(
                "UPDATE pages SET state = ?, error = ?, warnings = ?, whole = ? WHERE id = ?",
                ("failed" if error else "done", error, json.dumps(said), bool(error), page.id),
            )

    def finish_spotting(self, page: StoredPage, products: Mapping[str, bytes]) -> None:
        with connect(self._data, writing=True) as db:
            wanted = "UPDATE pages SET spotted = 1 WHERE id = ? AND spotted = 0 AND edition = ?"
            if db.execute(wanted, (page.id, page.edition)).rowcount:
                db.execute("DELETE FROM products WHERE page = ? AND kind = 'costs'", (page.id,))
                self._keep(db, page, products)

    def finish_editing(self, page: StoredPage, edited: history.Edited) -> None:
        with connect(self._data, writing=True) as db:
            _check_current(db, page)
            self._keep(db, page, history.record(db, page.id, edited), checking=bool(edited.made))

    def crop(self, owner: int, page: StoredPage, corners: Sequence[float] | None) -> None:
        """Read the page again within these corners, or within none."""
        with connect(self._data, writing=True) as db:
            check_room(db, self._limits, owner, 0, 1)
            steps = [*history.steps_of(db, page.id), {"crop": page.crop}]
            self._keep(db, page, history.as_product(steps))
            _set_crop(db, page, corners)

    def undo(self, page: StoredPage, *, force: bool) -> None:
        """With `force`, even if that removes a line that has been typed in since."""
        with connect(self._data, writing=True) as db:
            _check_current(db, page)
            if not (steps := history.steps_of(db, page.id)):
                raise RefusalError(409, "no-step", "There is nothing to undo on this page.")
            if "crop" in (step := steps.pop()):
                _set_crop(db, page, step["crop"])
            else:
                self._keep(db, page, history.take_back(db, page.id, step, force=force))
            self._keep(db, page, history.as_product(steps))

    def _keep(
        self,
        db: sqlite3.Connection,
        page: StoredPage,
        products: Mapping[str, bytes],
        *,
        checking: bool = False,
    ) -> None:
        sizes = db.execute("SELECT kind, length(content) FROM products WHERE page = ?", (page.id,))
        more = sum(map(len, products.values())) - sum(n for kind, n in sizes if kind in products)
        if checking and more > 0:
            owner = db.execute("SELECT owner FROM documents WHERE id = ?", (page.document,))
            check_room(db, self._limits, owner.fetchone()[0], more, 0)
        rows = ((page.id, kind, content) for kind, content in products.items())
        db.executemany("INSERT OR REPLACE INTO products VALUES (?, ?, ?)", rows)
        db.execute("UPDATE documents SET bytes = bytes + ? WHERE id = ?", (more, page.document))
        if "view" in products:
            db.execute(
                "UPDATE pages SET edition = edition + 1, spotted = 0 WHERE id = ?", (page.id,)
            )


def next_turn(db: sqlite3.Connection) -> int:
    """New pages take turns with those that wait, so that a short document passes a book."""
    return db.execute("SELECT min(turn) FROM pages WHERE state = 'queued'").fetchone()[0] or 0


def read_again(db: sqlite3.Connection, pages: Iterable[int], *, whole: bool = False) -> None:
    """Queue the pages of these ids."""
    db.executemany(
        "UPDATE pages SET state = 'queued', spotted = 0, error = NULL, edition = edition + 1, "
        "whole = max(whole, ?), turn = ? WHERE id = ?",
        [(whole, turn, page) for turn, page in enumerate(pages, next_turn(db))],
    )


def _set_crop(db: sqlite3.Connection, page: StoredPage, crop: Sequence[float] | None) -> None:
    db.execute("UPDATE pages SET crop = ? WHERE id = ?", (crop and json.dumps(crop), page.id))
    read_again(db, [page.id], whole=True)


def _check_current(db: sqlite3.Connection, page: StoredPage) -> None:
    if not _is_current(db, page):
        raise RefusalError(409, "changed", "The page has changed meanwhile. Try again.")


def _is_current(db: sqlite3.Connection, page: StoredPage) -> bool:
    found = db.execute("SELECT 1 FROM pages WHERE id = ? AND edition = ?", (page.id, page.edition))
    return found.fetchone() is not None


def _loses_corrections(
    db: sqlite3.Connection, page: StoredPage, products: Mapping[str, bytes]
) -> bool:
    """A line may have been corrected after the worker found that it could go."""
    keys = {line["key"] for line in json.loads(products["view"])["lines"]}
    return not keys.issuperset(corrections_of(db, page.id))

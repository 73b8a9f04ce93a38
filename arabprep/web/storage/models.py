"""Users' fine-tuned models, and the queue of fine-tunings. Each belongs to one account."""

import secrets
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arabprep.formats.atomic import write_atomic
from arabprep.teaching import FEWEST_LINES
from arabprep.web.settings import MB, Limits, RefusalError
from arabprep.web.storage.database import clear_log, connect
from arabprep.web.storage.documents import checked_lines, owned, owned_model, use_model
from arabprep.web.storage.pages import StoredPage, model_path, select_pages
from arabprep.web.storage.quota import check_quota

SHOWN = "id, name, created, document, state, progress, error, lines, held_back, before, after"
USUAL_SIZE = 5 * MB


@dataclass(frozen=True)
class FineTuningJob:
    """What a worker needs to fine-tune the model `id`. If `start` is None, it starts from ours."""

    data: Path
    id: str
    start: Path | None
    pages: list[StoredPage]

    def report(self, progress: float) -> None:
        """Store the progress, from 0 to 1. Raises if the fine-tuning has been cancelled."""
        with connect(self.data, writing=True) as db:
            wanted = "UPDATE models SET progress = ? WHERE id = ?"
            if not db.execute(wanted, (progress, self.id)).rowcount:
                raise RefusalError(404, "no-model", "The fine-tuning was cancelled.")


class Models:
    """The models of one data folder."""

    def __init__(self, data: Path, limits: Limits) -> None:
        self._data, self._limits = data, limits

    def of(self, owner: int) -> list[dict[str, Any]]:
        """An owner's models, the newest first."""
        with connect(self._data) as db:
            wanted = f"SELECT {SHOWN} FROM models WHERE owner = ? ORDER BY created DESC"
            return list(map(dict, db.execute(wanted, (owner,))))

    def one(self, owner: int, model: str) -> dict[str, Any]:
        for found in self.of(owner):
            if found["id"] == model:
                return found
        raise RefusalError(404, "no-model", "There is no such model.")

    def file(self, owner: int, model: str) -> Path:
        with connect(self._data) as db:
            owned_model(db, owner, model)
        return model_path(self._data, model)

    def begin(self, owner: int, document: str) -> str:
        """Queue a fine-tuning on the document's checked lines, and return the model's id.

        If one is under way for this document already, its id is returned instead.
        """
        with connect(self._data, writing=True) as db:
            row = owned(db, owner, document)
            wanted = "SELECT id FROM models WHERE document = ? AND state IN ('queued', 'running')"
            if busy := db.execute(wanted, (document,)).fetchone():
                return busy["id"]
            if (count := checked_lines(db, document)) < FEWEST_LINES:
                reason = f"{count} lines are checked. Check at least {FEWEST_LINES}."
                raise RefusalError(409, "few-lines", reason)
            check_quota(db, self._limits, owner, USUAL_SIZE, 0)
            db.execute("DELETE FROM models WHERE document = ? AND state = 'failed'", (document,))
            model, start = secrets.token_hex(16), _start_for(db, row)
            db.execute(
                "INSERT INTO models (id, owner, name, created, document, start, state) "
                "VALUES (?, ?, ?, ?, ?, ?, 'queued')",
                (model, owner, row["name"], time.time(), document, start),
            )
        return model

    def claim(self) -> FineTuningJob | None:
        """Mark the next queued fine-tuning as running, and return it; None if there is none."""
        with connect(self._data, writing=True) as db:
            wanted = "SELECT * FROM models WHERE state = 'queued' ORDER BY created"
            if not (row := db.execute(wanted).fetchone()):
                return None
            db.execute("UPDATE models SET state = 'running' WHERE id = ?", (row["id"],))
            wanted = "document = ? AND pages.id IN (SELECT page FROM corrections) ORDER BY number"
            pages = select_pages(self._data, db, wanted, row["document"])
        start = model_path(self._data, row["start"]) if row["start"] else None
        return FineTuningJob(self._data, row["id"], start, pages)

    def finish(self, model: str, content: bytes, figures: dict[str, float]) -> None:
        """Store a model. If it beats the one it started from, it reads its document again."""
        with connect(self._data, writing=True) as db:
            if not (row := db.execute("SELECT * FROM models WHERE id = ?", (model,)).fetchone()):
                return
            write_atomic(model_path(self._data, model), content)
            db.execute(
                "UPDATE models SET state = 'done', progress = 1, bytes = :bytes, lines = :lines, "
                "held_back = :held_back, before = :before, after = :after WHERE id = :id",
                {**figures, "bytes": len(content), "id": model},
            )
            if figures["after"] > figures["before"]:
                use_model(db, row["document"], model)

    def fail(self, model: str, error: str) -> None:
        with connect(self._data, writing=True) as db:
            db.execute("UPDATE models SET state = 'failed', error = ? WHERE id = ?", (error, model))

    def delete(self, owner: int, model: str) -> None:
        """Delete a model, or cancel its fine-tuning. The text that it has read stays."""
        with connect(self._data, writing=True) as db:
            wanted = "DELETE FROM models WHERE id = ? AND owner = ?"
            if not db.execute(wanted, (model, owner)).rowcount:
                raise RefusalError(404, "no-model", "There is no such model.")
            model_path(self._data, model).unlink(missing_ok=True)
        clear_log(self._data)

    def delete_all(self, owner: int) -> None:
        for model in self.of(owner):
            self.delete(owner, model["id"])


def _start_for(db: sqlite3.Connection, document: sqlite3.Row) -> str | None:
    """The id of the model to start a fine-tuning from; None for ours.

    That is the document's model, unless it was tuned on this document and so has seen the lines
    that will be held out. Then it is the one which that model started from.
    """
    found = db.execute("SELECT * FROM models WHERE id = ?", (document["model"],)).fetchone()
    return found and found["start" if found["document"] == document["id"] else "id"]

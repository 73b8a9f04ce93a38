"""A page's last edits, so that each can be undone. They are kept among its products."""

import base64
import json
import sqlite3
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from arabprep.web.settings import RefusalError
from arabprep.web.stored import Correction, corrections_of, product_of

KIND, VERSION, MOST_STEPS = "history", 1, 20
EDITED = "reading", "view", "edits"  # the products that an edit changes
Typed = Mapping[int, Correction | None]  # by the keys of lines
Step = dict[str, Any]  # either `products`, `made` and `used`, or the `crop` that the page had


@dataclass(frozen=True)
class Edited:
    """A page's new `products`; and what is typed in the lines that were `made`, and `used` up."""

    products: dict[str, bytes]
    made: Typed
    used: Typed


def steps_of(db: sqlite3.Connection, page: int) -> list[Step]:
    """The latest last."""
    saved = product_of(db, page, KIND)
    return json.loads(zlib.decompress(saved))["steps"] if saved else []


def as_product(steps: list[Step]) -> dict[str, bytes]:
    kept = {"version": VERSION, "steps": steps[-MOST_STEPS:]}
    return {KIND: zlib.compress(json.dumps(kept).encode(), 1)}


def record(db: sqlite3.Connection, page: int, edited: Edited) -> dict[str, bytes]:
    """Move the corrections as the edit has, and give the products that are to be kept."""
    typed = corrections_of(db, page)
    if any(typed.get(key) != own for key, own in edited.used.items()):
        raise RefusalError(409, "changed", "The line was corrected meanwhile. Try again.")
    before = {kind: base64.b64encode(product_of(db, page, kind) or b"").decode() for kind in EDITED}
    step = {"products": before, "made": [*edited.made.items()], "used": [*edited.used.items()]}
    _exchange(db, page, edited.used, edited.made)
    return edited.products | as_product([*steps_of(db, page), step])


def take_back(db: sqlite3.Connection, page: int, step: Step, *, force: bool) -> dict[str, bytes]:
    """Move the corrections back, and give the products as they were before this step."""
    made, used = ({key: own and Correction(*own) for key, own in step[k]} for k in ("made", "used"))
    typed = corrections_of(db, page)
    if not force and any(key in typed and typed[key] != own for key, own in made.items()):
        reason = "That would remove a line in which you have typed since."
        raise RefusalError(409, "typed", reason)
    _exchange(db, page, made, used)
    products = {kind: base64.b64decode(each) for kind, each in step["products"].items()}
    view, now = json.loads(products["view"]), json.loads(product_of(db, page, "view") or b"")
    view["next_key"] = now["next_key"]  # a key that a browser has seen never names another line
    return products | {"view": json.dumps(view).encode()}


def _exchange(db: sqlite3.Connection, page: int, old: Typed, new: Typed) -> None:
    gone = ((page, key) for key in old)
    db.executemany("DELETE FROM corrections WHERE page = ? AND line = ?", gone)
    rows = ((page, key, *own) for key, own in new.items() if own)
    db.executemany("INSERT INTO corrections VALUES (?, ?, ?, ?)", rows)

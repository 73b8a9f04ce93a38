"""A page's last edits, so that each can be undone. They are kept among its products.

A step holds the page's `products` as they were, the corrections that it `made` and `used`, and who
the `reader` was. That of a crop, a turn or a change of colour also has the `frame` and the
`warnings` that the page had, and the mark under which its `images` are kept.
"""

import base64
import json
import sqlite3
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from arabprep.web.storage.pages import Correction, StoredPage, corrections_of, product_of

# In the first version, a crop's step had only the `crop` before it, and a turn had no step.
KIND, VERSION, MOST_STEPS = "history", 2, 20
EDITED, IMAGES = ("reading", "view", "edits"), ("flat", "cleaned", "clutter", "thumbnail")
SETTINGS = "settings"  # the product that says what the others were made with
Typed = Mapping[int, Correction | None]  # by the keys of lines
Products = dict[str, bytes | None]  # None removes one
Step = dict[str, Any]


@dataclass(frozen=True)
class Edited:
    """A page's new `products`; and what is typed in the lines that were `made`, and `used` up."""

    products: dict[str, bytes]
    made: Typed = field(default_factory=dict)
    used: Typed = field(default_factory=dict)

    @classmethod
    def between(
        cls, old: Typed, new: Typed, products: dict[str, bytes], also: Iterable[int] = ()
    ) -> "Edited":
        """With the corrections that differ, and `also` those that must not change meanwhile."""
        keys = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)} | set(also)
        return cls(products, {k: new.get(k) for k in keys}, {k: old.get(k) for k in keys})


def settings_of(page: StoredPage) -> dict[str, Any]:
    """Its `frame` decides the flat image, and its `reader` the text."""
    frame = {"crop": page.crop, "rotation": page.rotation, "colour": bool(page.colour)}
    return {"frame": frame, "reader": [page.model_id, page.lang]}


def settings_used(db: sqlite3.Connection, page: int) -> dict[str, Any]:
    """Those that made the page's products; none if an earlier release made them."""
    return json.loads(product_of(db, page, SETTINGS) or "{}")


def steps_of(db: sqlite3.Connection, page: int) -> list[Step]:
    """The latest last."""
    saved = product_of(db, page, KIND)
    return json.loads(zlib.decompress(saved))["steps"] if saved else []


def is_pending(db: sqlite3.Connection, page: int) -> bool:
    """Whether a crop or a turn waits, which is not among the steps yet."""
    whole = db.execute("SELECT 1 FROM pages WHERE id = ? AND whole", (page,)).fetchone()
    return bool(whole and settings_used(db, page))


def with_steps(db: sqlite3.Connection, page: int, steps: list[Step]) -> Products:
    """The products that keep the last of these steps, and drop the images of all others."""
    kept = {"version": VERSION, "steps": steps[-MOST_STEPS:]}
    marks = {step.get("images") for step in steps[-MOST_STEPS:]}
    kinds = db.execute("SELECT kind FROM products WHERE page = ? AND kind LIKE '%@%'", (page,))
    products: Products = {kind: None for (kind,) in kinds if kind.partition("@")[2] not in marks}
    return products | {KIND: zlib.compress(json.dumps(kept).encode(), 1)}


def record(db: sqlite3.Connection, page: StoredPage, edited: Edited) -> Products:
    """The products that add this edit to the history."""
    steps, used = steps_of(db, page.id), settings_used(db, page.id)
    before = {k: base64.b64encode(product_of(db, page.id, k) or b"").decode() for k in EDITED}
    step: Step = {"products": before, "reader": used.get("reader")}
    step |= {"made": [*edited.made.items()], "used": [*edited.used.items()]}
    if "flat" not in edited.products:
        return with_steps(db, page.id, [*steps, step])
    if not used:  # the lines of an earlier release's steps lie on another image
        return with_steps(db, page.id, [each for each in steps if "crop" in each])
    (warnings,) = db.execute("SELECT warnings FROM pages WHERE id = ?", (page.id,)).fetchone()
    step |= {"frame": used["frame"], "warnings": warnings, "images": (mark := str(page.edition))}
    images = {f"{kind}@{mark}": product_of(db, page.id, kind) or b"" for kind in IMAGES}
    return with_steps(db, page.id, [*steps, step]) | images


def products_before(db: sqlite3.Connection, page: int, step: Step) -> dict[str, bytes]:
    """Those that the step changed, as they were."""
    products = {kind: base64.b64decode(each) for kind, each in step["products"].items()}
    kinds = IMAGES if "images" in step else ()
    return products | {k: product_of(db, page, f"{k}@{step['images']}") or b"" for k in kinds}


def has_another_reader(db: sqlite3.Connection, page: int, step: Step) -> bool:
    """Whether another model or language may have read the page since this step."""
    return "reader" not in step or step["reader"] != settings_used(db, page).get("reader")


def typed_in(step: Step) -> tuple[Typed, Typed]:
    """The corrections that it made, and those that it used up."""
    made, used = ({key: own and Correction(*own) for key, own in step[k]} for k in ("made", "used"))
    return made, used


def loses_typing(db: sqlite3.Connection, page: int, step: Step) -> bool:
    """Whether to undo it would remove a line that has been typed in since."""
    typed, made = corrections_of(db, page), {} if "frame" in step else typed_in(step)[0]
    return any(key in typed and typed[key] != own for key, own in made.items())


def is_outdated(db: sqlite3.Connection, page: int, edited: Edited) -> bool:
    """Whether a line was corrected after the worker had changed it, or found that it could go."""
    typed, lines = corrections_of(db, page), json.loads(edited.products["view"])["lines"]
    keys = {line.get("key", index) for index, line in enumerate(lines)} | edited.used.keys()
    changed = any(typed.get(key) != own for key, own in edited.used.items())
    return changed or not keys.issuperset(typed)


def exchange(db: sqlite3.Connection, page: int, edited: Edited) -> None:
    """Move the corrections as the edit has."""
    gone = ((page, key) for key in edited.used)
    db.executemany("DELETE FROM corrections WHERE page = ? AND line = ?", gone)
    rows = ((page, key, *own) for key, own in edited.made.items() if own)
    db.executemany("INSERT INTO corrections VALUES (?, ?, ?, ?)", rows)

"""The undo history of a page, which is stored among its products.

A step holds the page's `products` before the edit, the corrections that the edit created (`made`)
and removed (`used`), and the model and language that had read the page (`reader`). The step of a
crop, a rotation or a change of colour also holds the earlier `frame` and `warnings`, and the suffix
under which the earlier `images` are stored.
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
class EditResult:
    """A page's new `products`, and the corrections of the lines that an edit changed.

    `made` holds those of the lines that it created, and `used` those of the lines that it removed.
    """

    products: dict[str, bytes]
    made: Typed = field(default_factory=dict)
    used: Typed = field(default_factory=dict)

    @classmethod
    def between(
        cls, old: Typed, new: Typed, products: dict[str, bytes], also: Iterable[int] = ()
    ) -> "EditResult":
        """The result of an edit that took the corrections from `old` to `new`.

        The lines in `also` are listed even if unchanged, so that typing in them meanwhile is
        noticed.
        """
        keys = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)} | set(also)
        return cls(products, {k: new.get(k) for k in keys}, {k: old.get(k) for k in keys})


def settings_of(page: StoredPage) -> dict[str, Any]:
    """The page's current settings: `frame` decides its flat image, and `reader` its text."""
    frame = {"crop": page.crop, "rotation": page.rotation, "colour": bool(page.colour)}
    return {"frame": frame, "reader": [page.model_id, page.lang]}


def settings_used(db: sqlite3.Connection, page: int) -> dict[str, Any]:
    """The settings that made the page's products; empty if an earlier release made them."""
    return json.loads(product_of(db, page, SETTINGS) or "{}")


def steps_of(db: sqlite3.Connection, page: int) -> list[Step]:
    """The page's undo steps, the latest last."""
    saved = product_of(db, page, KIND)
    return json.loads(zlib.decompress(saved))["steps"] if saved else []


def is_pending(db: sqlite3.Connection, page: int) -> bool:
    """Whether a crop or a rotation is queued, and so is not among the steps yet."""
    whole = db.execute("SELECT 1 FROM pages WHERE id = ? AND whole", (page,)).fetchone()
    return bool(whole and settings_used(db, page))


def with_steps(db: sqlite3.Connection, page: int, steps: list[Step]) -> Products:
    """The products that store the newest of these steps, and drop the images of the others."""
    kept = {"version": VERSION, "steps": steps[-MOST_STEPS:]}
    marks = {step.get("images") for step in steps[-MOST_STEPS:]}
    kinds = db.execute("SELECT kind FROM products WHERE page = ? AND kind LIKE '%@%'", (page,))
    products: Products = {kind: None for (kind,) in kinds if kind.partition("@")[2] not in marks}
    return products | {KIND: zlib.compress(json.dumps(kept).encode(), 1)}


def record(db: sqlite3.Connection, page: StoredPage, edited: EditResult) -> Products:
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
    step |= {"frame": used["frame"], "warnings": warnings, "images": (mark := str(page.revision))}
    images = {f"{kind}@{mark}": product_of(db, page.id, kind) or b"" for kind in IMAGES}
    return with_steps(db, page.id, [*steps, step]) | images


def products_before(db: sqlite3.Connection, page: int, step: Step) -> dict[str, bytes]:
    """The products that the step changed, as they were before it."""
    products = {kind: base64.b64decode(each) for kind, each in step["products"].items()}
    kinds = IMAGES if "images" in step else ()
    return products | {k: product_of(db, page, f"{k}@{step['images']}") or b"" for k in kinds}


def has_another_reader(db: sqlite3.Connection, page: int, step: Step) -> bool:
    """Whether another model or language may have read the page since this step."""
    return "reader" not in step or step["reader"] != settings_used(db, page).get("reader")


def typed_in(step: Step) -> tuple[Typed, Typed]:
    """The corrections that the step created, and those that it removed."""
    made, used = ({key: own and Correction(*own) for key, own in step[k]} for k in ("made", "used"))
    return made, used


def loses_typing(db: sqlite3.Connection, page: int, step: Step) -> bool:
    """Whether undoing the step would remove a line in which the user has typed since."""
    typed, made = corrections_of(db, page), {} if "frame" in step else typed_in(step)[0]
    return any(key in typed and typed[key] != own for key, own in made.items())


def is_outdated(db: sqlite3.Connection, page: int, edited: EditResult) -> bool:
    """Whether the user corrected a line while the worker was changing or removing it."""
    typed, lines = corrections_of(db, page), json.loads(edited.products["view"])["lines"]
    keys = {line.get("key", index) for index, line in enumerate(lines)} | edited.used.keys()
    changed = any(typed.get(key) != own for key, own in edited.used.items())
    return changed or not keys.issuperset(typed)


def exchange(db: sqlite3.Connection, page: int, edited: EditResult) -> None:
    """Delete the corrections that the edit removed, and insert those that it created."""
    gone = ((page, key) for key in edited.used)
    db.executemany("DELETE FROM corrections WHERE page = ? AND line = ?", gone)
    rows = ((page, key, *own) for key, own in edited.made.items() if own)
    db.executemany("INSERT INTO corrections VALUES (?, ?, ?, ?)", rows)

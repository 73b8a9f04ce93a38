"""What a worker does to take back a page's last edit. What was typed or taught since stays."""

import json
from dataclasses import replace
from functools import partial

import numpy as np

from arabprep.batch.job import Job
from arabprep.errors import InputError
from arabprep.structure.roles import role_of
from arabprep.web.editing.carrying import (
    Move,
    Read,
    lying_under,
    read_again,
    still_in_text,
    with_ends,
    with_own,
)
from arabprep.web.editing.cropping import cropped, uncropped
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.editing.shapes import are_one, mapped
from arabprep.web.storage import history
from arabprep.web.storage.database import connect
from arabprep.web.storage.history import Edited
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.engines import job_for, read_lines


def undo(job: Job, stored: StoredPage) -> Edited:
    """The page as it was before its last step."""
    now, read = Sheet.load(stored), partial(read_lines, job_for(job, stored))
    with connect(stored.data) as db:
        if not (steps := history.steps_of(db, stored.id)) or "products" not in steps[-1]:
            raise InputError("the page has changed meanwhile", "Try again.")
        products = history.products_before(db, stored.id, step := steps[-1])
        is_stale = history.has_another_reader(db, stored.id, step)
    made, used = history.typed_in(step)
    moved, typed = "frame" in step, dict(now.corrections)
    as_left = {key for key, own in made.items() if typed.get(key) == own}
    for key in as_left if moved else made:
        typed.pop(key, None)
    typed |= {key: own for key, own in used.items() if own and (key in as_left or not moved)}
    before = replace(Sheet.of(products, typed), next_key=now.next_key)
    if not moved:
        images = {name: getattr(now.page, name) for name in ("image", "_cleaned", "_clutter")}
        before = replace(before, page=replace(before.page, **images))
    sheet = _as_read_now(before, now, moved, read) if is_stale else before
    since = [key for key in now.keys if key in typed and key not in as_left]
    sheet = _with_typed_since(sheet, now, since, moved, read)
    if sheet is before:  # then it is just as it was, whichever release saved it
        view = json.loads(products["view"]) | {"next_key": now.next_key}
        products["view"] = json.dumps(view).encode()
    else:
        products |= sheet.products()
    return Edited.between(now.corrections, sheet.corrections, products, also=made)


def _as_read_now(before: Sheet, now: Sheet, moved: bool, read: Read) -> Sheet:
    """The lines that the step left alone keep their newer reading, and the others get one."""
    newer = {
        key: replace(now.line(key), _role=line._role)
        for key, line in ([] if moved else before.keyed)
        if key in now.keys and np.array_equal(line.polygon, now.line(key).polygon)
    }
    page = before.page.with_lines(newer.get(key, line) for key, line in before.keyed)
    return read_again(replace(before, page=page), set(before.keys) - newer.keys(), read)


def _with_typed_since(before: Sheet, now: Sheet, keys: list[int], moved: bool, read: Read) -> Sheet:
    """The sheet with the typed lines that it lacks, or has with other ends than their text."""
    move = Move(now.page.warp, before.page.warp)
    lines = {key: mapped(now.as_read(key), move) for key in keys}
    strays = [
        key
        for key in keys
        if key not in before.keys
        or ((moved or key in now.edits.whole) and not are_one(lines[key], before.as_read(key)))
    ]
    if not strays:
        return before
    sheet = uncropped(before)
    for key in strays:
        others = {each: own for each, own in sheet.corrections.items() if each != key}
        alone = replace(sheet.with_only(key, lines[key]), corrections={key: sheet.corrections[key]})
        untyped = [line for each, line in sheet.keyed if each not in others]
        alone = with_ends(alone, key, untyped, move, read)
        under = [key] if key in sheet.keys else lying_under(sheet, alone.line(key), others)
        own = under[0] if under else key  # the earlier steps know the line by that key
        sheet = with_own(sheet, own, alone.line(key), under, None)
        sheet = replace(sheet, corrections={**others, own: alone.corrections[key]})
        sheet = still_in_text(sheet, {own: role_of(lines[key])})
    sheet = cropped(sheet)
    return read_again(sheet, sheet.edits.whole, read)

"""Undo a page's last edit. Text that was typed, or read by another model, since then stays."""

import json
from dataclasses import replace
from functools import partial

import numpy as np

from arabprep.batch.job import Job
from arabprep.errors import InputError
from arabprep.structure.roles import role_of
from arabprep.web.editing.carrying import (
    Read,
    Transfer,
    lying_under,
    read_again,
    still_in_text,
    with_ends,
    with_own,
)
from arabprep.web.editing.cropping import cropped, uncropped
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.shapes import are_one, mapped
from arabprep.web.storage import history
from arabprep.web.storage.database import connect
from arabprep.web.storage.history import EditResult
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.engines import job_for, read_lines


def undo(job: Job, stored: StoredPage) -> EditResult:
    """The page as it was before its last step."""
    now, read = EditablePage.load(stored), partial(read_lines, job_for(job, stored))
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
    before = replace(EditablePage.of(products, typed), next_key=now.next_key)
    if not moved:
        page = replace(before.page, image=now.page.image, rasters=now.page.rasters)
        before = replace(before, page=page)
    editable = _as_read_now(before, now, moved, read) if is_stale else before
    since = [key for key in now.keys if key in typed and key not in as_left]
    editable = _with_typed_since(editable, now, since, moved, read)
    if editable is before:  # then it is just as it was, whichever release saved it
        view = json.loads(products["view"]) | {"next_key": now.next_key}
        products["view"] = json.dumps(view).encode()
    else:
        products |= editable.products()
    return EditResult.between(now.corrections, editable.corrections, products, also=made)


def _as_read_now(before: EditablePage, now: EditablePage, moved: bool, read: Read) -> EditablePage:
    """The earlier page with current text: kept for unchanged lines, read anew for the others."""
    newer = {
        key: replace(now.line(key), role=line.role)
        for key, line in ([] if moved else before.keyed)
        if key in now.keys and np.array_equal(line.polygon, now.line(key).polygon)
    }
    page = before.page.with_lines(newer.get(key, line) for key, line in before.keyed)
    return read_again(replace(before, page=page), set(before.keys) - newer.keys(), read)


def _with_typed_since(
    before: EditablePage, now: EditablePage, keys: list[int], moved: bool, read: Read
) -> EditablePage:
    """The earlier page with the lines corrected since, where it lacks them or their ends."""
    move = Transfer(now.page.warp, before.page.warp)
    lines = {key: mapped(now.as_read(key), move) for key in keys}
    strays = [
        key
        for key in keys
        if key not in before.keys
        or ((moved or key in now.edits.whole) and not are_one(lines[key], before.as_read(key)))
    ]
    if not strays:
        return before
    editable = uncropped(before)
    for key in strays:
        others = {each: own for each, own in editable.corrections.items() if each != key}
        alone = replace(
            editable.with_only(key, lines[key]), corrections={key: editable.corrections[key]}
        )
        untyped = [line for each, line in editable.keyed if each not in others]
        alone = with_ends(alone, key, untyped, move, read)
        under = [key] if key in editable.keys else lying_under(editable, alone.line(key), others)
        own = under[0] if under else key  # the earlier steps know the line by that key
        editable = with_own(editable, own, alone.line(key), under, None)
        editable = replace(editable, corrections={**others, own: alone.corrections[key]})
        editable = still_in_text(editable, {own: role_of(lines[key])})
    editable = cropped(editable)
    return read_again(editable, editable.edits.whole, read)

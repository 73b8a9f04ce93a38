"""Apply a user's edit to a stored page, and recognise the lines that it changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arabprep.batch.job import Job
from arabprep.engines.drawn import line_within
from arabprep.errors import InputError
from arabprep.page import cleaned_image
from arabprep.web.editing import arranging, reshaping
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.history import EditResult
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.engines import job_for, read_lines
from arabprep.web.workers.tasks import EditName

STANDING = 3  # a drawn box that is so much taller than wide holds a line that runs up or down
EDITS: dict[EditName, Callable[..., EditablePage]] = {
    "order": arranging.in_order,
    "role": arranging.with_role,
    "columns": reshaping.in_columns,
    "join": reshaping.joined,
    "split": reshaping.split,
    "baseline": lambda editable, key, points: reshaping.with_baseline(
        editable, key, np.array(points, float)
    ),
    "remove": lambda editable, key: (
        editable.with_deleted(key) if key in editable.keys else editable
    ),
}


def edit_page(job: Job, name: EditName, given: Sequence[Any], stored: StoredPage) -> EditResult:
    """Apply one of the `EDITS`. A line with a new polygon is read again, unless it is checked."""
    before = EditablePage.load(stored, pixels=name not in ("order", "role", "remove"))
    after = EDITS[name](before, *given)
    checked = {key for key, each in after.corrections.items() if each.checked}
    due = [after.line(key) for key in after.changed_since(before.page) if key not in checked]
    read = dict(zip(due, read_lines(job_for(job, stored), after.page, due), strict=True))
    page = after.page.with_lines(read.get(line, line) for line in after.page.lines)
    return _edited(before, replace(after, page=page))


def add_line(job: Job, box: Sequence[float], stored: StoredPage) -> EditResult:
    """Find and read a line in this box (x, y, width, height) of the flat page, and add it."""
    job, editable = job_for(job, stored), EditablePage.load(stored)
    low, size = np.reshape(box, (2, 2))
    corners = low + size * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = corners.clip(0, np.array(editable.page.warp.size) - 1)
    upwards = np.array([corners[2:].mean(axis=0), corners[:2].mean(axis=0)])
    ways = (upwards, upwards[::-1]) if size[1] > STANDING * size[0] else (None,)
    found = [
        line for way in ways if (line := line_within(cleaned_image(editable.page), corners, way))
    ]
    if not found:
        raise InputError("there is no writing in that box", "Draw it around one line.")
    line = max(read_lines(job, editable.page, found), key=lambda each: each.confidence or 0)
    return _edited(editable, editable.with_drawn(line))


def _edited(before: EditablePage, after: EditablePage) -> EditResult:
    made = {key: after.corrections.get(key) for key in after.keys if key not in before.keys}
    used = {key: before.corrections.get(key) for key in before.keys if key not in after.keys}
    return EditResult(after.products(), made, used)

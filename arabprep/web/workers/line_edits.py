"""What the workers do when a person edits a page. Each edit gives its new products."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arabprep.batch.job import Job
from arabprep.engines.drawn import line_within
from arabprep.errors import InputError
from arabprep.page import cleaned_image
from arabprep.web.editing import arranging, reshaping
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.storage.history import Edited
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.engines import job_for, read_lines
from arabprep.web.workers.tasks import EditName

STANDING = 3  # a drawn box that is so much taller than wide holds a line that runs up or down
EDITS: dict[EditName, Callable[..., Sheet]] = {
    "order": arranging.in_order,
    "role": arranging.with_role,
    "columns": reshaping.in_columns,
    "join": reshaping.joined,
    "split": reshaping.split,
    "baseline": lambda sheet, key, points: reshaping.with_baseline(
        sheet, key, np.array(points, float)
    ),
    "remove": lambda sheet, key: sheet.with_deleted(key) if key in sheet.keys else sheet,
}


def edit_page(job: Job, name: EditName, given: Sequence[Any], stored: StoredPage) -> Edited:
    """One of the `EDITS`. A line with a new outline is read again, unless it is checked."""
    before = Sheet.load(stored, pixels=name not in ("order", "role", "remove"))
    after, known = EDITS[name](before, *given), {id(line.polygon) for line in before.page.lines}
    checked = {key for key, each in after.corrections.items() if each.checked}
    due = [ln for key, ln in after.keyed if id(ln.polygon) not in known and key not in checked]
    read = dict(zip(due, read_lines(job_for(job, stored), after.page, due), strict=True))
    page = after.page.with_lines(read.get(line, line) for line in after.page.lines)
    return _edited(before, replace(after, page=page))


def add_line(job: Job, box: Sequence[float], stored: StoredPage) -> Edited:
    """With a line in this box of the flat page."""
    job, sheet = job_for(job, stored), Sheet.load(stored)
    low, size = np.reshape(box, (2, 2))
    corners = low + size * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = corners.clip(0, np.array(sheet.page.warp.size) - 1)
    upwards = np.array([corners[2:].mean(axis=0), corners[:2].mean(axis=0)])
    ways = (upwards, upwards[::-1]) if size[1] > STANDING * size[0] else (None,)
    found = [line for way in ways if (line := line_within(cleaned_image(sheet.page), corners, way))]
    if not found:
        raise InputError("there is no writing in that box", "Draw it around one line.")
    line = max(read_lines(job, sheet.page, found), key=lambda each: each.confidence or 0)
    return _edited(sheet, sheet.with_drawn(line))


def _edited(before: Sheet, after: Sheet) -> Edited:
    made = {key: after.corrections.get(key) for key in after.keys if key not in before.keys}
    used = {key: before.corrections.get(key) for key in before.keys if key not in after.keys}
    return Edited(after.products(), made, used)

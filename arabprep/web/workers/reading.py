"""Flatten, segment and read a stored page, keeping the user's earlier edits."""

import warnings
from dataclasses import replace
from functools import partial

from arabprep.batch.job import Job
from arabprep.batch.products import analyse
from arabprep.formats.images.loading import load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.geometry.warp import projected
from arabprep.raster import size_of
from arabprep.web.editing.carrying import carried_over, read_again
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.history import EditResult
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.crop_and_turn import cropped_and_rotated
from arabprep.web.workers.engines import job_for, read_lines
from arabprep.web.workers.page_images import page_images

GARBLED = "the PDF's own text of this page is garbled; a download can put ours in its place"


def read_page(job: Job, stored: StoredPage) -> EditResult:
    """The page's new products. Their coordinates refer to the whole upload, whatever its crop."""
    job = job_for(job, stored)
    read = partial(read_lines, job)
    if not stored.needs_segmenting:
        editable = EditablePage.load(stored)
        return EditResult(read_again(editable, editable.keys, read).products())
    upload = load_scan(stored.upload, stored.page_in_file - 1)
    scan, back = cropped_and_rotated(upload, stored)
    page = analyse(job, scan)
    warp = projected(page.warp, back, size_of(upload.pixels))
    old = editable = EditablePage.fresh(page := replace(page, warp=warp))
    if stored.is_read():
        editable = carried_over(old := EditablePage.load(stored, pixels=False), page, read)
    if _has_garbled_text(stored):
        warnings.warn(GARBLED, stacklevel=1)
    products = editable.products() | page_images(page, upload, rotated=bool(stored.rotation))
    cut = (old.edits.whole.keys() | editable.edits.whole.keys()) & set(old.keys)
    return EditResult.between(old.corrections, editable.corrections, products, also=cut)


def _has_garbled_text(stored: StoredPage) -> bool:
    if sniff(stored.upload) != "pdf":
        return False
    from arabprep.formats.pdf.existing_text import is_poor  # slow to import
    from arabprep.formats.pdf.rendering import page_contents

    contents = page_contents(stored.upload, stored.page_in_file - 1)
    return contents.has_text and is_poor(contents.text)

"""What the workers do with a page: read it, and read it again with a person's edits."""

import warnings
from dataclasses import replace
from functools import partial

from arabprep.batch.job import Job
from arabprep.batch.products import analyse
from arabprep.formats.images.loading import load_scan
from arabprep.formats.images.signatures import sniff
from arabprep.raster import size_of
from arabprep.web.editing.carrying import carried_over, read_again
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.storage.history import Edited
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.crop_and_turn import as_asked, from_upload
from arabprep.web.workers.engines import job_for, read_lines
from arabprep.web.workers.page_images import page_images

GARBLED = "the PDF's own text of this page is garbled; a download can put ours in its place"


def read_page(job: Job, stored: StoredPage) -> Edited:
    """The page's products. Their coordinates refer to the whole upload, whatever its crop."""
    job = job_for(job, stored)
    read = partial(read_lines, job)
    if not stored.whole:
        sheet = Sheet.load(stored)
        return Edited(read_again(sheet, sheet.keys, read).products())
    upload = load_scan(stored.upload, stored.sheet - 1)
    scan, back = as_asked(upload, stored)
    page = analyse(job, scan)
    warp = from_upload(page.warp, back, size_of(upload.pixels))
    old = sheet = Sheet.fresh(page := replace(page, warp=warp))
    if stored.is_read():
        sheet = carried_over(old := Sheet.load(stored, pixels=False), page, read)
    if _has_garbled_text(stored):
        warnings.warn(GARBLED, stacklevel=1)
    products = sheet.products() | page_images(page, upload, rotated=bool(stored.rotation))
    cut = (old.edits.whole.keys() | sheet.edits.whole.keys()) & set(old.keys)
    return Edited.between(old.corrections, sheet.corrections, products, also=cut)


def _has_garbled_text(stored: StoredPage) -> bool:
    if sniff(stored.upload) != "pdf":
        return False
    from arabprep.formats.pdf.existing_text import is_poor  # slow to import
    from arabprep.formats.pdf.rendering import page_contents

    contents = page_contents(stored.upload, stored.sheet - 1)
    return contents.has_text and is_poor(contents.text)

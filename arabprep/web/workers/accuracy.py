"""The accuracy of one page against a ground truth that the user pastes in."""

from arabprep.batch.job import Job
from arabprep.batch.products import engine_of
from arabprep.errors import UsageError
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.formats.images.loading import load_scan
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.storage.pages import StoredPage
from arabprep.web.workers.crop_and_turn import cropped_and_rotated
from arabprep.web.workers.engines import to_compare_with


def accuracy(job: Job, truth: str, stored: StoredPage) -> dict[str, float]:
    """Character accuracy in percent: of the engine alone (`before`) and with us (`after`)."""
    if not (wanted := normalise(truth, "lenient")):
        raise UsageError("the true text is empty", "Paste the text of this page.")
    scan, _ = cropped_and_rotated(load_scan(stored.upload, stored.page_in_file - 1), stored)
    texts = {
        "before": engine_of(to_compare_with(job, stored.lang)).read_image(scan.pixels).text,
        "after": EditablePage.load(stored, pixels=False).page.text,
    }
    errors = {key: count_errors(wanted, normalise(text, "lenient")) for key, text in texts.items()}
    return {key: round(max(100 - each.cer, 0), 1) for key, each in errors.items()}

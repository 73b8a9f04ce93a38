"""Fine-tune the reader on the checked lines of a document."""

from dataclasses import replace

from arabprep.batch.job import Job
from arabprep.engines.engine import BUILTIN
from arabprep.formats.text.characters import as_typed
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.reader.train.fine_tuning import use_threads
from arabprep.teaching.example import Example
from arabprep.teaching.fine_tuning import fine_tune
from arabprep.teaching.language import language_in
from arabprep.web.editing.editable_page import EditablePage
from arabprep.web.editing.slivers import is_sliver
from arabprep.web.storage.models import FineTuningJob

REPORT_STEPS = 10


def fine_tune_model(job: Job, tuning: FineTuningJob) -> tuple[bytes, dict[str, float]]:
    """The new model's file, and its figures for the database."""
    examples = []
    for stored in tuning.pages:
        editable = EditablePage.load(stored)
        page = replace(editable.corrected(), options=job.options)
        # The text of a line that the crop cuts is not that of its image.
        keyed = zip(editable.keys, page.lines, strict=True)
        whole = (line for k, line in keyed if k not in editable.edits.whole and not is_sliver(line))
        checked = (line for line in whole if line.checked and line.text)
        examples += [Example.of(page, line, as_typed(line.text or "")) for line in checked]

    def advance(step: int, steps: int) -> None:
        if step % REPORT_STEPS == 1:
            tuning.report(step / steps)

    use_threads(None)
    servers = job.settings.model if job.settings and job.engine == BUILTIN else None
    lang = language_in(" ".join(each.text for each in examples))
    tuned = fine_tune(open_reader(tuning.start or servers or SHIPPED), examples, lang, advance)
    figures = {"before": tuned.before, "after": tuned.after}
    return tuned.model, {
        **figures,
        "lines": tuned.training_lines,
        "held_back": tuned.held_out_lines,
    }

"""What a worker does with a lesson: teach a model the checked lines of a document."""

from dataclasses import replace

from arabprep.batch.job import Job
from arabprep.engines.engine import BUILTIN
from arabprep.formats.text.characters import as_typed
from arabprep.reader.learning import use_threads
from arabprep.reader.network import SHIPPED, open_reader
from arabprep.teaching.example import Example
from arabprep.teaching.fine_tuning import teach
from arabprep.teaching.language import language_in
from arabprep.web.editing.editable_page import Sheet
from arabprep.web.editing.slivers import is_sliver
from arabprep.web.storage.models import Course

REPORT_STEPS = 10


def give_lesson(job: Job, course: Course) -> tuple[bytes, dict[str, float]]:
    """The model, and its figures."""
    examples = []
    for stored in course.pages:
        sheet = Sheet.load(stored)
        page = replace(sheet.corrected(), options=job.options)
        # The text of a line that the crop cuts is not that of its image.
        keyed = zip(sheet.keys, page.lines, strict=True)
        whole = (line for k, line in keyed if k not in sheet.edits.whole and not is_sliver(line))
        checked = (line for line in whole if line._checked and line.text)
        examples += [Example.of(page, line, as_typed(line.text or "")) for line in checked]

    def advance(step: int, steps: int) -> None:
        if step % REPORT_STEPS == 1:
            course.report(step / steps)

    use_threads(None)
    servers = job.settings.model if job.settings and job.engine == BUILTIN else None
    lang = language_in(" ".join(each.text for each in examples))
    lesson = teach(open_reader(course.start or servers or SHIPPED), examples, lang, advance)
    figures = {"before": lesson.before, "after": lesson.after}
    return lesson.model, {**figures, "lines": lesson.taught, "held_back": lesson.held_back}

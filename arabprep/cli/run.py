"""A job over all of its inputs: what `dewarp`, `segment` and `ocr` have in common."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click

from arabprep.batch.dispatch import carry_out
from arabprep.batch.guard import check_outputs
from arabprep.batch.inputs import InputPage, describe_passed_over, find_pages
from arabprep.batch.job import Job
from arabprep.batch.keeping import alone_in
from arabprep.batch.record import RECORD_NAME, Record
from arabprep.batch.runners import Execution, Runner, in_order, open_runner
from arabprep.batch.selection import Selection
from arabprep.batch.worker import Outcome
from arabprep.cli.console import progress_bar, report_problems, tell
from arabprep.errors import InputError, UsageError

PAGE_BREAK = "\f"  # between pages on standard output, as Tesseract and pdftotext have it


def run_job(
    job: Job, inputs: Sequence[Path], selection: Selection, execution: Execution, *, resume: bool
) -> None:
    """Do every page, say how it went, and exit with the worst status."""
    with open_runner(execution) as runner:
        others: Counter[str] = Counter()
        pages = find_pages(
            inputs, runner, exclude=job.folder, selection=selection, passed_over=others
        )
        if job.folder:
            check_outputs(job, job.folder, pages)
            with alone_in(job.folder, tell):
                status = _write_pages(job, job.folder, pages, runner, resume=resume)
        else:
            status = _print_pages(job, pages, runner)
    if others:
        tell(describe_passed_over(others))
    click.get_current_context().exit(status)


def _write_pages(
    job: Job, folder: Path, pages: list[InputPage], runner: Runner, *, resume: bool
) -> int:
    started = time.monotonic()
    record = Record(folder, job)
    record.begin()
    finished = record.finished() if resume else set()
    requests = {
        page: request
        for page in record.with_own_outputs(pages)
        if (request := record.request(page)) not in finished
    }
    due = list(requests)
    statuses: Counter[int] = Counter()
    for page, outcome in _reported(due, runner.map(partial(carry_out, job), due)):
        record.add(page, requests[page], outcome)
        statuses[_status(outcome)] += 1
    counts = (statuses[0], len(pages) - len(due), len(due) - statuses[0])
    parts = [
        f"{n} {what}" for n, what in zip(counts, ("done", "skipped", "failed"), strict=True) if n
    ]
    where = f"; see {folder / RECORD_NAME}" if counts[-1] else ""
    tell(f"pages: {', '.join(parts)} in {time.monotonic() - started:.1f} s{where}")
    return max(statuses, default=0)


def _print_pages(job: Job, pages: list[InputPage], runner: Runner) -> int:
    if job.format != "txt" and len(pages) > 1:
        raise UsageError(f"{len(pages)} XML documents cannot be printed as one", "Add -o DIR.")
    status = 0
    results = in_order(runner.map(partial(carry_out, job), pages))
    for index, (_, outcome) in enumerate(_reported(pages, results)):
        text = (PAGE_BREAK if index else "") + (outcome.value.text if outcome.value else "")
        click.echo(text.encode("utf-8", "replace"), nl=False)  # UTF-8 whatever the locale
        status = max(status, _status(outcome))
    return status


def _reported(
    pages: list[InputPage], results: Iterator[tuple[int, Outcome]]
) -> Iterator[tuple[InputPage, Outcome]]:
    """Show progress and problems. What would fail every page, like a missing engine, ends it."""
    with progress_bar("pages", len(pages)) as advance:
        for index, outcome in results:
            error = outcome.error
            if error and error.exit_status > 1 and not isinstance(error, InputError):
                raise error
            report_problems(pages[index], outcome)
            yield pages[index], outcome
            advance()


def _status(outcome: Outcome) -> int:
    return outcome.error.exit_status if outcome.error else 0

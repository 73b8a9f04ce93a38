"""Run a job over all of its inputs, for `dewarp`, `segment` and `ocr`."""

import shlex
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from arabprep import __version__
from arabprep.batch.binding import bind, write_text
from arabprep.batch.books import Book, clear_parts, find_books, with_page_outputs
from arabprep.batch.dispatch import carry_out
from arabprep.batch.guard import check_outputs
from arabprep.batch.inputs import InputPage, describe_passed_over, find_pages
from arabprep.batch.job import PAGE_BREAK, Job
from arabprep.batch.keeping import alone_in
from arabprep.batch.record import RECORD_NAME, Record, own_outputs
from arabprep.batch.review import Tally
from arabprep.batch.runners import Runner, in_order, open_runner
from arabprep.batch.uniform import with_frames
from arabprep.batch.worker import Outcome
from arabprep.cli.console import exit_status, progress_bar, report_problems, reported, sum_up, tell
from arabprep.cli.switches import Batch
from arabprep.errors import UsageError
from arabprep.structure.blocks import unread_flow


def run_job(job: Job, batch: Batch) -> None:
    """Process every page, print a summary, and exit with the worst status."""
    with open_runner(batch.execution) as runner:
        inputs, selection, others = batch.inputs, batch.selection, Counter[str]()
        among_inputs = any(path.resolve() == job.folder for path in inputs)
        own = own_outputs(job.folder) if job.folder and among_inputs else ()
        pages = find_pages(
            inputs, runner, exclude=job.folder, selection=selection, passed_over=others, own=own
        )
        if job.folder:
            check_outputs(job, job.folder, pages)
            with alone_in(job.folder, tell):
                status = _write_pages(job, job.folder, pages, runner, resume=batch.resume)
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
    if job.uniform:
        with progress_bar("measuring", len(pages)) as advance:
            pages = with_frames(job, pages, record, runner, advance, resume=resume)
    finished = record.finished() if resume else {}
    books = find_books(job, pages)
    open_ = [book for book in books if record.joint_request(book.pages) not in finished]
    bound = {page.name for book in books if book not in open_ for page in book.pages}
    requests = {
        page: request
        for page in record.with_own_outputs(pages)
        if page.name not in bound and (request := record.request(page)) not in finished
    }
    due = list(requests)
    if len(due) < len(pages):
        _tell_of_other_versions(record, pages, {page.name for page in due})
    statuses, tally, left_out = Counter[int](), Tally(), 0
    for page, outcome in reported(due, runner.map(partial(carry_out, job), due)):
        record.add(page, requests[page], outcome)
        statuses[exit_status(outcome)] += 1
        _count(tally, page, outcome)
        left_out += outcome.value.left_out if outcome.value else 0
    status = _bind(job, open_, folder, record, runner)
    sum_up(statuses, len(pages), started, f"; see {folder / RECORD_NAME}")
    _tell_of_blanks(job, left_out)
    if tally.pages:
        tell(f"{tally}; see `arabprep review {shlex.quote(str(folder))}`")
    return max(status, *statuses, 0)


def _tell_of_blanks(job: Job, left_out: int) -> None:
    if job.drop_blank:
        tell(f"blank pages left out: {left_out}")


def _count(tally: Tally, page: InputPage, outcome: Outcome) -> None:
    if outcome.value:
        tally.add(str(page), outcome.value.estimated_cer, outcome.value.characters)


def _tell_of_other_versions(record: Record, pages: list[InputPage], due: set[str]) -> None:
    versions = record.versions()
    kept = (versions.get(record.request(page)) for page in pages if page.name not in due)
    if others := Counter(each for each in kept if each not in (None, __version__)):
        count, names = others.total(), " or ".join(sorted(map(str, others)))
        tell(
            f"{count} finished page{'s were' if count > 1 else ' was'} read by arabprep {names}, "
            f"and this is {__version__}. To read them again, leave out --resume."
        )


def _bind(job: Job, books: list[Book], folder: Path, record: Record, runner: Runner) -> int:
    """Join the pages of each book. Those of an incomplete one are kept, for `--resume`."""
    if not books:
        return 0
    finished, status = record.finished(), 0
    outputs = {
        page.name: finished[request]
        for book in books
        for page in book.pages
        if (request := record.request(page)) in finished
    }
    books = [
        Book(
            whole,
            book.pages,
            frozenset(p.name for p in book.pages if p.name not in outputs),
            frozenset(p.name for p in book.pages if outputs.get(p.name) == []),
        )
        for book, whole in zip(books, record.with_own_outputs(b.whole for b in books), strict=True)
    ]
    for index, outcome in runner.map(partial(bind, job), books):
        book, status = books[index], max(status, exit_status(outcome))
        report_problems(book.whole, outcome)
        if book.unread or outcome.error:
            record.add(book.whole, "", outcome)
        else:
            outcome = replace(outcome, value=with_page_outputs(outcome.value, book, outputs))
            record.add(book.whole, record.joint_request(book.pages), outcome)
            clear_parts(job, folder, book)
    return status


def _with_summary(
    pages: list[InputPage], results: Iterator[tuple[int, Outcome]]
) -> Iterator[tuple[int, Outcome]]:
    """Pass the results through, and print a summary at the end if some page read poorly."""
    tally = Tally()
    for index, outcome in results:
        _count(tally, pages[index], outcome)
        yield index, outcome
    if tally.poor:
        tell(str(tally))


def _without_blanks(
    job: Job, results: Iterator[tuple[InputPage, Outcome]]
) -> Iterator[tuple[InputPage, Outcome]]:
    left_out = 0
    for page, outcome in results:
        if outcome.value and outcome.value.left_out:
            left_out += outcome.value.left_out
        else:
            yield page, outcome
    _tell_of_blanks(job, left_out)


def _print_pages(job: Job, pages: list[InputPage], runner: Runner) -> int:
    if (job.same_document or job.format not in ("txt", "md", "json")) and len(pages) > 1:
        raise UsageError(f"{len(pages)} XML documents cannot be printed as one", "Add -o DIR.")
    status = 0
    results = _with_summary(pages, in_order(runner.map(partial(carry_out, job), pages)))
    kept = _without_blanks(job, reported(pages, results))
    if job.format == "md":
        ended = list(kept)
        flows = (o.value.text if o.value else unread_flow(p.name) for p, o in ended)
        write_text(job, "md", flows, click.get_binary_stream("stdout"))
        return max((exit_status(outcome) for _, outcome in ended), default=0)
    for index, (_, outcome) in enumerate(kept):
        parted = index and job.format != "json"  # which has a line for each page
        text = (PAGE_BREAK if parted else "") + (outcome.value.text if outcome.value else "")
        click.echo(text.encode("utf-8", "replace"), nl=False)  # UTF-8 whatever the locale
        status = max(status, exit_status(outcome))
    return status

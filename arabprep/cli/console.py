"""Show progress, warnings and errors on standard error."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from arabprep.batch.inputs import InputPage
from arabprep.batch.worker import Outcome
from arabprep.errors import HINT, InputError


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each page. Only a terminal gets a bar."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=600,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)


def tell(message: str) -> None:
    """Write one line to standard error."""
    print(printable(message), file=sys.stderr)


def printable(text: str) -> str:
    """The text with its control characters escaped, so that they cannot reach the terminal."""
    return "".join(repr(c)[1:-1] if c < " " else c for c in click.format_filename(text))


def report_problems(page: InputPage, outcome: Outcome) -> None:
    """Print a page's warnings and its error. A hint is printed only once in a run."""
    for warning in outcome.warnings:
        if not warning.startswith(HINT):
            tell(f"warning: {page}: {warning}")
        elif warning not in (
            hinted := click.get_current_context().meta.setdefault(__name__, set())
        ):
            hinted.add(warning)
            tell(f"{warning} (first on {page})")
    if outcome.error:
        named = page.page is None and str(page.path) in outcome.error.cause
        error = str(outcome.error)
        if page.is_piped:
            error = error.replace(str(page.path), "standard input")
        tell(f"error: {error}" if named else f"error: {page}: {error}")


def reported(
    pages: Sequence[InputPage], results: Iterator[tuple[int, Outcome]]
) -> Iterator[tuple[InputPage, Outcome]]:
    """Yield each page with its outcome, while showing progress and problems.

    An error that would fail every page, such as a missing engine, is raised.
    """
    with progress_bar("pages", len(pages)) as advance:
        for index, outcome in results:
            error = outcome.error
            if error and error.exit_status > 1 and not isinstance(error, InputError):
                raise error
            report_problems(pages[index], outcome)
            yield pages[index], outcome
            advance()


def exit_status(outcome: Outcome) -> int:
    """The exit status that this outcome calls for."""
    return outcome.error.exit_status if outcome.error else 0


def sum_up(statuses: Counter[int], total: int, started: float, if_failed: str = "") -> None:
    """Say how many pages ended each way. Those of the `total` with no status were skipped."""
    counts = (statuses[0], total - statuses.total(), statuses.total() - statuses[0])
    parts = [
        f"{n} {what}" for n, what in zip(counts, ("done", "skipped", "failed"), strict=True) if n
    ]
    where = if_failed if counts[-1] else ""
    tell(f"pages: {', '.join(parts)} in {time.monotonic() - started:.1f} s{where}")

"""Progress and problems, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from arabprep.batch.inputs import InputPage
from arabprep.batch.worker import Outcome
from arabprep.errors import HINT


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
    """Write one line. Control characters in a file's name must not reach the terminal."""
    shown = (repr(char)[1:-1] if char < " " else char for char in click.format_filename(message))
    print("".join(shown), file=sys.stderr)


def report_problems(page: InputPage, outcome: Outcome) -> None:
    """Name the page with each of its warnings, and with its error."""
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

"""An evaluation on standard output."""

import sys

from rich import box, table
from rich.console import Console
from rich.text import Text

from arabprep.evaluate.summary import Evaluation
from arabprep.evaluate.tables import (
    Table,
    conditions,
    overall_tables,
    page_tables,
    remarks,
    verdict,
)


def print_evaluation(run: Evaluation) -> None:
    """The overall figures come last, where a long list of pages leaves them in sight."""
    console = Console(markup=False, emoji=False, highlight=False)
    for each in (*page_tables(run), *overall_tables(run)):
        console.print(_draw(each))
    failures = (f"{failure.name}: failed, and is in no figure" for failure in run.failures)
    for row in (*remarks(run), *failures, *conditions(run), verdict(run)):
        console.print(_printable(row), soft_wrap=True)


def _draw(content: Table) -> table.Table:
    drawn = table.Table(title=content.title, title_justify="left", box=box.SIMPLE_HEAD)
    name, *figures = content.columns
    drawn.add_column(name, overflow="fold")
    for heading in figures:
        drawn.add_column(heading.replace(" ", "\n"), justify="right", no_wrap=True)
    for row in content.rows:
        drawn.add_row(*map(_printable, row))
    return drawn


def _printable(text: str) -> Text:
    """A file's name may hold control codes, or letters that the output's encoding lacks."""
    visible = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    encoding = sys.stdout.encoding or "utf-8"
    return Text(visible.encode(encoding, "backslashreplace").decode(encoding))

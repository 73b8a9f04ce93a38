"""Print an evaluation on standard output."""

import sys

from rich import box, table
from rich.console import Console
from rich.text import Text

from arabprep.evaluate.summary import Evaluation
from arabprep.evaluate.tables import (
    Table,
    conclusion,
    conditions,
    overall_tables,
    page_tables,
    remarks,
)


def print_evaluation(run: Evaluation) -> None:
    """Print the pages and then the overall figures, which so stay in sight."""
    console = Console(markup=False, emoji=False, highlight=False)
    for each in (*page_tables(run), *overall_tables(run)):
        console.print(_draw(each))
    failures = (f"{failure.name}: failed, and is in no figure" for failure in run.failures)
    for row in (*remarks(run), *failures, *conditions(run), conclusion(run)):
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
    """The text with control codes, and letters that the output cannot encode, escaped."""
    visible = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    encoding = sys.stdout.encoding or "utf-8"
    return Text(visible.encode(encoding, "backslashreplace").decode(encoding))

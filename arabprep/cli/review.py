"""The command `arabprep review`, which lists a finished batch with its worst pages first."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from arabprep.batch.record import RECORD_NAME
from arabprep.batch.review import Reviewed, read_record, summary
from arabprep.cli.console import printable
from arabprep.errors import UsageError
from arabprep.formats.atomic import check_writable, write_atomic

FILE = click.Path(dir_okay=False, path_type=Path)
SHOWN = 20  # pages, in the terminal


@click.command()
@click.argument(
    "folder", metavar="DIR", type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option("--report", type=FILE, help="Write one HTML file, with thumbnails and a histogram.")
@click.option("--csv", "csv_file", type=FILE, help="Write a row for each page as CSV.")
def review(folder: Path, report: Path | None, csv_file: Path | None) -> None:
    """Judge a finished batch without ground truth, worst pages first.

    DIR is the folder that `ocr` wrote to. No page is read again.
    """
    pages = read_record(folder)
    _check_outputs([path for path in (report, csv_file) if path], folder, pages)
    if report or csv_file:
        from arabprep.batch.review_report import to_csv, to_html  # slow to import

        if csv_file:
            write_atomic(csv_file, to_csv(pages))
        if report:
            write_atomic(report, to_html(pages, folder.resolve()))
    rows = ["errors  confidence  page", *(row for page in pages[:SHOWN] for row in _rows(page))]
    if len(pages) > SHOWN:
        rows.append(f"and {len(pages) - SHOWN} more, which --csv lists")
    for row in (*rows, "", *summary(pages)):
        click.echo(printable(row).encode("utf-8", "replace"))  # UTF-8 whatever the locale


def _rows(page: Reviewed) -> list[str]:
    rate = "-" if page.estimated_cer is None else f"{page.estimated_cer:.1f}%"
    confidence = "-" if page.confidence is None else f"{page.confidence:.2f}"
    return [f"{rate:>6}  {confidence:>10}  {page}", *(22 * " " + note for note in page.notes)]


def _check_outputs(outputs: Sequence[Path], folder: Path, pages: Sequence[Reviewed]) -> None:
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise UsageError(f"{outputs[0]} is named twice", "Choose another name.")
    for path in outputs:
        if path.exists() and _is_of_the_batch(path, folder, pages):
            raise UsageError(
                f"{path} is an input or an output of the batch", "Choose another name."
            )
        check_writable(path)


def _is_of_the_batch(path: Path, folder: Path, pages: Sequence[Reviewed]) -> bool:
    names = {path.name.casefold(), path.resolve().name.casefold()}
    outputs = (f"{folder}{os.sep}{name}" for page in pages for name in page.outputs)
    for own in (str(folder / RECORD_NAME), *(page.path for page in pages), *outputs):
        with suppress(OSError):  # only a namesake is worth checking on the disk
            if own.casefold().endswith(tuple(names)) and path.samefile(own):
                return True
    return False

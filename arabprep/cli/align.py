"""The command that finds the lines of pages in an edition, and what `learn` shares with it."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from arabprep.batch.inputs import InputPage, describe_passed_over, find_pages
from arabprep.batch.runners import Execution, in_order, open_runner
from arabprep.batch.selection import Selection
from arabprep.cli.console import exit_status, reported, tell
from arabprep.cli.search import model_switch
from arabprep.cli.switches import input_paths, jobs_switch
from arabprep.errors import UsageError
from arabprep.options import EngineSettings

if TYPE_CHECKING:
    from arabprep.teaching.edition import Edition

text_switch = partial(
    click.option,
    "--text",
    "texts",
    multiple=True,
    metavar="FILE",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="An edition that holds the pages' text somewhere. May be given more than once.",
)


@click.command()
@input_paths
@text_switch(required=True)
@click.option(
    "--output", "-o", type=click.Path(file_okay=False, path_type=Path), required=True, metavar="DIR"
)
@model_switch
@jobs_switch
def align(
    inputs: tuple[Path, ...],
    selection: Selection,
    texts: tuple[Path, ...],
    output: Path,
    model: Path | None,
    jobs: int | None,
) -> None:
    """Find the lines of pages in an edition, and write them as PAGE XML, to train any engine."""
    from arabprep.teaching.collation import collate
    from arabprep.teaching.edition import Edition
    from arabprep.teaching.matched import not_its_text, read_page, write_matched

    edition = Edition.read(texts)
    read, status = read_pages(
        inputs, selection, partial(read_page, settings_for(edition, model)), jobs
    )
    matches = collate(edition, [[ln.text or "" for ln in each.page.lines] for _, each in read])
    matched, lines = sum(bool(each) for page in matches for each in page), sum(map(len, matches))
    if not matched:
        raise not_its_text(matched, lines)
    for (source, each), own in zip(read, matches, strict=True):
        if any(own):
            write_matched(output, source, each, own)
        else:
            tell(f"warning: {source}: none of its lines is in the text, so it has no XML")
    click.echo(f"{matched} of {lines} lines matched")
    click.get_current_context().exit(status)


def settings_for(edition: "Edition", model: Path | None) -> EngineSettings:
    """The engine settings for reading pages in the edition's language."""
    from arabprep.reader.network import SHIPPED, open_reader
    from arabprep.teaching.language import language_in

    step = len(edition.text) // 10 + 1
    sample = " ".join(edition.text[n : n + 300] for n in range(0, len(edition.text), step))
    return EngineSettings(
        lang=language_in(sample), model=open_reader(model or SHIPPED).path.absolute()
    )


def read_pages(
    inputs: Sequence[Path],
    selection: Selection,
    read: Callable[[InputPage], Any],
    jobs: int | None,
    most: int | None = None,
) -> tuple[list[tuple[InputPage, Any]], int]:
    """Run `read` on each page. Returns the pages that worked with their results, and a status."""
    with open_runner(Execution(jobs=jobs)) as runner:
        pages = find_pages(
            inputs, runner, selection=selection, passed_over=(others := Counter[str]())
        )
        if most and len(pages) > most:
            raise UsageError(f"{len(pages):,} pages are more than {most}", "A few dozen will do.")
        outcomes = [outcome for _, outcome in reported(pages, in_order(runner.map(read, pages)))]
    if others:
        tell(describe_passed_over(others))
    done = [
        (page, each.value) for page, each in zip(pages, outcomes, strict=True) if not each.error
    ]
    return done, max(map(exit_status, outcomes), default=0)

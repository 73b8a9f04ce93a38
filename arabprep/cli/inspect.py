"""The command that shows what was found on a page."""

from dataclasses import dataclass, replace
from pathlib import Path

import click

from arabprep.batch.inputs import InputPage, find_pages
from arabprep.batch.job import Done, Job
from arabprep.batch.keeping import alone_in, write_output
from arabprep.batch.record import Record
from arabprep.batch.runners import Execution, in_order, open_runner
from arabprep.cli.console import report_problems, tell
from arabprep.cli.switches import jobs_switch, step_switches
from arabprep.errors import InputError, UsageError
from arabprep.options import Options

# In the order of drawing.
LAYERS = (
    "cells",
    "mesh",
    "lines",
    "baselines",
    "dropped",
    "words",
    "subwords",
    "skeleton",
    "regions",
)
DEFAULT_LAYERS = "cells,mesh,regions,baselines,dropped"


def _parse_layers(_: click.Context, __: click.Parameter, value: str) -> tuple[str, ...]:
    chosen = {name.strip() for name in value.split(",")} - {""}
    if unknown := sorted(chosen - {"all", *LAYERS}):
        raise click.BadParameter(f"{unknown[0]!r} is not one of all, {', '.join(LAYERS)}.")
    return tuple(name for name in LAYERS if chosen & {name, "all"})


@click.command()
@click.argument("source", metavar="INPUT", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(path_type=Path),
    help="The picture to write, .png or .jpg; for a folder, the folder of its pictures.",
)
@click.option(
    "--layers",
    default=DEFAULT_LAYERS,
    show_default=True,
    callback=_parse_layers,
    help=f"With commas, from: all, {', '.join(LAYERS)}.",
)
@click.option(
    "--page", type=click.IntRange(min=1), default=1, show_default=True, help="Of a PDF or TIFF."
)
@step_switches
@jobs_switch
def inspect(
    source: Path,
    output: Path,
    layers: tuple[str, ...],
    page: int,
    options: Options,
    jobs: int | None,
) -> None:
    """Draw what was found: your image beside the flat page."""
    if source.is_dir():
        _inspect_folder(source, InspectTask(output.resolve(), layers, options), jobs)
        return
    _check_output(output, source)
    import cv2

    from arabprep.formats.atomic import write_atomic
    from arabprep.formats.images.loading import count_pages

    if jobs:
        cv2.setNumThreads(jobs)
    if page > (total := count_pages(source)):
        raise InputError(f"{source} has no page {page}", f"Give --page from 1 to {total}.")
    picture, findings = _draw(source, page - 1, layers, options, output.suffix)
    write_atomic(output, picture)
    for finding in findings:
        tell(finding)


@dataclass(frozen=True)
class InspectTask:
    """A task for a worker: called with a page, it writes that page's picture into `folder`."""

    folder: Path
    layers: tuple[str, ...]
    options: Options

    def __call__(self, source: InputPage) -> Done:
        if source.error:
            raise source.error
        picture, findings = _draw(source.path, source.page, self.layers, self.options, ".jpg")
        write_output(self.folder, name := f"{source.name}.inspect.jpg", picture, source)
        return Done(outputs=(name,), text="; ".join(findings))


def _inspect_folder(source: Path, drawing: InspectTask, jobs: int | None) -> None:
    if drawing.folder.is_file() or drawing.folder == source.resolve():
        raise UsageError(f"cannot write pictures into {drawing.folder}", "Give -o another folder.")
    record, failed = (
        Record(drawing.folder, Job(folder=drawing.folder, format="jpeg", options=drawing.options)),
        False,
    )
    with open_runner(Execution(jobs=jobs)) as runner, alone_in(drawing.folder, tell):
        pages = record.with_own_outputs(find_pages([source], runner, exclude=drawing.folder))
        record.begin()
        for index, outcome in in_order(runner.map(drawing, pages)):
            record.add(pages[index], "inspect", outcome)
            report_problems(pages[index], outcome)
            if outcome.value:
                tell(f"{pages[index]}: {outcome.value.text}")
            failed |= outcome.error is not None
    click.get_current_context().exit(int(failed))


def _draw(
    path: Path, page: int | None, layers: tuple[str, ...], options: Options, suffix: str
) -> tuple[bytes, list[str]]:
    """The encoded picture of a page, and lines of text that say what was done and found."""
    from arabprep.cli.legend import with_legend
    from arabprep.cli.picture import draw_findings, encode_picture
    from arabprep.formats.images.loading import load_scan
    from arabprep.pipeline import process

    scan, deep = load_scan(path, page), "words" in layers or "subwords" in layers
    found = process(scan, replace(options, level="subword" if deep else "line"))
    findings = [
        f"{step.name}: {'applied' if step.applied else 'not applied'}"
        + (f" ({step.detail})" if step.detail else "")
        for step in found.steps
    ]
    findings.append(f"regions: {len(found.regions)}, lines: {len(found.lines)}")
    picture = with_legend(draw_findings(scan.pixels, found, layers), layers, findings)
    return encode_picture(picture, suffix), [*(f"warning: {w}" for w in found.warnings), *findings]


def _check_output(output: Path, source: Path) -> None:
    if output.is_dir() or output.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise UsageError(f"cannot write a picture as {output}", "End the name in .png or .jpg.")
    if output.exists() and output.samefile(source):
        raise UsageError(f"the output would overwrite {source}", "Give -o another name.")

"""The command that shows what was found on a page."""

from dataclasses import replace
from pathlib import Path

import click

from arabprep.cli.console import tell
from arabprep.cli.switches import jobs_switch, step_switches
from arabprep.errors import InputError, UsageError
from arabprep.options import Options

# In the order of drawing.
LAYERS = ("cells", "mesh", "lines", "baselines", "words", "subwords", "skeleton", "regions")
DEFAULT_LAYERS = "cells,mesh,regions,baselines"


def _parse_layers(_: click.Context, __: click.Parameter, value: str) -> tuple[str, ...]:
    chosen = {name.strip() for name in value.split(",")} - {""}
    if unknown := sorted(chosen - {"all", *LAYERS}):
        raise click.BadParameter(f"{unknown[0]!r} is not one of all, {', '.join(LAYERS)}.")
    return tuple(name for name in LAYERS if chosen & {name, "all"})


@click.command()
@click.argument(
    "source", metavar="INPUT", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option(
    "--output",
    "-o",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The picture to write, .png or .jpg.",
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
    _check_output(output, source)
    import cv2

    from arabprep.cli.picture import draw_findings, encode_picture
    from arabprep.formats.atomic import write_atomic
    from arabprep.formats.images import count_pages, load_pixels
    from arabprep.pipeline import process

    if jobs:
        cv2.setNumThreads(jobs)
    if page > (total := count_pages(source)):
        raise InputError(f"{source} has no page {page}", f"Give --page from 1 to {total}.")
    pixels = load_pixels(source, page - 1)
    deep = "words" in layers or "subwords" in layers
    found = process(pixels, replace(options, level="subword" if deep else "line"))
    write_atomic(output, encode_picture(draw_findings(pixels, found, layers), output.suffix))
    for step in found.steps:
        detail = f" ({step.detail})" if step.detail else ""
        tell(f"{step.name}: {'applied' if step.applied else 'not applied'}{detail}")
    tell(f"regions: {len(found.regions)}, lines: {len(found.lines)}")


def _check_output(output: Path, source: Path) -> None:
    if output.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise UsageError(f"cannot write a picture as {output}", "End the name in .png or .jpg.")
    if output.exists() and output.samefile(source):
        raise UsageError(f"the output would overwrite {source}", "Give -o another name.")

"""The commands that turn pages into files: dewarp, segment and ocr."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Literal

import click
from click.core import ParameterSource

from arabprep.batch.job import Format, Job
from arabprep.batch.runners import Execution
from arabprep.batch.selection import Selection
from arabprep.cli.console import tell
from arabprep.cli.run import run_job
from arabprep.cli.switches import (
    Decorator,
    choice,
    engine_switches,
    engine_was_named,
    execution_switches,
    formats_switch,
    input_paths,
    is_learnt,
    step_switches,
)
from arabprep.options import EngineSettings, Level, Options

LEVELS = ("line", "word", "subword")


def _output(*, required: bool) -> Decorator:
    kind = click.Path(file_okay=False, resolve_path=True, path_type=Path)
    text = "The folder to write to." if required else "The folder to write to [default: print]."
    return click.option("--output", "-o", type=kind, required=required, metavar="DIR", help=text)


def _check_name(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    if name is not None and (not name.strip(". ") or set(name) & set("/\\\0")):
        raise click.BadParameter("Give a name without a folder; -o names that.")
    return name and re.sub(r"(?<=.)\.(pdf|txt|md|docx)$", "", name)


_resume = click.option(
    "--resume", is_flag=True, help="Skip pages that are finished with the same input and options."
)
_coordinates = choice(
    "--coordinates", ("source", "flat"), "Describe your image, or the flat page in NAME.flat.png."
)
_bare_names = click.option(
    "--bare-names", is_flag=True, help="XML names its image without a folder."
)
_escriptorium = click.option(
    "--escriptorium", is_flag=True, help="--bare-names, and tables as plain text regions in PAGE."
)


@click.command()
@input_paths
@_output(required=True)
@formats_switch(("png", "tiff", "jpeg"), "The kind of file.")
@click.option("--binary", is_flag=True, help="Write black and white, by the --binarize method.")
@step_switches
@execution_switches
@_resume
def dewarp(
    inputs: tuple[Path, ...],
    selection: Selection,
    output: Path,
    formats: tuple[Format, ...],
    binary: bool,
    options: Options,
    execution: Execution,
    resume: bool,
) -> None:
    """Write each page flat, as DIR/NAME.png, for any engine.

    The two pages of a spread become NAME.1.png and NAME.2.png, in reading order.
    """
    if any(path.resolve() == output for path in inputs):
        raise click.UsageError(
            "Flat pages would overwrite or join the inputs. Give -o another folder."
        )
    job = Job(
        folder=output,
        format=formats[0],
        more_formats=formats[1:],
        options=replace(options, level="page"),
        binary=binary,
    )
    run_job(job, inputs, selection, execution, resume=resume)


@click.command()
@input_paths
@_output(required=True)
@formats_switch(("page", "alto"), "PAGE 2019 or ALTO 4.")
@choice("--level", LEVELS, "How far down to segment.")
@_coordinates
@_bare_names
@_escriptorium
@click.option("--crops", is_flag=True, help="Also write straightened images to NAME.crops/.")
@step_switches
@execution_switches
@_resume
def segment(
    inputs: tuple[Path, ...],
    selection: Selection,
    output: Path,
    formats: tuple[Format, ...],
    level: Level,
    coordinates: str,
    bare_names: bool,
    escriptorium: bool,
    crops: bool,
    options: Options,
    execution: Execution,
    resume: bool,
) -> None:
    """Write the regions and lines of each page, as DIR/NAME.xml."""
    job = Job(
        folder=output,
        format=formats[0],
        more_formats=formats[1:],
        options=replace(options, level=level),
        level=level,
        flat=coordinates == "flat",
        crops=crops,
        bare_names=bare_names or escriptorium,
        nested=not escriptorium,
    )
    run_job(job, inputs, selection, execution, resume=resume)


@click.command()
@input_paths
@_output(required=False)
@formats_switch(
    ("txt", "page", "alto", "hocr", "pdf", "md", "docx"),
    "Text, PAGE 2019, ALTO 4, hOCR, PDF, Markdown or Word.",
)
@click.option(
    "--book",
    metavar="NAME",
    callback=_check_name,
    help="All inputs in order, as one DIR/NAME.pdf, .txt, .md or .docx.",
)
@choice("--pdf-text", ("keep", "replace"), "For the pages of a PDF that have text already.")
@click.option(
    "--page-marks",
    is_flag=True,
    help="Show where each page begins in Markdown and Word, and label a PDF's pages.",
)
@choice("--level", LEVELS, "How far down the XML goes.", default="word")
@_coordinates
@_bare_names
@_escriptorium
@click.option("--tables", is_flag=True, help="Also write each table as NAME.table1.csv and so on.")
@click.option("--raw", is_flag=True, help="The engine alone, on the untouched image.")
@engine_switches
@step_switches
@execution_switches
@_resume
def ocr(
    inputs: tuple[Path, ...],
    selection: Selection,
    output: Path | None,
    formats: tuple[Format, ...],
    level: Level,
    coordinates: str,
    bare_names: bool,
    escriptorium: bool,
    book: str | None,
    pdf_text: Literal["keep", "replace"],
    page_marks: bool,
    tables: bool,
    raw: bool,
    engine: str,
    settings: EngineSettings,
    options: Options,
    execution: Execution,
    resume: bool,
) -> None:
    """Read each page, and print the text or write it as DIR/NAME.txt.

    A PDF, Markdown or Word file holds all the pages of its input. A PDF shows scans flat, unless
    you ask for --coordinates source, and keeps all else that your own PDF has.
    """
    given = click.get_current_context().get_parameter_source("coordinates")
    flat = coordinates == "flat"
    if raw and (formats != ("txt",) or tables):
        raise click.UsageError("--raw gives plain text only. Leave out --format and --tables.")
    if output is None and (
        tables or flat or resume or formats[1:] or book or {"pdf", "docx"} & set(formats)
    ):
        raise click.UsageError(
            "--tables, --coordinates flat, --resume, --book, PDF, Word and several formats "
            "need -o DIR."
        )
    if book and not {"txt", "pdf", "md", "docx"} & set(formats):
        raise click.UsageError("--book needs --format txt, pdf, md or docx. XML has one page.")
    # The engine finds words itself, so our own are worth their time only for their sub-words.
    depth: Level = "subword" if level == "subword" and {"page", "alto"} & set(formats) else "line"
    job = Job(
        folder=output,
        format=formats[0],
        more_formats=formats[1:],
        options=replace(options, level=depth),
        level=level,
        flat=flat,
        tables=tables,
        engine=engine if raw else _at_hand(engine, settings),
        settings=settings,
        raw=raw,
        book=book,
        pdf_text=pdf_text,
        page_marks=page_marks,
        pdf_shows_source="pdf" in formats and not flat and given is not ParameterSource.DEFAULT,
        bare_names=bare_names or escriptorium,
        nested=not escriptorium,
    )
    selection = replace(selection, member_names=selection.member_names or bool(book))
    run_job(job, inputs, selection, execution, resume=resume)


def _at_hand(engine: str, settings: EngineSettings) -> str:
    """Our own reader stands in for a Tesseract that is neither installed nor asked for."""
    context = click.get_current_context()
    if engine_was_named():
        return engine
    if is_learnt(settings.model):
        return "builtin"
    asked = settings.model or settings.psm is not None or settings.config
    if asked or context.params.get("scheduler") or shutil.which("tesseract"):
        return engine
    tell("Tesseract is not installed, so arabprep's own reader reads the pages")
    return "builtin"

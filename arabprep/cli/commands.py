"""The commands that turn pages into files: dewarp, segment and ocr."""

import re
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import click
from click.core import ParameterSource

from arabprep.batch.job import Format, Job
from arabprep.cli.console import tell
from arabprep.cli.run import run_job
from arabprep.cli.switches import (
    Batch,
    Decorator,
    choice,
    engine_switches,
    engine_was_named,
    execution_switches,
    for_switch,
    formats_switch,
    gathered,
    input_paths,
    is_reader_model,
    step_switches,
)
from arabprep.formats.images.beside import is_xml
from arabprep.options import EngineSettings, ForEngine, Level, Options

LEVELS = ("line", "word", "subword")


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """The options that say what is to be written. Each command offers some of them."""

    output: Path | None
    formats: tuple[Format, ...]
    level: Level = "line"
    coordinates: str = "source"
    bare_names: bool = False
    escriptorium: bool = False
    binary: bool = False
    crops: bool = False
    tables: bool = False
    book: str | None = None
    pdf_text: Literal["keep", "replace"] = "keep"
    page_marks: bool = False
    compress: bool = False
    uniform: bool = False
    drop_blank: bool = False

    def has(self, *formats: Format) -> bool:
        """Whether any of these formats is to be written."""
        return not set(formats).isdisjoint(self.formats)

    def job(self, options: Options, depth: Level) -> Job:
        """The job that writes these outputs, from pages segmented down to `depth`."""
        return Job(
            folder=self.output,
            format=self.formats[0],
            more_formats=self.formats[1:],
            options=replace(options, level=depth),
            level=self.level,
            flat=self.coordinates == "flat",
            bare_names=self.bare_names or self.escriptorium,
            nested=not self.escriptorium,
            binary=self.binary,
            crops=self.crops,
            tables=self.tables,
            book=self.book,
            pdf_text=self.pdf_text,
            page_marks=self.page_marks,
            compress=self.compress,
            uniform=self.uniform,
            drop_blank=self.drop_blank,
        )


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
_uniform = click.option(
    "--uniform", is_flag=True, help="One size, scale of writing and type area for all pages."
)
_drop_blank = click.option("--drop-blank", is_flag=True, help="Leave out blank pages.")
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
@for_switch("Draw the page as this engine's own layout reads it best, and not for people.")
@_uniform
@_drop_blank
@step_switches
@execution_switches
@_resume
@gathered("batch", Batch)
@gathered("outputs", OutputOptions)
def dewarp(
    batch: Batch, outputs: OutputOptions, options: Options, for_engine: ForEngine | None
) -> None:
    """Write each page flat, as DIR/NAME.png, for any engine.

    The two pages of a spread become NAME.1.png and NAME.2.png, in reading order.
    """
    if any(path.resolve() == outputs.output for path in batch.inputs):
        raise click.UsageError(
            "Flat pages would overwrite or join the inputs. Give -o another folder."
        )
    if outputs.uniform and for_engine:
        raise click.UsageError("--uniform is for people, and --for for an engine. Leave out one.")
    run_job(outputs.job(replace(options, level="page", for_engine=for_engine), "page"), batch)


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
@gathered("batch", Batch)
@gathered("outputs", OutputOptions)
def segment(batch: Batch, outputs: OutputOptions, options: Options) -> None:
    """Write the regions and lines of each page, as DIR/NAME.xml."""
    run_job(outputs.job(options, outputs.level), batch)


@click.command()
@input_paths
@_output(required=False)
@formats_switch(
    ("txt", "page", "alto", "hocr", "pdf", "md", "docx", "json"),
    "Text, PAGE 2019, ALTO 4, hOCR, PDF, Markdown, Word or JSON.",
)
@click.option(
    "--book",
    metavar="NAME",
    callback=_check_name,
    help="All inputs in order, as one DIR/NAME.pdf, .txt, .md or .docx.",
)
@click.option(
    "--compress", is_flag=True, help="A small PDF: sharp writing over a light background."
)
@_uniform
@_drop_blank
@choice("--pdf-text", ("keep", "replace"), "For the pages of a PDF that have text already.")
@click.option(
    "--page-marks",
    is_flag=True,
    help="Show where each page begins in Markdown and Word, and label a PDF's pages.",
)
@choice("--level", LEVELS, "How far down XML and JSON go.", default="word")
@_coordinates
@_bare_names
@_escriptorium
@click.option("--tables", is_flag=True, help="Also write each table as NAME.table1.csv and so on.")
@click.option("--raw", is_flag=True, help="The engine alone, on the untouched image.")
@engine_switches
@step_switches
@execution_switches
@_resume
@gathered("batch", Batch)
@gathered("outputs", OutputOptions)
def ocr(
    batch: Batch,
    outputs: OutputOptions,
    raw: bool,
    engine: str,
    settings: EngineSettings,
    options: Options,
) -> None:
    """Read each page, and print the text or write it as DIR/NAME.txt.

    A PAGE or ALTO file is read by its own lines, and written again with the new text.

    A PDF, Markdown or Word file holds all the pages of its input. A PDF shows scans flat, unless
    you ask for --coordinates source, and keeps all else that your own PDF has.
    """
    _check_together(outputs, raw=raw, resume=batch.resume)
    as_source = outputs.coordinates == "source" and _was_given("coordinates")
    if outputs.uniform and outputs.has("pdf") and as_source:
        raise click.UsageError("--uniform draws flat pages. Leave out --coordinates source.")
    has_xml = batch.selection.asks_for_xml or any(map(is_xml, batch.inputs))
    # The engine finds words itself, so our own are worth their time only for their sub-words.
    deep = outputs.level == "subword" and outputs.has("page", "alto", "json")
    job = replace(
        outputs.job(options, "subword" if deep else "line"),
        engine=engine if raw else _available_engine(engine, settings),
        settings=settings,
        raw=raw,
        pdf_shows_source=outputs.has("pdf") and as_source,
        same_document=has_xml and not (_was_given("formats") or outputs.book),
    )
    if outputs.book:
        batch = replace(batch, selection=replace(batch.selection, member_names=True))
    run_job(job, batch)


def _was_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def _check_together(outputs: OutputOptions, *, raw: bool, resume: bool) -> None:
    if raw and (outputs.formats != ("txt",) or outputs.tables):
        raise click.UsageError("--raw gives plain text only. Leave out --format and --tables.")
    if raw and (outputs.uniform or outputs.drop_blank):
        raise click.UsageError(
            "--raw takes each image as it is. Leave out --uniform and --drop-blank."
        )
    if outputs.uniform and outputs.output is None:
        raise click.UsageError("--uniform needs -o DIR.")
    several = outputs.tables or outputs.coordinates == "flat" or outputs.formats[1:]
    if outputs.output is None and (several or resume or outputs.book or outputs.has("pdf", "docx")):
        raise click.UsageError(
            "--tables, --coordinates flat, --resume, --book, PDF, Word and several formats "
            "need -o DIR."
        )
    if outputs.compress and not outputs.has("pdf"):
        raise click.UsageError("--compress is for PDF. Add --format pdf.")
    if outputs.book and not outputs.has("txt", "pdf", "md", "docx"):
        raise click.UsageError("--book needs --format txt, pdf, md or docx. Others hold one page.")


def _available_engine(engine: str, settings: EngineSettings) -> str:
    """The engine to use. Our reader replaces a Tesseract that is missing and not asked for."""
    context = click.get_current_context()
    if engine_was_named():
        return engine
    if is_reader_model(settings.model):
        return "builtin"
    asked = settings.model or settings.psm is not None or settings.config
    if asked or context.params.get("scheduler") or shutil.which("tesseract"):
        return engine
    tell("Tesseract is not installed, so arabprep's own reader reads the pages")
    return "builtin"

"""Command-line options that several commands share. Each group arrives as one object."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from inspect import signature
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias, get_args

import click
from click.core import ParameterSource

from arabprep.batch.inputs import PIPED_PREFIX
from arabprep.batch.runners import DEFAULT_TIMEOUT, Execution
from arabprep.batch.selection import Selection, parse_pages
from arabprep.cli.console import tell
from arabprep.formats.images.limits import check_bytes
from arabprep.options import CHOICES, EngineSettings, ForEngine, Options

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]

STEP_HELP = {
    "dewarp": "All geometry. When off, no pixel moves.",
    "orient": "Stand up a page that is turned by 90, 180 or 270 degrees.",
    "split": "Flatten the two pages of a spread separately.",
    "perspective": "Undo skew and perspective.",
    "mesh": "Undo curl, waves and folds.",
    "enhance": "Even out the light; whiten stains and the desk.",
    "colour": "Keep a colour page in colour.",
    "binarize": "How to tell ink from paper.",
    "baselines": "Place baselines by the ink profile or the Voronoi skeleton.",
    "slant": "Stand writing upright by line, by stroke, or not at all.",
    "columns": "Read text that stands side by side across, as verse, or down, as columns.",
    "digits": "Read digits and punctuation with our own reader, where it is sure.",
}


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Which pages a command is to do, and where."""

    inputs: tuple[Path, ...]
    selection: Selection
    execution: Execution
    resume: bool = False


def gathered(target: str, build: Callable[..., Any], names: Iterable[str] = ()) -> Decorator:
    """A decorator that replaces a command's arguments `names` by `target=build(**those)`.

    `names` defaults to the parameters of `build`.
    """
    wanted = list(names or signature(build).parameters)

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(*arguments: Any, **values: Any) -> Any:
            chosen = {name: values.pop(name) for name in wanted if name in values}
            return command(*arguments, **values, **{target: build(**chosen)})

        return gather

    return decorate


def _bundle(target: str, build: Callable[..., Any], switches: dict[str, Decorator]) -> Decorator:
    """Add `switches` to a command, and pass it `target=build(**their values)` in their place."""

    def decorate(command: Command) -> Command:
        bundled = gathered(target, build, switches)(command)
        for switch in reversed(switches.values()):
            bundled = switch(bundled)
        return bundled

    return decorate


def _step_switch(name: str, text: str) -> Decorator:
    default = getattr(Options(), name)
    if name in CHOICES:
        return choice(f"--{name}", CHOICES[name], text, default=default)
    flags = [f"--{name}/--no-{name}", *["--color/--no-color"] * (name == "colour"), name]
    return click.option(*flags, default=default, show_default=True, help=text)


def choice(flag: str, values: Sequence[str], text: str, *, default: str = "") -> Decorator:
    """An option with a fixed set of values. The first is the default unless another is given."""
    kind = click.Choice(values)
    return click.option(flag, type=kind, default=default or values[0], show_default=True, help=text)


def for_switch(text: str) -> Decorator:
    """The option --for, which the command gets as `for_engine`."""
    return click.option("--for", "for_engine", type=click.Choice(get_args(ForEngine)), help=text)


def _engine_settings(**values: Any) -> EngineSettings:
    given = click.get_current_context().get_parameter_source("lang") is not ParameterSource.DEFAULT
    if values["model"] and given and not is_reader_model(values["model"]):
        tell(f"warning: --model {values['model'].name} is used, and --lang {values['lang']} is not")
    return EngineSettings(**values)


def _locate_model(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Make an existing model's path absolute, without resolving a link, whose suffix counts.

    Any other name is left for the engine to look up.
    """
    return path.parent.resolve() / path.name if path and path.exists() else path


def _check_variables(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> Any:
    for pair in pairs:
        if "=" not in pair:
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE.")
    return pairs


def engine_was_named() -> bool:
    return click.get_current_context().get_parameter_source("engine") is not ParameterSource.DEFAULT


def is_reader_model(model: Path | None) -> bool:
    """Whether the file is a model for our own reader, by its name or else by its content."""
    from arabprep.reader.network import is_reader_file

    return model is not None and is_reader_file(model)


def engine_switches(command: Command) -> Command:
    """Add the engine's options. The command gets `engine`, a name, and `settings`."""
    switches: dict[str, Decorator] = {
        "lang": click.option(
            "--lang", "-l", default="ara", show_default=True, help="Such as fas, ara+eng or auto."
        ),
        "model": click.option(
            "--model",
            "-m",
            type=click.Path(path_type=Path),
            callback=_locate_model,
            help="A Kraken model, a Tesseract .traineddata file, or a model from `learn`.",
        ),
        "handwriting_model": click.option(
            "--handwriting-model",
            type=click.Path(path_type=Path),
            callback=_locate_model,
            help="For handwritten pages: a model of Kraken's or from `learn`, or none.",
        ),
        "language_model": click.option(
            "--language-model/--no-language-model",
            default=True,
            show_default=True,
            help="Our reader weighs what it sees by the letters around it.",
        ),
        "psm": click.option(
            "--psm", type=click.IntRange(0, 13), help="Tesseract's page mode for whole images."
        ),
        "config": click.option(
            "--config",
            "-c",
            multiple=True,
            metavar="NAME=VALUE",
            callback=_check_variables,
            help="A Tesseract variable. May be repeated.",
        ),
    }
    engine = click.option(
        "--engine",
        default="tesseract",
        show_default=True,
        help="tesseract, builtin (our own reader), kraken or a plug-in.",
    )
    return engine(_bundle("settings", _engine_settings, switches)(command))


def _with_standard_input(
    context: click.Context, _: click.Parameter, paths: tuple[Path, ...]
) -> Any:
    """Replace "-" by a temporary copy of standard input, since workers read only files."""
    if Path("-") not in paths:
        return paths
    folder = context.with_resource(TemporaryDirectory(prefix=PIPED_PREFIX))
    with (copy := Path(folder, "stdin")).open("wb") as file:
        while block := sys.stdin.buffer.read(1 << 20):
            file.write(block)
            check_bytes("standard input", file.tell())
    return tuple(copy if path == Path("-") else path for path in paths)


def _selection(pages: str | None, **others: Any) -> Selection:
    return Selection(pages=() if pages is None else parse_pages(pages), **others)


def input_paths(command: Command, *, required: bool = True) -> Command:
    """Add the inputs and their filters. The command gets `inputs` and `selection`."""
    switches: dict[str, Decorator] = {
        "pages": click.option("--pages", metavar="RANGES", help="Only these, as in 1-20,25,30-."),
        "include": click.option(
            "--include", multiple=True, metavar="PATTERN", help="Only files like this."
        ),
        "exclude": click.option(
            "--exclude", multiple=True, metavar="PATTERN", help="No files like this."
        ),
        "member_names": click.option(
            "--member-names", is_flag=True, help="A ZIP's pages keep their own names, as ZIP/NAME."
        ),
    }
    paths = click.argument(
        "inputs",
        metavar="INPUT...",
        nargs=-1,
        required=required,
        type=click.Path(exists=True, readable=False, allow_dash=True, path_type=Path),
        callback=_with_standard_input,
    )
    return paths(_bundle("selection", _selection, switches)(command))


def formats_switch(values: Sequence[str], text: str) -> Decorator:
    """The option --format, which the command gets as `formats`. The first is the default."""
    return click.option(
        "--format",
        "formats",
        type=click.Choice(values),
        multiple=True,
        default=values[:1],
        show_default=True,
        callback=lambda _, __, chosen: tuple(dict.fromkeys(chosen)),
        help=f"{text} May be repeated.",
    )


# Gives the command `options`, an `Options` at the default level.
step_switches = _bundle(
    "options", Options, {name: _step_switch(name, text) for name, text in STEP_HELP.items()}
)

jobs_switch = click.option(
    "--jobs", "-j", type=click.IntRange(min=1), metavar="N", help="Pages at once [default: cores]."
)

timeout_switch = click.option(
    "--timeout",
    type=click.FloatRange(0, 10**6),
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="Time limit for each page; 0 for none.",
)

# Gives the command `execution`, an `Execution`.
execution_switches = _bundle(
    "execution",
    Execution,
    {
        "jobs": jobs_switch,
        "timeout": timeout_switch,
        "scheduler": click.option(
            "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."
        ),
    },
)

"""The command that fits the reader to a hand."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import click

from arabprep.batch.inputs import InputPage
from arabprep.batch.runners import Execution, in_order, open_runner
from arabprep.cli.console import exit_status, progress_bar, reported, tell
from arabprep.cli.search import FILE
from arabprep.cli.switches import jobs_switch
from arabprep.errors import InputError, MissingDependencyError, UsageError
from arabprep.formats.atomic import check_writable, write_atomic
from arabprep.formats.images.names import is_hidden, natural_key

FEWEST_LINES, MOST_FILES = 10, 1000


@click.command()
@click.argument(
    "inputs",
    metavar="INPUT...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option("--output", "-o", type=FILE, required=True, metavar="MODEL", help="A new file.")
@click.option("--model", "-m", type=FILE, help="Start from this model instead of ours.")
@jobs_switch
def learn(inputs: tuple[Path, ...], output: Path, model: Path | None, jobs: int | None) -> None:
    """Fit our reader to your own transcribed lines, for `ocr` and `index` with --model.

    INPUT is a PAGE or ALTO file with its image beside it, or a folder of them.
    """
    if not (find_spec("torch") and find_spec("onnx")):
        raise MissingDependencyError("learn needs torch", 'Run: pip install "arabprep[train]"')
    from arabprep.reader.network import SHIPPED, open_reader
    from arabprep.reader.samples import Sample
    from arabprep.search.transcribed import transcribed_lines

    if output.exists():  # an index may depend on it
        raise UsageError(f"{output} exists", "Give -o a new name, or remove it.")
    check_writable(output)
    if (start := open_reader(model or SHIPPED)).version < 2:
        tell(f"warning: {model} knows only the letters of a search, so this starts from our model")
        start = open_reader()
    files, status = _xml_files(inputs), 0
    samples: list[Sample] = []
    with open_runner(Execution(jobs=jobs)) as runner:
        for _, outcome in reported(files, in_order(runner.map(transcribed_lines, files))):
            samples += outcome.value or []
            status = max(status, exit_status(outcome))
    if len(samples) < FEWEST_LINES:
        cause = f"found {len(samples)} transcribed lines, and at least {FEWEST_LINES} are needed"
        raise InputError(cause, "Transcribe a few pages as PAGE or ALTO.")

    import torch

    from arabprep.reader.learning import Lessons, fit, letters_right
    from arabprep.reader.saving import from_onnx, to_onnx

    torch.set_num_threads(jobs or torch.get_num_threads())
    network, lessons = from_onnx(start.path), Lessons.split(samples)
    before = letters_right(network, start.symbols, lessons.held_back)
    tell(f"learning from {len(lessons.taught)} lines")
    with progress_bar("steps", lessons.steps) as advance:
        fit(network, start.symbols, lessons.taught, lessons.steps, advance)
    after = letters_right(network, start.symbols, lessons.held_back)
    write_atomic(output, to_onnx(network, start.symbols))
    click.echo(
        f"letters right on {len(lessons.held_back)} lines that were held back: "
        f"{before:.1f}% before, {after:.1f}% after"
    )
    if after <= before:
        tell("warning: the model is no better. Check the transcriptions, or add more lines.")
    click.get_current_context().exit(status)


def _xml_files(inputs: Sequence[Path]) -> list[InputPage]:
    found = list(dict.fromkeys(path.absolute() for given in inputs for path in _beside(given)))
    if not 0 < len(found) <= MOST_FILES:
        cause = f"found {len(found)} XML files in {', '.join(map(str, inputs))}"
        raise UsageError(cause, f"Name 1 to {MOST_FILES:,} PAGE or ALTO files.")
    return [InputPage(path, path.stem) for path in found]


def _beside(given: Path) -> Iterator[Path]:
    """An image stands for the XML file of its name."""
    if given.is_dir():
        for path in sorted(given.rglob("*.[xX][mM][lL]"), key=lambda each: natural_key(str(each))):
            if not any(map(is_hidden, path.relative_to(given).parts)):
                yield path
    elif (path := given if given.suffix.lower() == ".xml" else given.with_suffix(".xml")).is_file():
        yield path

"""The command `arabprep learn`, which fine-tunes the reader."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arabprep.batch.inputs import InputPage
from arabprep.batch.runners import Execution, in_order, open_runner
from arabprep.batch.selection import Selection
from arabprep.cli.align import read_pages, settings_for, text_switch
from arabprep.cli.console import exit_status, progress_bar, reported, tell
from arabprep.cli.search import FILE
from arabprep.cli.switches import jobs_switch
from arabprep.errors import InputError, MissingDependencyError, UsageError
from arabprep.formats.atomic import check_writable, write_atomic
from arabprep.formats.text.transcription_files import find_transcriptions, is_plain
from arabprep.teaching import FEWEST_LINES, GET_TORCH, can_fine_tune

if TYPE_CHECKING:
    from arabprep.reader.network import Network
    from arabprep.teaching.example import Example, FileExamples
    from arabprep.teaching.fine_tuning import FineTuned

MOST_PAGES = 300  # their lines are all held in memory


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
@click.option("--all-lines", is_flag=True, help="Of arabprep's own XML, take unchecked lines too.")
@text_switch()
@jobs_switch
def learn(
    inputs: tuple[Path, ...],
    texts: tuple[Path, ...],
    output: Path,
    model: Path | None,
    all_lines: bool,
    jobs: int | None,
) -> None:
    """Fit our reader to your own transcriptions, for `ocr`, `eval`, `index` and `serve`.

    INPUT is a PAGE or ALTO file, or the NAME.gt.txt of a line or a page, with its image beside it;
    or a folder of them. With --text, INPUT is pages alone, and nothing need be typed.
    """
    if not can_fine_tune():
        raise MissingDependencyError("learn needs torch", GET_TORCH)
    from arabprep.reader.network import SHIPPED, open_reader

    if output.exists():  # an index may depend on it
        raise UsageError(f"{output} exists", "Give -o a new name, or remove it.")
    check_writable(output)
    if (start := open_reader(model or SHIPPED)).version < 2:
        tell(f"warning: {model} knows only the letters of a search, so this starts from our model")
        start = open_reader()
    from arabprep.reader.train.fine_tuning import use_threads

    use_threads(jobs)
    if texts:
        tuned, status = _from_edition(start, inputs, texts, jobs)
    else:
        tuned, status = _from_transcriptions(start, inputs, all_lines, jobs)
    write_atomic(output, tuned.model)
    if tuned.too_narrow:
        tell(f"warning: lines with too little ink for their text: {tuned.too_narrow}")
    if tuned.new_symbols:
        tell(f"new characters: {' '.join(tuned.new_symbols)}")
    click.echo(
        f"letters right on {tuned.held_out_lines} lines that were held back: "
        f"{tuned.before:.1f}% before, {tuned.after:.1f}% after"
    )
    if tuned.after <= tuned.before:
        tell(
            "warning: the model is no better than the one it came from. "
            "Check the transcriptions, or add more lines."
        )
    click.get_current_context().exit(status)


def _from_transcriptions(
    start: "Network", inputs: tuple[Path, ...], all_lines: bool, jobs: int | None
) -> "tuple[FineTuned, int]":
    from arabprep.teaching.fine_tuning import fine_tune
    from arabprep.teaching.language import language_in

    examples, status = _gather(inputs, partial(_examples, start.path.absolute(), all_lines), jobs)
    tell(f"learning from {len(examples)} lines")
    with _steps_bar() as advance:
        lang = language_in(" ".join(each.text for each in examples))
        return fine_tune(start, examples, lang, advance), status


def _from_edition(
    start: "Network", inputs: tuple[Path, ...], texts: tuple[Path, ...], jobs: int | None
) -> "tuple[FineTuned, int]":
    from arabprep.teaching.edition import Edition
    from arabprep.teaching.matched import read_examples
    from arabprep.teaching.rounds import fine_tuning_rounds

    edition = Edition.read(texts)
    read = partial(read_examples, settings_for(edition, start.path))
    found, status = read_pages(inputs, Selection(), read, jobs, MOST_PAGES)
    pages = [examples for _, examples in found]
    with ExitStack() as bars:

        def begin(matched: int) -> Callable[[int, int], None]:
            bars.close()
            tell(f"{matched} of {sum(map(len, pages))} lines matched; learning from them")
            return bars.enter_context(_steps_bar())

        return list(fine_tuning_rounds(start, pages, edition, begin))[-1], status


def _gather(
    inputs: tuple[Path, ...], read: "Callable[[InputPage], FileExamples]", jobs: int | None
) -> "tuple[list[Example], int]":
    """The examples of all the files, and the exit status that their errors call for."""
    files = [InputPage(path, path.stem) for path in find_transcriptions(inputs)]
    examples: list[Example] = []
    status = unchecked = 0
    with open_runner(Execution(jobs=jobs)) as runner:
        for _, outcome in reported(files, in_order(runner.map(read, files))):
            status = max(status, exit_status(outcome))
            if outcome.value:
                examples += outcome.value.examples
                unchecked += outcome.value.unchecked
    if unchecked:
        tell(f"passed over {unchecked} lines that arabprep read and nobody has checked")
    if len(examples) < FEWEST_LINES:
        cause = f"found {len(examples)} transcribed lines, and at least {FEWEST_LINES} are needed"
        more = "Check more lines in the web page, or add --all-lines if they are all right."
        raise InputError(cause, more if unchecked else "Transcribe a few pages.")
    return examples, status


def _examples(model: Path, all_lines: bool, source: InputPage) -> "FileExamples":
    """The training examples of one file. It imports late, as only workers need the pipeline."""
    from arabprep.teaching.plain_text import plain_examples
    from arabprep.teaching.transcribed import transcribed_examples

    if is_plain(source.path):
        return plain_examples(source.path, model)
    return transcribed_examples(source.path, all_lines=all_lines)


@contextmanager
def _steps_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a progress callback. Its bar opens at the first step, when the total is known."""
    with ExitStack() as stack:
        bars: list[Callable[[], None]] = []

        def advance(_: int, steps: int) -> None:
            if not bars:
                bars.append(stack.enter_context(progress_bar("steps", steps)))
            bars[0]()

        yield advance

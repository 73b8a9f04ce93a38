"""The commands of word spotting: index and search."""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arabprep.batch.inputs import InputPage, describe_passed_over, find_pages
from arabprep.batch.runners import open_runner
from arabprep.batch.worker import Outcome
from arabprep.cli.console import exit_status, printable, reported, sum_up, tell
from arabprep.cli.switches import Batch, execution_switches, gathered, input_paths, step_switches
from arabprep.formats.atomic import check_writable, write_atomic
from arabprep.options import Options

if TYPE_CHECKING:
    from arabprep.search.entries import Entry
    from arabprep.search.index import Hit, Index
    from arabprep.search.model import SearchModel

FILE = click.Path(dir_okay=False, path_type=Path)
MOST_HITS = 10_000


@dataclass(frozen=True, kw_only=True)
class Listing:
    """The options that say how hits are shown."""

    top: int
    as_json: bool
    report: Path | None


model_switch = click.option(
    "--model", "-m", type=FILE, help="A model from `arabprep learn`, in place of ours."
)


@click.command()
@partial(input_paths, required=False)
@click.option("--output", "-o", type=FILE, required=True, metavar="INDEX", help="The index file.")
@model_switch
@step_switches
@execution_switches
@click.option("--resume", is_flag=True, help="Always so: pages that are in the index are skipped.")
@click.option("--prune", is_flag=True, help="Take out the pages whose files are gone.")
@gathered("batch", Batch)
def index(batch: Batch, output: Path, model: Path | None, options: Options, prune: bool) -> None:
    """Make pages searchable, handwritten ones too. A second run adds to the index."""
    from arabprep.search.index_file import open_index
    from arabprep.search.model import SearchModel

    inputs, selection = batch.inputs, batch.selection
    if not (inputs or prune):
        raise click.UsageError("Name the pages to index, or --prune.")
    started, others, statuses = time.monotonic(), Counter[str](), Counter[int]()
    wanted = SearchModel.at(model)
    if model:
        wanted.check()
    with open_runner(batch.execution) as runner:
        pages = (
            find_pages(inputs, runner, selection=selection, passed_over=others) if inputs else []
        )
        if any(page.is_piped for page in pages):
            raise click.UsageError("An index refers to files. Save standard input as one.")
        with open_index(output, wanted if pages else None, writing=True) as store:
            if pages:
                describe = partial(_describe, store.model(model or wanted.path), options)
                statuses = _add(store, pages, options, partial(runner.map, describe))
            _handle_missing(store, prune=prune)
    if pages:
        sum_up(statuses, len(pages), started)
    if others:
        tell(describe_passed_over(others))
    click.get_current_context().exit(max(statuses, default=0))


def _add(
    store: "Index",
    pages: Sequence[InputPage],
    options: Options,
    describe: Callable[[list[InputPage]], Iterator[tuple[int, Outcome]]],
) -> Counter[int]:
    """Index the pages that are not in it yet, and count how each ended."""
    from arabprep.formats.states import file_state

    store.match_files({page.path for page in pages})
    how = json.dumps({k: v for k, v in asdict(options).items() if v != getattr(Options, k)})
    keys = {p: (p.path, (p.page or 0) + 1, file_state(p.path), how) for p in pages}
    due, statuses = [page for page in pages if not store.has(*keys[page])], Counter[int]()
    for page, outcome in reported(due, describe(due)):
        if not outcome.error:
            store.add(*keys[page], outcome.value)
        statuses[exit_status(outcome)] += 1
    return statuses


def _handle_missing(store: "Index", *, prune: bool) -> None:
    missing = [file for file in store.files() if not file.path.is_file()]
    if prune:
        store.remove(missing)
        tell(f"files that are gone, and were taken out of the index: {len(missing)}")
    else:
        _warn_of_missing([file.path for file in missing])


def _warn_of_missing(paths: Sequence[Path]) -> None:
    if paths:
        more = f", and {len(paths) - 1} more" * (len(paths) > 1)
        tell(
            f"warning: the image {paths[0]} is missing{more}. "
            "Index them where they are now, or drop them with `arabprep index --prune`."
        )


def _describe(model: "SearchModel", options: Options, page: InputPage) -> "Entry":
    """The index entry of one page. It imports late, as only workers need the pipeline."""
    from arabprep.search.describe import describe_file

    return describe_file(model, options, page)


@click.command()
@click.argument("source", metavar="INDEX", type=FILE, required=False)
@click.argument("words", metavar="WORD...", nargs=-1)
@click.option("--like", type=FILE, multiple=True, metavar="IMAGE", help="A picture of the word.")
@click.option("--lexicon", type=FILE, help="Read the picture as a word of this list; no INDEX.")
@click.option(
    "--top", type=click.IntRange(1, MOST_HITS), default=20, show_default=True, help="Hits for each."
)
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each hit.")
@click.option("--report", type=FILE, metavar="FILE.html", help="Show each hit in its line.")
@model_switch
@gathered("listing", Listing)
def search(
    source: Path | None,
    words: tuple[str, ...],
    like: tuple[Path, ...],
    lexicon: Path | None,
    model: Path | None,
    listing: Listing,
) -> None:
    """Find words in an index, also inside longer ones. The best hits come first."""
    report = listing.report
    if lexicon:
        if not like or words or report:
            raise click.UsageError("--lexicon needs --like, and takes no WORD and no --report.")
        return _read_pictures(like, lexicon, source, model, listing)
    if source is None or not (words or like):
        raise click.UsageError("Name an INDEX, and a WORD or --like IMAGE.")
    from arabprep.search.index_file import open_index
    from arabprep.search.matching import WEAK
    from arabprep.search.queries import parse_query, query_by_example

    queries = [parse_query(word) for word in dict.fromkeys(words)]
    with open_index(source) as store:
        if like or model:  # typed words need none
            used = store.model(model)
            queries += [query_by_example(path, used) for path in dict.fromkeys(like)]
        hits = store.search(queries, listing.top)
        if any(isinstance(each, str) for each in queries) and (old := store.pages_without_tokens()):
            tell(
                f"warning: {old} pages are indexed without their numbers and Latin words. "
                "Index them into a new file."
            )
    names = [each if isinstance(each, str) else each.name for each in queries]
    _warn_of_missing([p for p in dict.fromkeys(hit.file.path for hit in hits) if not p.is_file()])
    if report:
        _write_report(report, names, hits, [source, *like])
    for hit in hits:
        place = {"image": str(hit.file.path), "page": hit.page, "box": hit.box}
        _print({"query": hit.query, **place, "score": round(hit.score, 6)}, as_json=listing.as_json)
    for name in names:
        if not any(hit.query == name and hit.score >= WEAK for hit in hits):
            tell(f"no close match for {name}")
    return None


def _read_pictures(
    pictures: Sequence[Path],
    lexicon: Path,
    source: Path | None,
    model: Path | None,
    listing: Listing,
) -> None:
    from arabprep.search.index_file import open_index
    from arabprep.search.lexicon import nearest_words, read_lexicon
    from arabprep.search.model import SearchModel
    from arabprep.search.queries import read_picture

    words, used = read_lexicon(lexicon), SearchModel.at(model)
    if source:
        with open_index(source) as store:
            used = store.model(model)
    for path in pictures:
        for word, score in nearest_words(read_picture(path, used), words, listing.top):
            _print(
                {"query": str(path), "word": word, "score": round(score, 6)},
                as_json=listing.as_json,
            )


def _write_report(
    path: Path, queries: Sequence[str], hits: "Sequence[Hit]", inputs: Sequence[Path]
) -> None:
    from arabprep.search.report import render_report

    if path.exists() and (
        path.suffix.lower() not in (".html", ".htm") or path.resolve() in map(Path.resolve, inputs)
    ):
        raise click.UsageError(f"The report would overwrite {path}. Name it FILE.html.")
    check_writable(path)
    write_atomic(path, render_report(queries, hits))


def _print(fields: dict[str, object], *, as_json: bool) -> None:
    if as_json:  # a name that is not UTF-8 becomes JSON's own escapes
        click.echo(json.dumps(fields, ensure_ascii=False).encode("utf-8", "backslashreplace"))
        return
    *others, score = fields.values()
    cells = (" ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in others)
    click.echo("\t".join([f"{score:.3f}", *map(printable, cells)]).encode())

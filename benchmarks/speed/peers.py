"""Run arabprep beside its peers on one core: python -m benchmarks peers FOLDER...

Each FOLDER holds images with their ground truth, or with a NAME.json that lists their `titles`.
If it has originals/, the flat images themselves are measured, as accuracy/sheets.py says.
If some names end in -flat, a page's condition is the last part of its name, as in book-curl.png.
Time is the CPU time of the step alone, start-up included, as a ratio to that of
`tesseract -l ara`. Memory is the peak of the step's largest process.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import click
from rapidfuzz import fuzz

from arabprep.batch.inputs import PAGE_SUFFIXES
from arabprep.batch.worker import THREAD_LIMITS
from arabprep.cli.switches import gathered
from arabprep.evaluate.compare import count_errors
from arabprep.evaluate.profiles import normalise
from arabprep.evaluate.truth import find_truth
from arabprep.formats.atomic import write_atomic
from arabprep_kraken import DEMO_MODEL
from benchmarks.accuracy import sheets
from benchmarks.speed.contenders import CONTENDERS, REFERENCE, Bench, Command

FORMAT_VERSION = 1
ROOT = Path(__file__).parents[2]
METER = str(ROOT / "benchmarks/meter.py")
LOG_TAIL = 600  # bytes shown of a command that fails

Truth = str | list[str]


@dataclass(frozen=True)
class Score:
    """A contender's CER for each page, and its cost. A page with no output counts as empty."""

    cer: dict[str, float]
    without_output: list[str]
    cpu_seconds: float
    peak_mb: float


def run_command(command: Command) -> tuple[float, float]:
    """Run a command. Returns its CPU seconds and peak megabytes, with those of its children."""
    environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")
    metered = [sys.executable, "-I", "-S", METER, *map(str, command)]
    done = subprocess.run(metered, capture_output=True, env=environment, check=True)
    status, seconds, megabytes = map(float, done.stdout.split())
    if status:
        tail = done.stderr[-LOG_TAIL:].decode(errors="replace")
        click.echo(f"{command[0]} exited with {status:g}:\n{tail}", err=True)
    return seconds, megabytes


def run_contender(name: str, bench: Bench, truths: Mapping[str, Truth], *, read: bool) -> Score:
    click.echo(f"{name} ...", err=True)
    with TemporaryDirectory() as folder:
        out = Path(folder)
        seconds, peaks = zip(*map(run_command, CONTENDERS[name].step(bench, out)), strict=True)
        for command in CONTENDERS[name].read(bench, out) if read else ():
            run_command(command)
        texts = {path.stem: path.read_text("utf-8") for path in out.glob("*.txt")}
    cer = {
        page: error_rate(truth, normalise(texts.get(page, ""), "lenient"))
        for page, truth in truths.items()
        if truth and read
    }
    return Score(cer, sorted(cer.keys() - texts.keys()), sum(seconds), max(peaks))


def error_rate(truth: Truth, text: str) -> float:
    """The CER against a whole text, or the mean over the best match for each of some titles."""
    if isinstance(truth, str):
        return count_errors(truth, text).cer
    return fmean(100 - fuzz.partial_ratio(title, text.ljust(len(title), "#")) for title in truth)


def by_condition(cer: Mapping[str, float]) -> dict[str, float]:
    """The mean CER of each condition's pages, and of all the pages that are not flat."""
    if not any(page.endswith("-flat") for page in cer):
        return {"mean": fmean(cer.values())} if cer else {}
    groups = defaultdict(list)
    for page, rate in cer.items():
        groups[page.rsplit("-", 1)[-1]].append(rate)
    distorted = [rate for name, rates in groups.items() if name != "flat" for rate in rates]
    ordered = {name: groups[name] for name in sorted(groups, key=lambda n: (n != "flat", n))}
    return {
        name: fmean(rates) for name, rates in {**ordered, "distorted": distorted}.items() if rates
    }


def to_markdown(scores: Mapping[str, Score], pages: int) -> str:
    reference = scores[REFERENCE]
    header = ["step", "read by", *by_condition(reference.cer), "time", "peak MB", "no output"]
    rows = [header, ["---"] * len(header)]
    for name, score in scores.items():
        rates = [f"{rate:.1f}" for rate in by_condition(score.cer).values()] or [""] * (
            len(header) - 5
        )
        cost = f"{score.cpu_seconds / reference.cpu_seconds:.2f}", f"{score.peak_mb:.0f}"
        rows.append([name, CONTENDERS[name].reader, *rates, *cost, str(len(score.without_output))])
    pace = f"{reference.cpu_seconds / pages:.2f} s a page"
    return f"Lenient CER, %, on {pages} pages. Time 1.00 is {pace}.\n\n{_table(rows)}"


def _table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)


def compare_sheets(bench: Bench, names: Sequence[str]) -> dict[str, dict[str, object]]:
    """Print each dewarper's fidelity and cost. The row for Tesseract is the untouched photo."""
    check_installed(names, bench)
    costs = {name: run_contender(name, bench, {}, read=False) for name in names}
    figures = {name: sheets.measure_sheets(bench, name, run_command) for name in names}
    rows = [[*sheets.HEADER, "time", "peak MB"], ["---"] * (len(sheets.HEADER) + 2)]
    for name, cost in costs.items():
        time = cost.cpu_seconds / costs[REFERENCE].cpu_seconds
        cells = sheets.summary(list(figures[name].values()))
        rows.append([name, *cells, f"{time:.2f}", f"{cost.peak_mb:.0f}"])
    click.echo(_table(rows))
    return {name: asdict(costs[name]) | {"sheets": figures[name]} for name in names}


def find_cases(folder: Path, patterns: Sequence[str]) -> dict[Path, Truth]:
    """The folder's images that match the patterns, each with its ground truth."""
    cases: dict[Path, Truth] = {}
    for image in sorted(folder.iterdir()):
        chosen = any(fnmatch(image.stem, pattern) for pattern in patterns)
        if chosen and image.suffix.lower() in PAGE_SUFFIXES - {".pdf"}:
            truth = find_truth([image.with_suffix("")], "lenient")
            if truth.text:
                cases[image] = truth.text
            elif (labels := image.with_suffix(".json")).is_file():
                titles = json.loads(labels.read_bytes()).get("titles", ())
                cases[image] = [normalise(title, "lenient") for title in titles]
            else:
                click.echo(f"left out {image.name}: {truth.error or truth.note}", err=True)
    if not cases:
        raise click.UsageError(f"{folder} has no such images with NAME.gt.txt beside them.")
    if len({image.stem for image in cases}) < len(cases):
        raise click.UsageError(f"Two images in {folder} have the same NAME. Rename one.")
    return cases


def check_installed(names: Sequence[str], bench: Bench) -> None:
    for name in names:
        contender = CONTENDERS[name]
        for program, *_ in (*contender.step(bench, ROOT), *contender.read(bench, ROOT)):
            if not shutil.which(program):
                remedy = "Run `make bench`, which installs it, or choose others with --only."
                raise click.ClickException(f"{name} needs {program}. {remedy}")


@click.command(help=__doc__)
@click.argument(
    "folders",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
)
@click.option("--lang", "-l", default="ara", show_default=True)
@click.option("--only", multiple=True, type=click.Choice(list(CONTENDERS)), help="Run just these.")
@click.option("--skip", multiple=True, type=click.Choice(list(CONTENDERS)), help="Leave these out.")
@click.option("--pages", multiple=True, default=["*"], help="Names to run, such as '*-curl'.")
@click.option(
    "--model",
    type=click.Path(dir_okay=False, resolve_path=True, path_type=Path),
    help="Kraken's model for reading both segmenters' lines. Without it, they are timed only.",
)
@click.option("--peers", type=Path, default=ROOT / ".venv-peers", help="The peers' environment.")
@click.option("--json", "json_file", type=Path, help="Write each page's figures here.")
@gathered("chosen", lambda only, skip: {REFERENCE, *(set(only or CONTENDERS) - set(skip))})
def main(
    folders: tuple[Path, ...],
    lang: str,
    chosen: set[str],
    pages: tuple[str, ...],
    model: Path | None,
    peers: Path,
    json_file: Path | None,
) -> None:
    names = [name for name in CONTENDERS if name in chosen]
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for package in ROOT / "arabprep", ROOT / "adapters":  # as pip leaves the peers
        compileall.compile_dir(package, quiet=1)
    everything = {}
    for folder in folders:
        cases = find_cases(folder, pages)
        bench = Bench(list(cases), peers.absolute() / "bin", model or DEMO_MODEL, lang)
        if sheets.has_originals(folder):
            flatteners = [name for name in names if name in (REFERENCE, *sheets.FLATTENERS)]
            everything[folder.name] = compare_sheets(replace(bench, colour=True), flatteners)
            continue
        check_installed(names, bench)
        truths = {image.stem: truth for image, truth in cases.items()}
        scores = {
            name: run_contender(
                name, bench, truths, read=bool(model) or CONTENDERS[name].reader != "kraken"
            )
            for name in names
        }
        click.echo(f"{folder.name}: {to_markdown(scores, len(cases))}")
        everything[folder.name] = {name: asdict(score) for name, score in scores.items()}
    if json_file:
        record = {
            "version": FORMAT_VERSION,
            "scores": everything[folders[0].name],
            "folders": everything,
        }
        write_atomic(json_file, json.dumps(record, indent=2))


if __name__ == "__main__":
    main()

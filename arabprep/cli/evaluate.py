"""The command `arabprep eval`, which measures accuracy before and after."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arabprep.batch.inputs import describe_passed_over, find_pages
from arabprep.batch.runners import Runner, open_runner
from arabprep.cli import switches
from arabprep.cli.console import progress_bar, report_problems, tell
from arabprep.errors import UsageError
from arabprep.evaluate.profiles import DESCRIPTIONS, Profile
from arabprep.formats.atomic import check_writable, write_atomic
from arabprep.options import EngineSettings, ForEngine, Options

if TYPE_CHECKING:
    from arabprep.evaluate.collection import Case, Measurer
    from arabprep.evaluate.results import PageResult
    from arabprep.evaluate.summary import Evaluation

FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """The options that say what is measured, and against which ground truth."""

    truth: Path | None
    truth_encoding: str | None
    profile: Profile
    ablate: bool
    also: str | None
    for_engine: ForEngine | None
    sample_size: int | None


@dataclass(frozen=True, kw_only=True)
class Results:
    """The options that say where the figures are written, and which limits they must meet."""

    json_file: Path | None
    csv_file: Path | None
    report: Path | None
    min_gain: float | None
    max_cer: float | None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.json_file, self.csv_file, self.report) if path]


def _check_encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "utf-8")
    except LookupError as error:
        raise click.BadParameter(f"{name!r} is unknown. Try iso-8859-6 or cp720.") from error
    return name


@click.command("eval")
@switches.input_paths
@click.option("--truth", type=FOLDER, help="Where the ground truth is, if not beside the images.")
@click.option(
    "--truth-encoding",
    metavar="NAME",
    callback=_check_encoding,
    help="For ground truth that is not Unicode [default: windows-1256].",
)
@switches.choice("--profile", list(DESCRIPTIONS), "Lenient ignores vowel marks and the like.")
@click.option("--ablate", is_flag=True, help="Show what each step adds.")
@click.option("--also", type=click.Choice(["builtin"]), help="Add a column for our own reader.")
@switches.for_switch("After is `dewarp --for` this engine, and then the engine alone.")
@click.option(
    "--sample",
    "sample_size",
    type=click.IntRange(min=1),
    metavar="N",
    help="Only N pages, drawn at random.",
)
@click.option("--json", "json_file", type=FILE, help="Write every figure as JSON.")
@click.option("--csv", "csv_file", type=FILE, help="Write a row for each page as CSV.")
@click.option("--report", type=FILE, help="Write a report as one HTML file.")
@click.option("--min-gain", type=float, metavar="POINTS", help="Exit with 1 on a smaller gain.")
@click.option("--max-cer", type=float, metavar="PERCENT", help="Exit with 1 on more errors after.")
@switches.engine_switches
@switches.step_switches
@switches.execution_switches
@switches.gathered("batch", switches.Batch)
@switches.gathered("scoring", Scoring)
@switches.gathered("results", Results)
def evaluate(
    batch: switches.Batch,
    scoring: Scoring,
    results: Results,
    engine: str,
    settings: EngineSettings,
    options: Options,
) -> None:
    """Measure OCR accuracy before and after arabprep.

    Ground truth is NAME.gt.txt, NAME.txt, or PAGE or ALTO in NAME.xml. Pages without it get
    stand-ins: the engine's confidence and the straightness of the lines.
    """
    from arabprep.evaluate.collection import Measurer, pair_with_truth, sample
    from arabprep.evaluate.gates import missed_gates
    from arabprep.evaluate.measure import Plan
    from arabprep.evaluate.terminal import print_evaluation

    also, profile, gates = scoring.also, scoring.profile, (results.min_gain, results.max_cer)
    if scoring.for_engine:
        _check_route(scoring, engine)
        engine = scoring.for_engine
        options = replace(options, level="page", for_engine=scoring.for_engine)
    tuned = (
        settings.model if switches.is_reader_model(settings.model) and engine != "builtin" else None
    )
    if tuned and also:  # the model is for our reader's column
        settings = replace(settings, model=None)
    elif tuned and not (switches.engine_was_named() or scoring.for_engine):
        engine = "builtin"
    if also == engine:
        raise UsageError(f"--engine is {engine} already", "Leave out --also, or --engine.")
    own = EngineSettings(lang=settings.lang, model=tuned, language_model=settings.language_model)
    ours = own if also else None
    plan = Plan(
        options=options, profile=profile, ablate=scoring.ablate, pictures=bool(results.report)
    )
    with open_runner(batch.execution) as runner:
        others: Counter[str] = Counter()
        pages = find_pages(batch.inputs, runner, selection=batch.selection, passed_over=others)
        cases = pair_with_truth(pages, scoring.truth, profile, scoring.truth_encoding)
        _check_outputs(results.files, cases)
        cases = sample(cases, scoring.sample_size) if scoring.sample_size else cases
        if scoring.ablate or gates != (None, None):
            _require_truth(cases)
        run = _measure(cases, Measurer(engine, settings, plan, ours), runner)
    _write(run, results)
    print_evaluation(run)
    if others := Counter({kind: n for kind, n in others.items() if kind not in (".txt", ".xml")}):
        tell(describe_passed_over(others))
    missed = missed_gates(run, *gates)
    for reason in missed:
        tell(f"error: {reason}")
    if missed or run.failures:
        raise SystemExit(1)


def _check_route(scoring: Scoring, engine: str) -> None:
    cause = f"with --for, {scoring.for_engine} finds and reads the lines by itself"
    if scoring.ablate or scoring.also:
        raise UsageError(cause, "Leave out --ablate and --also.")
    if switches.engine_was_named() and engine != scoring.for_engine:
        raise UsageError(cause, f"Leave out --engine {engine}.")


def _check_outputs(outputs: Sequence[Path], cases: Sequence["Case"]) -> None:
    taken = {path.resolve() for page, truth in cases for path in (page.path, truth.path) if path}
    for path in outputs:
        if path.resolve() in taken:
            raise UsageError(f"{path} is an input or another output", "Choose another name.")
        taken.add(path.resolve())
        check_writable(path)


def _require_truth(cases: Sequence["Case"]) -> None:
    if not any(truth.text or truth.error for _, truth in cases):
        raise UsageError(
            "--ablate, --min-gain and --max-cer need ground truth, and no page has any",
            f"Put NAME.gt.txt beside each image, or name its folder with --truth. "
            f"For {cases[0][0].name}, there is {cases[0][1].note}.",
        )


def _measure(cases: Sequence["Case"], measurer: "Measurer", runner: Runner) -> "Evaluation":
    from arabprep.evaluate.results import Failure
    from arabprep.evaluate.summary import Evaluation

    # A missing engine ends the run, and is not a failure of every page.
    for _, outcome in runner.map(type(measurer).check_engine, [measurer]):
        if outcome.error:
            raise outcome.error
    results, failures = {}, {}
    with progress_bar("eval", len(cases)) as advance:
        for index, outcome in runner.map(measurer, cases):
            page, _ = cases[index]
            report_problems(page, outcome)
            if outcome.error:
                failures[index] = Failure(page.name, str(outcome.error))
            else:
                results[index] = outcome.value
            advance()
    return Evaluation(
        results=_by_truth(cases, results),
        failures=[failures[index] for index in sorted(failures)],
        engine=measurer.engine,
        settings=measurer.settings,
        options=measurer.plan.options,
        profile=measurer.plan.profile,
    )


def _by_truth(cases: Sequence["Case"], results: dict[int, "PageResult"]) -> list["PageResult"]:
    """The results, with the pages of a file that has one truth merged, unless one failed."""
    from arabprep.evaluate.measure import as_one_document

    joined = []
    for path, group in groupby(range(len(cases)), lambda index: cases[index][0].path):
        indices = list(group)
        own, (page, truth) = [results[n] for n in indices if n in results], cases[indices[0]]
        if truth.whole and len(own) == len(indices):
            own = [as_one_document(own, truth, name=page.name.rpartition("-")[0], source=str(path))]
        joined += own
    return joined


def _write(run: "Evaluation", results: Results) -> None:
    from arabprep.evaluate.export import to_csv, to_json
    from arabprep.evaluate.report import render_report

    for path, render in (
        (results.json_file, to_json),
        (results.csv_file, to_csv),
        (results.report, render_report),
    ):
        if path:
            write_atomic(path, render(run))

"""An evaluation in words and tables of text, the same for the terminal and the report."""

from collections.abc import Mapping
from dataclasses import dataclass

from arabprep.evaluate.profiles import DESCRIPTIONS
from arabprep.evaluate.results import PageResult
from arabprep.evaluate.summary import Change, Evaluation
from arabprep.options import Options

MISSING = "-"
CHANGE_COLUMNS = ("Before", "After", "Gain", "95% interval")
THREE_COLUMNS = ("Engine alone", "Behind arabprep", "Our reader", "Engine's gain", "95% interval")


@dataclass(frozen=True)
class Table:
    """A table of text. Its first column names each row, and the others hold figures."""

    title: str
    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]


def conclusion(run: Evaluation) -> str:
    """The result in a sentence or two."""
    if not run.pages:
        return "No page could be measured."
    if run.characters is None:
        return "No page has ground truth. The stand-ins hint at a gain; they do not measure it."
    before, after = 100 - run.characters.before, 100 - run.characters.after
    outcome = (
        f"The character error rate goes from {before:.1f}% to {after:.1f}%. "
        f"Pages that got worse: {len(run.worse)} of {len(run.scored)}."
    )
    interval = run.characters.interval
    if interval and interval[0] <= 0 <= interval[1]:
        outcome += " The interval includes zero, so these pages show no clear change."
    if run.with_reader and (ours := run.with_reader.characters):
        outcome += f" With arabprep's own reader, the rate is {100 - ours.after:.1f}%."
    return outcome


def conditions(run: Evaluation) -> list[str]:
    """Sentences that say which engine, options and profile were compared."""
    settings = run.settings
    engine = [run.engine, f"model {settings.model.name}" if settings.model else settings.lang]
    engine += [f"psm {settings.psm}"] if settings.psm is not None else []
    defaults = vars(Options())
    changed = [
        f"{key}={value}" for key, value in vars(run.options).items() if value != defaults[key]
    ]
    return [
        f"Before: the engine alone ({', '.join([*engine, *settings.config])}).",
        f"After: the same engine behind arabprep ({', '.join(changed) or 'default settings'}).",
        *["Our reader: the same lines, read by arabprep itself."] * bool(run.with_reader),
        f"Profile: {run.profile} ({DESCRIPTIONS[run.profile]}).",
    ]


def remarks(run: Evaluation) -> list[str]:
    """A note for each page that has no ground truth, or whose encoding was guessed."""
    return [f"{page.name}: {page.truth.note}" for page in run.pages if page.truth.note]


def overall_tables(run: Evaluation) -> list[Table]:
    accuracy = _changes("Accuracy, %", _accuracy(run))
    if ours := run.with_reader:
        more = _changes("", _accuracy(ours)).rows
        rows = [(*row[:3], own[2], *row[3:]) for row, own in zip(accuracy.rows, more, strict=True)]
        accuracy = Table(accuracy.title, ("", *THREE_COLUMNS), rows)
    steps = {f"+ {step}": change for step, change in run.ablation.items()}
    stand_ins = {"Engine's confidence": run.confidence, "Straightness of lines": run.straightness}
    tables = [
        accuracy,
        _changes("What each step adds to character accuracy, %", steps),
        _changes("Stand-ins, which are not accuracy, %", stand_ins if run.unscored else {}),
    ]
    return [table for table in tables if table.rows]


def page_tables(run: Evaluation) -> list[Table]:
    """The tables of scored and unscored pages. Their rows are in the order of `run.pages`."""
    tables = [
        Table(
            "Accuracy of each page, %, worst gain first",
            (
                "Page",
                "Characters before",
                "Characters after",
                *["Our reader"] * bool(run.with_reader),
                "Gain",
                "Words before",
                "Words after",
            ),
            [_accuracy_row(page) for page in run.scored],
        ),
        Table(
            "Pages without ground truth: stand-ins, %",
            (
                "Page",
                "Confidence before",
                "Confidence after",
                *["Our reader"] * bool(run.with_reader),
                "Straight before",
                "Straight after",
            ),
            [_stand_in_row(page) for page in run.unscored],
        ),
    ]
    return [table for table in tables if table.rows]


def _accuracy(run: Evaluation) -> dict[str, Change | None]:
    return {
        "Characters, mean of pages": run.characters,
        "Characters, all text": run.pooled_characters,
        "Words, mean of pages": run.words,
    }


def _changes(title: str, changes: Mapping[str, Change | None]) -> Table:
    rows: list[tuple[str, ...]] = []
    for name, change in changes.items():
        if change:
            interval = "{:+.1f} to {:+.1f}".format(*change.interval) if change.interval else MISSING
            figures = f"{change.before:.1f}", f"{change.after:.1f}", f"{change.gain:+.1f}"
            rows.append((name, *figures, interval))
    return Table(title, ("", *CHANGE_COLUMNS), rows)


def _accuracy_row(page: PageResult) -> tuple[str, ...]:
    errors = [attempt.errors for attempt in (page.before, page.after) if attempt.errors]
    ours = [page.also.errors] if page.also and page.also.errors else []
    characters = (f"{100 - each.cer:.1f}" for each in errors + ours)
    words = (f"{100 - each.wer:.1f}" for each in errors)
    return page.name, *characters, f"{page.gain:+.1f}", *words


def _stand_in_row(page: PageResult) -> tuple[str, ...]:
    lines = page.straightening
    straightness = (lines.before.straightness, lines.after.straightness) if lines else (None, None)
    attempts = filter(None, (page.before, page.after, page.also))
    shares = (*(each.confidence for each in attempts), *straightness)
    return page.name, *(MISSING if share is None else f"{100 * share:.1f}" for share in shares)

"""An evaluation as one HTML file that needs no network."""

import math
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from arabprep import __version__
from arabprep.evaluate import tables
from arabprep.evaluate.compare import confusions, line_diff
from arabprep.evaluate.results import Attempt, PageResult
from arabprep.evaluate.summary import Evaluation

FORMAT_VERSION = 1
# Pictures are most of the file's size, so a long report has them for its two ends only.
PICTURED_WORST = 100
PICTURED_BEST = 20
CONFUSIONS_SHOWN = 15
PLOT_TICKS = 5


@dataclass(frozen=True)
class Plot:
    """The scatter plot. Both axes run from `low` to 100; a dot is (page index, before, after)."""

    measure: str
    low: int
    dots: list[tuple[int, float, float]]

    @property
    def ticks(self) -> range:
        return range(self.low, 101, (100 - self.low) // PLOT_TICKS)

    def place(self, percent: float) -> float:
        """The position along an axis, from 0 to 100. A negative accuracy is drawn at zero."""
        return round(100 * (max(percent, 0) - self.low) / (100 - self.low), 2)


def render_report(run: Evaluation) -> str:
    """The report's HTML. Users' text enters only through Jinja's escaping or textContent."""
    environment = Environment(
        loader=PackageLoader("arabprep.evaluate"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    pictured = _pictured(run.scored) | _pictured(run.unscored)
    return environment.get_template("report.html.j2").render(
        run=run,
        version=__version__,
        format_version=FORMAT_VERSION,
        conclusion=tables.conclusion(run),
        conditions=tables.conditions(run),
        overall_tables=tables.overall_tables(run),
        page_tables=tables.page_tables(run),
        plot=_plot(run),
        confusions=_commonest_confusions(run.scored),
        details=[_detail(page, pictured=id(page) in pictured) for page in run.pages],
        pictured=(PICTURED_WORST, PICTURED_BEST),
    )


def _pictured(pages: Sequence[PageResult]) -> set[int]:
    return {id(page) for page in (*pages[:PICTURED_WORST], *pages[-PICTURED_BEST:])}


def _plot(run: Evaluation) -> Plot:
    dots = []
    for index, page in enumerate(run.pages):
        before, after = page.before, page.after
        if before.errors and after.errors:
            dots.append((index, 100 - before.errors.cer, 100 - after.errors.cer))
        elif not run.scored and page.confidence_gain is not None:
            dots.append((index, 100 * (before.confidence or 0), 100 * (after.confidence or 0)))
    lowest = min((min(before, after) for _, before, after in dots), default=0)
    measure = "Character accuracy" if run.scored else "Confidence (a stand-in)"
    return Plot(measure, min(90, max(0, 10 * math.floor(lowest / 10))), dots)


def _commonest_confusions(pages: Sequence[PageResult]) -> list[tuple[str, str, int, int]]:
    """Rows of (truth, read as, count before, count after), the commonest after first."""
    before: Counter[tuple[str, str]] = Counter()
    after: Counter[tuple[str, str]] = Counter()
    for page in pages:
        before.update(confusions(page.truth.text, page.before.text))
        after.update(confusions(page.truth.text, page.after.text))
    pairs = sorted(before | after, key=lambda pair: (-after[pair], -before[pair], pair))
    return [(*pair, before[pair], after[pair]) for pair in pairs[:CONFUSIONS_SHOWN]]


def _detail(page: PageResult, *, pictured: bool) -> dict[str, Any]:
    """The data that the report's script shows when this page is chosen."""
    steps = [
        f"{step.name}: {'applied' if step.applied else 'not applied'}"
        + (f" ({step.detail})" if step.detail else "")
        for step in page.steps
    ]
    shown = page.pictures if pictured else None
    pictures = {"before": shown.before, "after": shown.after} if shown else {}
    return {
        "name": page.name,
        "notes": list(filter(None, [page.truth.note, *page.warnings, *steps])),
        "pictures": {side: b64encode(webp).decode() for side, webp in pictures.items()},
        "lines": {n: b64encode(webp).decode() for n, webp in shown.lines.items()} if shown else {},
        "before": _rows(page.truth.text, page.before),
        "after": _rows(page.truth.text, page.after),
        "builtin": page.also and _rows(page.truth.text, page.also),
    }


def _rows(truth: str, found: Attempt) -> list[list[str | tuple[str, str]]]:
    """Each line as runs: a string where it is right or has no truth, or else (truth, read)."""
    return [
        [read if wanted == read else (wanted, read) for wanted, read in runs]
        for runs in line_diff(truth or found.text, found.rows or [found.text])
    ]

"""Read and score one page: before arabprep, after it, and at each step of the ablation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from arabprep.arrays import Pixels
from arabprep.engines.engine import (
    Engine,
    Reading,
    in_language_of,
    options_for,
    rating_of,
    recognise,
)
from arabprep.evaluate.compare import count_errors, line_diff
from arabprep.evaluate.pictures import draw_pictures
from arabprep.evaluate.profiles import Profile, normalise
from arabprep.evaluate.results import Attempt, PageResult
from arabprep.evaluate.straightness import measure_straightening
from arabprep.evaluate.truth import Truth
from arabprep.formats.images.loading import Scan, as_scan
from arabprep.options import Options
from arabprep.page import Line, Page
from arabprep.pipeline import process


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to measure on each page."""

    options: Options
    profile: Profile = "lenient"
    ablate: bool = False
    pictures: bool = False


def ablation_options(options: Options) -> dict[str, Options]:
    """The options for each step of the ablation. Each adds to the last, up to `options`."""
    return {
        "enhancement": replace(options, dewarp=False, level="page"),
        "perspective": replace(options, mesh=False, level="page"),
        "dewarping": replace(options, level="page"),
        "segmentation": replace(options, slant="off", digits=False),
        "slant": replace(options, digits=False),
        "digits": options,
    }


def measure_page(
    image: Pixels | Scan,
    truth: Truth,
    engine: Engine,
    plan: Plan,
    *,
    name: str,
    source: str,
    also: Engine | None = None,
) -> PageResult:
    """Read the page with the engine alone and behind arabprep, and score both readings.

    Neither the pipeline nor the engine sees the truth. The engine `also` reads the same lines.
    """
    plan = replace(plan, options=options_for(engine, plan.options))
    scan = as_scan(image)
    found = process(scan, plan.options)
    page, reading = _read(found, engine)
    engine = in_language_of(page, engine)
    by_step = _ablate(scan, engine, plan, reading) if plan.ablate and truth.text else {}
    if truth.whole:  # scored once all of the file's pages are read
        truth = Truth()
    after = _score(reading, truth, plan.profile)
    return PageResult(
        name=name,
        source=source,
        truth=truth,
        before=_score(engine.read_image(scan.pixels), truth, plan.profile),
        after=after,
        also=_score(_read(found, also)[1], truth, plan.profile) if also else None,
        straightening=measure_straightening(page),
        steps=page.steps,
        warnings=page.warnings,
        ablation={
            step: count_errors(truth.text, text) for step, text in by_step.items() if truth.text
        },
        ablation_texts={} if truth.text else by_step,
        pictures=draw_pictures(scan.pixels, page, _wrong_lines(page, truth, plan))
        if plan.pictures
        else None,
    )


def as_one_document(
    pages: Sequence[PageResult], truth: Truth, *, name: str, source: str
) -> PageResult:
    """Merge the results of a file's pages, and score them together against its one truth."""

    def joined(attempts: Sequence[Attempt]) -> Attempt:
        text = " ".join(attempt.text for attempt in attempts if attempt.text)
        confidences = [attempt.confidence for attempt in attempts if attempt.confidence is not None]
        rows = tuple(row for attempt in attempts for row in attempt.rows)
        return Attempt(
            text, fmean(confidences) if confidences else None, count_errors(truth.text, text), rows
        )

    by_step = {
        step: count_errors(
            truth.text, " ".join(filter(None, (p.ablation_texts[step] for p in pages)))
        )
        for step in pages[0].ablation_texts
    }
    before, after = joined([page.before for page in pages]), joined([page.after for page in pages])
    also = pages[0].also and joined([page.also for page in pages if page.also])
    whole = replace(pages[0], name=name, source=source, truth=truth, ablation=by_step)
    return replace(whole, before=before, after=after, also=also)


def _ablate(scan: Scan, engine: Engine, plan: Plan, after: Reading) -> dict[str, str]:
    """The normalised text that is read at each step of the ablation."""
    by_step = ablation_options(plan.options)
    texts = {plan.options: after.text}
    for options in set(by_step.values()) - {plan.options}:
        texts[options] = _read(process(scan, options), engine)[1].text
    return {step: normalise(texts[options], plan.profile) for step, options in by_step.items()}


def _read(page: Page, engine: Engine) -> tuple[Page, Reading]:
    """Read the page line by line, or with the engine's own layout if it is not segmented."""
    if page.options.for_engine:  # `dewarp` writes a file for each leaf
        leaves = [engine.read_image(leaf) for leaf in page.leaves]
        return page, Reading("\n".join(leaf.text for leaf in leaves), rating_of(leaves))
    if page.options.level == "page":
        return page, engine.read_image(page.image)
    page = recognise(page, engine)
    return page, Reading(page.text, page.confidence)


def _score(reading: Reading, truth: Truth, profile: Profile) -> Attempt:
    text = normalise(reading.text, profile)
    rows = tuple(filter(None, (normalise(row, profile) for row in reading.text.split("\n"))))
    errors = count_errors(truth.text, text) if truth.text else None
    return Attempt(text, reading.confidence, errors, rows)


def _wrong_lines(page: Page, truth: Truth, plan: Plan) -> dict[int, Line]:
    """The lines that differ from the truth, by their index in `Attempt.rows`."""
    read = [(line, row) for line in page.lines if (row := normalise(line.text or "", plan.profile))]
    if not truth.text or not read:
        return {}
    diffs = line_diff(truth.text, [row for _, row in read])
    return {n: read[n][0] for n, runs in enumerate(diffs) if any(a != b for a, b in runs)}

"""Read one page before and after, and at each rung of the ablation."""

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


def ladder(options: Options) -> dict[str, Options]:
    """Each rung adds one step to the one before, and the last is `options` itself."""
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
    """The truth only scores the readings; neither the pipeline nor the engine sees it.

    The engine `also` reads the same lines.
    """
    plan = replace(plan, options=options_for(engine, plan.options))
    scan = as_scan(image)
    found = process(scan, plan.options)
    page, reading = _read(found, engine)
    engine = in_language_of(page, engine)
    rungs = _ablate(scan, engine, plan, reading) if plan.ablate and truth.text else {}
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
            step: count_errors(truth.text, text) for step, text in rungs.items() if truth.text
        },
        ablation_texts={} if truth.text else rungs,
        pictures=draw_pictures(scan.pixels, page, _wrong_lines(page, truth, plan))
        if plan.pictures
        else None,
    )


def as_one_document(
    pages: Sequence[PageResult], truth: Truth, *, name: str, source: str
) -> PageResult:
    """The results of a file's pages, in their order, scored together against its one text."""

    def joined(attempts: Sequence[Attempt]) -> Attempt:
        text = " ".join(attempt.text for attempt in attempts if attempt.text)
        sure = [attempt.confidence for attempt in attempts if attempt.confidence is not None]
        rows = tuple(row for attempt in attempts for row in attempt.rows)
        return Attempt(text, fmean(sure) if sure else None, count_errors(truth.text, text), rows)

    rungs = {
        step: count_errors(
            truth.text, " ".join(filter(None, (p.ablation_texts[step] for p in pages)))
        )
        for step in pages[0].ablation_texts
    }
    before, after = joined([page.before for page in pages]), joined([page.after for page in pages])
    also = pages[0].also and joined([page.also for page in pages if page.also])
    whole = replace(pages[0], name=name, source=source, truth=truth, ablation=rungs)
    return replace(whole, before=before, after=after, also=also)


def _ablate(scan: Scan, engine: Engine, plan: Plan, after: Reading) -> dict[str, str]:
    """The normalised text at each rung."""
    rungs = ladder(plan.options)
    texts = {plan.options: after.text}
    for options in set(rungs.values()) - {plan.options}:
        texts[options] = _read(process(scan, options), engine)[1].text
    return {step: normalise(texts[options], plan.profile) for step, options in rungs.items()}


def _read(page: Page, engine: Engine) -> tuple[Page, Reading]:
    """Line by line, or by the engine's own layout analysis if the page is not segmented."""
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
    """The lines that differ from the truth, by their place in `Attempt.rows`."""
    read = [(line, row) for line in page.lines if (row := normalise(line.text or "", plan.profile))]
    if not truth.text or not read:
        return {}
    diffs = line_diff(truth.text, [row for _, row in read])
    return {n: read[n][0] for n, runs in enumerate(diffs) if any(a != b for a, b in runs)}

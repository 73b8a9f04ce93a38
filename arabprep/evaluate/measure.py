"""Read one page before and after, and at each rung of the ablation."""

from dataclasses import dataclass, replace

from arabprep.arrays import Pixels
from arabprep.evaluate.compare import Errors, count_errors, line_diff
from arabprep.evaluate.pictures import draw_pictures
from arabprep.evaluate.profiles import Profile, normalise
from arabprep.evaluate.results import Attempt, PageResult
from arabprep.evaluate.straightness import measure_straightening
from arabprep.evaluate.truth import Truth
from arabprep.options import Options
from arabprep.page import Line, Page
from arabprep.pipeline import process
from arabprep.reading.engine import Engine, Reading, options_for, recognise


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
    pixels: Pixels, truth: Truth, engine: Engine, plan: Plan, *, name: str, source: str
) -> PageResult:
    """The truth only scores the readings; neither the pipeline nor the engine sees it."""
    plan = replace(plan, options=options_for(engine, plan.options))
    page, reading = _read(process(pixels, plan.options), engine)
    after = _score(reading, truth, plan.profile)
    return PageResult(
        name=name,
        source=source,
        truth=truth,
        before=_score(engine.read_image(pixels), truth, plan.profile),
        after=after,
        straightening=measure_straightening(page),
        steps=page.steps,
        warnings=page.warnings,
        ablation=_ablate(pixels, truth, engine, plan, after) if plan.ablate and truth.text else {},
        pictures=draw_pictures(pixels, page, _wrong_lines(page, truth, plan))
        if plan.pictures
        else None,
    )


def _ablate(
    pixels: Pixels, truth: Truth, engine: Engine, plan: Plan, after: Attempt
) -> dict[str, Errors]:
    rungs = ladder(plan.options)
    texts = {plan.options: after.text}
    for options in set(rungs.values()) - {plan.options}:
        texts[options] = normalise(_read(process(pixels, options), engine)[1].text, plan.profile)
    return {step: count_errors(truth.text, texts[options]) for step, options in rungs.items()}


def _read(page: Page, engine: Engine) -> tuple[Page, Reading]:
    """Line by line, or by the engine's own layout analysis if the page is not segmented."""
    if page.options.level == "page":
        return page, engine.read_image(page.image)
    page = recognise(page, engine)
    rated = [
        (line.confidence, len(line.text))
        for line in page.lines
        if line.text and line.confidence is not None
    ]
    characters = sum(length for _, length in rated)
    confidence = sum(value * length for value, length in rated) / characters if rated else None
    return page, Reading(page.text, confidence)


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

"""Pair the pages of a collection with their ground truth, and measure each in a worker."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path, PurePosixPath

from arabprep.batch.inputs import InputPage
from arabprep.batch.record import own_outputs
from arabprep.engines.choice import bare_engine, load_engine
from arabprep.engines.engine import BUILTIN, Engine
from arabprep.evaluate.measure import Plan, measure_page
from arabprep.evaluate.profiles import Profile
from arabprep.evaluate.results import PageResult
from arabprep.evaluate.truth import Truth, find_truth
from arabprep.formats.images.loading import load_scan
from arabprep.options import EngineSettings

Case = tuple[InputPage, Truth]


@cache  # a worker loads its model once
def _shared_engine(name: str, settings: EngineSettings) -> Engine:
    """Load the engine. Our reader takes over handwriting only if asked, to keep the test fair."""
    return (load_engine if settings.handwriting_model else bare_engine)(name, settings)


def pair_with_truth(
    pages: Sequence[InputPage], folder: Path | None, profile: Profile, encoding: str | None
) -> list[Case]:
    """Pair each page with its ground truth, which is in `folder` or else beside the image."""
    homes = Counter(name for name, _ in {(_own_name(page), page.path.parent) for page in pages})
    outputs_in = cache(own_outputs)

    def is_ours(path: Path) -> bool:
        return any(path.resolve() in outputs_in(above) for above in path.resolve().parents)

    def find(page: InputPage, name: str) -> Truth:
        stems = [page.path.parent / name]
        if folder:
            # The folder mirrors the images' own, or is flat where a name leaves no doubt.
            stems = [folder / PurePosixPath(page.name).parent / name]
            stems += [folder / name] if homes[_own_name(page)] == 1 else []
        return find_truth(stems, profile, encoding, is_ours)

    cases: list[Case] = []
    for _, group in groupby(pages, lambda page: page.path):
        own = [(page, find(page, _own_name(page))) for page in group]
        if own[0][0].page is not None and not any(truth.text or truth.error for _, truth in own):
            own = _sharing(own, find(own[0][0], own[0][0].path.stem))
        cases += own
    return cases


def _sharing(cases: list[Case], truth: Truth) -> list[Case]:
    """Give the pages of one file its single truth: split at form feeds, or else as a whole."""
    pages, total = [page for page, _ in cases], cases[0][0].total
    if not truth.text:
        return [(page, truth) for page in pages] if truth.error or truth.path else cases
    if len(truth.pages) >= total and not any(truth.pages[total:]):
        return [
            (page, Truth(truth.pages[page.page or 0], truth.path, truth.note)) for page in pages
        ]
    if len(pages) < total:
        note = "no ground truth: the file's one text has no form feeds, so it needs all the pages"
        return [(page, Truth(path=truth.path, note=note)) for page in pages]
    return [(page, replace(truth, whole=True)) for page in pages]


def sample(cases: Sequence[Case], count: int) -> list[Case]:
    """A repeatable random sample of `count` cases. Those with ground truth are drawn first.

    A file that is scored as a whole is drawn as one.
    """
    units = [
        list(group) for _, group in groupby(cases, lambda c: c[0].path if c[1].whole else c[0])
    ]
    order = random.Random(0).sample(range(len(units)), len(units))
    chosen = sorted(order, key=lambda index: not units[index][0][1].text)[:count]
    return [case for index in sorted(chosen) for case in units[index]]


def _own_name(page: InputPage) -> str:
    return page.path.stem if page.page is None else PurePosixPath(page.name).name


@dataclass(frozen=True)
class Measurer:
    """What a worker needs in order to measure a page."""

    engine: str
    settings: EngineSettings
    plan: Plan
    also: EngineSettings | None = None  # of our own reader

    def check_engine(self) -> None:
        self._engines()

    def _engines(self) -> tuple[Engine, Engine | None]:
        own = _shared_engine(self.engine, self.settings)
        return own, _shared_engine(BUILTIN, self.also) if self.also else None

    def __call__(self, case: Case) -> PageResult:
        page, truth = case
        if error := page.error or truth.error:
            raise error
        scan = load_scan(page.path, page.page)
        engine, also = self._engines()
        return measure_page(
            scan, truth, engine, self.plan, name=page.name, source=str(page), also=also
        )

"""Pair the pages of a collection with their ground truth, and measure each in a worker."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

from arabprep.batch.inputs import InputPage
from arabprep.evaluate.measure import Plan, measure_page
from arabprep.evaluate.profiles import Profile
from arabprep.evaluate.results import PageResult
from arabprep.evaluate.truth import Truth, find_truth
from arabprep.formats.images import load_pixels
from arabprep.reading.engine import EngineSettings, load_engine

Case = tuple[InputPage, Truth]

_shared_engine = cache(load_engine)  # a worker loads its model once


def pair_with_truth(
    pages: Sequence[InputPage], folder: Path | None, profile: Profile, encoding: str | None
) -> list[Case]:
    """Truth is in `folder`, or else beside each image."""
    homes = Counter(name for name, _ in {(_own_name(page), page.path.parent) for page in pages})
    cases = []
    for page in pages:
        name = _own_name(page)
        stems = [page.path.parent / name]
        if folder:
            # The folder mirrors the images' own, or is flat where a name leaves no doubt.
            stems = [folder / PurePosixPath(page.name).parent / name]
            stems += [folder / name] if homes[name] == 1 else []
        cases.append((page, find_truth(stems, profile, encoding)))
    return cases


def _own_name(page: InputPage) -> str:
    return page.path.stem if page.page is None else PurePosixPath(page.name).name


@dataclass(frozen=True)
class Measurer:
    """What a worker needs in order to measure a page."""

    engine: str
    settings: EngineSettings
    plan: Plan

    def check_engine(self) -> None:
        _shared_engine(self.engine, self.settings)

    def __call__(self, case: Case) -> PageResult:
        page, truth = case
        if error := page.error or truth.error:
            raise error
        pixels = load_pixels(page.path, page.page)
        engine = _shared_engine(self.engine, self.settings)
        return measure_page(pixels, truth, engine, self.plan, name=page.name, source=str(page))

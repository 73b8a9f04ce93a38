"""Figures for a whole collection, each gain with a paired bootstrap interval."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from arabprep.evaluate.compare import Errors
from arabprep.evaluate.profiles import Profile
from arabprep.evaluate.results import Failure, PageResult
from arabprep.options import EngineSettings, Options

RESAMPLES = 5000
INTERVAL_PERCENTILES = (2.5, 97.5)
SEED = 0  # the same pages always give the same interval


@dataclass(frozen=True)
class Change:
    """Percent before and after, with the 95% interval of the gain if there are several pages."""

    before: float
    after: float
    interval: tuple[float, float] | None

    @property
    def gain(self) -> float:
        return self.after - self.before


def paired_change(
    pairs: Sequence[tuple[float, float]], weights: Sequence[int] | None = None
) -> Change | None:
    """The means of (before, after) pairs, with a paired bootstrap interval for the gain."""
    if not pairs:
        return None
    values = np.array(pairs)
    weight = np.ones(len(pairs)) if weights is None else np.array(weights)
    before, after = np.average(values, axis=0, weights=weight).tolist()
    if len(pairs) == 1:
        return Change(before, after, None)
    rng, gains = np.random.default_rng(SEED), (values[:, 1] - values[:, 0]) * weight
    draws = (rng.integers(len(pairs), size=len(pairs)) for _ in range(RESAMPLES))
    means = [gains[draw].sum() / weight[draw].sum() for draw in draws]
    low, high = np.percentile(means, INTERVAL_PERCENTILES).tolist()
    return Change(before, after, (low, high))


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The results of a run. Accuracy is 100 minus the error rate; None if no page has one."""

    results: Sequence[PageResult]
    failures: Sequence[Failure] = ()
    engine: str
    settings: EngineSettings
    options: Options
    profile: Profile

    @cached_property
    def pages(self) -> list[PageResult]:
        """The pages, lowest gain first; then those without truth, by gain in confidence."""

        def rank(page: PageResult) -> tuple[bool, float, str]:
            gain = page.confidence_gain if page.gain is None else page.gain
            return page.gain is None, gain or 0, page.name

        return sorted(self.results, key=rank)

    @property
    def scored(self) -> list[PageResult]:
        return [page for page in self.pages if page.gain is not None]

    @property
    def unscored(self) -> list[PageResult]:
        return [page for page in self.pages if page.gain is None]

    @property
    def worse(self) -> list[PageResult]:
        return [page for page in self.pages if (page.gain or 0) < 0]

    @cached_property
    def with_reader(self) -> "Evaluation | None":
        """The comparison of the engine behind arabprep with our own reader, if that ran too."""
        pages = [
            replace(p, before=p.after, after=p.also, also=None) for p in self.results if p.also
        ]
        return replace(self, results=pages) if pages else None

    @cached_property
    def characters(self) -> Change | None:
        """Character accuracy as the mean of the pages: the headline, and what the gates test."""
        return _character_change(self._errors)

    @cached_property
    def pooled_characters(self) -> Change | None:
        """Character accuracy over all the text, in which a long page counts for more."""
        return _character_change(self._errors, [before.characters for before, _ in self._errors])

    @cached_property
    def words(self) -> Change | None:
        return paired_change([(100 - old.wer, 100 - new.wer) for old, new in self._errors])

    @cached_property
    def confidence(self) -> Change | None:
        rated = [page for page in self.pages if page.confidence_gain is not None]
        return _percent_change((p.before.confidence or 0, p.after.confidence or 0) for p in rated)

    @cached_property
    def straightness(self) -> Change | None:
        measured = [page.straightening for page in self.pages if page.straightening]
        return _percent_change((m.before.straightness, m.after.straightness) for m in measured)

    @cached_property
    def ablation(self) -> dict[str, Change]:
        """Character accuracy without and with each step, given the steps before it."""
        by_step: dict[str, list[tuple[Errors, Errors]]] = {}
        for page in self.pages:
            if page.before.errors:
                pairs = pairwise([page.before.errors, *page.ablation.values()])
                for step, pair in zip(page.ablation, pairs, strict=True):
                    by_step.setdefault(step, []).append(pair)
        return {step: c for step, pairs in by_step.items() if (c := _character_change(pairs))}

    @property
    def _errors(self) -> list[tuple[Errors, Errors]]:
        pairs = ((page.before.errors, page.after.errors) for page in self.pages)
        return [(before, after) for before, after in pairs if before and after]


def _character_change(
    errors: Sequence[tuple[Errors, Errors]], weights: Sequence[int] | None = None
) -> Change | None:
    return paired_change([(100 - old.cer, 100 - new.cer) for old, new in errors], weights)


def _percent_change(shares: Iterable[tuple[float, float]]) -> Change | None:
    return paired_change([(100 * before, 100 * after) for before, after in shares])

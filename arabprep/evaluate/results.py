"""What was measured on one page."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from arabprep.evaluate.compare import Errors
from arabprep.evaluate.pictures import Pictures
from arabprep.evaluate.straightness import Straightening
from arabprep.evaluate.truth import Truth
from arabprep.page import Step


@dataclass(frozen=True)
class Attempt:
    """One reading of a page: normalised text, the engine's confidence, and errors if known.

    `rows` is the same text, line by line.
    """

    text: str
    confidence: float | None
    errors: Errors | None
    rows: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PageResult:
    """A page's readings by the engine alone (`before`) and behind arabprep (`after`).

    `ablation` has the errors after each step. `also` is our own reader on the same lines, if it was
    asked for.
    """

    name: str
    source: str
    truth: Truth
    before: Attempt
    after: Attempt
    also: Attempt | None = None
    straightening: Straightening | None = None
    steps: tuple[Step, ...] = ()
    warnings: tuple[str, ...] = ()
    ablation: Mapping[str, Errors] = field(default_factory=dict)
    ablation_texts: Mapping[str, str] = field(default_factory=dict)  # until there is truth
    pictures: Pictures | None = None

    @property
    def gain(self) -> float | None:
        """The gain in character accuracy, in points; None without ground truth."""
        if self.before.errors is None or self.after.errors is None:
            return None
        return self.before.errors.cer - self.after.errors.cer

    @property
    def confidence_gain(self) -> float | None:
        """The gain in confidence in points, a proxy for `gain`. No text counts as 0."""
        if self.before.confidence is None and self.after.confidence is None:
            return None
        return 100 * ((self.after.confidence or 0) - (self.before.confidence or 0))

    @property
    def straightness_gain(self) -> float | None:
        """The gain in the baselines' straightness in points, a proxy for `gain`."""
        if self.straightening is None:
            return None
        return 100 * (
            self.straightening.after.straightness - self.straightening.before.straightness
        )


@dataclass(frozen=True)
class Failure:
    """A page that could not be measured, and why."""

    name: str
    error: str

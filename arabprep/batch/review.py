"""Rank the pages of a finished batch by their estimated errors, from its record. Loads no NumPy."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arabprep.batch.record import RECORD_NAME, RECORD_VERSION
from arabprep.errors import HINT, InputError, UsageError

POOR = 15.0  # percent of the characters, above which a page is worth checking


@dataclass(frozen=True, slots=True)
class Reviewed:
    """A page as its last line in the record has it. `number` is its place in its file, from 1."""

    path: str
    number: int
    error: str
    estimated_cer: float | None
    confidence: float | None
    characters: int
    category: str
    language: str
    read_by: str
    warnings: tuple[str, ...]
    outputs: tuple[str, ...]
    among_others: bool = False

    def __str__(self) -> str:
        return f"{self.path}, page {self.number}" if self.among_others else self.path

    @property
    def notes(self) -> tuple[str, ...]:
        """The page's error, or else its warnings."""
        return (f"failed: {self.error}",) if self.error else self.warnings


@dataclass
class Tally:
    """The estimated error rate of many pages, each weighted by its characters."""

    pages: int = 0
    poor: int = 0
    characters: int = 0
    errors: float = 0.0
    worst: tuple[float, str] = (-1.0, "")

    def add(self, name: str, estimated_cer: float | None, characters: int) -> None:
        if estimated_cer is not None:
            self.pages += 1
            self.poor += estimated_cer > POOR
            self.characters += characters
            self.errors += estimated_cer * characters
            self.worst = max(self.worst, (estimated_cer, name))

    def __str__(self) -> str:
        if not self.pages:
            return "no page has an estimate of its errors"
        whole = f"estimated errors: {self.errors / max(self.characters, 1):.1f}% of the characters"
        if not self.poor:
            return f"{whole}, and no page over {POOR:.0f}%"
        rate, name = self.worst
        share = f"{self.poor} of {self.pages} pages over {POOR:.0f}%"
        return f"{whole}, with {share}; the worst is {name}, at {rate:.0f}%"


def read_record(folder: Path) -> list[Reviewed]:
    """The record's pages, worst first. A line that a crash has torn is passed over."""
    path, pages = folder / RECORD_NAME, dict[tuple[str, int], dict[str, Any]]()
    try:
        with path.open("rb") as file:
            for line in file:
                with suppress(ValueError, KeyError, TypeError, AttributeError):
                    if (entry := json.loads(line))["version"] > RECORD_VERSION:
                        raise InputError(f"{path} is from a later release", "Upgrade arabprep.")
                    if entry["page"] or entry["error"]:  # page 0 is the file that joins the others
                        pages[entry["input"], entry["page"]] = _fields(entry)
                    else:
                        pages.pop((entry["input"], 0), None)
    except OSError as error:
        cause = f"{path} cannot be opened: {error.strerror}"
        raise UsageError(cause, "Name the folder that `arabprep ocr -o` wrote to.") from error
    if not pages:
        raise InputError(f"{path} holds no pages", "Run `arabprep ocr` into that folder first.")
    several = {name for name, number in pages if number > 1}
    found = (
        Reviewed(**own, among_others=name in several and number > 0)
        for (name, number), own in pages.items()
    )
    return sorted(found, key=_rank)


def summary(pages: Iterable[Reviewed]) -> list[str]:
    """Two lines for the user: the counts of pages, and their estimated errors."""
    tally, total, failed, warned = Tally(), 0, 0, 0
    for page in pages:
        tally.add(str(page), page.estimated_cer, page.characters)
        total, failed, warned = total + 1, failed + bool(page.error), warned + bool(page.warnings)
    unrated = total - failed - tally.pages
    counts = (failed, "failed"), (warned, "with warnings"), (unrated, "with no estimate")
    return [", ".join([f"pages: {total}", *(f"{n} {what}" for n, what in counts if n)]), str(tally)]


def _fields(entry: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Reviewed` from an entry of the record. Older entries lack some."""
    error, rate, confidence = (entry.get(key) for key in ("error", "estimated_cer", "confidence"))
    return {
        "path": str(entry["input"]),
        "number": int(entry["page"]),
        "error": str(error["cause"]) if error else "",
        "estimated_cer": None if rate is None else float(rate),
        "confidence": None if confidence is None else float(confidence),
        "characters": int(entry.get("characters") or 0),
        **{key: str(entry.get(key) or "") for key in ("category", "language", "read_by")},
        "warnings": tuple(w for w in entry.get("warnings", ()) if not w.startswith(HINT)),
        "outputs": tuple(map(str, entry.get("outputs", ()))),
    }


def _rank(page: Reviewed) -> tuple[int, float]:
    """A sort key: failures; pages that warn and have no text; then by estimate, or confidence."""
    if page.error:
        return 0, 0
    if page.estimated_cer is not None:
        return 2, -page.estimated_cer
    if page.confidence is not None:
        return 3, page.confidence
    return 1 if page.warnings else 4, 0

"""An evaluation as JSON and CSV. Rates are in percent and gains in points."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

from arabprep import __version__
from arabprep.evaluate.compare import Errors
from arabprep.evaluate.results import Attempt, PageResult
from arabprep.evaluate.summary import Change, Evaluation
from arabprep.formats.documents.tables import spreadsheet_text

FORMAT_VERSION = 1
CSV_COLUMNS = (
    *("page", "status", "characters", "cer_before", "cer_after", "gain", "wer_before", "wer_after"),
    *("confidence_before", "confidence_after", "straightness_before", "straightness_after"),
)
CSV_DECIMALS = 3


def to_json(run: Evaluation) -> str:
    record = {
        "version": FORMAT_VERSION,
        "arabprep": __version__,
        "profile": run.profile,
        "engine": {"name": run.engine, **asdict(run.settings)},
        "options": asdict(run.options),
        "overall": {
            "pages_scored": len(run.scored),
            "pages_worse": len(run.worse),
            **_accuracy(run),
        },
        "ablation": {step: _change(change) for step, change in run.ablation.items()},
        "stand_ins": {
            "confidence": _change(run.confidence),
            "straightness": _change(run.straightness),
        },
        **({"builtin": _accuracy(run.with_reader)} if run.with_reader else {}),
        "without_truth": [page.name for page in run.unscored],
        "failures": [asdict(failure) for failure in run.failures],
        "pages": [_page(page) for page in run.pages],
    }
    return json.dumps(record, ensure_ascii=False, indent=2, allow_nan=False, default=str) + "\n"


def to_csv(run: Evaluation) -> bytes:
    """A CSV file with a row for each page. Its byte order mark tells Excel that it is UTF-8."""
    steps = [f"cer_with_{step}" for step in run.ablation]
    steps += ["cer_builtin", "wer_builtin", "confidence_builtin"] * bool(run.with_reader)
    rows = [_row(page) for page in run.pages]
    rows += [{"page": each.name, "status": "failed", "note": each.error} for each in run.failures]
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, [*CSV_COLUMNS, *steps, "note", "profile", "version"])
    writer.writeheader()
    for row in rows:
        fields = {column: _field(value) for column, value in row.items()}
        writer.writerow(fields | {"profile": run.profile, "version": FORMAT_VERSION})
    return buffer.getvalue().encode("utf-8-sig", "replace")


def _accuracy(run: Evaluation) -> dict[str, Any]:
    return {
        "character_accuracy": _change(run.characters),
        "pooled_character_accuracy": _change(run.pooled_characters),
        "word_accuracy": _change(run.words),
    }


def _change(change: Change | None) -> dict[str, Any] | None:
    return {**asdict(change), "gain": change.gain} if change else None


def _errors(errors: Errors | None) -> dict[str, Any]:
    return {"cer": errors.cer, "wer": errors.wer, **asdict(errors)} if errors else {}


def _attempt(attempt: Attempt) -> dict[str, Any]:
    return {**_errors(attempt.errors), "confidence": attempt.confidence, "text": attempt.text}


def _page(page: PageResult) -> dict[str, Any]:
    return {
        "name": page.name,
        "source": page.source,
        "truth": page.truth.path,
        "note": page.truth.note,
        "gain": page.gain,
        "before": _attempt(page.before),
        "after": _attempt(page.after),
        **({"builtin": _attempt(page.also)} if page.also else {}),
        "ablation": {step: _errors(errors) for step, errors in page.ablation.items()},
        "straightening": asdict(page.straightening) if page.straightening else None,
        "steps": [asdict(step) for step in page.steps],
    }


def _row(page: PageResult) -> dict[str, Any]:
    status = "no truth" if page.gain is None else "scored"
    row = {"page": page.name, "status": status, "gain": page.gain, "note": page.truth.note}
    for side, attempt in (("before", page.before), ("after", page.after)):
        row[f"confidence_{side}"] = attempt.confidence
        if errors := attempt.errors:
            row |= {"characters": errors.characters, f"cer_{side}": errors.cer}
            row[f"wer_{side}"] = errors.wer
        if page.straightening:
            row[f"straightness_{side}"] = getattr(page.straightening, side).straightness
    if page.also:
        row["confidence_builtin"] = page.also.confidence
        if errors := page.also.errors:
            row |= {"cer_builtin": errors.cer, "wer_builtin": errors.wer}
    return row | {f"cer_with_{step}": errors.cer for step, errors in page.ablation.items()}


def _field(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.{CSV_DECIMALS}f}"
    return spreadsheet_text(value) if isinstance(value, str) else value

"""How well the stand-ins predict the true gain: python -m benchmarks standins EVAL.json

EVAL.json comes from `arabprep eval FOLDER --json EVAL.json` on pages with ground truth.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
from scipy import stats

from arabprep.arrays import Array

MIN_PAGES = 5
CLEAR_GAIN = 5.0  # points of character accuracy


def confidence_gain(page: dict[str, Any]) -> float:
    return (page["after"]["confidence"] or 0) - (page["before"]["confidence"] or 0)


def straightness_gain(page: dict[str, Any]) -> float:
    lines = page["straightening"]
    return lines["after"]["straightness"] - lines["before"]["straightness"] if lines else 0


def error_removed(page: dict[str, Any]) -> float:
    lines = page["straightening"]
    return lines["before"]["mean_error"] - lines["after"]["mean_error"] if lines else 0


STAND_INS: dict[str, Callable[[dict[str, Any]], float]] = {
    "confidence": confidence_gain,
    "straightness": straightness_gain,
    "mean pixel error": error_removed,
}


def separation(predicted: Array, is_clear: Array) -> float:
    """The area under the ROC curve for telling pages with a clear gain from the others."""
    clear, other = predicted[is_clear], predicted[~is_clear]
    if not len(clear) or not len(other):
        return float("nan")
    return float(stats.mannwhitneyu(clear, other).statistic / (len(clear) * len(other)))


@click.command(help=__doc__)
@click.argument("evaluation", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(evaluation: Path) -> None:
    try:
        pages = [p for p in json.loads(evaluation.read_bytes())["pages"] if p["gain"] is not None]
    except (ValueError, KeyError, TypeError) as error:
        raise click.UsageError(f"{evaluation} is not from `arabprep eval --json`.") from error
    if len(pages) < MIN_PAGES:
        raise click.UsageError(f"{evaluation} needs {MIN_PAGES} or more pages with ground truth.")
    gains = np.array([page["gain"] for page in pages])
    is_clear, is_worse = gains >= CLEAR_GAIN, gains < 0
    click.echo(f"{len(pages)} pages; {is_clear.sum()} gain {CLEAR_GAIN:g} points or more.\n")
    click.echo("| stand-in | Spearman | Pearson | AUC for a clear gain | worse pages flagged |")
    click.echo("|---|---|---|---|---|")
    for name, stand_in in STAND_INS.items():
        predicted = np.array([stand_in(page) for page in pages])
        ranks, linear = stats.spearmanr(predicted, gains)[0], stats.pearsonr(predicted, gains)[0]
        flagged = f"{np.sum(predicted[is_worse] < 0)} of {is_worse.sum()}"
        area = separation(predicted, is_clear)
        click.echo(f"| {name} | {ranks:.2f} | {linear:.2f} | {area:.2f} | {flagged} |")


if __name__ == "__main__":
    main()

"""Give each part of each line to the right reader (after Al-Barhamtoshy et al. 2023)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from arabprep.errors import HINT
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from arabprep.page import Line, Page, Script, mean_confidence
from arabprep.reading.engine import Reading
from arabprep.reading.order import join_runs
from arabprep.reading.runs import Run, split_runs
from arabprep.reading.signs import Labelling, label_columns

SURE, SURE_IF_UNFAMILIAR = 0.55, 0.98
FAMILIAR = 0.993  # print has more, and calligraphy less
LATIN_HINT = (
    HINT + "some words are in Latin letters; to have them read, add a language, as in -l ara+eng"
)

# Reads all the strips of a page, each in its script.
StripReader = Callable[[Sequence[tuple[Strip, Script]]], Sequence[Reading]]


def read_in_runs(
    page: Page, read: StripReader, *, latin: bool, persian: bool = False
) -> list[Reading]:
    """A reading for each line, with one call of `read` for the whole page.

    `latin` says that the engine has a language in that script, and `persian` that digits are.
    """
    strips = [shorten(cut_line(page, line)) for line in page.lines]
    seen = [label_columns(strip) for strip in strips]
    sure = _least_confidence(seen) if page.options.digits else np.inf
    plans = [
        _plan(*each, sure=sure, latin=latin) for each in zip(page.lines, strips, seen, strict=True)
    ]
    wanted = [
        (run.strip, run.script) for runs, _ in plans for run in runs if run.strip and run.script
    ]
    supply, readings = iter(read(wanted) if wanted else ()), []
    for strip, (runs, has_latin) in zip(strips, plans, strict=True):
        parts = [next(supply) for run in runs if run.script]
        if len(parts) == len(runs) == 1:
            reading = parts[0]
        else:
            rtl = page.script == "arabic"
            words = join_runs(runs, [part.words for part in parts], strip, rtl=rtl, persian=persian)
            reading = Reading(
                " ".join(word.text or "" for word in words), mean_confidence(words), words
            )
        said = [warning for part in parts for warning in part.warnings]
        if has_latin and not latin:
            said.append(LATIN_HINT)
        readings.append(replace(reading, warnings=tuple(dict.fromkeys(said))))
    return readings


def _least_confidence(seen: Sequence[Labelling]) -> float:
    """In writing unlike any that the reader has learnt, it has to be surer of a sign."""
    decisiveness = np.concatenate([[1.0], *(each.decisiveness for each in seen)])
    return SURE if decisiveness.mean() > FAMILIAR else SURE_IF_UNFAMILIAR


def _plan(
    line: Line, strip: Strip, seen: Labelling, *, sure: float, latin: bool
) -> tuple[list[Run], bool]:
    """The runs of a line, and whether it has Latin words. Most lines of prose are few runs."""
    whole = [Run(0, 0, strip.image.shape[1], len(strip.image), script=line.script, strip=strip)]
    runs, has_latin = split_runs(strip, seen, sure=sure, latin=latin)
    scripts = {run.script for run in runs}
    if "latin" in scripts and "arabic" not in scripts:  # a Latin engine knows its own signs
        return [replace(whole[0], script="latin")], True
    if scripts == {"arabic"}:
        return [replace(whole[0], script="arabic" if latin else line.script)], has_latin
    return runs or whole, has_latin

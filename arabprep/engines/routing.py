"""Give each part of each line to the right reader (after Al-Barhamtoshy et al. 2023)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from arabprep.engines.calibration import agreement
from arabprep.engines.engine import Reading
from arabprep.engines.joining import Phrase, join
from arabprep.engines.runs import Run, split_runs
from arabprep.errors import HINT
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from arabprep.page import Line, Page, Script
from arabprep.reader.line import Glyph, read_glyphs, view_line
from arabprep.reader.network import open_reader
from arabprep.reader.repairs import LATIN_WORDS, repaired
from arabprep.reader.spelling import Spelling

SIGN_CONFIDENCE = 0.55  # above which our own reading of a digit or other sign is kept
LATIN_HINT = (
    HINT + "some words are in Latin letters; to have them read, add a language, as in -l ara+eng"
)

# Reads all the strips of a page, each in its script.
StripReader = Callable[[Sequence[tuple[Strip, Script]]], Sequence[Reading]]


def read_in_runs(
    page: Page, read: StripReader, *, latin: bool, persian: bool = False
) -> list[Reading]:
    """A reading for each line, with one call of `read` for the whole page.

    `latin` says that the engine has a Latin language, and `persian` that digits are Persian.
    """
    strips = [shorten(cut_line(page, line)) for line in page.lines]
    least = SIGN_CONFIDENCE if page.options.digits else np.inf
    spelling = Spelling("fas" if persian else "ara")
    network = open_reader()
    views = [view_line(network, s.image, s.baseline, s.height, again=False) for s in strips]
    glyphs = read_glyphs(views, network.symbols, Spelling("ara"), None)
    glyphs = repaired(glyphs, strips, network, persian=persian, without=[LATIN_WORDS])
    plans = [
        _plan(
            line,
            strip,
            *split_runs(strip, view, own, least_confidence=least, latin=latin),
            latin=latin,
        )
        for line, strip, view, own in zip(page.lines, strips, views, glyphs, strict=True)
    ]
    wanted = [(r.strip, r.script) for items, _ in plans for r in items if isinstance(r, Run)]
    supply, readings = iter(read(wanted) if wanted else ()), []
    for strip, own, (items, has_latin) in zip(strips, glyphs, plans, strict=True):
        parts = [next(supply) if isinstance(item, Run) else item for item in items]
        theirs = [part for part in parts if isinstance(part, Reading)]
        if len(theirs) == len(parts) == 1:
            reading = theirs[0]
        else:
            seen = [p if isinstance(p, Glyph) else Phrase(p.words) for p in parts]
            seen = [each for each in seen if isinstance(each, Glyph) or each.words]
            reading = join(seen, strip, spelling, rtl=page.script == "arabic")
        said = [warning for part in theirs for warning in part.warnings]
        if has_latin and not latin:
            said.append(LATIN_HINT)
        alike = agreement(reading.text, (glyph.text for glyph in own))
        readings.append(replace(reading, warnings=tuple(dict.fromkeys(said)), _agreement=alike))
    return readings


def _plan(
    line: Line, strip: Strip, items: list[Run | Glyph], has_latin: bool, *, latin: bool
) -> tuple[list[Run | Glyph], bool]:
    """The runs of a line, and whether it has Latin words. Most lines of prose are few runs."""
    scripts = {item.script if isinstance(item, Run) else None for item in items}
    if "latin" in scripts and "arabic" not in scripts:  # a Latin engine knows its own signs
        return [Run("latin", strip)], True
    if scripts == {"arabic"}:
        return [Run("arabic" if latin else line.script, strip)], has_latin
    return items or [Run(line.script, strip)], has_latin

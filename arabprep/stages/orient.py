"""Orientation detection: the page network finds the writing's axis, and the reader its top."""

from dataclasses import replace

import numpy as np

from arabprep.arrays import Pixels
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.lines.line_classes import EXCERPTS, classify_strips, is_upside_down
from arabprep.pagemap.baselines import Baseline
from arabprep.pagemap.sheet import Sheet
from arabprep.pagemap.writing import Writing, find_writing

SIDEWAYS = np.radians(52)  # lines steeper than this are a turned page, not a skewed one
LINES, FIRST_LINES = 8, 2  # how many of the longest lines are read at most, and at first
PLAINLY_TURNED = 1.5  # log-odds
PLAINLY_UPRIGHT = -8  # log-odds from the first lines, past which the rest are not read


def find_upright_writing(image: Pixels, sheet: Sheet, *, may_turn: bool) -> Writing:
    """Find the writing of a grey or RGB image, upright. In doubt, a page is not upside down."""
    writing = find_writing(image, sheet)
    if writing.baselines and _is_upended(image, writing, may_turn):
        writing = find_writing(image, sheet, writing.angle + np.pi)
    main = set(writing.main)
    return replace(
        writing, baselines=[t if t in main else _stood_up(image, t) for t in writing.baselines]
    )


def _is_upended(image: Pixels, writing: Writing, may_turn: bool) -> bool:
    upended = abs(writing.angle) > np.pi - SIDEWAYS
    if not may_turn:  # the user has said which way is up
        return upended
    dark = [each for each in writing.main if not each.light]  # the reader knows no other
    lines = sorted(dark, key=lambda each: -abs(each.chord))[:LINES]
    if (
        not lines
        or classify_strips(_strips(image, lines[:FIRST_LINES])).turned.sum() < PLAINLY_UPRIGHT
    ):
        return False
    if abs(writing.angle) < SIDEWAYS:
        return is_upside_down(_strips(image, lines))
    if upended:
        return not is_upside_down(_strips(image, lines, turned=True))
    return bool(classify_strips(_strips(image, lines)).turned.sum() > 0)


def _stood_up(image: Pixels, note: Baseline) -> Baseline:
    """The marginal line, reversed if the reader finds it upside down."""
    if (
        note.is_short
        or classify_strips(_strips(image, [note]), EXCERPTS[-1:]).turned[0] < PLAINLY_TURNED
    ):
        return note
    return replace(note, points=note.points[::-1])


def _strips(image: Pixels, lines: list[Baseline], *, turned: bool = False) -> list[Strip]:
    return [
        cut_strip(image, each.points[:: -1 if turned else 1], each.band(0.8, 0.4), each.height)
        for each in lines
    ]

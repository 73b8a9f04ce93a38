"""Find a page's writing the right way up. The network knows its axis; the reader knows its top."""

from functools import partial

import numpy as np

from arabprep.arrays import Pixels
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.lines.verdicts import is_upside_down, judge_strips
from arabprep.pagemap.traces import Trace
from arabprep.pagemap.writing import Writing, find_writing

SIDEWAYS = np.radians(52)  # lines steeper than this are a turned page, not a skewed one
LINES, GLIMPSED = 8, 2
PLAINLY_UPRIGHT = -8  # log-odds from the glimpsed lines, past which the rest are not read


def find_upright_writing(image: Pixels, *, may_turn: bool, is_sheet: bool = False) -> Writing:
    """That of a grey or RGB image. In doubt, a page is not upside down."""
    writing = (find := partial(find_writing, image, is_sheet=is_sheet))()
    upended = bool(writing.traces) and abs(writing.angle) > np.pi - SIDEWAYS
    if not may_turn:  # the user has said which way is up
        return find(writing.angle + np.pi) if upended else writing
    dark = [each for each in writing.main if not each.light]  # the reader knows no other
    lines = sorted(dark, key=lambda each: -abs(each.course))[:LINES]
    if not lines or judge_strips(_strips(image, lines[:GLIMPSED])).turned.sum() < PLAINLY_UPRIGHT:
        return writing
    if abs(writing.angle) < SIDEWAYS:
        wrong = is_upside_down(_strips(image, lines))
    elif upended:
        wrong = not is_upside_down(_strips(image, lines, turned=True))
    else:
        wrong = judge_strips(_strips(image, lines)).turned.sum() > 0
    return find(writing.angle + np.pi) if wrong else writing


def _strips(image: Pixels, lines: list[Trace], *, turned: bool = False) -> list[Strip]:
    return [
        cut_strip(image, each.points[:: -1 if turned else 1], each.band(0.8, 0.4), each.height)
        for each in lines
    ]

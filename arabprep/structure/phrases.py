"""Rejoin the fragments of a line that was broken at a word space in line with some gutter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arabprep.arrays import Array
from arabprep.structure.boxes import Box, Fragment, into_rows

WORD_SPACE = 1.2  # times the height of the letters, at most
ALIGNED = 0.2  # pitches between the starts of the lines of a column
NEARBY = 3.5  # pitches above and below
RIVER = 10.0  # pitches between two whole lines, over which spaces may happen to fall in line
SAME_SIZE = 1.6  # the largest ratio of heights between lines of one size


def join_phrases(fragments: list[Fragment], walls: Sequence[Box], pitch: float) -> list[Fragment]:
    """Join the fragments that only a word space parts. `walls` are the vertical rules."""
    places = np.array([(p.box.start, p.box.end, p.level, p.rise) for p in fragments])
    joined: list[Fragment] = []
    for row in into_rows(fragments, pitch):
        joined.append(row.fragments[0])
        for fragment in row.fragments[1:]:
            last = joined[-1]
            if _is_space(last, fragment, walls) and not _at_gutter(last, fragment, places, pitch):
                joined[-1] = _join(last, fragment)
            else:
                joined.append(fragment)
    return joined


def _is_space(first: Fragment, second: Fragment, walls: Sequence[Box]) -> bool:
    if "comb" in (first.on_form, second.on_form):
        return False
    small, large = sorted((first.rise, second.rise))
    one, two = first.box, second.box
    if two.start - one.end > WORD_SPACE * large or not (first.wordy and second.wordy):
        return False
    if one.shared_height(two) < 0.6 * min(one.height, two.height) or large > 1.8 * small:
        return False
    return not any(one.x < wall.x < two.x and wall.top < one.y < wall.bottom for wall in walls)


def _at_gutter(first: Fragment, second: Fragment, places: Array, pitch: float) -> bool:
    """Whether lines of the same size start where `second` does, and some end as near to them."""
    starts, ends, levels, rises = places.T
    rows = np.abs(levels - second.level) / pitch
    near = (rows > 0.5) & (rows < 2 * NEARBY) & (rises * SAME_SIZE > second.rise)
    starting = near & (rows < NEARBY) & (np.abs(starts - second.box.start) < ALIGNED * pitch)
    ending = near & (np.abs(ends - first.box.end) < 2 * ALIGNED * pitch) & (ends < second.box.start)
    across = (starts < first.box.end - pitch) & (ends > second.box.start + pitch)
    closed = (
        rows[across & (way * (levels - second.level) > 0)].min(initial=np.inf) for way in (1, -1)
    )
    return bool(starting.sum() > 1 and ending.any() and sum(closed) > RIVER)


def _join(first: Fragment, second: Fragment) -> Fragment:
    main = max(first, second, key=lambda fragment: fragment.box.width)
    box, lines = Box.around([first.box, second.box]), first.lines + second.lines
    ends = replace(main, parts=np.vstack([first.parts, second.parts]), ending=second.ending)
    ends = replace(ends, on_form=first.on_form or second.on_form)
    return replace(ends, lines=lines, box=box, subwords=first.subwords + second.subwords)

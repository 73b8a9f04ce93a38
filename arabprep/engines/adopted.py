"""Adopt the lines of another tool's segmentation as lines of our page.

Other tools' polygons often cut off dots, and their baselines lie at other heights. So where we
found the same line, ours is what the engine gets.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from arabprep.arrays import Points
from arabprep.engines.drawn import line_within
from arabprep.geometry.strip import cut_strip
from arabprep.lines.line_classes import TURN_MARGIN, classify_strips
from arabprep.page import Line, Page, cleaned_image

CORE, WITHIN = 0.15, 0.8  # heights above the baseline; the share of that row in the given polygon
LONGER, SHORTER = 0.4, 1.2  # heights by which each end of our line may be longer, or shorter
ABOVE, BELOW = 0.8, 0.4  # heights around a baseline that has no polygon
HEIGHT_IN_PAGE = 1 / 50  # the writing's share of the page's long side, if we found no line


def adopted_lines(page: Page, shapes: Sequence[tuple[Points, Points]]) -> list[Line | None]:
    """A line for each polygon and baseline, either of which may be empty; None if it has no ink."""
    heights = [line.height for line in page.lines] or [HEIGHT_IN_PAGE * max(page.warp.size)]
    cores = [shapely.linestrings(_beside(ln.baseline, -CORE * ln.height)) for ln in page.lines]
    lines: list[Line | None] = []
    for polygon, baseline in shapes:
        if not len(polygon) and len(baseline):
            polygon = _around(baseline, float(np.median(heights)))
        if not len(polygon):
            lines.append(None)
        elif same := _same_line(polygon, page.lines, cores):
            lines.append(replace(same, role=None, layout_features=None))
        else:
            lines.append(_drawn(page, polygon, baseline))
    return lines


def _same_line(polygon: Points, ours: Sequence[Line], cores: Sequence[object]) -> Line | None:
    if not ours:
        return None
    inside = shapely.length(shapely.intersection(cores, shapely.polygons(polygon).buffer(1)))
    if len(held := np.flatnonzero(inside > WITHIN * shapely.length(cores))) != 1:
        return None
    line = ours[held[0]]
    chord = line.baseline[-1] - line.baseline[0]
    theirs, own = (np.sort(each @ chord)[[0, -1]] for each in (polygon, line.baseline))
    beyond = (own - theirs) * (-1, 1) / max(line.height * np.hypot(*chord), 1e-9)
    return line if beyond.max() < LONGER and beyond.min() > -SHORTER else None


def _drawn(page: Page, polygon: Points, baseline: Points) -> Line | None:
    """Make a line from a given outline. Tools differ on direction, so the reader orients it."""
    if not (line := line_within(image := cleaned_image(page), polygon, baseline)):
        return None
    line_classes = classify_strips([cut_strip(image, line.baseline, polygon, line.height)])
    if line_classes.turned[0] > TURN_MARGIN:
        line = replace(line, baseline=line.baseline[::-1])
    return replace(line, script=line_classes.script(page.script))


def _around(baseline: Points, height: float) -> Points:
    baseline = baseline[::-1] if baseline[-1, 0] < baseline[0, 0] else baseline
    return np.vstack([_beside(baseline, -ABOVE * height), _beside(baseline, BELOW * height)[::-1]])


def _beside(baseline: Points, drop: float) -> Points:
    run, fall = baseline[-1] - baseline[0]
    return baseline + drop * np.array([-fall, run]) / max(np.hypot(run, fall), 1e-9)

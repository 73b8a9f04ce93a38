"""Join the fragments of a row that is read across, such as the two halves of a verse."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.page import Line, mean_confidence
from arabprep.structure.boxes import Fragment, lines_of

RIVER = 2.0  # heights: a gap that is only a wide space
ALIKE = 0.6  # the least ratio of lengths, and of heights
FIELDS_ALIKE = 0.5  # of heights on a form, where digits are low and boxes tall
RAISED, RAISED_SIZE = 0.8, 0.85  # heights of its line, which a note's number stays under
SAME_ROW = 0.5  # of the writing's height


def join_row(parts: Sequence[Line], *, wholly: bool = False) -> list[Line]:
    """A row's lines in reading order, joined where they are alike, or all of them if `wholly`."""
    lines = [parts[0]]
    for line in parts[1:]:
        left, right = sorted((lines[-1], line), key=lambda each: each.baseline[0, 0])
        if wholly or _are_one_row(left, right):
            first, text = lines[-1], " ".join(filter(None, (lines[-1].text, line.text)))
            lines[-1] = replace(
                _join(left, right),
                words=first.words + line.words,
                text=None if first.text is None else text,
                confidence=mean_confidence([first, line]),
            )
        else:
            lines.append(line)
    return lines


def join_fields(row: Sequence[Fragment]) -> list[Line]:
    """The lines of a form's row: its options are one, and so is each comb with its label.

    Two combs stay apart, or their numbers would run together.
    """
    groups = [[row[0]]]
    for last, fragment in pairwise(row):
        low, high = sorted(each.lines[0].height for each in (last, fragment))
        if last.on_form == "comb" or low < FIELDS_ALIKE * high:
            groups.append([])
        groups[-1].append(fragment)
    return [
        replace(join_row(lines_of(group), wholly=True)[0], boxed=group[-1].on_form == "comb")
        for group in groups
    ]


def join_across_leaders(lines: list[Line], leaders: Mask) -> list[Line]:
    """The lines, with a label and its entry or its page number joined where dots lead to it."""
    if not leaders.any():
        return lines
    joined: list[Line] = []
    for line in sorted(lines, key=lambda line: line.baseline[0, 0]):
        led = (n for n in reversed(range(len(joined))) if _is_led(joined[n], line, leaders))
        if (index := next(led, None)) is None:
            joined.append(line)
        else:
            joined[index] = _join(joined[index], line)
    return joined


def join_raised_numbers(lines: list[Line]) -> list[Line]:
    """The lines, each with the number of a note that stands raised just past one of its ends."""
    ends = np.array([line.baseline[[0, -1]] for line in lines]).reshape(-1, 2, 2)
    heights, joined = np.array([line.height for line in lines]), dict(enumerate(lines))
    lengths = ends[:, 1, 0] - ends[:, 0, 0]
    for n in np.flatnonzero((lengths > 0) & (lengths < 2 * heights)).tolist():
        hosts = (
            (lengths > 4 * heights) & (heights > lengths[n]) & (RAISED_SIZE * heights > heights[n])
        )
        for side, way in (0, 1), (1, -1):
            gap, drop = (ends[:, side] - ends[n, 1 - side]).T / heights
            fits = hosts & (np.abs(way * gap - 0.3) < 0.6) & (drop > 0.2) & (drop < RAISED)
            if n in joined and fits.any() and (host := int(fits.argmax())) in joined:
                joined[host] = _join(*(joined.pop(n), joined[host])[::way])
    return list(joined.values())


def _is_led(left: Line, right: Line, leaders: Mask) -> bool:
    (start, one), (stop, other) = left.baseline[-1], right.baseline[0]
    height = max(left.height, right.height)
    unlike = height > 3 * min(left.height, right.height)
    if stop <= start or abs(one - other) > 0.7 * height or unlike:
        return False
    top, bottom = max(min(one, other) - 0.3 * height, 0), max(one, other) + 0.5 * height
    dots = np.flatnonzero(leaders[int(top) : int(bottom), int(start) : int(stop)].any(axis=0))
    return len(dots) > 0 and np.diff(np.r_[0, dots, stop - start]).max() < 1.5 * height


def _are_one_row(left: Line, right: Line) -> bool:
    (short, long), rises = np.sort([ln.baseline[-1] - ln.baseline[0] for ln in (left, right)], 0).T
    low, high = sorted((left.height, right.height))
    gap, step = right.baseline[0] - left.baseline[-1]
    level = np.abs(rises).max() < 0.2 * short + 0.2 * low and abs(step) < SAME_ROW * high
    near = gap < RIVER * high or (gap < short and short > ALIKE * long)
    alike = low > ALIKE * high and (left.script, left.other_script) == (
        right.script,
        right.other_script,
    )
    return bool(level and near and alike and gap > -min(high, short / 2))


def _join(left: Line, right: Line) -> Line:
    """One line of two. A hairline bridges the polygons, so that a rule between them is left out."""
    corners = np.vstack([left.polygon, right.polygon, left.baseline, right.baseline])
    low = np.floor(corners.min(axis=0)) - 2
    area = np.zeros((corners.max(axis=0) - low + 3).astype(int)[::-1], np.uint8)
    for line in (left, right):
        cv2.fillPoly(area, [np.rint(line.polygon - low).astype(np.int32)], 1)
    baseline = np.vstack(
        [left.baseline[left.baseline[:, 0] < right.baseline[0, 0]], right.baseline]
    )
    cv2.polylines(area, [np.rint(baseline - low).astype(np.int32)], False, 1, 2)
    contours, _ = cv2.findContours(area, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    polygon = cv2.approxPolyDP(max(contours, key=len), 0.7, True).reshape(-1, 2) + low
    main = max(left, right, key=lambda line: len(line.baseline))
    return replace(main, baseline=baseline, polygon=polygon, height=max(left.height, right.height))

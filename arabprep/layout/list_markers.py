"""Recognise the bullet or number at the start of a list item by its shape."""

import numpy as np

from arabprep.arrays import Array

REACH = 1.6  # pitches from the start of the line within which a marker ends
MIN_GAP = 0.1  # pitches of paper after a marker
MIN_BULLET = 0.11  # pitches
MAX_PARTS = 5  # two digits, their brackets and a dash


def marker_width(parts: Array, pitch: float, stroke: float) -> float:
    """How far the marker reaches from the start of the line, or 0 if there is none.

    `parts` are the line's (N, 5) components: start, top, width, height and area, with x running
    with the writing and y from the baseline. A marker is a bullet, or ends in a dash, a full stop,
    a bracket or a slash. Unlike the dots of letters, these have nothing above or below them.
    """
    parts = parts[parts[:, 4] > 0.4 * stroke**2]
    first = parts[np.argsort(parts[:, 0])[: MAX_PARTS + 1]].tolist()
    reached = -np.inf
    for index, (start, top, width, height, area) in enumerate(first[:MAX_PARTS]):
        alone, reached = start >= reached - 1, max(reached, start + width)
        if reached - first[0][0] > REACH * pitch:
            break
        following = first[index + 1][0] if index + 1 < len(first) else np.inf
        if not alone or following - reached < MIN_GAP * pitch:
            continue
        shape = top / pitch, width / pitch, height / pitch, area / (width * height)
        if _is_dash(*shape) or (_ends_number(*shape) if index else _is_bullet(*shape)):
            return reached - first[0][0]
    return 0.0


def _is_bullet(top: float, width: float, height: float, fill: float) -> bool:
    return fill > 0.65 and min(width, height) > max(MIN_BULLET, 0.7 * max(width, height))


def _is_dash(top: float, width: float, height: float, fill: float) -> bool:
    return fill > 0.65 and width > 1.7 * height and height < 0.15


def _ends_number(top: float, width: float, height: float, fill: float) -> bool:
    stop = fill > 0.6 and max(width, height) < 0.2 and top + height > -0.1
    bracket = fill < 0.5 and height > 2.2 * width and height > 0.4 and top + height > 0.03
    return stop or bracket

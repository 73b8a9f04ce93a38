"""Measure each line's ink: its bounds, the size and weight of its type, and any list marker."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.layout.blocks import Box, Piece
from arabprep.layout.ink import Ink
from arabprep.layout.list_markers import marker_width
from arabprep.page import Line

MAX_TILT = 20.0  # degrees: steeper lines have no say in the direction of the page's text
FOOTING = 0.12  # pitches above the baseline within which a letter, unlike a dot, ends
MAX_DIGITS = 5  # with brackets
TALL_SHARE = 0.2  # of the letters in a line, the tallest that show the size of its type


def measure_lines(lines: Sequence[Line], ink: Ink, direction: int) -> list[Piece]:
    """One piece for each line."""
    if not lines:
        return []
    chords = np.array([line.baseline[-1] - line.baseline[0] for line in lines])
    angles = np.degrees(np.arctan2(chords[:, 1], chords[:, 0]))
    tilt = _common_angle(angles, np.hypot(*chords.T))
    return [
        _measure(line, ink, direction, angle - tilt, np.tan(np.radians(tilt)))
        for line, angle in zip(lines, angles.tolist(), strict=True)
    ]


def _common_angle(angles: Array, lengths: Array) -> float:
    level = np.flatnonzero(np.abs(angles) < MAX_TILT)
    if not level.size:
        return 0.0
    level = level[np.argsort(angles[level])]
    total = np.cumsum(lengths[level])
    return float(angles[level[np.searchsorted(total, total[-1] / 2)]])


def _measure(line: Line, ink: Ink, direction: int, angle: float, slope: float) -> Piece:
    own, left, top = _own_ink(line, ink.mask)
    x, y = line.baseline.mean(axis=0)
    level = float(y - slope * (x - ink.mask.shape[1] / 2))
    if not own.any():
        box = Box.of(line.polygon, direction)
        return Piece(line=line, box=box, level=level, angle=angle, rise=1, stroke=ink.stroke)
    parts = cv2.connectedComponentsWithStats(own, connectivity=8, ltype=cv2.CV_32S)[2][1:]
    parts = parts.astype(float)
    parts[:, :2] += left, top
    corners = np.vstack([parts[:, :2], parts[:, :2] + parts[:, 2:4]]) - 0.5
    parts[:, 1] -= np.interp(parts[:, 0] + parts[:, 2] / 2, *line.baseline.T)
    if direction < 0:
        parts[:, 0] = -parts[:, 0] - parts[:, 2]
    rise, stroke = _rise(parts, ink.pitch), _stroke(own)
    return Piece(
        line=line,
        box=Box.of(corners, direction),
        level=level,
        angle=angle,
        rise=rise,
        stroke=stroke,
        marker=marker_width(parts, ink.pitch, stroke),
        wordy=_is_wordy(parts, stroke),
    )


def _own_ink(line: Line, mask: Mask) -> tuple[Mask, int, int]:
    """The ink inside the line's polygon, and the page position of its top left."""
    outline = np.rint(line.polygon).astype(np.int32)
    left, top = np.maximum(outline.min(axis=0), 0).tolist()
    right, bottom = np.maximum(outline.max(axis=0) + 1, 0).tolist()
    window = mask[top:bottom, left:right]
    inside = np.zeros_like(window)
    if window.size:
        cv2.fillPoly(inside, [outline], 1, offset=(-left, -top))
    return inside & window, left, top


def _rise(parts: Array, pitch: float) -> float:
    standing = parts[parts[:, 1] + parts[:, 3] > -FOOTING * pitch]
    tops = np.sort(standing[:, 1] if len(standing) else parts[:, 1])
    return max(1.0, -float(tops[int(TALL_SHARE * len(tops))]))


def _is_wordy(parts: Array, stroke: float) -> bool:
    """Digits are few, stand alone, have no dots, and are hardly wider than they are tall."""
    tallest = parts[:, 3].max()
    bodies = parts[parts[:, 3] > 0.4 * tallest]
    if len(bodies) > MAX_DIGITS or bodies[:, 2].max() > 1.25 * tallest:
        return True
    marks = parts[(parts[:, 3] <= 0.4 * tallest) & (parts[:, 4] > stroke**2)]
    offsets = (marks[:, 0] + marks[:, 2] / 2)[:, None] - bodies[:, 0]
    return bool(((offsets > 0) & (offsets < bodies[:, 2])).any(axis=1).sum() > 1)


def _stroke(own: Mask) -> float:
    """Twice the area over the outline's length, which on a pixel grid is 4 / pi too long."""
    area = cv2.countNonZero(own)
    inner = np.count_nonzero(own[1:] & own[:-1]) + np.count_nonzero(own[:, 1:] & own[:, :-1])
    return 2 * area / (4 * area - 2 * inner) * 4 / np.pi

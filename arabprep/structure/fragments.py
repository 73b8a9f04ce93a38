"""Measure each line's ink: its bounds, and the size and weight of its type."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import Ink
from arabprep.ink.skeleton import stroke_width
from arabprep.page import Line
from arabprep.raster import look_up, weighted_quantile
from arabprep.structure.boxes import Box, Fragment

STEP = 2  # pixels to a cell of the map of the lines
MAX_TILT = 20.0  # degrees: steeper lines have no say in the direction of the page's text
FOOTING = 0.12  # pitches above the baseline within which a letter, unlike a dot, ends
HAIR = 0.6  # strokes: what is thinner may be a piece of a column rule, and bounds no line
LETTER = 0.27  # heights of the line: a smaller component is no letter
MAX_DIGITS = 5  # components in a number, with its brackets
TALL_SHARE = 0.13  # of the letters in a line, the tallest that show the size of its type


def measure_lines(lines: Sequence[Line], ink: Ink, direction: int) -> list[Fragment]:
    """Measure the ink of each line, and return a fragment for each."""
    if not lines:
        return []
    chords = np.array([line.baseline[-1] - line.baseline[0] for line in lines])
    angles = np.degrees(np.arctan2(chords[:, 1], chords[:, 0]))
    level = np.abs(angles) < MAX_TILT
    tilt = weighted_quantile(angles * level, np.hypot(*chords.T) * level, 0.5)
    slope = float(np.tan(np.radians(tilt)))
    return [
        _measure(line, parts, ink, direction, angle - tilt, slope)
        for line, parts, angle in zip(lines, _components(lines, ink), angles.tolist(), strict=True)
    ]


def _components(lines: Sequence[Line], ink: Ink) -> list[Array]:
    """For each line, the (N, 5) statistics of the components whose centres lie in its polygon."""
    owners = np.zeros(ink.mask[::STEP, ::STEP].shape, np.int32)
    for number, line in enumerate(lines, 1):
        cv2.fillPoly(owners, [np.rint(line.polygon / STEP).astype(np.int32)], number)
    owner = look_up(owners, ink.centres[1:] / STEP)
    order = np.argsort(owner)
    firsts = np.searchsorted(owner[order], np.arange(1, len(lines) + 1))
    return np.split(ink.stats[1:][order].astype(float), firsts)[1:]


def _measure(
    line: Line, parts: Array, ink: Ink, direction: int, angle: float, slope: float
) -> Fragment:
    x, y = line.baseline.mean(axis=0).tolist()
    level = y - slope * (x - ink.mask.shape[1] / 2)
    low, high = line.polygon.min(axis=0), line.polygon.max(axis=0)
    if not len(parts):  # all of its letters have run into those of other lines
        box, rise = Box.of(line.polygon, direction), 0.7 * line.height
        return Fragment(
            lines=(line,), box=box, level=level, angle=angle, rise=rise, stroke=ink.stroke
        )
    breadths = parts[:, 4] / parts[:, 3]
    solid = parts[breadths >= min(HAIR * ink.stroke, breadths.max())]
    corners = np.vstack([solid[:, :2], solid[:, :2] + solid[:, 2:4]]) - 0.5
    corners = corners.clip(low, high)
    parts[:, 1] -= np.interp(parts[:, 0] + parts[:, 2] / 2, *line.baseline.T)
    if direction < 0:
        parts[:, 0] = -parts[:, 0] - parts[:, 2]
    (left, top), (right, bottom) = np.array([low, high + 1]).clip(0).astype(int).tolist()
    stroke = stroke_width(ink.mask[top:bottom, left:right]) or ink.stroke
    # Letters stand on the baseline, and punctuation is low.
    seated = (parts[:, 1] < 0) & (parts[:, 1] + parts[:, 3] > -FOOTING * ink.pitch)
    letters = parts[seated & (parts[:, 2:4].max(axis=1) > LETTER * line.height)]
    return Fragment(
        lines=(line,),
        box=Box.of(corners, direction),
        level=level,
        angle=angle,
        rise=_rise(parts, ink.pitch),
        stroke=stroke,
        parts=parts,
        wordy=_is_wordy(parts, stroke),
        subwords=len(letters),
        ending=_ending(letters, line, ink, direction),
    )


def _ending(letters: Array, line: Line, ink: Ink, direction: int) -> Array | None:
    if not len(letters):
        return None
    end = direction * (letters[:, 0] + letters[:, 2]).max()
    centre = (
        end - direction * 0.16 * ink.pitch,
        np.interp(end, *line.baseline.T) - 0.05 * ink.pitch,
    )
    size = (round(0.4 * ink.pitch), round(0.7 * ink.pitch))
    patch = cv2.getRectSubPix(ink.mask, size, centre, patchType=cv2.CV_32F)
    shape = cv2.GaussianBlur(patch, (0, 0), 0.04 * ink.pitch).ravel()
    return (shape - shape.mean()) / (np.linalg.norm(shape - shape.mean()) + 1e-6)


def _rise(parts: Array, pitch: float) -> float:
    """The height from the foot of the letters, which a baseline may miss, to the tall ones' top."""
    bodies = parts[parts[:, 3] > 0.3 * parts[:, 3].max()]
    feet = np.sort(bodies[:, 1] + bodies[:, 3])
    foot = float(feet[len(feet) // 4])
    foot = foot if foot > 2 * FOOTING * pitch else 0.0
    standing = parts[parts[:, 1] + parts[:, 3] > foot - FOOTING * pitch]
    tops = np.sort(standing[:, 1] if len(standing) else parts[:, 1])
    return max(1.0, foot - float(tops[int(TALL_SHARE * len(tops))]))


def _is_wordy(parts: Array, stroke: float) -> bool:
    """Whether these are words. Digits are few, unjoined, undotted, and hardly wider than tall."""
    if len(parts) > 3 * MAX_DIGITS:
        return True
    tallest = parts[:, 3].max()
    bodies = parts[parts[:, 3] > 0.4 * tallest]
    if len(bodies) > MAX_DIGITS or bodies[:, 2].max() > 1.25 * tallest:
        return True
    marks = parts[(parts[:, 3] <= 0.4 * tallest) & (parts[:, 4] > stroke**2)]
    offsets = (marks[:, 0] + marks[:, 2] / 2)[:, None] - bodies[:, 0]
    return bool(((offsets > 0) & (offsets < bodies[:, 2])).any(axis=1).sum() > 1)

"""Segment lines at any angle: those of each direction are rotated level, and outlined there."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.geometry.flow import rotation
from arabprep.ink.components import Ink
from arabprep.ink.voronoi import area_cells
from arabprep.lines.polygons import outline_lines
from arabprep.options import BaselineMethod
from arabprep.page import Line
from arabprep.pagemap.baselines import Baseline, moved
from arabprep.raster import look_up_xy

LEVEL = np.radians(24)  # the most that the lines of one direction differ from it
STEP = 4  # pixels to a cell of the diagram that parts the directions' ink


def find_lines(ink: Ink, baselines: list[Baseline], method: BaselineMethod) -> list[Line]:
    """Return a line for each baseline that has any ink, in no order."""
    groups: dict[float, list[Baseline]] = {0.0: []}
    for baseline in sorted(baselines, key=lambda each: -abs(each.chord)):
        near = (a for a in groups if abs(np.angle(baseline.chord / np.exp(1j * a))) < LEVEL)
        groups.setdefault(next(near, float(np.angle(baseline.chord))), []).append(baseline)
    if len(groups) == 1:
        return outline_lines(ink, baselines, method)
    labels = np.zeros(ink.mask[::STEP, ::STEP].shape, np.int32)
    for number, group in enumerate(groups.values(), 1):
        for baseline in group:
            cv2.fillPoly(labels, [np.rint(baseline.band(0.5, 0.1) / STEP).astype(np.int32)], number)
    x, y, _ = ink.pixels
    owners, lines = look_up_xy(area_cells(labels)[0], x / STEP, y / STEP), []
    for number, (angle, group) in enumerate(groups.items(), 1):
        own = np.zeros(ink.mask.shape, np.uint8)
        own.ravel()[ink.places] = owners == number
        lines += _lines_along(replace(ink, mask=own), group, angle, method) if group else []
    return lines


def _lines_along(
    ink: Ink, baselines: list[Baseline], angle: float, method: BaselineMethod
) -> list[Line]:
    turn = rotation(angle)
    around = np.vstack([each.band(2, 2, 2) for each in baselines]) @ turn.T
    low = np.floor(around.min(axis=0))
    size = (around.max(axis=0) - low + 1).astype(int)
    flags = cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
    level = cv2.warpAffine(ink.mask, np.c_[turn.T, low @ turn], size, flags=flags)
    laid = moved(baselines, lambda points: points @ turn.T - low)
    return [
        replace(line, baseline=(line.baseline + low) @ turn, polygon=(line.polygon + low) @ turn)
        for line in outline_lines(replace(ink, mask=level), laid, method)
    ]

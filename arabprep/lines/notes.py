"""Lines at any angle: each zone is laid level, and given to the one line finder.

The detector misses such notes, even once they are level, so their rows come from the ink.
"""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.detect.script import judge_strips
from arabprep.detect.text_map import SURE
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.lines.polygons import find_lines, shifted
from arabprep.lines.unseen import map_rows
from arabprep.lines.zones import NOTE_PITCH, find_zones
from arabprep.options import BaselineMethod
from arabprep.page import Line
from arabprep.raster import box

PLAINLY_LEVEL = 3.0  # pitches of level band, which no slanting note has
ONE_WAY = 1.5  # log-odds: writing reads one way up
LEGIBLE_SHARE = 0.25  # of the lines of a note
CONTINUOUS = 0.68  # the least share of a line's length that has ink
SHORTEST, LEAST_WRITING = 1.0, 4.5  # pitches, of a line and of a note


def split_notes(ink: Ink, chance: Pixels, method: BaselineMethod) -> tuple[list[Line], Ink]:
    """The lines at an angle, and the ink without them."""
    sure = (chance > SURE).view(np.uint8)
    level = cv2.morphologyEx(sure, cv2.MORPH_OPEN, box(PLAINLY_LEVEL * ink.pitch, 1))
    near_level = cv2.dilate(level, box(1.6 * ink.pitch, 0.7 * ink.pitch))
    notes, taken = _notes(ink.only(ink.share_in(near_level) < 0.5), method)
    return notes, ink.without(taken)


def _notes(ink: Ink, method: BaselineMethod) -> tuple[list[Line], Mask]:
    lines: list[Line] = []
    taken = np.zeros(len(ink.stats), bool)
    for zone in find_zones(ink):
        if not (members := zone.members & ~taken).any():
            continue
        patch, corner = ink.only(members).cropped()
        if found := _zone_lines(replace(patch, pitch=NOTE_PITCH * ink.pitch), zone.angle, method):
            lines += [shifted(line, corner) for line in found]
            taken |= members
    return lines, ink.only(taken).mask


def _zone_lines(ink: Ink, angle: float, method: BaselineMethod) -> list[Line]:
    """The lines of a zone, the right way up; none if it does not look like writing that way."""
    image = (1 - ink.mask) * 255
    lines = _lines_along(ink, angle, method)
    strips = [cut_strip(image, line.baseline, line.polygon, line.height) for line in lines]
    inked = np.concatenate([[], *((strip.image < 128).any(axis=0) for strip in strips)])
    if len(inked) < LEAST_WRITING * ink.pitch or inked.mean() < CONTINUOUS:
        return []  # such as a column of figures
    verdicts = judge_strips(strips)
    if (verdicts.legible & (np.abs(verdicts.turned) > ONE_WAY)).mean() < LEGIBLE_SHARE:
        return []
    return _lines_along(ink, angle + np.pi, method) if verdicts.turned.sum() > 0 else lines


def _lines_along(ink: Ink, angle: float, method: BaselineMethod) -> list[Line]:
    mesh = follow_lines(ink.mask, ink.pitch, angle)
    level = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
    return [
        replace(line, baseline=mesh.to_source(line.baseline), polygon=mesh.to_source(line.polygon))
        for line in find_lines(level, map_rows(level, SHORTEST), method=method)[0]
        if np.ptp(line.baseline[:, 0]) > SHORTEST * ink.pitch
    ]

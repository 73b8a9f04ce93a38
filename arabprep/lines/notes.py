"""Lines at any angle: each zone is laid level, and given to the one line finder."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.detect.script import judge_strips, legibility, turn_evidence
from arabprep.detect.text_map import MAP_PITCH, map_text
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.lines.polygons import find_lines, shifted
from arabprep.lines.zones import NOTE_PITCH, find_zones
from arabprep.options import BaselineMethod
from arabprep.page import Line

LEGIBLE = 5.5  # `legibility`, on a zone's better lines
CONTINUOUS = 0.68  # the least share of a line's length that has ink
SHORTEST, LEAST_WRITING = 1.0, 4.5  # pitches, of a line and of a note


def find_notes(ink: Ink, method: BaselineMethod) -> tuple[list[Line], Mask]:
    """The lines that are not level, and the ink that they take."""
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
    if np.percentile(legibility(verdicts.scores), 75) < LEGIBLE or verdicts.unwritten.min() > 0.5:
        return []
    return _lines_along(ink, angle + np.pi, method) if turn_evidence(strips) > 0 else lines


def _lines_along(ink: Ink, angle: float, method: BaselineMethod) -> list[Line]:
    mesh = follow_lines(ink.mask, ink.pitch, angle)
    level = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
    seen = map_text((1 - level.mask) * 255, MAP_PITCH / ink.pitch)
    level = replace(level, pitch=float(np.clip(seen.pitch, 0.7 * ink.pitch, 1.6 * ink.pitch)))
    return [
        replace(line, baseline=mesh.to_source(line.baseline), polygon=mesh.to_source(line.polygon))
        for line in find_lines(level, seen.at(1, level.mask.shape), method=method)[0]
        if np.ptp(line.baseline[:, 0]) > SHORTEST * ink.pitch
    ]

"""Lines at any angle: each zone is laid level, and given to the one line finder."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.detect.script import legibility, score_strips, turn_evidence
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.strip import cut_strip
from arabprep.geometry.texture import measure_texture
from arabprep.ink.components import Ink
from arabprep.lines.polygons import NO_WALLS, find_lines, shifted
from arabprep.lines.zones import NOTE_PITCH, find_zones
from arabprep.options import BaselineMethod
from arabprep.page import Line

LEGIBLE = 3.5  # `legibility`, on a zone's better lines
CONTINUOUS = 0.68  # the least share of a line's length that has ink
SHORTEST = 1.0  # pitches


def find_notes(ink: Ink, method: BaselineMethod) -> tuple[list[Line], Mask]:
    """The lines that are not level, and the ink that they take."""
    lines: list[Line] = []
    taken = np.zeros(len(ink.stats), bool)
    for zone in find_zones(ink):
        if not (members := zone.members & ~taken).any():
            continue
        patch, corner = ink.only(members).cropped()
        texture = measure_texture((1 - patch.mask) * 255)
        pitch = texture.pitch if texture else NOTE_PITCH * ink.pitch
        own = replace(patch, pitch=float(np.clip(pitch, 0.5 * ink.pitch, 1.2 * ink.pitch)))
        if found := _zone_lines(own, zone.angle, method):
            lines += [shifted(line, corner) for line in found]
            taken |= members
    return lines, ink.only(taken).mask if lines else np.zeros_like(ink.mask)


def _zone_lines(ink: Ink, angle: float, method: BaselineMethod) -> list[Line]:
    """The lines of a zone, the right way up; none if it does not look like writing that way."""
    image = (1 - ink.mask) * 255
    lines = _lines_along(ink, angle, method)
    strips = [cut_strip(image, line.baseline, line.polygon, line.height) for line in lines]
    inked = np.concatenate([[], *((strip.image < 128).any(axis=0) for strip in strips)])
    if not strips or inked.mean() < CONTINUOUS:
        return []  # such as a column of figures
    if np.percentile(legibility(score_strips(strips)), 75) < LEGIBLE:
        return []
    return _lines_along(ink, angle + np.pi, method) if turn_evidence(strips) > 0 else lines


def _lines_along(ink: Ink, angle: float, method: BaselineMethod) -> list[Line]:
    mesh = follow_lines(ink.mask, ink.pitch, angle)
    level = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
    return [
        replace(line, baseline=mesh.to_source(line.baseline), polygon=mesh.to_source(line.polygon))
        for line in find_lines(level, NO_WALLS, method)
        if np.ptp(line.baseline[:, 0]) > SHORTEST * ink.pitch
    ]

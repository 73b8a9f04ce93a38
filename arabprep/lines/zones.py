"""Patches of writing that run at an angle to the main text, as marginal notes do."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.geometry.flow import PROBE_PITCH, line_energy
from arabprep.geometry.stripes import share_off_course
from arabprep.ink.components import Ink
from arabprep.raster import blur, box, components, look_up, rescale, scale_points

DIRECTIONS = 16
NOTE_PITCH = 0.72  # of the main text's
MAIN_BONUS = 1.5  # in doubt, writing belongs to the main text
SPREAD = 2  # directions either side of its own that a zone takes in
WORTH_A_LOOK = 2.0  # square pitches of clearly slanting stripes
MOST_ZONES = 40
MOSTLY = 0.7
SMALLEST = 2.2  # square pitches


@dataclass(frozen=True, eq=False)
class Zone:
    """Which of the ink's components belong to it, and their direction in radians, either way."""

    members: Array
    angle: float


def find_zones(ink: Ink, main: float = 0.0, *, least_turn: int = 2) -> list[Zone]:
    """Zones at least `least_turn` of the `DIRECTIONS` away from `main`, the largest first."""
    if cv2.countNonZero(ink.mask) < SMALLEST * ink.pitch * ink.stroke:
        return []
    if share_off_course(ink.mask, NOTE_PITCH * ink.pitch, main) < WORTH_A_LOOK:
        return []
    angles = main + np.arange(DIRECTIONS) * np.pi / DIRECTIONS
    pitch = NOTE_PITCH * ink.pitch
    scale = PROBE_PITCH / pitch
    energy = line_energy(ink.mask, pitch, angles)
    steps = np.minimum(np.arange(DIRECTIONS), DIRECTIONS - np.arange(DIRECTIONS))
    level = [0, 1, -1]  # the main text has a pitch of its own
    for plane, larger in zip(level, line_energy(ink.mask, ink.pitch, angles[level]), strict=True):
        energy[plane] = np.maximum(energy[plane], cv2.resize(larger, energy.shape[:0:-1]))
    energy[steps < least_turn] *= MAIN_BONUS
    direction = energy.argmax(axis=0).astype(np.int8)
    written = blur(rescale(ink.mask * 255, scale), 0.4 * PROBE_PITCH) > 15
    free = written & (steps[direction] >= least_turn)
    places = scale_points(ink.centres, scale)
    if not (patches := list(_patches(direction, free))):
        return []
    # The corner of a note has no clear direction, and goes with the blot that it is part of.
    count, blots = cv2.connectedComponents(cv2.dilate(written.view(np.uint8), box(3)))
    zones, sizes = [], np.bincount(blots[written], minlength=count)
    for area, index in patches:
        whole = np.bincount(blots[area > 0], minlength=count) > MOSTLY * sizes
        whole[0] = False
        members = (look_up(area, places) > 0) | whole[look_up(blots, places)]
        members[0] = False
        zones.append(Zone(members, float(angles[index])))
    return [zone for zone in zones if zone.members.any()]


def _patches(direction: Array, free: Array) -> Iterator[tuple[Mask, int]]:
    """Patches of one direction, the largest first, each grown over the directions next to it."""
    seeds = []
    for index in np.unique(direction[free]).tolist():
        labels, stats = components((free & (direction == index)).view(np.uint8))
        for label in np.flatnonzero(stats[1:, 4] > 0.35 * SMALLEST * PROBE_PITCH**2).tolist():
            left, top, width, _, area = stats[label + 1]
            x = left + np.argmax(labels[top, left : left + width] == label + 1)
            seeds.append((-area, int(x), int(top), index))
    for _, x, y, index in sorted(seeds)[:MOST_ZONES]:
        if free[y, x]:
            turn = (direction - index + DIRECTIONS // 2) % DIRECTIONS - DIRECTIONS // 2
            alike = cv2.floodFill(
                (free & (np.abs(turn) <= SPREAD)).view(np.uint8), None, (x, y), 2, flags=8
            )[1]
            patch = cv2.morphologyEx(alike >> 1, cv2.MORPH_CLOSE, box(7))
            patch &= free | (cv2.erode(patch, box(3)) > 0)
            free = free & (patch == 0)
            if cv2.countNonZero(patch) >= SMALLEST * PROBE_PITCH**2:
                yield patch, index

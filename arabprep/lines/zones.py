"""Patches of writing that run at an angle to the main text, as marginal notes do."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask
from arabprep.geometry.flow import PROBE_PITCH, line_energy
from arabprep.geometry.stripes import share_off_course
from arabprep.ink.components import Ink
from arabprep.raster import blur, box, look_up, rescale, scale_points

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
    patches = []
    for _ in range(MOST_ZONES):
        if (patch := _largest_patch(direction, free)) is None:
            break
        if cv2.countNonZero(patch[0]) >= SMALLEST * PROBE_PITCH**2:
            patches.append(patch)
        free &= patch[0] == 0
    if not patches:
        return []
    # The corner of a note has no clear direction, and goes with the blot that it is part of.
    count, blots = cv2.connectedComponents(cv2.dilate(written.view(np.uint8), box(3)))
    zones = []
    for area, index in patches:
        whole = np.bincount(blots[area > 0], minlength=count) > MOSTLY * np.bincount(
            blots[written], minlength=count
        )
        whole[0] = False
        members = (look_up(area, places) > 0) | whole[look_up(blots, places)]
        members[0] = False
        zones.append(Zone(members, float(angles[index])))
    return [zone for zone in zones if zone.members.any()]


def _largest_patch(direction: Array, free: Array) -> tuple[Mask, int] | None:
    """The largest free patch of one direction, grown over the directions next to it."""
    best, found = 0.35 * SMALLEST * PROBE_PITCH**2, None
    for index in np.unique(direction[free]):
        if np.count_nonzero(own := free & (direction == index)) > best:
            labels = cv2.connectedComponents(own.view(np.uint8))[1]
            if (areas := np.bincount(labels[own])).max() > best:
                best, found = areas.max(), (labels == areas.argmax(), int(index))
    if found is None:
        return None
    seed, index = found
    turn = (direction - index + DIRECTIONS // 2) % DIRECTIONS - DIRECTIONS // 2
    alike = (free & (np.abs(turn) <= SPREAD)).view(np.uint8)
    _, labels = cv2.connectedComponents(alike)
    patch = cv2.morphologyEx((labels == labels[seed][0]).view(np.uint8), cv2.MORPH_CLOSE, box(7))
    patch &= free | (cv2.erode(patch, box(3)) > 0)
    return patch, index

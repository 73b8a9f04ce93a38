"""Gather what each physical page shows of its shape."""

from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.geometry.camera import Camera
from arabprep.geometry.guides import Guides
from arabprep.geometry.spread import LeafSpan
from arabprep.geometry.uprights import find_posts, find_stems, find_uprights
from arabprep.ink.rules import find_level_rules, find_straight_rules
from arabprep.raster import look_up, scale_points
from arabprep.stages.frame import LevelFrame
from arabprep.stages.prepare import WorkingCopy
from arabprep.stages.sheet_evidence import sheet_guides

SHORTEST_GUIDE = 1.5  # pitches
AROUND_TEXT = 2.5  # pitches


def gather_guides(
    frame: LevelFrame, leaves: list[LeafSpan], copy: WorkingCopy, camera: Camera
) -> list[Guides]:
    """The guides of each leaf, in pixels of the source."""
    pitch, band = frame.ink.pitch, _writing_band(frame)
    stems = find_stems(frame.ink.mask, pitch, frame.ink.stroke)
    stems = stems[look_up(band, stems.mean(axis=1)) > 0]
    posts = find_posts(frame.rules, pitch)
    letters, outlines = _outline_lengths(frame, band)
    ink, rim = frame.extent, _rim(copy, pitch)
    rules, levels = _rules_in_text(frame, copy), find_level_rules(frame.rules, pitch)
    outlined = len(copy.writing.sheet.outline) > 0
    plumbs = find_level_rules(cv2.transpose(frame.rules), pitch) if outlined else []

    def from_frame(points: Array) -> Array:
        places = frame.mesh.to_source(points.reshape(-1, 2)).reshape(points.shape)
        return scale_points(places, 1 / copy.scale)

    def from_copy(points: Array, leaf: LeafSpan) -> Array:
        if leaf != LeafSpan():
            places = points if points.ndim == 2 else points.mean(axis=1)
            points = points[leaf.holds(frame.mesh.to_flat(places))]
        return scale_points(points, 1 / copy.scale)

    def holds(leaf: LeafSpan, source: Points) -> Array:
        if leaf == LeafSpan():
            return np.ones(len(source), bool)
        return leaf.holds(frame.mesh.to_flat(scale_points(source, copy.scale)))

    def guides(leaf: LeafSpan) -> Guides:
        lines, own_levels, own_plumbs = (
            [part for line in rows if len(part := line[leaf.holds(line)]) > 4 * SHORTEST_GUIDE + 1]
            for rows in (frame.baselines, levels, [each[:, ::-1] for each in plumbs])
        )
        own_stems, own_posts = (each[leaf.holds(each[:, 0])] for each in (stems, posts))
        gutter = from_frame(leaf.gutter(frame.mesh.size[1]))
        sheet = sheet_guides(copy, camera, partial(holds, leaf), gutter[10:-10], copy.writing.angle)
        squared = bool(sheet and sheet.sides)
        uprights = find_uprights(own_stems, own_posts, lines, pitch, squared=squared)
        return Guides(
            pitch=pitch / copy.scale,
            baselines=[from_frame(line) for line in lines],
            levels=[from_frame(line) for line in own_levels],
            plumbs=[from_frame(line) for line in own_plumbs],
            uprights=from_frame(uprights),
            sheet=sheet,
            letters=from_frame(letters[leaf.holds(letters)]),
            outlines=outlines[leaf.holds(letters)],
            gutter=gutter,
            ink=from_copy(ink, leaf),
            rim=from_copy(rim, leaf),
            rules=from_copy(rules, leaf),
        )

    return [guides(leaf) for leaf in leaves]


def guides_without_lines(copy: WorkingCopy, camera: Camera) -> list[Guides]:
    """The guides of a sheet that has no usable baselines; none if no sheet is outlined."""
    none, pairs = np.empty((0, 2)), np.empty((0, 2, 2))
    sheet = sheet_guides(copy, camera, lambda points: np.ones(len(points), bool), none, None)
    if sheet is None:
        return []
    ink = np.vstack([sheet.points, *(each.band() for each in copy.writing.baselines)])
    rim = scale_points(_rim(copy, copy.ink.pitch), 1 / copy.scale)
    guides = Guides(
        pitch=copy.writing.pitch,
        baselines=[],
        uprights=pairs,
        sheet=sheet,
        letters=none,
        outlines=none,
        gutter=none,
        ink=ink,
        rim=rim,
        rules=pairs,
    )
    return [guides]


def _writing_band(frame: LevelFrame) -> Mask:
    band, pitch = np.zeros_like(frame.ink.mask), frame.ink.pitch
    middles = [np.rint(line - (0, 0.15 * pitch)).astype(np.int32) for line in frame.baselines]
    return cv2.polylines(band, middles, False, 1, int(0.7 * pitch) + 1)


def _rules_in_text(frame: LevelFrame, copy: WorkingCopy) -> Array:
    """Straight rules among and around the lines; further out lie a scanner's edges."""
    rules = find_straight_rules(copy.ink.mask, copy.ink.pitch)
    y = frame.mesh.to_flat(rules.mean(axis=1))[:, 1]
    levels = [line[0, 1] for line in frame.baselines] or [0]
    reach = AROUND_TEXT * frame.ink.pitch
    return rules[(y > min(levels) - reach) & (y < max(levels) + reach)]


def _outline_lengths(frame: LevelFrame, band: Mask) -> tuple[Points, Array]:
    """Cells of about a pitch, and the length of level and of upright outline in each, unwarped."""
    mask, step = frame.ink.mask & band, int(0.75 * frame.ink.pitch) + 1
    sums = [
        np.diff(np.diff(cv2.integral(mask[:-1, :-1] ^ shifted)[::step, ::step], axis=0), axis=1)
        for shifted in (mask[1:, :-1], mask[:-1, 1:])
    ]
    y, x = np.nonzero(np.minimum(*sums) > 0)
    cells = (np.stack([x, y], axis=1) + 0.5) * step
    scales = (look_up(each, cells / frame.mesh.step - 0.5) for each in frame.mesh.stretches())
    return cells, np.stack([s[y, x] * scale for s, scale in zip(sums, scales, strict=False)], 1)


def _rim(copy: WorkingCopy, pitch: float) -> Points:
    sheet = np.ones_like(copy.shade) if copy.sheet is None else copy.sheet
    contours, _ = cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    return np.concatenate(contours).reshape(-1, 2)[:: int(pitch / 6) + 1].astype(float)

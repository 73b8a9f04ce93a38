"""Find the lines of the warped page, and turn them into guides for flattening it."""

from dataclasses import dataclass, field, replace
from itertools import compress

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.guides import Guides
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.spread import Gutters, Leaf, find_gutters
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.geometry.uprights import find_stems, find_uprights
from arabprep.layout.baselines import find_baselines
from arabprep.layout.ink import Ink
from arabprep.layout.litter import has_letter_outline
from arabprep.layout.rules import find_rules, find_straight_rules
from arabprep.layout.script import is_upside_down, score_strips, turn_evidence
from arabprep.layout.zones import find_zones
from arabprep.options import Options
from arabprep.page import Step
from arabprep.prepare import Proof
from arabprep.raster import grey_percentiles, look_up, rescale, scale_points, set_pixels

SIDEWAYS = np.radians(52)  # lines steeper than this are a turned page, not a skewed one
SHORTEST_GUIDE = 1.5  # pitches
LINES_TO_ORIENT = 10
PLAINLY_UPRIGHT = -12  # log-odds from three lines, past which the rest are not read
SPARSE = 80  # pitches of baseline in all
LEGIBLE = 4.5  # spread of the script classifier's evidence
ONE_DIRECTION = 0.68  # the least agreement among the lines


@dataclass(frozen=True, eq=False)
class Survey:
    """What the lines of a page show.

    Attributes:
        written: Whether the image is a page of text, and not a picture or a blank.
        leaves: Guides for each physical page, from left to right; none if it is to stay as it is.
        quarter_turns: How far the page is turned, clockwise.
    """

    written: bool
    steps: list[Step]
    leaves: list[Guides] = field(default_factory=list)
    quarter_turns: int = 0


@dataclass(frozen=True, eq=False)
class _Frame:
    """The text under the coarse warp `mesh`, where lines are level enough to be found."""

    mesh: Mesh
    ink: Ink
    baselines: list[Points]


def survey(proof: Proof, options: Options) -> Survey:
    """Stand the page up, find its lines, and part the pages of a spread."""
    angle = proof.texture.angle
    text = _main_text(proof)
    frame = _level(text, angle) if text.mask.any() else None
    strips = _longest_strips(frame) if frame else []
    if frame is None or not _is_writing(strips, proof):
        return Survey(False, [Step("dewarp", False, "no lines of text")])
    if reason := _reason_to_leave(proof, options):
        return Survey(True, [Step("dewarp", False, reason)])

    steps, turns = [], 0
    if options.orient:
        if _reads_upside_down(strips, sideways=abs(angle) > SIDEWAYS):
            frame = _level(text, angle := angle + np.pi)
        turns = round(angle / (np.pi / 2)) % 4 if abs(angle) > SIDEWAYS else 0
        detail = f"was turned by {90 * turns} degrees" if turns else "upright"
        steps.append(Step("orient", turns > 0, detail))
    frame = _without_false_lines(frame)
    gutters = Gutters()
    if options.split and frame.baselines:
        gutters = find_gutters(frame.baselines, frame.mesh, proof.shade, text.pitch)
        steps.append(Step("split", gutters != Gutters(), gutters.detail))
    return Survey(True, steps, _guides(frame, gutters, proof), turns)


def _main_text(proof: Proof) -> Ink:
    """The ink without figures and steep marginal notes, which must not bend the mesh."""
    text = proof.ink.without(proof.figures)
    zones = find_zones(text, proof.texture.angle, least_turn=3)
    return text.only(~np.any([zone.members for zone in zones], axis=0)) if zones else text


def _is_writing(strips: list[Strip], proof: Proof) -> bool:
    """Any picture has a few streaks that pass for lines, but they look like no script."""
    if not strips:
        return False
    darker, usual, lighter = grey_percentiles(proof.shade, [0.25, 0.55, 0.9])
    plain_paper = darker > 0.9 * usual and lighter < 1.08 * usual and usual > 150
    return plain_paper or np.percentile(np.ptp(score_strips(strips[:5]), axis=1), 65) > LEGIBLE


def _reads_upside_down(strips: list[Strip], *, sideways: bool) -> bool:
    if sideways:  # neither way is likelier
        return turn_evidence(strips) > 0
    return turn_evidence(strips[:3]) > PLAINLY_UPRIGHT and is_upside_down(strips)


def _reason_to_leave(proof: Proof, options: Options) -> str:
    if not options.dewarp:
        return "switched off"
    if proof.texture.agreement < ONE_DIRECTION:
        return "the lines run in many directions"
    if abs(proof.texture.angle) > SIDEWAYS and not options.orient:
        return "the page lies sideways, and orienting is switched off"
    return ""


def _level(text: Ink, angle: float) -> _Frame:
    mesh = follow_lines(text.mask, text.pitch, angle)
    mask = mesh.resample(text.mask, fill=0, interpolation=cv2.INTER_LINEAR)
    ink = Ink(mask, text.pitch, text.stroke)
    rules = find_rules(ink)
    ink = ink.without(rules.mask)
    baselines = find_baselines(ink, rules.vertical)
    return _Frame(mesh, ink, [b for b in baselines if np.ptp(b[:, 0]) > SHORTEST_GUIDE * ink.pitch])


def _longest_strips(frame: _Frame) -> list[Strip]:
    return _strips(frame, sorted(frame.baselines, key=len, reverse=True)[:LINES_TO_ORIENT])


def _strips(frame: _Frame, baselines: list[Points]) -> list[Strip]:
    pitch, page = frame.ink.pitch, (1 - frame.ink.mask) * 255
    bands = (
        np.vstack([b[::4] - (0, 0.55 * pitch), b[::4][::-1] + (0, 0.45 * pitch)]) for b in baselines
    )
    return [cut_strip(page, b, band, 0.8 * pitch) for b, band in zip(baselines, bands, strict=True)]


def _without_false_lines(frame: _Frame) -> _Frame:
    """Among many lines a false one is outvoted. Among few, each has to look like writing."""
    if sum(np.ptp(line[:, 0]) for line in frame.baselines) > SPARSE * frame.ink.pitch:
        return frame
    written = [has_letter_outline(strip) for strip in _strips(frame, frame.baselines)]
    return replace(frame, baselines=list(compress(frame.baselines, written)))


def _guides(frame: _Frame, gutters: Gutters, proof: Proof) -> list[Guides]:
    pitch = frame.ink.pitch
    near_line = np.zeros_like(frame.ink.mask)
    middles = [np.rint(line - (0, 0.15 * pitch)).astype(np.int32) for line in frame.baselines]
    cv2.polylines(near_line, middles, False, 1, int(0.7 * pitch) + 1)
    stems = find_stems(frame.ink.mask, pitch, frame.ink.stroke)
    stems = stems[look_up(near_line, stems.mean(axis=1)) > 0]
    letters, outlines = _outline_lengths(frame.ink.mask & near_line, pitch)
    scales = [look_up(each, letters / frame.mesh.step - 0.5) for each in frame.mesh.stretches()[:2]]
    outlines = outlines * np.stack(scales, axis=1)
    ink, rim = _coarse_points(proof.ink.mask | proof.figures, pitch), _rim(proof, pitch)
    whole = gutters == Gutters()
    ink_here, rim_here = (each if whole else frame.mesh.to_flat(each) for each in (ink, rim))

    rules = find_straight_rules(proof.ink.without(proof.figures))
    rules_here = frame.mesh.to_flat(rules.mean(axis=1))

    def among(points: Points, lines: list[Points]) -> Array:
        levels = [line[0, 1] for line in lines] or [0]
        return (points[:, 1] > min(levels) - pitch) & (points[:, 1] < max(levels) + pitch)

    def to_source(points: Array) -> Array:
        working = frame.mesh.to_source(points.reshape(-1, 2)).reshape(points.shape)
        return scale_points(working, 1 / proof.scale)

    def guides(leaf: Leaf) -> Guides:
        parts = (line[leaf.holds(line)] for line in frame.baselines)
        lines = [part for part in parts if len(part) > 4]
        return Guides(
            pitch=pitch / proof.scale,
            baselines=[to_source(line) for line in lines],
            uprights=to_source(find_uprights(stems[leaf.holds(stems[:, 0])], lines, pitch)),
            ink=scale_points(ink[leaf.holds(ink_here)], 1 / proof.scale),
            rim=scale_points(rim[leaf.holds(rim_here)], 1 / proof.scale),
            letters=to_source(letters[leaf.holds(letters)]),
            outlines=outlines[leaf.holds(letters)],
            rules=scale_points(
                rules[leaf.holds(rules_here) & among(rules_here, lines)], 1 / proof.scale
            ),
            gutter=to_source(leaf.gutter(frame.mesh.size[1])),
        )

    return [guides(leaf) for leaf in gutters.leaves]


def _outline_lengths(mask: Mask, pitch: float) -> tuple[Points, Array]:
    """Cells of about a pitch, and the length of level and of upright outline in each."""
    step = int(0.75 * pitch) + 1
    inner = mask[:-1, :-1]
    sums = [
        np.diff(np.diff(cv2.integral(inner ^ shifted)[::step, ::step], axis=0), axis=1)
        for shifted in (mask[1:, :-1], mask[:-1, 1:])
    ]
    y, x = np.nonzero(np.minimum(*sums) > 0)
    return (np.stack([x, y], axis=1) + 0.5) * step, np.stack([each[y, x] for each in sums], axis=1)


def _coarse_points(mask: Mask, pitch: float) -> Points:
    """Points on the outside of the ink, which is all that it takes to bound it."""
    scale = 3 / pitch
    small = (rescale(mask * 255, scale) > 8).view(np.uint8)
    solid = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))
    x, y = set_pixels(small & ~cv2.erode(solid, None, borderValue=0))
    return scale_points(np.stack([x, y], axis=1), 1 / scale)


def _rim(proof: Proof, pitch: float) -> Points:
    sheet = np.ones_like(proof.shade) if proof.sheet is None else proof.sheet
    contours, _ = cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    return np.concatenate(contours).reshape(-1, 2)[:: int(pitch / 2) + 1].astype(float)

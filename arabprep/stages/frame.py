"""The text of the warped page under the coarse warp, where its lines can be found."""

from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Points
from arabprep.detect.text_map import MAP_PITCH, SURE, TextMap, map_scale, map_text
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.ink.patterns import find_leaders
from arabprep.ink.rules import find_rules
from arabprep.lines.baselines import SUPPLE, find_baselines
from arabprep.raster import box, components, look_up, scale_points
from arabprep.stages.prepare import WorkingCopy

ABOVE, BELOW = 0.55, 0.45  # pitches around a baseline that a rough strip takes
CLOSE_ENOUGH, CLOSE_IF_SPARSE = 10.5, 14.0  # pixels of pitch on a map
DENSE = 0.2  # of a page is lines; a map misses short ones, which a sparse page has
FEWEST_BANDS = 6
UNSEEN, HARDLY_ANY = 0.07, 0.02  # of the letters
CLOSER = 1.6  # times
STRAIGHT = 0.15  # the most that a line slopes


@dataclass(frozen=True, eq=False)
class Frame:
    """Nearly level text, its baselines and its rules; `mesh` maps them back to the working copy."""

    mesh: Mesh
    writing: TextMap
    ink: Ink
    baselines: list[Points]
    rules: Mask

    @classmethod
    def of(cls, copy: WorkingCopy, text: Mask, angle: float) -> "Frame":
        """Level a page by the lines of its `text`, which run at about `angle`, that way up."""
        ink = copy.ink.without(copy.figures)
        mesh = follow_lines(text, ink.pitch, angle, extent=ink.mask)
        levelled = cache(
            lambda: mesh.resample(copy.even(), fill=255, interpolation=cv2.INTER_LINEAR)
        )
        writing = _carried_map(copy, ink, mesh) or map_text(levelled(), map_scale(ink.pitch))
        ink = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
        ink = ink.without(find_leaders(ink))
        rules = find_rules(ink)
        ruled, ink = rules.mask & ink.mask, ink.without(rules.mask)
        # On a photo, the stray marks are mostly the ground's, and a closer look is slow.
        if copy.sheet is None and _share_unseen(ink, writing, 1) > UNSEEN:
            writing = _with_smaller_writing(writing, levelled(), ink.pitch)
        lines = find_baselines(ink, writing.at(1, ink.mask.shape), rules.vertical, SUPPLE)
        return cls(mesh, writing, ink, [line.points for line in lines], ruled)

    def longest_strips(self, count: int) -> list[Strip]:
        """Rough images of long lines from all down the page, the middle ones first."""
        longest = max(map(len, self.baselines), default=0)
        long = sorted((b for b in self.baselines if 2 * len(b) >= longest), key=lambda b: b[0, 1])
        spread = [long[n * len(long) // count] for n in range(count)] if len(long) > count else long
        middle = len(spread) // 2
        return self._strips(
            [spread[n] for n in np.argsort(np.abs(np.arange(len(spread)) - middle))]
        )

    def _strips(self, baselines: list[Points]) -> list[Strip]:
        pitch, page = self.ink.pitch, (1 - self.ink.mask) * 255
        up, down = np.array([[0, -ABOVE], [0, BELOW]]) * pitch
        strips = (
            cut_strip(page, line, np.vstack([line[::4] + up, line[::4][::-1] + down]), 0.8 * pitch)
            for line in baselines
        )
        return [replace(strip, image=_without_neighbours(strip.image)) for strip in strips]


def _without_neighbours(line: Pixels) -> Pixels:
    """The tips of the next lines' letters would pass for dots and marks."""
    labels, stats = components((line < 255).view(np.uint8))
    top, bottom = stats[:, 1], stats[:, 1] + stats[:, 3]
    above = (top < 2) & (3 * bottom < len(line))
    below = (bottom > len(line) - 2) & (3 * top > 2 * len(line))
    return np.where((above | below)[labels], np.uint8(255), line)


def _carried_map(copy: WorkingCopy, ink: Ink, mesh: Mesh) -> TextMap | None:
    """The first look, levelled, if it covers the letters: nearly all, but on a plain page."""
    first, scale = copy.writing, map_scale(ink.pitch)
    run, rise = np.diff(mesh.nodes, axis=1).T
    level = np.percentile(np.abs(rise) - STRAIGHT * run, 95) < 0
    dense = first.length * first.pitch * first.scale**2 > DENSE * first.chance.size
    close = first.pitch * first.scale > (CLOSE_ENOUGH if dense else CLOSE_IF_SPARSE)
    sure = first.is_sure and len(first.shapes) >= FEWEST_BANDS
    allowed = UNSEEN if level and close and dense else HARDLY_ANY * (dense or (level and close))
    if not (sure and _share_unseen(ink, first, copy.scale) < allowed):
        return None

    def to_map(points: Points) -> Points:
        return scale_points(
            mesh.to_source(scale_points(points, 1 / scale)), first.scale / copy.scale
        )

    size = round(mesh.size[0] * scale), round(mesh.size[1] * scale)
    carrier = Mesh.sample(to_map, size, MAP_PITCH / 2)
    return TextMap(carrier.resample(first.chance, fill=0, interpolation=cv2.INTER_LINEAR), scale)


def _with_smaller_writing(writing: TextMap, levelled: Pixels, pitch: float) -> TextMap:
    """With what a closer look is sure of, such as a diagram's labels, away from the sure lines."""
    closer = map_text(levelled, min(1.0, CLOSER * writing.scale))
    usual, pitch = writing.at(closer.scale, closer.chance.shape), pitch * closer.scale
    lines = cv2.morphologyEx(
        (usual > SURE).view(np.uint8), cv2.MORPH_OPEN, box(4 * pitch, pitch / 5)
    )
    small = (closer.chance > SURE) > cv2.dilate(lines, box(2 * pitch, 0.8 * pitch))
    small = cv2.morphologyEx(small.view(np.uint8), cv2.MORPH_OPEN, box(pitch, 1))
    return TextMap(
        cv2.copyTo(closer.chance, cv2.dilate(small, box(0.6 * pitch)), usual), closer.scale
    )


def _share_unseen(ink: Ink, writing: TextMap, scale: float) -> float:
    """Of the letters of `ink`, which has this `scale`. A map can be sure, and lack a paragraph."""
    heights, factor = ink.stats[:, 3] / ink.pitch, writing.scale / scale
    letters = (ink.sizes > 0.7 * BODY_SIZE) & (heights > 0.18) & (heights < 1.4)
    near = cv2.dilate(writing.bands, box(0.45 * ink.pitch * factor))
    return float((look_up(near, ink.centres[letters] * factor) == 0).sum() / max(letters.sum(), 1))

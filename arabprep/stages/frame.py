"""The text of the warped page under the coarse warp, where its lines can be found."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Points
from arabprep.detect.text_map import MAP_PITCH, TextMap, map_text
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.ink.components import BODY_SIZE, Ink
from arabprep.ink.patterns import find_leaders
from arabprep.ink.rules import find_rules
from arabprep.lines.baselines import SUPPLE, find_baselines
from arabprep.raster import box, look_up, scale_points
from arabprep.stages.prepare import WorkingCopy

ABOVE, BELOW = 0.55, 0.45  # pitches around a baseline that a rough strip takes
CLOSE_ENOUGH, CLOSE_IF_SPARSE = 10.5, 14.0  # pixels of pitch on a map
DENSE = 0.2  # of a page is lines; a map misses short ones, which a sparse page has
FEWEST_BANDS = 6
UNSEEN = 0.04  # of the letters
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
        writing = _level_map(copy, mesh)
        ink = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
        ink = ink.without(find_leaders(ink))
        rules = find_rules(ink)
        ruled, ink = rules.mask & ink.mask, ink.without(rules.mask)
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
        return [
            cut_strip(page, line, np.vstack([line[::4] + up, line[::4][::-1] + down]), 0.8 * pitch)
            for line in baselines
        ]


def _level_map(copy: WorkingCopy, mesh: Mesh) -> TextMap:
    """A second look, unless the first was from near enough at lines that were nearly level."""
    first, scale = copy.writing, min(1.0, MAP_PITCH / copy.ink.pitch)
    run, rise = np.diff(mesh.nodes, axis=1).T
    level = np.percentile(np.abs(rise) - STRAIGHT * run, 95) < 0
    dense = first.length * first.pitch * first.scale**2 > DENSE * first.chance.size
    close = first.pitch * first.scale > (CLOSE_ENOUGH if dense else CLOSE_IF_SPARSE)
    sure = first.is_sure and len(first.shapes) >= FEWEST_BANDS
    if not (level and close and sure and _share_unseen(copy) < UNSEEN):
        return map_text(mesh.resample(copy.even(), fill=255, interpolation=cv2.INTER_LINEAR), scale)

    def to_map(points: Points) -> Points:
        return scale_points(
            mesh.to_source(scale_points(points, 1 / scale)), first.scale / copy.scale
        )

    size = round(mesh.size[0] * scale), round(mesh.size[1] * scale)
    carrier = Mesh.sample(to_map, size, MAP_PITCH / 2)
    return TextMap(carrier.resample(first.chance, fill=0, interpolation=cv2.INTER_LINEAR), scale)


def _share_unseen(copy: WorkingCopy) -> float:
    """Of the ink that has the size of letters. A map can be sure, and lack a whole paragraph."""
    ink, first = copy.ink, copy.writing
    heights, places = ink.stats[:, 3] / ink.pitch, ink.centres * first.scale / copy.scale
    letters = (ink.sizes > BODY_SIZE) & (heights > 0.25) & (heights < 1.4)
    letters &= look_up(copy.figures, ink.centres) == 0
    near = cv2.dilate(first.bands, box(0.6 * first.pitch * first.scale))
    return float(np.count_nonzero(look_up(near, places[letters]) == 0) / max(letters.sum(), 1))

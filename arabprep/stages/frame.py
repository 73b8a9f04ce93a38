"""The text of the warped page under the coarse warp, where its lines can be found."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Points
from arabprep.detect.text_map import MAP_PITCH, TextMap, map_text
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.mesh import Mesh
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.ink.components import Ink
from arabprep.ink.patterns import find_leaders
from arabprep.ink.rules import find_rules
from arabprep.lines.baselines import SUPPLE, find_baselines

ABOVE, BELOW = 0.55, 0.45  # pitches around a baseline that a rough strip takes


@dataclass(frozen=True, eq=False)
class Frame:
    """Nearly level text, its baselines and its rules; `mesh` maps them back to the working copy."""

    mesh: Mesh
    writing: TextMap
    ink: Ink
    baselines: list[Points]
    rules: Mask

    @classmethod
    def of(cls, even: Pixels, ink: Ink, text: Mask, angle: float) -> "Frame":
        """Level a page by the lines of its `text`, which run at about `angle`, that way up."""
        mesh = follow_lines(text, ink.pitch, angle, extent=ink.mask)
        level = mesh.resample(even, fill=255, interpolation=cv2.INTER_LINEAR)
        writing = map_text(level, min(1.0, MAP_PITCH / ink.pitch))
        ink = replace(ink, mask=mesh.resample(ink.mask, fill=0, interpolation=cv2.INTER_LINEAR))
        ink = ink.without(find_leaders(ink))
        rules = find_rules(ink)
        ruled, ink = rules.mask & ink.mask, ink.without(rules.mask)
        lines = find_baselines(ink, writing.at(1, level.shape), rules.vertical, SUPPLE)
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

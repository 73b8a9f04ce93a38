"""The warped page under the coarse warp, where its lines are nearly level."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Points
from arabprep.geometry.flow import follow_lines
from arabprep.geometry.mesh import Mesh
from arabprep.ink.components import Ink
from arabprep.lines.baselines import SUPPLE, seat_baselines
from arabprep.morphology import eroded
from arabprep.pagemap.baselines import Baseline, moved, painted
from arabprep.pagemap.planes import RULE
from arabprep.raster import box, rescale, scale_points, set_pixels, size_of
from arabprep.stages.prepare import WorkingCopy


@dataclass(frozen=True, eq=False)
class LevelFrame:
    """Nearly level text, its baselines and its rules; `mesh` maps them back to the working copy.

    `extent` are points of that copy around all that must not be cut off.
    """

    mesh: Mesh
    ink: Ink
    baselines: list[Points]
    rules: Mask
    extent: Points

    @classmethod
    def of(cls, copy: WorkingCopy, baselines: list[Baseline], angle: float) -> "LevelFrame":
        """Level a page by these `baselines`, which run at about `angle`."""
        ink, extent = copy.ink, _coarse_points(_content(copy), copy.ink.pitch)
        lines = [each.points for each in baselines]
        mesh = follow_lines(lines, ink.pitch, angle, size_of(ink.mask), extent)
        rules = (
            copy.where(RULE)
            if copy.sheet is None
            else copy.where(RULE) & _inner(copy.sheet, ink.pitch / 2)
        )
        letters, rules = (
            mesh.resample(each, fill=0, interpolation=cv2.INTER_LINEAR)
            if cv2.hasNonZero(each)
            else np.zeros(mesh.size[::-1], np.uint8)
            for each in (cv2.subtract(ink.mask, rules | copy.figures), rules)
        )
        ink = replace(ink, mask=letters)
        seated = seat_baselines(moved(baselines, mesh.to_flat), ink, SUPPLE)
        return cls(mesh, ink, [each.points for each in seated], rules, extent)


def _content(copy: WorkingCopy) -> Mask:
    """The mask of what must not be cut off: ink and figures, but no dirt at a sheet's edges."""
    content = copy.ink.mask | copy.figures
    if copy.sheet is not None:
        content &= _inner(copy.sheet, copy.ink.pitch) | painted(
            copy.baselines, content.shape, 1, 0.6, 0.5
        )
    return content


def _inner(sheet: Mask, rim: float) -> Mask:
    return eroded(sheet, box(2 * rim))


def _coarse_points(mask: Mask, pitch: float) -> Points:
    """Points on the outside of the ink, which is all that it takes to bound it."""
    scale = 3 / pitch
    small = (rescale(mask * 255, scale) > 8).view(np.uint8)
    solid = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8))
    x, y = set_pixels(small & ~cv2.erode(solid, None, borderValue=0))
    return scale_points(np.stack([x, y], axis=1), 1 / scale)

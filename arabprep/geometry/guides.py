"""The evidence from which a page's shape is estimated: baselines, rules and the sheet's edges."""

from dataclasses import dataclass, field

import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.camera import Camera


@dataclass(frozen=True, eq=False, kw_only=True)
class SheetGuides:
    """What a sheet's outline and the sheet network show, in pixels of the source.

    Attributes:
        points: (N, 2) points on the sheet, at which the network gives the next three.
        places: Where the points lie on the flat sheet, from -1 to 1 on each axis.
        axes: (N, 2, 2) the directions in which the page runs to the right, and down.
        depths: Their distance from the camera less its mean, in diagonals of the sheet.
        edges: The sheet's top and bottom edge, from left to right, where they are clearly seen.
        sides: Its left and right edge or its gutter, downwards.
        segments: (N, 2, 2) straight edges on the page, which may be level or upright.
        camera: The camera that took the photo.
    """

    points: Points
    places: Points
    axes: Array
    depths: Array
    edges: list[Points]
    sides: list[Points]
    segments: Array
    camera: Camera


@dataclass(frozen=True, eq=False, kw_only=True)
class Guides:
    """The evidence for one physical page, in pixels of the source.

    Attributes:
        baselines: Each runs left to right as seen with the writing upright.
        uprights: (N, 2, 2) tops and bottoms of segments that are vertical on the flat page.
        ink: Points around all the ink, none of which may be cut off.
        rim: Points along the edge of the paper, or of the image.
        letters: (N, 2) places in the writing, each with its (N, 2) `outlines`: how much outline
            of letters runs there along the line, and how much across it.
        rules: (N, 2, 2) ends of the long rules among the text that are dead straight.
        levels: Long rules, which run as baselines do.
        plumbs: Long rules that run down the page.
        sheet: None if the page has no outline, as on most scans.
        gutter: Points down the border with the facing page; none if there is no such page.
    """

    pitch: float
    baselines: list[Points]
    uprights: Array
    ink: Points
    rim: Points
    letters: Points
    outlines: Array
    gutter: Points
    rules: Array
    levels: list[Points] = field(default_factory=list)
    plumbs: list[Points] = field(default_factory=list)
    sheet: SheetGuides | None = None

    @property
    def rows(self) -> list[Points]:
        """The polylines that are level on the flat page: baselines, rules and the sheet's edges."""
        return [*self.baselines, *self.levels, *(self.sheet.edges if self.sheet else ())]

    @property
    def posts(self) -> Array:
        """The (N, 2, 2) segments that are upright on the flat page: `uprights` and sheet sides."""
        sides = self.sheet.sides if self.sheet else ()
        return np.concatenate([self.uprights, *(np.stack([e[:-8:4], e[8::4]], 1) for e in sides)])

    @property
    def squared(self) -> bool:
        """Whether a side of the sheet is among the `posts`."""
        return bool(self.sheet and self.sheet.sides)

"""What a page shows of its own shape."""

from dataclasses import dataclass

from arabprep.arrays import Array, Points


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

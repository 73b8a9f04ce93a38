"""What a page shows of its own shape."""

from dataclasses import dataclass, field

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
        levels: Long rules, which run as baselines do.
        edges: The sheet's top and bottom edge, those that are clear; they too run that way.
        squared: Whether edges of the sheet are among the `uprights`.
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
    edges: list[Points] = field(default_factory=list)
    squared: bool = False

    @property
    def rows(self) -> list[Points]:
        """All that is level on the flat page."""
        return [*self.baselines, *self.levels, *self.edges]

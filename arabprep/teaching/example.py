"""A line of the user's, with what it says."""

from dataclasses import dataclass

from arabprep.arrays import Pixels
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from arabprep.page import Line, Page
from arabprep.raster import rescale
from arabprep.reader.alphabet import as_shapes
from arabprep.reader.direction import as_seen
from arabprep.reader.line import widening
from arabprep.reader.line_image import STRIDE, line_image
from arabprep.reader.samples import Sample

KEPT_HEIGHT = 64  # pixels of writing; more only costs memory


@dataclass(frozen=True, eq=False)
class Example:
    """The fields of a `Strip`, the text as it was typed, and any other that is `taught` instead."""

    image: Pixels
    baseline: float
    height: float
    text: str
    taught: str = ""

    @classmethod
    def of(cls, page: Page, line: Line, text: str) -> "Example":
        """Cut as the reader gets it."""
        strip = shorten(cut_line(page, line))
        scale = min(1.0, KEPT_HEIGHT / strip.height)
        return cls(rescale(strip.image, scale), strip.baseline * scale, strip.height * scale, text)

    @property
    def strip(self) -> Strip:
        return Strip(self.image, self.baseline, self.height, lambda points: points)

    def samples(self) -> list[Sample]:
        """At the sizes of the reader's two looks, as far as they have room for the text."""
        strip = self.image, self.baseline, self.height
        shapes = as_seen(as_shapes(self.taught or self.text))
        first = line_image(*strip)[0]
        images = first, line_image(*strip, widening(first.shape[1], shapes, by_hand=True))[0]
        return [Sample(each, shapes) for each in images if len(shapes) <= each.shape[1] // STRIDE]


@dataclass(frozen=True)
class Found:
    """The examples of a file, and how many of its lines are our own reading, unchecked."""

    examples: tuple[Example, ...] = ()
    unchecked: int = 0

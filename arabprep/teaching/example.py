"""A training example: a line image with its transcription."""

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
from arabprep.reader.line_image import STRIDE, reading_image
from arabprep.reader.train.samples import Sample

KEPT_HEIGHT = 64  # pixels of writing; more only costs memory


@dataclass(frozen=True, eq=False)
class Example:
    """The fields of a `Strip`, and its `text`. If `target` is set, that is trained on instead."""

    image: Pixels
    baseline: float
    height: float
    text: str
    target: str = ""

    @classmethod
    def of(cls, page: Page, line: Line, text: str) -> "Example":
        """Cut the line out of the page, in the same way as for recognition."""
        strip = shorten(cut_line(page, line))
        scale = min(1.0, KEPT_HEIGHT / strip.height)
        return cls(rescale(strip.image, scale), strip.baseline * scale, strip.height * scale, text)

    @property
    def strip(self) -> Strip:
        return Strip(self.image, self.baseline, self.height, lambda points: points)

    def samples(self) -> list[Sample]:
        """Training samples at the reader's two input widths, if wide enough for the text."""
        strip = self.image, self.baseline, self.height
        shapes = as_seen(as_shapes(self.target or self.text))
        first = reading_image(*strip)[0]
        images = first, reading_image(*strip, widening(first.shape[1], shapes))[0]
        return [Sample(each, shapes) for each in images if len(shapes) <= each.shape[1] // STRIDE]


@dataclass(frozen=True)
class FileExamples:
    """The examples of one file, and how many lines were left out as our unchecked output."""

    examples: tuple[Example, ...] = ()
    unchecked: int = 0

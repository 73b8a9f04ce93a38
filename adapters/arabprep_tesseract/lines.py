"""Line images in the form that Tesseract's recogniser reads best."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.geometry.strip import Strip
from arabprep.raster import blob_boxes, size_of

PAD_ABOVE, PAD_BELOW, PAD_SIDES = 0.02, 0.1, 0.05  # of the writing's height; more is read as text
LEAST_ABOVE, LEAST_BELOW = 0.78, 0.42  # heights from the baseline
HEIGHT = 48  # pixels, as Tesseract's models take them
WIDENING = 1.05  # gives narrow letters a step more of the recogniser
MARKED_WIDENING = 0.2
PLAIN, VOWELLED = 1.2, 1.35  # the height of all the ink over that of the letters
SOFTENING = 0.5  # pixels; Debian's models read a soft edge better than a sharp one
LONGEST = 26_000  # pixels, before widening: Tesseract refuses an image over 32,767
INK_LEVEL = 190


@dataclass(frozen=True, eq=False)
class LineImage:
    """A strip trimmed to its ink, padded and scaled; `origin` is its corner in the strip."""

    image: Pixels
    strip: Strip
    origin: tuple[int, int]
    scale: tuple[float, float]

    def outlines(self, boxes: Array) -> Points:
        """(N, 4) boxes of x, y, width and height in the image, as polygons on the page."""
        corners = corners_of(boxes).reshape(-1, 2) / self.scale + self.origin - 0.5
        inside = corners.clip(0, np.array(size_of(self.strip.image)) - 1)
        return self.strip.to_page(inside).reshape(-1, 4, 2)


def corners_of(boxes: Array) -> Points:
    """The (N, 4, 2) corners of boxes of x, y, width and height, clockwise from the top left."""
    return boxes[:, None, :2] + boxes[:, None, 2:] * [(0, 0), (1, 0), (1, 1), (0, 1)]


def frame_line(strip: Strip) -> LineImage:
    """Trim, pad and scale a line. Tesseract scales by height, so padding sets the letters' size."""
    x, y, width, height = cv2.boundingRect(inked := (strip.image < INK_LEVEL).view(np.uint8))
    if not width:
        return LineImage(np.full((32, 32), 255, np.uint8), strip, (0, 0), (1, 1))
    marked = _room_for_marks(strip, inked, height)
    above, below, sides = (p * strip.height for p in (PAD_ABOVE, PAD_BELOW, PAD_SIDES))
    # A line with no tall or no hanging letters is not to be enlarged for it.
    above = max(above, y - strip.baseline + LEAST_ABOVE * strip.height)
    below = max(below, strip.baseline + LEAST_BELOW * strip.height - y - height)
    above, below, sides = round(above * (1 - marked)), round(below * (1 - marked)), round(sides)
    ink = strip.image[y : y + height, x : x + width]
    padded = cv2.copyMakeBorder(ink, above, below, sides, sides, cv2.BORDER_CONSTANT, value=255)
    factor = min(HEIGHT / len(padded), LONGEST / padded.shape[1])
    size = (max(8, round(padded.shape[1] * factor * (WIDENING + MARKED_WIDENING * marked))), HEIGHT)
    scaled = cv2.resize(
        padded, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    )
    scaled = cv2.GaussianBlur(scaled, (0, 0), SOFTENING)
    scale = (size[0] / padded.shape[1], HEIGHT / len(padded))
    return LineImage(scaled, strip, (x - sides, y - above), scale)


def _room_for_marks(strip: Strip, inked: Mask, height: int) -> float:
    """From 0 to 1, how far diacritics pad the line already, and so make its letters small."""
    stats = blob_boxes(inked)
    top, bottom = stats[:, 1], stats[:, 1] + stats[:, 3]
    seated = (top < strip.baseline) & (bottom > strip.baseline - 0.1 * strip.height)
    if len(stats) < 2.5 * seated.sum() or seated.sum() < 3:
        return 0.0
    return float(
        np.interp(height / (bottom[seated].max() - top[seated].min()), (PLAIN, VOWELLED), (0, 1))
    )

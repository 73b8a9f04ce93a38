"""Line images in the form that Tesseract's recogniser reads best."""

import os
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.geometry.strip import Strip

PAD_ABOVE, PAD_BELOW, PAD_SIDES = 0.08, 0.08, 0.25  # of the writing's height
INK_LEVEL = 160


@dataclass(frozen=True, eq=False)
class LineImage:
    """A strip trimmed to its ink and padded; `origin` is its first pixel in the strip."""

    image: Pixels
    strip: Strip
    origin: tuple[int, int]

    def outline(self, box: tuple[int, ...]) -> Points:
        """A box of x, y, width and height in the image, as a polygon on the page."""
        x, y, width, height = box
        right, bottom = x + width - 1, y + height - 1
        corners = np.array([[x, y], [right, y], [right, bottom], [x, bottom]], float) + self.origin
        return self.strip.to_page(np.clip(corners, 0, np.array(self.strip.image.shape[::-1]) - 1))


def frame_line(strip: Strip) -> LineImage:
    """Tesseract scales a raw line by the image's height, so the padding sets the letters' size."""
    x, y, width, height = cv2.boundingRect((strip.image < INK_LEVEL).view(np.uint8))
    if not width:
        return LineImage(np.full((32, 32), 255, np.uint8), strip, (0, 0))
    above, below, sides = (round(p * strip.height) for p in (PAD_ABOVE, PAD_BELOW, PAD_SIDES))
    ink = strip.image[y : y + height, x : x + width]
    padded = cv2.copyMakeBorder(ink, above, below, sides, sides, cv2.BORDER_CONSTANT, value=255)
    return LineImage(padded, strip, (x - sides, y - above))

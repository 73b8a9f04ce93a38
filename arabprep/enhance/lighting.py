"""Even out the light: divide by an estimate of the bare paper, then restore the contrast.

Background subtraction against stains and show-through follows Aboelkassem et al. 2022, with a
morphological closing before the median, which dense handwriting would otherwise darken.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.raster import box, grey_percentiles, size_of

PAPER_PITCH = 12.0  # the paper is estimated on a copy shrunk to this line pitch
STAIN_SIZE = 0.45  # pitches: a smudge wider than this is paper
BOLDEST_STROKE = 1.1  # pitches: solid black narrower than this is still ink
CLEAN_PAPER = 248
NOISE_MARGIN = 2.0  # times the paper's own spread, whitened
GHOST_DEPTH = 0.08  # of the ink's depth: anything fainter is show-through


@dataclass(frozen=True, eq=False)
class Lighting:
    """The bare paper, small; and the levels, after dividing by it, that become black and white."""

    paper: Pixels
    black: float
    white: float

    def even_out(self, image: Pixels) -> Pixels:
        """The grey or RGB image, at any scale, with white paper."""
        paper = cv2.resize(self.paper, size_of(image))
        if image.ndim == 3:
            paper = self._tinted(paper, image)
        levels = (np.arange(256) - self.black) * 255 / (self.white - self.black)
        even = cv2.divide(image, paper, dst=paper, scale=255)
        return cv2.LUT(even, np.clip(levels, 0, 255).astype(np.uint8), dst=even)

    def _tinted(self, paper: Pixels, image: Pixels) -> Pixels:
        """The grey paper in the page's prevailing colour, so that it divides out to white."""
        colours = cv2.resize(image, size_of(self.paper), interpolation=cv2.INTER_NEAREST)
        bright = colours[self.paper >= np.median(self.paper)].astype(np.float32) + 1
        tint = np.median(bright / (bright @ [0.299, 0.587, 0.114])[:, None], axis=0)
        return cv2.merge([cv2.convertScaleAbs(paper, alpha=float(gain)) for gain in tint])


def erase_writing(small: Pixels, pitch: float) -> Pixels:
    """The page without its pen strokes, shrunk to about `PAPER_PITCH`; all else stays."""
    return cv2.medianBlur(_close(small, max(3, STAIN_SIZE * pitch)), 5)


def estimate_paper(erased: Pixels, pitch: float) -> Pixels:
    """The bare paper: without the boldest letters too, which `erase_writing` leaves."""
    far = _close(erased, max(5, BOLDEST_STROKE * pitch))
    solid = cv2.dilate((erased < far // 2).view(np.uint8), box(3))
    return np.where(solid, far, erased)


def _close(image: Pixels, side: float) -> Pixels:
    # Padded, a narrow black border is as wide as a desk, and is not taken for a stroke.
    pad = int(side)
    closed = cv2.morphologyEx(np.pad(image, pad, mode="edge"), cv2.MORPH_CLOSE, box(side))
    return np.ascontiguousarray(closed[pad:-pad, pad:-pad])


def measure_lighting(grey: Pixels, paper: Pixels, page: Mask) -> Lighting:
    """Find the levels of paper and ink within the mask `page`, which is the size of `grey`."""
    paper = np.maximum(paper, 1)
    even = cv2.divide(grey, cv2.resize(paper, size_of(grey)), scale=255)
    middle, upper = grey_percentiles(even, [0.5, 0.84], page)
    threshold, _ = cv2.threshold(even, 0, 1, cv2.THRESH_OTSU)
    ink = (even <= min(threshold, 0.9 * middle)).view(np.uint8) & page
    black = min(grey_percentiles(even, [0.1], ink)[0], 0.6 * middle)
    depth = middle - black
    margin = np.clip(NOISE_MARGIN * (upper - middle), GHOST_DEPTH * depth, 0.25 * depth)
    return Lighting(paper, black, max(middle - margin, black + 1))


def is_clean(paper: Pixels) -> bool:
    """Whether the paper is already white all over, so that there is nothing to even out."""
    return bool(grey_percentiles(paper, [0.01])[0] >= CLEAN_PAPER)

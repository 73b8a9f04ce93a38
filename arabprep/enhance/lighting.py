"""Illumination correction: divide by an estimate of the bare paper, then restore the contrast.

Background subtraction against stains and bleed-through follows Aboelkassem et al. 2022, with a
morphological closing before the median, which dense handwriting would otherwise darken.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.enhance.paper import divided_in_colour, filled_smoothly, own_tint, paper_gains
from arabprep.raster import box, grey_percentiles, size_of

PAPER_PITCH = 12.0  # the paper is estimated on a copy shrunk to this line pitch
STAIN_SIZE = 0.45  # pitches: a smudge wider than this is paper
BOLDEST_STROKE = 1.1  # pitches: solid black narrower than this is still ink
CLEAN_PAPER = 248  # the grey level from which paper counts as white
NOISE_MARGIN = 2.0  # times the paper's own spread, whitened
BLEED_THROUGH_DEPTH = 0.08  # of the ink's depth: anything fainter is bleed-through
OPAQUE = 0.8  # of the paper's level: darker paint hides the paper, and keeps its own colour
KNEE = 0.9  # of the paper's level: up to here, a picture's tones stay in proportion


@dataclass(frozen=True, eq=False)
class Lighting:
    """How a page was lit.

    Attributes:
        paper: The grey of the bare paper, small.
        bare: Where that was measured, at the same size.
        black: The level, after dividing by the paper, that becomes black; and `white` likewise.
        middle: The usual level of the paper, after dividing.
        printed: Pictures and tints, whose contrast stays as it is; None if there are none.
    """

    paper: Pixels
    bare: Mask
    black: float
    white: float
    middle: float
    printed: Mask | None = None

    def sparing(self, printed: Mask) -> "Lighting":
        """This lighting, measured only outside the `printed` areas and interpolated across them."""
        printed = (cv2.resize(printed * 255, size_of(self.paper), interpolation=3) > 0).view("u1")
        bare = cv2.subtract(self.bare, printed)
        carried = cv2.copyTo(filled_smoothly(self.paper, bare), printed, self.paper.copy())
        return replace(self, paper=carried, bare=bare, printed=printed)

    def keeping(self, pale: Mask) -> "Lighting":
        """This lighting, changed to whiten only the paper itself where there is `pale` writing."""
        share = cv2.blur(cv2.resize(pale * 255, size_of(self.paper), interpolation=3), (3, 3))
        lift = cv2.multiply(self.paper, share, scale=(self.middle / self.white - 1) / 255)
        return replace(self, paper=cv2.add(self.paper, lift))

    def even_out(self, image: Pixels) -> Pixels:
        """The grey or RGB image, at any scale, with white paper."""
        if image.ndim == 3:
            gains = paper_gains(image, self.paper, self.bare)
            even = divided_in_colour(image, self.paper, gains)
        else:
            even = cv2.divide(image, paper := cv2.resize(self.paper, size_of(image)), paper, 255)
        if self.printed is None:
            return cv2.LUT(even, _table((self.black, self.white), (0, 255)), dst=even)
        share = cv2.resize(cv2.blur(self.printed * 255, (5, 5)), size_of(image))
        share = cv2.merge([share] * 3) if image.ndim == 3 else share
        table = self._gentle_table()
        if image.ndim == 3:  # gold is as yellow as old paper, and would turn grey with it
            tint = own_tint(self.paper, self.bare, gains)
            shown = np.interp(table, (OPAQUE * 255, 255), (1, 0))[:, None]
            table = (table[:, None] * tint**shown).astype(np.uint8)[None]
        pictures = cv2.multiply(cv2.LUT(even, table), share, scale=1 / 255)
        cv2.LUT(even, _table((self.black, self.white), (0, 255)), dst=even)
        cv2.multiply(even, cv2.bitwise_not(share, share), even, 1 / 255)
        return cv2.add(even, pictures, even)

    def _gentle_table(self) -> Pixels:
        white = (self.white + self.middle) / 2
        return _table((0, KNEE * white, white), (0, 255 * KNEE * white / self.middle, 255))


def _table(levels: tuple[float, ...], results: tuple[float, ...]) -> Array:
    return np.interp(np.arange(256), levels, results).astype(np.uint8)


def erase_writing(small: Pixels, pitch: float) -> Pixels:
    """Erase the pen strokes from a page that is shrunk to about `PAPER_PITCH`."""
    return cv2.medianBlur(_close(small, max(3, STAIN_SIZE * pitch)), 5)


def estimate_paper(erased: Pixels, pitch: float) -> Pixels:
    """Estimate the bare paper, by erasing the bold letters that `erase_writing` leaves."""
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
    margin = np.clip(NOISE_MARGIN * (upper - middle), BLEED_THROUGH_DEPTH * depth, 0.25 * depth)
    bare = cv2.resize(page, size_of(paper), interpolation=cv2.INTER_NEAREST)
    return Lighting(paper, bare, black, max(middle - margin, black + 1), max(middle, black + 1))


def is_clean(paper: Pixels) -> bool:
    """Whether the paper is already white all over, so that there is nothing to even out."""
    return bool(grey_percentiles(paper, [0.01])[0] >= CLEAN_PAPER)

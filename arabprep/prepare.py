"""The first look at a page: its scale, its light and its outline."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.enhance.lighting import (
    PAPER_PITCH,
    Lighting,
    erase_writing,
    estimate_paper,
    is_clean,
    measure_lighting,
)
from arabprep.geometry.outline import find_page
from arabprep.geometry.texture import measure_texture
from arabprep.layout.figures import find_figures
from arabprep.layout.ink import WORKING_PITCH, Ink
from arabprep.options import Binariser
from arabprep.raster import box, grey_percentiles, rescale, size_of

RIM = 0.15  # pitches trimmed off the page, where its edge casts a shadow
MOST_ENLARGED = 1.5  # small writing is enlarged for the analysis, up to this


@dataclass(frozen=True, eq=False)
class Proof:
    """A copy of the source at the working scale, on which the analysis is done.

    Attributes:
        scale: Its size over the source's.
        angle: The rough direction of the lines, in radians clockwise.
        shade: The grey page as it was lit, with the desk in the paper's grey.
        sheet: Where the page is; None if it fills the image.
        lighting: None if the paper is white already.
    """

    scale: float
    angle: float
    shade: Pixels
    sheet: Mask | None
    lighting: Lighting | None
    ink: Ink
    figures: Mask

    def enhance(self, image: Pixels) -> Pixels:
        """The source, at any scale, with even light and a white desk."""
        return _enhance(image, self.lighting, self.sheet)


def prepare(grey: Pixels, method: Binariser) -> Proof | None:
    """Measure and binarise a page; None if it has no ink."""
    texture = measure_texture(grey)
    if texture is None:
        return None
    scale = min(WORKING_PITCH / texture.pitch, MOST_ENLARGED)
    shade, pitch = rescale(grey, scale), texture.pitch * scale
    shrink = min(1.0, PAPER_PITCH / pitch)
    small = rescale(shade, shrink)
    erased = erase_writing(small, pitch * shrink)
    paper = estimate_paper(erased, pitch * shrink)
    sheet = lighting = None
    if not is_clean(paper):
        sheet = find_page(small, erased, pitch * shrink)
        if sheet is not None:
            sheet = cv2.erode(cv2.resize(sheet, size_of(shade)), box(2 * RIM * pitch))
        lighting = measure_lighting(shade, paper, np.ones_like(shade) if sheet is None else sheet)
    ink = Ink.of(_enhance(shade, lighting, sheet), pitch, method)
    if sheet is not None:
        shade = _without_desk(shade, sheet)
    figures = find_figures(ink, shade)
    if lighting and figures.any():
        lighting = replace(lighting, paper=_behind_figures(lighting.paper, figures))
    return Proof(scale, texture.angle, shade, sheet, lighting, ink, figures)


def _enhance(image: Pixels, lighting: Lighting | None, sheet: Mask | None) -> Pixels:
    if lighting is None:
        return image
    even = lighting.even_out(image)
    if sheet is not None:
        desk = cv2.resize(1 - sheet, size_of(image), interpolation=cv2.INTER_NEAREST)
        cv2.bitwise_or(even, (255,) * 4, dst=even, mask=desk)
    return even


def _without_desk(shade: Pixels, sheet: Mask) -> Pixels:
    return np.where(sheet, shade, np.uint8(grey_percentiles(shade, [0.6], sheet)[0]))


def _behind_figures(paper: Pixels, figures: Mask) -> Pixels:
    """A picture's own tones are not uneven light, so it gets the paper that lies around it."""
    hidden = cv2.dilate(cv2.resize(figures, size_of(paper)), box(3))
    around = paper[cv2.dilate(hidden, box(PAPER_PITCH)) > hidden]
    return np.where(hidden, np.uint8(np.percentile(around, 75)), paper) if len(around) else paper

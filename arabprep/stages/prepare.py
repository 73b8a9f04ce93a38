"""The first look at a page: its scale, its light and its outline."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.detect.sheet import find_page
from arabprep.enhance.lighting import (
    PAPER_PITCH,
    Lighting,
    erase_writing,
    estimate_paper,
    is_clean,
    measure_lighting,
)
from arabprep.enhance.negative import is_negative
from arabprep.enhance.panels import turn_panels
from arabprep.geometry.texture import Texture, measure_texture
from arabprep.ink.components import WORKING_PITCH, Ink
from arabprep.options import Binariser
from arabprep.raster import box, grey_percentiles, rescale, size_of
from arabprep.regions.figures import find_figures

RIM = 0.15  # pitches trimmed off the page, where its edge casts a shadow
MOST_PIXELS = 8e6  # bounds time and memory on a huge page of small writing
LONGEST_SIDE = 16_000  # OpenCV resamples no more than twice this
MOST_ENLARGED = 1.5  # small writing is enlarged for the analysis, up to this


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    """A copy of the source at the working scale, on which the analysis is done.

    Attributes:
        scale: Its size over the source's.
        shade: The grey page as it was lit, with the desk in the paper's grey.
        sheet: Where the page is; None if it fills the image.
        lighting: None if the paper is white already.
        negative, panels: Whether the source is light on dark, as a whole or in places.
    """

    scale: float
    texture: Texture
    shade: Pixels
    sheet: Mask | None
    lighting: Lighting | None
    negative: bool
    panels: bool
    ink: Ink
    figures: Mask

    @property
    def needs_enhancing(self) -> bool:
        """Whether `enhance` changes anything."""
        return bool(self.lighting or self.negative or self.panels)

    def enhance(self, source: Pixels) -> Pixels:
        """The grey or RGB source as dark on white, with even light and a white desk."""
        if self.negative:
            source = cv2.bitwise_not(source)
        if self.panels:
            source = turn_panels(source, self.texture.pitch)
        return _enhance(source, self.lighting, self.sheet)

    def even(self) -> Pixels:
        """`shade` with even light."""
        return _enhance(self.shade, self.lighting, self.sheet)


def prepare(grey: Pixels, method: Binariser) -> WorkingCopy | None:
    """Measure and binarise a page; None if it is blank, or nothing but noise."""
    if negative := is_negative(grey):
        grey = cv2.bitwise_not(grey)
    texture = measure_texture(grey)
    if texture is None:
        return None
    scale = min(WORKING_PITCH / texture.pitch, MOST_ENLARGED, np.sqrt(MOST_PIXELS / grey.size))
    scale = min(scale, LONGEST_SIDE / max(grey.shape))
    scaled, pitch = rescale(grey, scale), texture.pitch * scale
    shade = turn_panels(scaled, pitch)
    panels = shade is not scaled
    sheet, lighting = _sheet_and_light(shade, pitch)
    ink = Ink.of(_enhance(shade, lighting, sheet), pitch, method)
    if sheet is not None:
        shade = _without_desk(shade, sheet)
    figures = find_figures(ink, shade)
    if lighting and figures.any():
        lighting = replace(lighting, paper=_behind_figures(lighting.paper, figures))
    return WorkingCopy(scale, texture, shade, sheet, lighting, negative, panels, ink, figures)


def _sheet_and_light(shade: Pixels, pitch: float) -> tuple[Mask | None, Lighting | None]:
    shrink = min(1.0, PAPER_PITCH / pitch)
    small = rescale(shade, shrink)
    erased = erase_writing(small, pitch * shrink)
    paper = estimate_paper(erased, pitch * shrink)
    if is_clean(paper):
        return None, None
    sheet = find_page(small, erased, pitch * shrink)
    if sheet is None:
        return None, measure_lighting(shade, paper, np.ones_like(shade))
    sheet = cv2.erode(cv2.resize(sheet, size_of(shade)), box(2 * RIM * pitch))
    return sheet, measure_lighting(shade, paper, sheet)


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

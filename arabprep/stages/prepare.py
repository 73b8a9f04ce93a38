"""The working copy of a page: dark on white, evenly lit, and binarised."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Size
from arabprep.enhance.contrast import even_contrast
from arabprep.enhance.light_lines import turn_light_lines, with_panels
from arabprep.enhance.lighting import (
    PAPER_PITCH,
    Lighting,
    erase_writing,
    estimate_paper,
    is_clean,
    measure_lighting,
)
from arabprep.enhance.stamps import grey_without_stamps
from arabprep.ink.components import Ink
from arabprep.ink.voronoi import area_cells
from arabprep.morphology import dilated
from arabprep.options import Binariser
from arabprep.pagemap.baselines import Baseline, moved, painted
from arabprep.pagemap.figures import find_figures
from arabprep.pagemap.planes import PICTURE
from arabprep.pagemap.sheet import Sheet
from arabprep.pagemap.writing import Writing
from arabprep.raster import box, grey_percentiles, look_up, rescale, scale_points, size_of

RIM = 0.004  # of its length is trimmed off the page, where its edge casts a shadow
FEW_LINES, VARIED = 0.05, 30  # the share of an image that they cover; grey levels
MOST_PIXELS = 8e6  # bounds time and memory on a huge page of small writing
ENLARGED_PIXELS = 5.5e6  # no page is enlarged beyond this
LONGEST_SIDE = 16_000  # OpenCV resamples no more than twice this
BLURRED_PITCH, FAINT_DOTS = 16, 14  # pixels; the grey levels that the dots of such writing have
SURVEY_PITCH = 24.0  # pixels: enough to follow the baselines
PALE = 235  # a grey level
NEGATIVE = 0.7  # of the writing is light
AROUND_LIGHT = 1.0, 0.55, 0.7  # heights above, below and past a light line, that are turned
PRINTED_RIM = 0.012  # of the page's length
MOST_ENLARGED = 4.0  # small writing is enlarged for the analysis, up to this


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    """A copy of the source at the working scale, on which the analysis is done.

    Attributes:
        scale: Its size over the source's.
        writing: The writing that was found, in pixels of the source.
        baselines: Its baselines, in pixels of this copy.
        where: Gives one of the page network's maps as a mask over this copy.
        shade: The grey page as it was lit, with the desk in the paper's grey.
        sheet: Where the page is; None if it fills the image.
        lighting: None if the paper is white already.
        negative: Whether the source is light on dark as a whole.
        printed: Where a picture, a tint or a dark bar hides the paper.
        pale: Where writing is so faint that `enhance` takes it for bleed-through, if any is.
        unstamped: The source in grey without its coloured stamps, if it has any.
        light_lines: Where other writing is lighter than its ground, if any is.
    """

    scale: float
    writing: Writing
    baselines: list[Baseline]
    where: Callable[[int], Mask]
    shade: Pixels
    sheet: Mask | None
    lighting: Lighting | None
    negative: bool
    ink: Ink
    figures: Mask
    printed: Mask
    pale: Mask | None
    unstamped: Pixels | None
    light_lines: Mask | None

    @property
    def needs_enhancing(self) -> bool:
        """Whether `enhance` changes anything."""
        redrawn = self.unstamped is not None or self.light_lines is not None
        return bool(self.lighting or self.negative or redrawn)

    @property
    def has_tones(self) -> bool:
        """Whether it has pictures, tints or pale writing, which only `restore` keeps."""
        return not self.negative and (self.pale is not None or bool(cv2.hasNonZero(self.printed)))

    @property
    def needs_restoring(self) -> bool:
        """Whether `restore` changes a grey source."""
        if not self.has_tones:
            return self.needs_enhancing
        on_a_desk = self.lighting is not None and self.sheet is not None
        return on_a_desk or self.unstamped is not None or self._gentle_lighting is not None

    def restore(self, source: Pixels) -> Pixels:
        """The grey or RGB source as a flatbed would show it: white paper, and all else true."""
        if not self.has_tones:
            return self.enhance(source)
        if self.unstamped is not None and source.shape == self.unstamped.shape:
            pictures = cv2.resize(self.printed, size_of(source), interpolation=cv2.INTER_NEAREST)
            source = cv2.copyTo(source, pictures, self.unstamped.copy())
        return _enhance(source, self._gentle_lighting, self.sheet)

    @cached_property
    def _gentle_lighting(self) -> Lighting | None:
        """The lighting that spares pictures and pale writing; None if the bare paper is white."""
        if (lighting := self._source_lighting()) is None:
            return None
        lighting = lighting.sparing(self.printed)
        lighting = lighting if self.pale is None else lighting.keeping(self.pale)
        return None if self.sheet is None and is_clean(lighting.paper) else lighting

    def enhance(self, source: Pixels) -> Pixels:
        """The grey or RGB source for an engine: all its writing dark on white, on any ground."""
        if self.unstamped is not None and source.shape == self.unstamped.shape:
            source = self.unstamped
        if self.negative:
            source = cv2.bitwise_not(source)
        if self.light_lines is not None:
            source = turn_light_lines(source, self.light_lines, self.writing.pitch)
        return _enhance(source, self._source_lighting(), self.sheet)

    def _source_lighting(self) -> Lighting | None:
        if self.lighting and self.writing.pitch < BLURRED_PITCH:
            return replace(self.lighting, white=min(self.lighting.white + FAINT_DOTS, 255))
        return self.lighting


def prepare(image: Pixels, grey: Pixels, writing: Writing, method: Binariser) -> WorkingCopy:
    """Measure and binarise a grey or RGB page, which is also given in `grey`."""
    scale = bounded_scale(SURVEY_PITCH / writing.pitch, size_of(image))
    baselines, pitch = (
        moved(writing.baselines, partial(scale_points, factor=scale)),
        writing.pitch * scale,
    )
    shade = rescale(grey, scale)
    written = painted(baselines, shade.shape, 0.45, 0.1)
    negative = _is_negative(baselines, shade, written)
    unstamped = None if negative else grey_without_stamps(image, written, writing.pitch)
    shade = ~shade if negative else shade if unstamped is None else rescale(unstamped, scale)
    if (sheet := writing.sheet.mask) is not None:
        smooth = cv2.resize(cv2.blur(sheet * 255, (3, 3)), size_of(shade))
        sheet = cv2.erode((smooth > 128).view(np.uint8), box(2 * RIM * max(shade.shape)))
        shade = _without_desk(shade, sheet)
    light_lines = None
    if light := [each for each in baselines if each.light != negative]:
        area = painted(light, shade.shape, *AROUND_LIGHT)
        light_lines = with_panels(area, shade, written > area, pitch)
        shade = turn_light_lines(shade, light_lines, pitch)
    where = writing.maps.laid_over(
        partial(scale_points, factor=1 / scale), size_of(shade), 8 * pitch
    )
    lighting, figures = _light(shade, sheet, pitch), find_figures(where, written, shade, pitch)
    figures = figures if sheet is None else figures & sheet
    even = _enhance(shade, lighting, sheet)
    ink = Ink.of(even_contrast(even, written, pitch), pitch, method)
    pale = _pale_writing(baselines, even, pitch) if lighting else None
    # On a bent sheet, a figure's upright box takes in the paper beside it.
    pictures = figures & where(PICTURE) if len(writing.sheet.outline) else figures
    printed = _printed(
        writing.sheet, scale, pictures if light_lines is None else pictures | light_lines
    )
    seen = writing, baselines, where, shade, sheet, lighting, negative
    return WorkingCopy(scale, *seen, ink, figures, printed, pale, unstamped, light_lines)


def _pale_writing(baselines: list[Baseline], even: Pixels, pitch: float) -> Mask | None:
    """Where the page network saw lines of which little or nothing is left on the `even` page."""
    darkest = cv2.erode(even, box(pitch / 2))
    lines = (each for each in baselines if not each.is_short)
    pale = [each for each in lines if look_up(darkest, each.points).mean() > PALE]
    return painted(pale, even.shape, 1.1, 0.5, 2.0) if pale else None


def _is_negative(baselines: list[Baseline], shade: Pixels, written: Mask) -> bool:
    """Whether the whole page is light on dark. A few subtitles on a picture do not make it so."""
    lengths = [abs(each.chord) for each in baselines]
    if not baselines or np.average([each.light for each in baselines], weights=lengths) <= NEGATIVE:
        return False
    low, high = grey_percentiles(shade, [0.2, 0.8])
    return bool(written.mean() > FEW_LINES or high - low < VARIED)


def bounded_scale(wanted: float, size: Size) -> float:
    """The `wanted` scale for a copy of an image of this size, or the largest that is allowed."""
    pixels = size[0] * size[1]
    affordable = (min(max(pixels, ENLARGED_PIXELS), MOST_PIXELS) / pixels) ** 0.5
    return min(wanted, MOST_ENLARGED, affordable, LONGEST_SIDE / max(size))


def _light(shade: Pixels, sheet: Mask | None, pitch: float) -> Lighting | None:
    shrink = min(1.0, PAPER_PITCH / pitch)
    paper = estimate_paper(erase_writing(rescale(shade, shrink), pitch * shrink), pitch * shrink)
    if sheet is None and is_clean(paper):
        return None
    return measure_lighting(shade, paper, np.ones_like(shade) if sheet is None else sheet)


def _enhance(image: Pixels, lighting: Lighting | None, sheet: Mask | None) -> Pixels:
    if lighting is None:
        return image
    even = lighting.even_out(image)
    if sheet is not None:
        desk = cv2.resize(1 - sheet, size_of(image), interpolation=cv2.INTER_NEAREST)
        cv2.bitwise_or(even, (255,) * 4, dst=even, mask=desk)
    return even


def _without_desk(shade: Pixels, sheet: Mask) -> Pixels:
    """Fill the desk with the grey of the nearest paper, so that the sheet's edge is no shadow."""
    step = max(1, len(shade) // 200)
    paper = cv2.dilate(shade * sheet, box(2 * step))[::step, ::step] * sheet[::step, ::step]
    ground = cv2.resize(area_cells(paper)[0], size_of(shade))
    return cv2.copyTo(shade, sheet, ground)


def _printed(sheet: Sheet, scale: float, others: Mask) -> Mask:
    """The pictures and tints that the sheet network sees, with these `others`, and a rim."""
    seen = sheet.maps.moved(scale=scale).printed_over(size_of(others))
    return dilated(seen | others, box(PRINTED_RIM * max(others.shape)))

"""The working copy of a page: dark on white, evenly lit, and binarised."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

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
from arabprep.options import Binariser
from arabprep.pagemap.figures import find_figures
from arabprep.pagemap.traces import Trace, moved, painted
from arabprep.pagemap.writing import Writing
from arabprep.raster import box, grey_percentiles, rescale, scale_points, size_of, to_grey

RIM = 0.004  # of its length is trimmed off the page, where its edge casts a shadow
FEW_LINES, VARIED = 0.05, 30  # the share of an image that they cover; grey levels
MOST_PIXELS = 8e6  # bounds time and memory on a huge page of small writing
ENLARGED_PIXELS = 5.5e6  # no page is enlarged beyond this
LONGEST_SIDE = 16_000  # OpenCV resamples no more than twice this
BLURRED_PITCH, FAINT_DOTS = 16, 14  # pixels; the grey levels that the dots of such writing have
SURVEY_PITCH = 24.0  # pixels: enough for the course of the lines
NEGATIVE = 0.7  # of the writing is light
AROUND_LIGHT = 1.0, 0.55, 0.7  # heights above, below and past a light line, that are turned
MOST_ENLARGED = 4.0  # small writing is enlarged for the analysis, up to this


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    """A copy of the source at the working scale, on which the analysis is done.

    Attributes:
        scale: Its size over the source's.
        writing: That of the source.
        traces: Its lines, in this copy.
        where: Says where each of its maps says yes, in this copy.
        shade: The grey page as it was lit, with the desk in the paper's grey.
        sheet: Where the page is; None if it fills the image.
        lighting: None if the paper is white already.
        negative: Whether the source is light on dark as a whole.
        unstamped: The source in grey without its coloured stamps, if it has any.
        light_lines: Where other writing is lighter than its ground, if any is.
    """

    scale: float
    writing: Writing
    traces: list[Trace]
    where: Callable[[int], Mask]
    shade: Pixels
    sheet: Mask | None
    lighting: Lighting | None
    negative: bool
    ink: Ink
    figures: Mask
    unstamped: Pixels | None
    light_lines: Mask | None

    @property
    def needs_enhancing(self) -> bool:
        """Whether `enhance` changes anything."""
        redrawn = self.unstamped is not None or self.light_lines is not None
        return bool(self.lighting or self.negative or redrawn)

    def enhance(self, source: Pixels) -> Pixels:
        """The grey or RGB source as dark on white, with even light and a white desk."""
        if self.unstamped is not None and source.shape == self.unstamped.shape:
            source = self.unstamped
        if self.negative:
            source = cv2.bitwise_not(source)
        if self.light_lines is not None:
            source = turn_light_lines(source, self.light_lines, self.writing.pitch)
        lighting = self.lighting
        if lighting and self.writing.pitch < BLURRED_PITCH:
            lighting = replace(lighting, white=min(lighting.white + FAINT_DOTS, 255))
        return _enhance(source, lighting, self.sheet)


def prepare(image: Pixels, writing: Writing, method: Binariser) -> WorkingCopy:
    """Measure and binarise a grey or RGB page."""
    scale = bounded_scale(SURVEY_PITCH / writing.pitch, size_of(image))
    traces, pitch = (
        moved(writing.traces, partial(scale_points, factor=scale)),
        writing.pitch * scale,
    )
    shade = rescale(to_grey(image), scale)
    written = painted(traces, shade.shape, 0.45, 0.1)
    negative = _is_negative(traces, shade, written)
    unstamped = None if negative else grey_without_stamps(image, written, writing.pitch)
    shade = ~shade if negative else shade if unstamped is None else rescale(unstamped, scale)
    if (sheet := writing.sheet) is not None:
        smooth = cv2.resize(cv2.blur(sheet * 255, (3, 3)), size_of(shade))
        sheet = cv2.erode((smooth > 128).view(np.uint8), box(2 * RIM * max(shade.shape)))
        shade = _without_desk(shade, sheet)
    light_lines = None
    if light := [each for each in traces if each.light != negative]:
        area = painted(light, shade.shape, *AROUND_LIGHT)
        light_lines = with_panels(area, shade, written > area, pitch)
        shade = turn_light_lines(shade, light_lines, pitch)
    where = writing.maps.laid_over(
        partial(scale_points, factor=1 / scale), size_of(shade), 8 * pitch
    )
    lighting, figures = _light(shade, sheet, pitch), find_figures(where, written, shade, pitch)
    figures = figures if sheet is None else figures & sheet
    ink = Ink.of(even_contrast(_enhance(shade, lighting, sheet), written, pitch), pitch, method)
    if lighting and figures.any():
        lighting = replace(lighting, paper=_behind_figures(lighting.paper, figures))
    seen = writing, traces, where, shade, sheet, lighting, negative
    return WorkingCopy(scale, *seen, ink, figures, unstamped, light_lines)


def _is_negative(traces: list[Trace], shade: Pixels, written: Mask) -> bool:
    """A few light lines on a varied ground are a picture's subtitles, and are turned alone."""
    lengths = [abs(each.course) for each in traces]
    if np.average([each.light for each in traces], weights=lengths) <= NEGATIVE:
        return False
    low, high = grey_percentiles(shade, [0.2, 0.8])
    return bool(written.mean() > FEW_LINES or high - low < VARIED)


def bounded_scale(wanted: float, size: Size) -> float:
    """The `wanted` scale for a copy of an image of this size, or the largest that is allowed."""
    pixels = size[0] * size[1]
    room = (min(max(pixels, ENLARGED_PIXELS), MOST_PIXELS) / pixels) ** 0.5
    return min(wanted, MOST_ENLARGED, room, LONGEST_SIDE / max(size))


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
    """The ground takes the grey of the nearest paper, so that the sheet's edge is no shadow."""
    step = max(1, len(shade) // 200)
    paper = cv2.dilate(shade * sheet, box(2 * step))[::step, ::step] * sheet[::step, ::step]
    ground = cv2.resize(area_cells(paper)[0], size_of(shade))
    return cv2.copyTo(shade, sheet, ground)


def _behind_figures(paper: Pixels, figures: Mask) -> Pixels:
    """A picture's own tones are not uneven light, so it gets the paper that lies around it."""
    hidden = cv2.dilate(cv2.resize(figures, size_of(paper)), box(3))
    around = paper[cv2.dilate(hidden, box(PAPER_PITCH)) > hidden]
    return np.where(hidden, np.uint8(np.percentile(around, 75)), paper) if len(around) else paper

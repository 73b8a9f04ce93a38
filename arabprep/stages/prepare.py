"""The first look at a page: its writing, its sheet and its light."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Size
from arabprep.detect.looks import find_writing
from arabprep.detect.sheet import find_sheet, window_around
from arabprep.detect.text_map import SEEN, TextMap
from arabprep.enhance.contrast import even_contrast
from arabprep.enhance.light_lines import find_light_lines, turn_light_lines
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
from arabprep.enhance.stamps import grey_without_stamps
from arabprep.ink.components import Ink
from arabprep.ink.voronoi import area_cells
from arabprep.options import Binariser
from arabprep.raster import box, rescale, size_of, to_grey
from arabprep.regions.figures import find_figures

RIM = 0.004  # of its length is trimmed off the page, where its edge casts a shadow
MOST_PIXELS = 8e6  # bounds time and memory on a huge page of small writing
LONGEST_SIDE = 16_000  # OpenCV resamples no more than twice this
BLURRED_PITCH, FAINT_DOTS = 16, 14  # pixels; the grey levels that the dots of such writing have
SURVEY_PITCH = 24.0  # pixels: enough for the course of the lines
LIGHT = 0.7  # of the writing; that is a subtitle or the like, and lies on no sheet
MOST_ENLARGED = 4.0  # small writing is enlarged for the analysis, up to this


@dataclass(frozen=True, eq=False)
class WorkingCopy:
    """A copy of the source at the working scale, on which the analysis is done.

    Attributes:
        scale: Its size over the source's.
        writing: The text map of the source, within the sheet.
        shade: The grey page as it was lit, with the desk in the paper's grey.
        sheet: Where the page is; None if it fills the image.
        lighting: None if the paper is white already.
        unstamped: The source in grey without its coloured stamps, if it has any.
        negative, panels: Whether the source is light on dark, as a whole or in panels.
        light_lines: Where other writing is lighter than its ground, if any is.
    """

    scale: float
    writing: TextMap
    shade: Pixels
    sheet: Mask | None
    lighting: Lighting | None
    negative: bool
    panels: bool
    ink: Ink
    figures: Mask
    unstamped: Pixels | None = None
    light_lines: Mask | None = None

    @property
    def needs_enhancing(self) -> bool:
        """Whether `enhance` changes anything."""
        redrawn = self.unstamped is not None or self.light_lines is not None
        return bool(self.lighting or self.negative or self.panels or redrawn)

    def enhance(self, source: Pixels) -> Pixels:
        """The grey or RGB source as dark on white, with even light and a white desk."""
        if self.unstamped is not None and source.shape == self.unstamped.shape:
            source = self.unstamped
        if self.negative:
            source = cv2.bitwise_not(source)
        if self.panels:
            source = turn_panels(source, self.writing.pitch)
        if self.light_lines is not None:
            source = turn_light_lines(source, self.light_lines, self.writing.pitch)
        lighting = self.lighting
        if lighting and self.writing.pitch < BLURRED_PITCH:
            lighting = replace(lighting, white=min(lighting.white + FAINT_DOTS, 255))
        even = _enhance(source, lighting, self.sheet)
        return even if self.light_lines is None else self._without_rim(even, self.light_lines)

    def _without_rim(self, even: Pixels, area: Mask) -> Pixels:
        """Beside an area that was turned white, a picture stays dark when the light is evened."""
        pitch = self.writing.pitch * len(area) / len(even)
        others = cv2.resize(self.writing.bands, size_of(area)) > area
        rim = cv2.dilate(area, box(1.2 * pitch)) > area | cv2.dilate(
            others.view(np.uint8), box(pitch)
        )
        white = cv2.resize(rim * np.uint8(255), size_of(even), interpolation=cv2.INTER_NEAREST)
        return cv2.max(even, white if even.ndim == 2 else cv2.cvtColor(white, cv2.COLOR_GRAY2RGB))

    def written(self) -> Mask:
        """Where the writing lies, with its ascenders and marks. On a curl the map is rough."""
        bands = (self.writing.at(self.scale, self.shade.shape) > SEEN // 2).view(np.uint8)
        return cv2.dilate(bands, box(1.2 * self.ink.pitch))

    def even(self) -> Pixels:
        """`shade` with even light."""
        return _enhance(self.shade, self.lighting, self.sheet)


@dataclass(frozen=True, eq=False)
class Subject:
    """The writing of an image, whether it is light on dark, and the sheet that it is on, if any."""

    writing: TextMap
    negative: bool
    sheet: Mask | None

    def close_up(self, size: Size) -> tuple[tuple[slice, slice], "Subject"]:
        """The part of an image of this size that the sheet needs, and the subject of that part."""
        if self.sheet is None:
            return np.s_[0 : size[1], 0 : size[0]], self
        rows, columns = window = window_around(self.sheet, size)
        corner, sides = (
            (columns.start, rows.start),
            (columns.stop - columns.start, rows.stop - rows.start),
        )

        def part(image: Pixels, scale: float) -> Pixels:
            move = np.c_[np.eye(2), -scale * np.array(corner)]
            return cv2.warpAffine(
                image,
                move,
                np.ceil(np.multiply(sides, scale)).astype(int),
                borderMode=cv2.BORDER_REPLICATE,
            )

        writing = replace(self.writing, chance=part(self.writing.chance, self.writing.scale))
        sheet = part(self.sheet, len(self.sheet) / size[1])
        return window, replace(self, writing=writing, sheet=sheet)


def find_subject(image: Pixels) -> Subject | None:
    """That of a grey or RGB image; None if no writing is seen in it."""
    writing = find_writing(image)
    if not writing.length:
        return None
    if negative := is_negative(to_grey(image), writing.chance):
        image = cv2.bitwise_not(image)
    return Subject(writing, negative, find_sheet(image, writing))


def prepare(image: Pixels, subject: Subject, method: Binariser) -> WorkingCopy:
    """Measure and binarise a grey or RGB page."""
    writing, negative, sheet = subject.writing, subject.negative, subject.sheet
    if sheet is not None:
        on_sheet = cv2.resize(sheet, size_of(writing.chance))
        writing = replace(writing, chance=writing.chance * on_sheet)
    unstamped = None if negative else grey_without_stamps(image, writing.chance, writing.pitch)
    grey = to_grey(~image if negative else image) if unstamped is None else unstamped
    scale = bounded_scale(SURVEY_PITCH / writing.pitch, size_of(grey))
    scaled, pitch = rescale(grey, scale), writing.pitch * scale
    if sheet is not None:
        smooth = cv2.resize(cv2.blur(sheet * 255, (3, 3)), size_of(scaled))
        sheet = cv2.erode((smooth > 128).view(np.uint8), box(2 * RIM * max(scaled.shape)))
        scaled = _without_desk(scaled, sheet)
    shade = turn_panels(scaled, pitch)
    panels = shade is not scaled
    chance = writing.at(scale, shade.shape)
    if (light_lines := find_light_lines(shade, chance, pitch)) is not None:
        shade = turn_light_lines(shade, light_lines, pitch)
    if sheet is not None and shade is not scaled and _share_turned(scaled, shade, chance) > LIGHT:
        return prepare(image, replace(subject, sheet=None), method)
    lighting = _light(shade, sheet, pitch)
    ink = Ink.of(even_contrast(_enhance(shade, lighting, sheet), chance, pitch), pitch, method)
    figures, _ = find_figures(ink, shade, chance, level=False)
    if lighting and figures.any():
        lighting = replace(lighting, paper=_behind_figures(lighting.paper, figures))
    return WorkingCopy(
        scale,
        writing,
        shade,
        sheet,
        lighting,
        negative,
        panels,
        ink,
        figures,
        unstamped,
        light_lines,
    )


def bounded_scale(wanted: float, size: Size) -> float:
    """The `wanted` scale for a copy of an image of this size, or the largest that is allowed."""
    room = (MOST_PIXELS / (size[0] * size[1])) ** 0.5
    return min(wanted, MOST_ENLARGED, room, LONGEST_SIDE / max(size))


def _share_turned(before: Pixels, after: Pixels, chance: Pixels) -> float:
    """Of the writing, from light to dark."""
    return cv2.mean((before != after).view(np.uint8), (chance > SEEN).view(np.uint8))[0]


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

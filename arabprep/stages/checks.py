"""Warn when some of a page's writing is in no line, is too small, or is in another script."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.page import LINES_STEP, Page, Step
from arabprep.raster import box, rescale

BLEED_THROUGH = (
    "all of its writing is mirrored, so it is taken for a blank page that the other side shows "
    "through; if the image itself is mirrored, flip it"
)
TOO_SMALL = "the writing is too small to be read well; a larger scan or photo would help"
UNREAD = "writing that could not be read is left out {}; `arabprep inspect` shows it"
FOREIGN = "{} not Arabic or Latin writing; no Arabic or Latin text is given there"
PLACES = ("top", "middle", "bottom"), (" left", "", " right")
LEAST_HEIGHT = 7.0  # pixels of the source
THUMBNAIL_PIXELS = 500_000
MARK_CONTRAST = 50  # grey levels
BLANK = 0.0005  # share of a blank page that its specks may take


def check_lines(page: Page, *, blank: bool, mirrored: bool = False) -> Page:
    """The page with a step that tells whether it is complete, and a warning if it is not.

    `mirrored` says that mirror writing was left out.
    """
    if mirrored and not page.lines:
        page = replace(page, warnings=(*page.warnings, BLEED_THROUGH))
    page = replace(page, warnings=(*page.warnings, *_of_foreign_lines(page)))
    if not (page.lines or blank or mirrored):
        problem = "found no lines of text, though the page is not blank"
    elif page.unread and page.lines:
        problem = UNREAD.format(_places(page.unread, page))
    else:
        said = ["the page is blank"] * (not page.lines)
        detail = "; ".join(
            said + [f"dropped: {len(page.dropped_lines)}"] * bool(page.dropped_lines)
        )
        return replace(page, steps=(*page.steps, Step(LINES_STEP, True, detail)))
    steps = (*page.steps, Step(LINES_STEP, False, problem))
    return replace(page, steps=steps, warnings=(*page.warnings, problem))


def without_warnings_of_lines(page: Page) -> Page:
    """The page without its warnings about lines, for when these only place it and are not read."""
    said = {BLEED_THROUGH, TOO_SMALL, *_of_foreign_lines(page)}
    said |= {step.detail for step in page.steps if step.name == LINES_STEP}
    return replace(page, warnings=tuple(each for each in page.warnings if each not in said))


def _of_foreign_lines(page: Page) -> list[str]:
    if not (outlines := [line.polygon for line in page.lines if line.other_script]):
        return []
    if len(outlines) == len(page.lines):
        return [FOREIGN.format("the page is")]
    lines = f"{len(outlines)} lines {{}} are" if outlines[1:] else "a line {} is"
    return [FOREIGN.format(lines.format(_places(outlines, page)))]


def _places(outlines: Sequence[Points], page: Page) -> str:
    return "at the " + " and at the ".join(dict.fromkeys(_place(each, page) for each in outlines))


def _place(outline: Points, page: Page) -> str:
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    column, row = (3 * middle / page.warp.size).astype(int).clip(0, 2)
    return PLACES[0][row] + PLACES[1][column]


def check_size(page: Page, times: float) -> Page:
    """The page, enlarged so many `times`, with a warning if its writing had too few pixels."""
    if page.lines and np.median([line.height for line in page.lines]) / times < LEAST_HEIGHT:
        return replace(page, warnings=(*page.warnings, TOO_SMALL))
    return page


def is_blank(grey: Pixels) -> bool:
    """Whether next to nothing stands out from the paper, dark or light, but at its edges."""
    small = rescale(grey, min(1.0, float(np.sqrt(THUMBNAIL_PIXELS / grey.size))))
    top, left = len(small) // 25, small.shape[1] // 25
    inner = small[top : len(small) - top, left : small.shape[1] - left]
    marks = cv2.morphologyEx(cv2.blur(inner, (2, 2)), cv2.MORPH_GRADIENT, box(3)) > MARK_CONTRAST
    return bool(marks.mean() < BLANK)

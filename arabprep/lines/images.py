"""Line and word images as an engine should see them."""

from dataclasses import replace
from weakref import WeakKeyDictionary, ref

import numpy as np

from arabprep.arrays import Pixels
from arabprep.enhance.screen import without_screen
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip, cut_strip
from arabprep.page import Line, Page, Word, cleaned_image
from arabprep.words.slant import UPRIGHT, estimate_slant, unslant, unslant_strokes
from arabprep.words.stems import rising_stems

LINES_FOR_PAGE_SLANT = 3
COMB_GAP = 0.25  # heights: the digits of a comb are one number, and so are set close
LONG = 9.0  # heights: on an upright page, a shorter line that leans is a number with some ٧ and ٨
STEEP = 0.5  # beyond any italic: on an upright page, the long strokes of some kafs

_page_slants: WeakKeyDictionary[Page, float] = WeakKeyDictionary()
# A line is cut to tell the language and again to be read. Each slant is kept with its page's image.
_line_slants: WeakKeyDictionary[Line, tuple[ref[Pixels], float | None]] = WeakKeyDictionary()


def cut_line(page: Page, line: Line) -> Strip:
    """The line straightened, masked, and stood upright as `page.options.slant` asks."""
    strip = _cut(page, line)
    return replace(_upright(page, line, strip, line_strip=strip), boxed=line.boxed)


def cut_word(page: Page, line: Line, word: Word) -> Strip:
    """One word of the line, straightened, masked, and stood upright like the whole line."""
    strip = cut_strip(
        cleaned_image(page), line.baseline, word.polygon, line.height, page.rasters.clutter
    )
    return _upright(page, line, strip, line_strip=_cut(page, line))


def _cut(page: Page, line: Line) -> Strip:
    strip = cut_strip(
        cleaned_image(page), line.baseline, line.polygon, line.height, page.rasters.clutter
    )
    strip = replace(strip, image=without_screen(strip.image, strip.height))
    return shorten(strip, COMB_GAP) if line.boxed else strip


def _upright(page: Page, line: Line, strip: Strip, *, line_strip: Strip) -> Strip:
    if page.options.slant == "off":
        return strip
    usual, short = _page_slant(page), line_strip.image.shape[1] < LONG * line_strip.height
    slant = None if short and not usual else _line_slant(page, line, line_strip)
    if slant and not usual:
        slant = None if abs(slant) > STEEP else estimate_slant(line_strip, wary=True)
    strip = unslant(strip, usual if slant is None else slant)
    if page.options.slant == "line":
        return strip
    stems = rising_stems(strip)
    leaning = np.abs(stems[:, 1]) >= UPRIGHT
    stems[~leaning, 1] = 0
    return unslant_strokes(strip, stems) if leaning.any() else strip


def _line_slant(page: Page, line: Line, strip: Strip | None = None) -> float | None:
    known, image = _line_slants.get(line), cleaned_image(page)
    if not known or known[0]() is not image:
        known = _line_slants[line] = ref(image), estimate_slant(strip or _cut(page, line))
    return known[1]


def _page_slant(page: Page) -> float:
    """The slant of the longest lines, which a line too short to measure is taken to share."""
    if page not in _page_slants:
        lines = sorted(page.lines, key=lambda line: -np.ptp(line.baseline, axis=0).max())
        slants = [_line_slant(page, line) or 0.0 for line in lines[:LINES_FOR_PAGE_SLANT]]
        _page_slants[page] = sorted(slants, key=abs)[(len(slants) - 1) // 2] if slants else 0.0
    return _page_slants[page]

"""Read one line: its symbols from the right, where each lies, and how sure each is."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, starmap

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.reader.alphabet import BLANK, NON_JOINER, is_mark
from arabprep.reader.decoding import (
    WIDTH,
    Symbol,
    beam_search,
    best_path,
    plausibilities,
    with_marks_settled,
)
from arabprep.reader.digits import with_numbers_in_one_style
from arabprep.reader.language_model import LanguageModel
from arabprep.reader.line_image import BASELINE, INK_LEVEL, LETTER_WIDTH, MARGIN, STRIDE, line_image
from arabprep.reader.network import Network, Sight
from arabprep.reader.spelling import Spelling

REACH = 1.5 * LETTER_WIDTH  # of a symbol's ink, from the column where the network names it
SEEN = 0.35  # the weight of the network's own confidence, beside the beam's
THIN = 0.42  # heights
WIDE_GAP = 2.2 * LETTER_WIDTH
ROOMY, MARK_ROOM, WIDEST = 12.5, 0.3, 1.7  # pixels for a letter; a mark's share; times
TALLER = 1.15  # sweeping tails and stacked marks leave the letters themselves small
ROOMY_IF_TYPE = 13.5  # type is hard to read where it is blurred, and so seems narrow
PLAIN = 0.88  # the mean confidence of a line that one look is enough for


@dataclass(frozen=True)
class Glyph:
    """A symbol or a space. Its places are columns of the grey image that was given."""

    text: str
    x: float
    left: float
    right: float
    confidence: float


@dataclass(frozen=True, eq=False)
class View:
    """What the network saw in a `line_image` that is `scale` times as wide as the grey one."""

    image: Pixels
    scale: float
    sight: Sight
    height: float  # of the writing, in the grey image
    hard: bool = False  # to read, so that this is a second look

    @property
    def columns(self) -> Array:
        """Where each column of the sight lies in the grey image."""
        middles = self.image.shape[1] - STRIDE * (np.arange(len(self.sight.chances)) + 0.5)
        return (middles - MARGIN) / self.scale


def view_line(
    network: Network, grey: Pixels, baseline: float, height: float, *, again: bool = True
) -> View:
    """Writing that is hard to read, such as Nastaliq, is looked at `again`, larger."""
    image, scale = line_image(grey, baseline, height)
    sight = network.look(image)
    if not again or not (named := best_path(sight.chances)):
        return View(image, scale, sight, height)
    if np.mean(_confidences(sight.chances, named)) >= PLAIN:
        return View(image, scale, sight, height)
    symbols = [network.symbols[each.number] for each in named]
    image, scale = larger_image(grey, baseline, height, image, symbols, sight.by_hand > 0)
    return View(image, scale, network.look(image), height, hard=True)


def larger_image(
    grey: Pixels,
    baseline: float,
    height: float,
    first: Pixels,
    symbols: Iterable[str],
    by_hand: bool,
) -> tuple[Pixels, float]:
    """The `line_image` of a second look, with room for the `symbols` that the `first` holds."""
    count = sum(MARK_ROOM if is_mark(each) else 1 for each in symbols)
    wider = (ROOMY if by_hand else ROOMY_IF_TYPE) * count / (first.shape[1] - MARGIN)
    image, scale = line_image(grey, baseline, height, np.clip(wider, 1, WIDEST))
    if not by_hand:
        return image, scale
    taller = np.array([[1, 0, 0], [0, TALLER, (BASELINE - 3) * (1 - TALLER)]])
    return cv2.warpAffine(image, taller, image.shape[::-1]), scale


def read_glyphs(
    view: View, symbols: tuple[str, ...], spelling: Spelling, model: LanguageModel | None
) -> list[Glyph]:
    """From the right, in the shapes that the language tells apart."""
    chances = with_marks_settled(spelling.merged(view.sight.chances, symbols), symbols)
    chances = with_numbers_in_one_style(chances, symbols)
    width = WIDTH if view.sight.by_hand > 0 else 2 * WIDTH // 3 if view.hard else WIDTH // 3
    found = beam_search(chances, symbols, model, width) if model else best_path(chances)
    if not found:
        return []
    texts = [symbols[each.number] for each in found]
    places = view.columns[[each.column for each in found]]
    edges = _edges(view, places, np.array([not is_mark(each) for each in texts]))
    sure = _confidences(chances, found)
    if model:  # a letter that had no rival in the beam may still be unclear
        shares = plausibilities(found, symbols, model) * [each.chance or 0 for each in found]
        sure = (shares * np.power(sure, SEEN)).tolist()
    each = zip(texts, places.tolist(), *edges.tolist(), sure, strict=True)
    glyphs = _without_stray_non_joiners(list(starmap(Glyph, each)))
    return _with_wide_gaps(_without_thin_spaces(glyphs, view), view)


def _without_stray_non_joiners(glyphs: list[Glyph]) -> list[Glyph]:
    """One stands only after a letter. Within a number, it would part the digits."""
    before = ["", *(each.text for each in glyphs)]
    return [
        g
        for g, b in zip(glyphs, before, strict=False)
        if g.text != NON_JOINER or b.isalpha() or is_mark(b)
    ]


def _without_thin_spaces(glyphs: list[Glyph], view: View) -> list[Glyph]:
    """Type sets a stop or a colon off by less than a word space, and that is not typed."""
    thin = {
        n
        for n, (last, space, stop) in enumerate(
            zip(glyphs, glyphs[1:], glyphs[2:], strict=False), 1
        )
        if space.text == " " and stop.text in ".:" and last.left - stop.right < THIN * view.height
    }
    return [glyph for n, glyph in enumerate(glyphs) if n not in thin]


def _with_wide_gaps(glyphs: list[Glyph], view: View) -> list[Glyph]:
    """A gap too wide for any word is a space, though the network may have seen none so wide."""
    spaced, blank = glyphs[:1], [0, *np.cumsum(view.image.max(axis=0) <= INK_LEVEL).tolist()]
    for last, glyph in pairwise(glyphs):
        left, right = (
            int(min(max(each.x * view.scale + MARGIN, 0), len(blank) - 1)) for each in (glyph, last)
        )
        if " " not in (last.text, glyph.text) and blank[right] - blank[left] > WIDE_GAP:
            x = (last.x + glyph.x) / 2
            spaced += [] if is_mark(glyph.text) else [Glyph(" ", x, x, x, 1.0)]
        spaced.append(glyph)
    return spaced


def _edges(view: View, places: Array, wide: Array) -> Array:
    """(2, N). A symbol reaches halfway to the next that is `wide`, or to the end of its ink."""
    edges, at, reach = np.array([places, places]), places[wide], REACH / view.scale
    halfway = np.concatenate([[np.inf], (at[1:] + at[:-1]) / 2, [-np.inf]])[: len(at) + 1]
    left, right = np.maximum(halfway[1:], at - reach), np.minimum(halfway[:-1], at + reach)
    inked = (np.flatnonzero(view.image.max(axis=0) > INK_LEVEL) + 0.5 - MARGIN) / view.scale
    ink = np.concatenate([[-np.inf], inked, [np.inf]])
    first, last = ink[np.searchsorted(ink, left)], ink[np.searchsorted(ink, right) - 1]
    edges[:, wide] = np.minimum(first, at), np.maximum(last, at)
    return edges


def _confidences(chances: Array, found: list[Symbol]) -> list[float]:
    """The chance that a symbol is there, and that no other is missed before the next."""
    numbers, starts = np.array([(each.number, each.column) for each in found]).T
    columns = np.arange(len(chances))
    owner = (np.searchsorted(starts, columns, "right") - 1).clip(0)
    own, next_one = chances[columns, numbers[owner]], np.append(numbers[1:], BLANK)[owner]
    fits = chances[:, BLANK] + own + chances[columns, next_one] * (next_one != numbers[owner])
    there = np.maximum.reduceat(np.maximum(own, chances[columns - 1, numbers[owner]]), starts)
    alone = np.minimum.reduceat(fits.clip(max=1), starts)
    return np.minimum(there, alone).tolist()

"""Read line images into symbols, from the right, each with its position and its confidence."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from statistics import median

import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.reader.adapting import adapted
from arabprep.reader.alphabet import BLANK, NON_JOINER, is_diacritic
from arabprep.reader.decoding import (
    WIDTH,
    Symbol,
    beam_search,
    best_path,
    surprises,
    with_diacritics_settled,
)
from arabprep.reader.digits import with_numbers_in_one_style
from arabprep.reader.language_model import LanguageModel
from arabprep.reader.line_image import INK_LEVEL, LETTER_WIDTH, MARGIN, STRIDE, reading_image
from arabprep.reader.network import Network, Outputs
from arabprep.reader.spelling import Spelling

REACH = 1.5 * LETTER_WIDTH  # of a symbol's ink, from the column where the network names it
SEEN = 0.35  # the weight of the network's own confidence, beside the beam's
MOST_CONFIDENCE = 0.998  # of any symbol
SURPRISE = 0.18  # how fast a symbol's confidence falls in an unlikely word, for each nat
STRICTNESS = 0.78  # so that about a tenth of the words of middling print are marked as doubtful
THIN = 0.42  # heights: a narrower gap before a stop is no word space
WANTED_WIDTH, DIACRITIC_SHARE = 13.0, 0.3  # pixels for a letter; a diacritic's share of that
WIDEST = 1.7  # the largest factor by which a line is stretched
WORTH_A_PASS, RECENT = 1.15, 5  # the change of width worth a second pass; lines that set the first
PLAIN = 0.88  # the mean confidence above which one forward pass is enough
FEWEST_LONE, MOSTLY_LONE = 3, 0.6  # letters, and their share of the words, in a spelt-out line
DRAFT_WIDTH = 6  # of the beam
LONG, ALIKE = 6.0, 1.4  # heights of a line that shows the page's size; times that size
STEADYING = 0.8  # the page's share in the height of a line that seems taller
HEAD = 500  # pixels of line: a page's number and head pass for type in any hand
A_HAND = 2.0  # the log-odds of handwriting; degraded metal type comes near 0

Writing = tuple[Pixels, float, float]  # a grey line, its baseline's row, and its height


@dataclass(frozen=True)
class Glyph:
    """A symbol or a space. Its positions are columns of the grey image that was given."""

    text: str
    x: float
    left: float
    right: float
    confidence: float


@dataclass(frozen=True, eq=False)
class View:
    """A `line_image`, `scale` times as wide as the grey line, with the network's outputs."""

    image: Pixels
    scale: float
    outputs: Outputs
    height: float  # of the writing, in the grey image
    hard: bool = False  # to read
    wanted: float = 1.0  # the `widening` that would suit it

    @property
    def columns(self) -> Array:
        """The x in the grey image of each column of the outputs."""
        middles = self.image.shape[1] - STRIDE * (np.arange(len(self.outputs.probabilities)) + 0.5)
        return (middles - MARGIN) / self.scale


def initials(glyphs: Iterable[Glyph]) -> str:
    """The first character of each glyph, so that a pattern's match indexes the glyphs."""
    return "".join(each.text[0] for each in glyphs)


def view_line(
    network: Network, grey: Pixels, baseline: float, height: float, *, again: bool = True
) -> View:
    """Run the network on a line. With `again`, hard writing such as Nastaliq is rerun wider."""
    return _view(network, (grey, baseline, height), 1.0, again=again)


def view_lines(network: Network, lines: Sequence[Writing]) -> Iterator[View]:
    """Run the network on a page's lines. After hard lines it starts as wide, to save a pass."""
    recent, by_hand = deque([1.0], RECENT), A_HAND * HEAD
    for (grey, baseline, own), steady in zip(lines, steady_heights(lines), strict=True):
        height = steady if by_hand < 0 else own
        view = _view(network, (grey, baseline, height), median(recent), again=True)
        yield replace(view, height=own)
        recent.append(view.wanted)
        by_hand += view.outputs.by_hand * view.image.shape[1]


def steady_heights(lines: Sequence[Writing]) -> list[float]:
    """Pull tall lines towards the usual height: type has one size, but blots and tails add."""
    long = [height for grey, _, height in lines if grey.shape[1] > LONG * height]
    usual = median(long) if long else np.inf
    return [
        own * (usual / own) ** STEADYING if usual < own < ALIKE * usual else own
        for _, _, own in lines
    ]


def _view(network: Network, line: Writing, stretch: float, *, again: bool) -> View:
    image, scale = reading_image(*line, stretch)
    view = View(image, scale, outputs := network.forward(image), line[2])
    if not again:
        return view
    if not (named := best_path(outputs.probabilities)):
        if line[0].shape[1] < LONG / 2 * line[2]:
            return view
        image, scale = reading_image(*line, WIDEST)  # a crowded hand can pass for an ornament
        return View(image, scale, network.forward(image), line[2], hard=True)
    if np.mean(_confidences(outputs.probabilities, named)) >= PLAIN:
        return view
    symbols = [network.symbols[each.number] for each in named]
    wanted = widening(image.shape[1] / stretch, symbols)
    if max(wanted / stretch, stretch / wanted) > WORTH_A_PASS:
        image, scale = reading_image(*line, wanted)
        outputs = network.forward(image)
    return View(image, scale, outputs, line[2], hard=True, wanted=wanted)


def widening(width: float, symbols: Iterable[str]) -> float:
    """The factor by which to stretch a `line_image` of this `width`, to fit these `symbols`."""
    count = sum(DIACRITIC_SHARE if is_diacritic(each) else 1 for each in symbols)
    return min(max(WANTED_WIDTH * count / (width - MARGIN), 1), WIDEST)


def read_glyphs(
    views: Sequence[View], symbols: tuple[str, ...], spelling: Spelling, model: LanguageModel | None
) -> list[list[Glyph]]:
    """Decode some lines of a page into glyphs, from the right, in the language's shapes."""

    def decoded(view: View, merged: Array, widest: int = WIDTH) -> tuple[Array, list[Symbol]]:
        probabilities = with_numbers_in_one_style(with_diacritics_settled(merged, symbols), symbols)
        likeliest = best_path(probabilities)
        if not model or _is_spelt_out(likeliest, symbols):
            return probabilities, likeliest
        width = widest if view.outputs.by_hand > 0 else widest // (2 if view.hard else 3)
        return probabilities, beam_search(probabilities, symbols, model, width)

    merged = [spelling.merged(each.outputs.probabilities, symbols) for each in views]
    if model and _are_worth_adapting(views):
        drafts = [decoded(*each, DRAFT_WIDTH)[1] for each in zip(views, merged, strict=True)]
        merged = adapted(merged, [np.transpose(v.outputs.layers, (2, 0, 1)) for v in views], drafts)
    lines = map(decoded, views, merged)
    return [_glyphs(view, *line, symbols, model) for view, line in zip(views, lines, strict=True)]


def _is_spelt_out(path: Sequence[Symbol], symbols: tuple[str, ...]) -> bool:
    """Whether a line is lone letters, as in a primer. A language model would make words of them."""
    texts = (symbols[each.number] for each in path)
    words = "".join(each for each in texts if not is_diacritic(each)).split()
    lone = sum(len(word) == 1 and word.isalpha() for word in words)
    return lone >= max(FEWEST_LONE, MOSTLY_LONE * len(words))


def _are_worth_adapting(views: Sequence[View]) -> bool:
    """Whether the lines are handwriting. Adapting to type gains little, for as much time."""
    if len(views) < 2 or not views[0].outputs.layers:
        return False
    widths = [each.image.shape[1] for each in views]
    return bool(np.average([each.outputs.by_hand for each in views], weights=widths) > A_HAND)


def _glyphs(
    view: View,
    probabilities: Array,
    found: list[Symbol],
    symbols: tuple[str, ...],
    model: LanguageModel | None,
) -> list[Glyph]:
    if not found:
        return []
    texts = [symbols[each.number] for each in found]
    places = view.columns[[each.column for each in found]]
    edges = _edges(view, places, np.array([not is_diacritic(each) for each in texts]))
    confidences = _confidences(probabilities, found)
    if model and found[0].probability is not None:
        # A letter that had no rival in the beam may still be unclear.
        shares = (
            MOST_CONFIDENCE
            * np.power(confidences, SEEN)
            * [each.probability or 0 for each in found]
        )
        confidences = (
            shares ** (STRICTNESS * np.exp(SURPRISE * surprises(found, symbols, model)))
        ).tolist()
    each = zip(texts, places.tolist(), *edges.tolist(), confidences, strict=True)
    glyphs = _without_stray_non_joiners(list(starmap(Glyph, each)))
    return _without_thin_spaces(glyphs, view)


def _without_stray_non_joiners(glyphs: list[Glyph]) -> list[Glyph]:
    """Drop each non-joiner that follows no letter. Within a number, it would part the digits."""
    before = ["", *(each.text for each in glyphs)]
    return [
        g
        for g, b in zip(glyphs, before, strict=False)
        if g.text != NON_JOINER or b.isalpha() or is_diacritic(b)
    ]


def _without_thin_spaces(glyphs: list[Glyph], view: View) -> list[Glyph]:
    """Drop the thin space that type sets before a stop or a colon, and that nobody types."""
    thin = {
        n
        for n, (last, space, stop) in enumerate(
            zip(glyphs, glyphs[1:], glyphs[2:], strict=False), 1
        )
        if space.text == " " and stop.text in ".:" and last.left - stop.right < THIN * view.height
    }
    return [glyph for n, glyph in enumerate(glyphs) if n not in thin]


def _edges(view: View, places: Array, wide: Array) -> Array:
    """The (2, N) left and right edges: halfway to the next `wide` symbol, or the ink's end."""
    edges, at, reach = np.array([places, places]), places[wide], REACH / view.scale
    halfway = np.concatenate([[np.inf], (at[1:] + at[:-1]) / 2, [-np.inf]])[: len(at) + 1]
    left, right = np.maximum(halfway[1:], at - reach), np.minimum(halfway[:-1], at + reach)
    inked = (np.flatnonzero(view.image.max(axis=0) > INK_LEVEL) + 0.5 - MARGIN) / view.scale
    ink = np.concatenate([[-np.inf], inked, [np.inf]])
    first, last = ink[np.searchsorted(ink, left)], ink[np.searchsorted(ink, right) - 1]
    edges[:, wide] = np.minimum(first, at), np.maximum(last, at)
    return edges


def _confidences(probabilities: Array, found: list[Symbol]) -> list[float]:
    """For each symbol, the probability that it is there and none is missed before the next."""
    numbers, starts = (np.array(each) for each in list(zip(*found, strict=True))[:2])
    columns = np.arange(len(probabilities))
    owner = np.maximum(starts.searchsorted(columns, "right") - 1, 0)
    own, next_one = probabilities[columns, numbers[owner]], np.append(numbers[1:], BLANK)[owner]
    fits = (
        probabilities[:, BLANK]
        + own
        + probabilities[columns, next_one] * (next_one != numbers[owner])
    )
    there = np.maximum.reduceat(np.maximum(own, probabilities[columns - 1, numbers[owner]]), starts)
    alone = np.minimum.reduceat(np.minimum(fits, 1), starts)
    return np.minimum(there, alone).tolist()

"""Turn the lines of a page into its entry in an index."""

from collections.abc import Iterator

import numpy as np

from arabprep.arrays import Array
from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Job
from arabprep.batch.products import analyse
from arabprep.formats.images.loading import load_scan
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import Strip
from arabprep.lines.images import cut_line
from arabprep.options import Options
from arabprep.page import Page
from arabprep.reader.line_image import INK_LEVEL, LETTER_WIDTH, MARGIN, STRIDE
from arabprep.search.alphabet import BLANK, CLASSES, fold
from arabprep.search.entries import Entry
from arabprep.search.model import SearchModel
from arabprep.search.slots import line_end, to_slots
from arabprep.search.tokens import TOKEN, Token, pack_tokens

ABOVE, BELOW = 0.8, 0.4  # heights from the baseline, of a hit's box
REACH = 1.5 * LETTER_WIDTH  # of a letter, from the column where the network names it


def describe_file(model: SearchModel, options: Options, source: InputPage) -> Entry:
    """Load and segment one page, and return its index entry. This runs in a worker."""
    if source.error:
        raise source.error
    job = Job(folder=None, format="page", options=options)
    return describe(analyse(job, load_scan(source.path, source.page)), model)


def describe(page: Page, model: SearchModel) -> Entry:
    """The index entry of a segmented page."""
    costs, boxes, outlines = [np.empty((CLASSES, 0), np.uint8)], [np.empty((4, 0))], []
    limit = np.array(page.warp.source_size) - 1
    tokens = []
    for number, line in enumerate(page.lines):
        strip = shorten(cut_line(page, line))
        image, scale, probabilities, named = model.forward_pass(strip)
        own, starts = to_slots(probabilities)
        spans = (_spans(probabilities, starts, image.max(axis=0) > INK_LEVEL) - MARGIN) / scale
        whole = [(0, strip.image.shape[1] - 1)]
        corners = _corners(page, strip, np.vstack([spans, whole]))
        inside = np.rint(corners[:-1]).clip(0, limit)
        costs += [own, line_end()]
        boxes += [np.hstack([inside.min(axis=1), inside.max(axis=1)]).T, np.full((4, 1), -1)]
        outlines.append(corners[-1])
        for text, span, score in _tokens(named, image.shape[1]):
            around = np.rint(_corners(page, strip, (span[None] - MARGIN) / scale)[0]).clip(0, limit)
            box = np.r_[around.min(axis=0), around.max(axis=0)].astype(int).tolist()
            tokens.append(Token(text, number, box, score))
    return Entry.of(np.hstack(costs), np.hstack(boxes), np.array(outlines), pack_tokens(tokens))


def _tokens(named: list[tuple[str, int, float]], width: int) -> Iterator[tuple[str, Array, float]]:
    """Yield a line's numbers and Latin words: text, x range and lowest probability."""
    named = named[::-1]
    text = "".join((fold(symbol, signs=True) or " ")[0] for symbol, _, _ in named)
    for token in TOKEN.finditer(text):
        _, columns, probabilities = zip(*named[token.start() : token.end()], strict=True)
        middles = width - STRIDE * (np.array([columns[0], columns[-1]]) + 0.5)
        yield token[0], middles + LETTER_WIDTH * np.array([-0.6, 0.6]), round(min(probabilities), 3)


def _spans(probabilities: Array, starts: Array, inked: Array) -> Array:
    """The (N, 2) left and right edges of each slot in the line image.

    The network emits a letter in one column. The letter is taken to reach halfway to the next, or
    to the end of its sub-word's ink.
    """
    stops = np.append(starts[1:], len(probabilities))
    middles = len(inked) - STRIDE * (starts + stops) / 2
    named = np.flatnonzero(probabilities[starts].argmax(axis=1) != BLANK)
    spans = np.column_stack([middles, middles])
    at = middles[named]
    halfway = np.concatenate([[np.inf], (at[1:] + at[:-1]) / 2, [-np.inf]])[: len(at) + 1]
    left, right = np.maximum(halfway[1:], at - REACH), np.minimum(halfway[:-1], at + REACH)
    ink = np.concatenate([[-np.inf], np.flatnonzero(inked), [np.inf]])
    first, last = ink[np.searchsorted(ink, left)], ink[np.searchsorted(ink, right) - 1]
    spans[named] = np.column_stack([np.minimum(first, at), np.maximum(last, at)])
    return spans


def _corners(page: Page, strip: Strip, spans: Array) -> Array:
    """The (N, 4, 2) corners of these spans in the user's image, clockwise from the top left."""
    rows = strip.baseline + strip.height * np.array([-ABOVE, -ABOVE, BELOW, BELOW])
    points = np.stack(np.broadcast_arrays(spans[:, [0, 1, 1, 0]], rows), axis=-1)
    return page.warp.to_source(strip.to_page(points.reshape(-1, 2))).reshape(-1, 4, 2)

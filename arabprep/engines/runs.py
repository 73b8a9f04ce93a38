"""Cut a line into runs, each for its own reader: Arabic, Latin, digits and punctuation."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.strip import Strip
from arabprep.page import Script
from arabprep.raster import components
from arabprep.reader.alphabet import BOXES, DIGITS, LIGATURES, PERSIAN, PUNCTUATION
from arabprep.reader.line import Glyph, View, initials
from arabprep.reader.traits import ARABIC, LATIN, SIGN

SIGNS = frozenset(DIGITS + PERSIAN + PUNCTUATION + LIGATURES + BOXES)
LATIN_WORD = re.compile("[A-Za-z]{4,}")
INK_LEVEL = 170
LATIN_CONFIDENCE = 0.75  # the mean vote above which a stretch of components is Latin
# Lengths are shares of the line's height.
NEAR = 0.3  # from a sign's ink to the column where it is named
LEAST_RUN, LEAST_LATIN = 0.28, 0.35


@dataclass(frozen=True, eq=False)
class Run:
    """Letters in one script, for an engine to read. The strip holds their ink alone."""

    script: Script
    strip: Strip


def split_runs(
    strip: Strip, view: View, glyphs: Sequence[Glyph], *, least_confidence: float, latin: bool
) -> tuple[list[Run | Glyph], bool]:
    """The runs, signs and spaces from the right, and whether any words are Latin.

    A sign below `least_confidence`, and a Latin word without `latin`, stay among the letters.
    """
    labels, stats = components((strip.image < INK_LEVEL).view(np.uint8))
    if len(stats) < 2:
        return [], False
    boxes = np.c_[stats[1:, :2], stats[1:, :2] + stats[1:, 2:4]]
    votes = _votes(view, boxes)
    votes[_in_latin_words(glyphs, boxes)] = np.eye(votes.shape[1])[LATIN]
    is_latin = _latin_parts(votes, boxes, strip.height)
    signs, taken = _signs(glyphs, votes, boxes, strip.height, least_confidence)
    items: list[tuple[float, Glyph | Script, int]] = [(sign.x, sign, -1) for sign in signs]
    for part in np.flatnonzero(~taken).tolist():
        script: Script = "latin" if is_latin[part] and latin else "arabic"
        items.append((boxes[part, ::2].mean(), script, part))
    groups = _grouped(sorted(items, key=lambda item: -item[0]), boxes, strip.height)
    found = [
        kind if isinstance(kind, Glyph) else _run(kind, parts, boxes, labels, strip)
        for kind, parts in _with_latin_whole(groups, boxes, taken)
    ]
    return _spaced(found, glyphs), bool(is_latin.sum() > 3)


def _votes(view: View, boxes: Array) -> Array:
    """For each component, the (KINDS,) shares of its columns of each kind, paper apart."""
    kinds, columns = view.outputs.kinds[::-1] * (0, 1, 1, 1), view.columns[::-1]
    sums = np.vstack([np.zeros(4), np.cumsum(kinds, axis=0)])
    first = np.searchsorted(columns, boxes[:, 0] - 1).clip(max=len(kinds) - 1)
    last = np.maximum(np.searchsorted(columns, boxes[:, 2]), first + 1)
    votes = sums[last] - sums[first]
    return votes / (votes.sum(axis=1, keepdims=True) + 0.02)


def _in_latin_words(glyphs: Sequence[Glyph], boxes: Array) -> Array:
    """The components read as letters of a Latin word. By kind alone, the last may be missed."""
    words = LATIN_WORD.finditer(initials(glyphs))
    places = np.array([glyph.x for word in words for glyph in glyphs[word.start() : word.end()]])
    return np.flatnonzero(((boxes[:, :1] <= places) & (places < boxes[:, 2:3])).any(axis=1))


def _signs(
    glyphs: Sequence[Glyph], votes: Array, boxes: Array, height: float, least_confidence: float
) -> tuple[list[Glyph], Array]:
    """The confident signs, and which components are theirs. A number is taken as a whole."""
    signs: list[Glyph] = []
    taken, like_sign = np.zeros(len(boxes), bool), votes[:, SIGN] >= votes[:, :SIGN].sum(axis=1)
    for is_sign, group in groupby(glyphs, lambda glyph: glyph.text in SIGNS):
        own = list(group)
        if is_sign and max(each.confidence for each in own) > least_confidence:
            left, right = own[-1].x - NEAR * height, own[0].x + NEAR * height
            if (parts := like_sign & (boxes[:, 2] > left) & (boxes[:, 0] < right)).any():
                signs, taken = signs + own, taken | parts
    return signs, taken


def _latin_parts(votes: Array, boxes: Array, height: float) -> Array:
    """Which components belong to a stretch of Latin letters."""
    order = np.argsort(boxes[:, 0] + boxes[:, 2])
    order = order[votes[order, :SIGN].sum(axis=1) > votes[order, SIGN]]
    widths, found = boxes[:, 2] - boxes[:, 0], np.zeros(len(boxes), bool)
    for latin, group in groupby(order.tolist(), lambda n: votes[n, LATIN] > votes[n, ARABIC]):
        parts = list(group)
        confident = np.average(votes[parts, LATIN], weights=widths[parts]) > LATIN_CONFIDENCE
        found[parts] = latin and confident and widths[parts].sum() > LEAST_LATIN * height
    return found


def _grouped(
    items: list[tuple[float, Glyph | Script, int]], boxes: Array, height: float
) -> list[tuple[Glyph | Script, list[int]]]:
    """Each sign, and each row of components in one script that is more than specks."""
    groups: list[tuple[Glyph | Script, list[int]]] = []
    for kind, group in groupby(items, lambda item: item[1]):
        parts = [item[2] for item in group]
        if isinstance(kind, Glyph):
            groups.append((kind, []))
        elif (
            len(parts) == len(items)
            or (boxes[parts, 2:] - boxes[parts, :2]).max() > LEAST_RUN * height
        ):
            groups.append((kind, parts))
    return groups


def _with_latin_whole(
    groups: list[tuple[Glyph | Script, list[int]]], boxes: Array, of_signs: Array
) -> list[tuple[Glyph | Script, list[int]]]:
    """Merge the signs within a Latin phrase into it, since its own engine reads them well."""
    whole: list[tuple[Glyph | Script, list[int]]] = []
    for kind, parts in groups:
        last = max((n for n, (each, _) in enumerate(whole) if isinstance(each, str)), default=None)
        if last is None or kind != whole[last][0] or (kind != "latin" and last < len(whole) - 1):
            whole.append((kind, parts))
            continue
        both = whole[last][1] + parts
        inside = (boxes[:, 0] > boxes[both, 0].min()) & (boxes[:, 2] < boxes[both, 2].max())
        whole[last:] = [(kind, both + np.flatnonzero(inside & of_signs).tolist())]
    return whole


def _run(script: Script, parts: list[int], boxes: Array, labels: Array, strip: Strip) -> Run:
    """Cut a run out of the strip, without the ink of its neighbours."""
    left, right = max(int(boxes[parts, 0].min()) - 2, 0), int(boxes[parts, 2].max()) + 2
    foreign = np.ones(len(boxes) + 1, np.uint8)
    foreign[[0, *(part + 1 for part in parts)]] = 0
    image = strip.image[:, left:right]
    if (foreign[1:] & (boxes[:, 0] < right) & (boxes[:, 2] > left)).any():
        image = image | 255 * cv2.dilate(foreign.take(labels[:, left:right]), None)

    def to_page(points: Points) -> Points:
        return strip.to_page(points + np.array([left, 0]))

    return Run(script, replace(strip, image=image, to_page=to_page))


def _spaced(found: list[Run | Glyph], glyphs: Sequence[Glyph]) -> list[Run | Glyph]:
    """Insert the spaces that the reader saw beside each sign, and one between two runs."""
    space, spaced = Glyph(" ", 0, 0, 0, 1), list[Run | Glyph]()
    places = {id(glyph): index for index, glyph in enumerate(glyphs)}
    texts = [*(glyph.text for glyph in glyphs), ""]
    for before, item in zip([None, *found], found, strict=False):
        beside = [
            texts[places[id(s)] + way] for s, way in ((before, 1), (item, -1)) if id(s) in places
        ]
        spaced += [space, item] if before and (" " in beside or not beside) else [item]
    return spaced

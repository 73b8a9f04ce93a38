"""Cut a line into runs, each for its own reader: Arabic, Latin, digits and punctuation."""

from dataclasses import dataclass, replace
from itertools import groupby

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.geometry.strip import Strip
from arabprep.ink.skeleton import stroke_width
from arabprep.page import Script
from arabprep.raster import components
from arabprep.reading.signs import DIGITS, LABELS, SIGNS, Labelling

INK_LEVEL = 170
SURE_ALONE = 0.8  # of a sign that a letter resembles, with no digit beside it
LIKE_LETTERS = '١٥۵!*=+/"'
SURE_LATIN = 0.75
NEAR = 0.9  # heights, from a sign to one that vouches for it
LEAST_SIGN = 0.7  # square strokes
SPECK = 0.07  # heights


@dataclass(frozen=True, eq=False)
class Run:
    """A stretch of a line, from its first ink to its last, in pixels of the line's strip.

    Attributes:
        script: The script of its letters, which an engine is to read; None for one sign.
        strip: Its own ink, for the engine.
        sign: The digit or punctuation mark, as it is seen.
    """

    left: int
    top: int
    right: int
    bottom: int
    script: Script | None = None
    strip: Strip | None = None
    sign: str = ""
    confidence: float = 1.0

    @property
    def corners(self) -> Points:
        """Clockwise from the top left."""
        xs, ys = (self.left, self.right - 1), (self.top, self.bottom - 1)
        return np.array([(xs[0], ys[0]), (xs[1], ys[0]), (xs[1], ys[1]), (xs[0], ys[1])], float)


@dataclass(frozen=True)
class _Sign:
    text: str
    x: float
    confidence: float


def split_runs(
    strip: Strip, seen: Labelling, *, sure: float, latin: bool
) -> tuple[list[Run], bool]:
    """The runs from left to right, and whether any words are Latin.

    A sign that is less than `sure`, and a Latin word without `latin`, stay among the letters.
    """
    labels, stats = components((strip.image < INK_LEVEL).view(np.uint8))
    if len(stats) < 2:
        return [], False
    boxes = np.c_[stats[1:, :2], stats[1:, :2] + stats[1:, 2:4]]
    votes = _votes(seen, boxes)
    is_latin = _latin_parts(votes, boxes, strip.height)
    found = _sure_signs(_signs(seen), strip.height, sure)
    owner = _owners(found, boxes, votes, strip.height)
    # A stop is as broad as the pen; what is finer is dirt.
    pen = stroke_width(labels > 0)
    owner &= (owner * stats[1:, 4:]).max(axis=0, initial=0) > LEAST_SIGN * pen**2
    runs = _runs(boxes, owner, is_latin & latin, found, strip.height)
    return [_with_ink(run, parts, labels, strip) for run, parts in runs], bool(is_latin.sum() > 3)


def _votes(seen: Labelling, boxes: Array) -> Array:
    """(N, 3) for each component, how far its columns are Arabic, Latin, and signs."""
    kinds = seen.kinds
    sums = np.vstack([np.zeros(3), np.cumsum(kinds, axis=0)])
    first = np.searchsorted(seen.columns, boxes[:, 0] - 1).clip(max=len(kinds) - 1)
    last = np.maximum(np.searchsorted(seen.columns, boxes[:, 2]), first + 1)
    votes = sums[last] - sums[first]
    return votes / (votes.sum(axis=1, keepdims=True) + 0.02)


def _signs(seen: Labelling) -> list[_Sign]:
    """One for each stretch of columns that has the label of a sign."""
    best, signs = seen.chances.argmax(axis=1), []
    is_sign = seen.chances[:, SIGNS:].sum(axis=1) > 0.45
    for start, stop in np.flatnonzero(np.diff(np.pad(is_sign, 1))).reshape(-1, 2).tolist():
        # Two signs that touch have no paper between them, but each has several columns.
        parts = [list(part) for _, part in groupby(range(start, stop), best.__getitem__)]
        wide = [part for part in parts if len(part) > 2 and best[part[0]] >= SIGNS]
        for part in wide if len(wide) > 1 else [list(range(start, stop))]:
            chances = seen.chances[part, SIGNS:]
            text = LABELS[SIGNS + int(chances.sum(axis=0).argmax())]
            signs.append(
                _Sign(text, float(seen.columns[part].mean()), float(chances.sum(axis=1).max()))
            )
    return signs


def _sure_signs(signs: list[_Sign], height: float, least: float) -> list[_Sign]:
    """Those that stand as they are, or on the word of a digit beside them."""
    sure = []
    for index, sign in enumerate(signs):
        beside = signs[max(index - 1, 0) : index] + signs[index + 1 : index + 2]
        vouched = any(
            s.text in DIGITS + "()[]" and abs(s.x - sign.x) < NEAR * height for s in beside
        )
        if sign.confidence > max(least, SURE_ALONE * (sign.text in LIKE_LETTERS and not vouched)):
            sure.append(sign)
    return sure


def _owners(signs: list[_Sign], boxes: Array, votes: Array, height: float) -> Array:
    """(N, S) whether each component is a part of each sign."""
    places = np.array([sign.x for sign in signs])
    if not signs:
        return np.zeros((len(boxes), 0), bool)
    outside = np.maximum(boxes[:, :1] - places, places - boxes[:, 2:3])
    nearest = (outside == outside.min(axis=1, keepdims=True)) & (outside < 0.15 * height)
    return (nearest | (outside < -0.05 * height)) & (votes[:, 2] >= votes[:, :2].sum(axis=1))[
        :, None
    ]


def _latin_parts(votes: Array, boxes: Array, height: float) -> Array:
    """Which components belong to a stretch of Latin letters."""
    order = np.argsort(boxes[:, 0] + boxes[:, 2])
    order = order[votes[order, :2].sum(axis=1) > votes[order, 2]]
    widths, found = boxes[:, 2] - boxes[:, 0], np.zeros(len(boxes), bool)
    for latin, group in groupby(order.tolist(), lambda part: votes[part, 1] > votes[part, 0]):
        parts = list(group)
        sure = np.average(votes[parts, 1], weights=widths[parts]) > SURE_LATIN
        found[parts] = latin and sure and widths[parts].sum() > 0.35 * height
    return found


def _runs(
    boxes: Array, owner: Array, is_latin: Array, signs: list[_Sign], height: float
) -> list[tuple[Run, list[int]]]:
    """Each run, with the components that it is made of."""
    middles = (boxes[:, 0] + boxes[:, 2]) / 2
    items: list[tuple[float, _Sign | Script, list[int]]] = [
        (sign.x, sign, parts)
        for sign, own in zip(signs, owner.T, strict=True)
        if (parts := np.flatnonzero(own).tolist())
    ]
    letters = np.flatnonzero(~owner.any(axis=1)).tolist()
    items += [(middles[n], "latin" if is_latin[n] else "arabic", [n]) for n in letters]
    groups: list[tuple[_Sign | Script, list[int]]] = []
    for kind, group in groupby(sorted(items, key=lambda item: item[0]), lambda item: item[1]):
        parts = [part for item in group for part in item[2]]
        extent = (boxes[parts, 2:] - boxes[parts, :2]).max()
        if isinstance(kind, _Sign) or extent > 4 * SPECK * height or len(items) == len(parts):
            groups.append((kind, parts))
    return [(_bounded(kind, boxes[parts]), parts) for kind, parts in _with_latin_whole(groups)]


def _with_latin_whole(
    groups: list[tuple[_Sign | Script, list[int]]],
) -> list[tuple[_Sign | Script, list[int]]]:
    """A Latin phrase keeps the signs within it, which its own engine reads well."""
    whole: list[tuple[_Sign | Script, list[int]]] = []
    for kind, parts in groups:
        last = max((n for n, (each, _) in enumerate(whole) if isinstance(each, str)), default=None)
        if (
            last is not None
            and kind == whole[last][0]
            and (kind == "latin" or last == len(whole) - 1)
        ):
            whole[last:] = [(kind, [part for _, more in whole[last:] for part in more] + parts)]
        else:
            whole.append((kind, parts))
    return whole


def _bounded(kind: _Sign | Script, boxes: Array) -> Run:
    run = Run(*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())
    if isinstance(kind, _Sign):
        return replace(run, sign=kind.text, confidence=kind.confidence)
    return replace(run, script=kind)


def _with_ink(run: Run, parts: list[int], labels: Array, strip: Strip) -> Run:
    """A run of letters gets its piece of the strip, without the ink of its neighbours."""
    if run.script is None:
        return run
    left, right = max(run.left - 2, 0), run.right + 2
    foreign = np.ones(labels.max() + 1, np.uint8)
    foreign[[0, *(part + 1 for part in parts)]] = 0
    image = strip.image[:, left:right] | 255 * cv2.dilate(foreign.take(labels[:, left:right]), None)

    def to_page(points: Points) -> Points:
        return strip.to_page(points + np.array([left, 0]))

    return replace(run, strip=replace(strip, image=image, to_page=to_page))

"""The layout features of each row, for the role model. Lengths are in alifs of the main type."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.ink.skeleton import stroke_width
from arabprep.page import LayoutFeatures
from arabprep.structure.boxes import Box, DraftRegion, Row, fragments_of, typical
from arabprep.structure.outer_rows import LONG_RULE
from arabprep.structure.running_heads import SET_OFF

LEADING_PARTS = 3  # components, which may be a bullet or a number
FULL = 2.5  # alifs: a row that ends nearer to its column's end has no room for another word
FAR = 1e4
SMALLER = 0.92  # alifs: type that rises less is smaller than the body's


@dataclass(frozen=True, eq=False)
class _Page:
    """A page's usual measures. `boxes` bound all rows and regions; `rules` are the level ones."""

    alif: float
    height: float
    stroke: float
    spacing: float
    tone: float
    body: Box
    boxes: Array
    rules: Array
    ink: Mask
    shade: Pixels
    direction: int

    def cut(self, image: Array, box: Box) -> Array:
        (left, top), _, (right, bottom), _ = box.corners(self.direction).clip(0).astype(int)
        return image[top : bottom + 1, left : right + 1]


def measure_layout_features(
    flows: Sequence[Sequence[Row | DraftRegion]],
    rules: Sequence[Box],
    ink: Mask,
    shade: Pixels,
    way: int,
) -> dict[Row, LayoutFeatures]:
    """The features of each row. `way` is 1 if the writing runs to the right, and else -1."""
    entries = [(number, entry) for number, flow in enumerate(flows) for entry in flow]
    if not (rows := [entry for _, entry in entries if isinstance(entry, Row)]):
        return {}
    page = _measure_page(rows, [entry.box for _, entry in entries], rules, (ink, shade), way)
    columns = [Box.around(each.box for each in flow) if flow else page.body for flow in flows]
    found = {}
    for place, (number, row) in enumerate(entries):
        if isinstance(row, Row):
            column = columns[number] if len(flows[number]) > 1 else page.body
            features = [*_type(row, page), *_place(row, column, page), *_gaps(row, page)]
            for other in place - 1, place + 1:
                beside = entries[other] if 0 <= other < len(entries) else (-1, None)
                features += [beside[0] == number, *_against(row, beside[1], page)]
            inset, spare = np.array([row.box.start - column.start, column.end - row.box.end])
            depth, wide = row.level / page.alif, row.box.width > 6 * FULL * page.alif
            fills = bool(wide and spare < FULL * page.alif)
            own = np.array(features, np.float32).clip(-4, 4)
            inset, in_body = float(inset / page.alif), _is_in_body(row, rows, page)
            found[row] = LayoutFeatures(own, place, number, depth, inset, fills, in_body)
    return found


def _is_in_body(row: Row, rows: Sequence[Row], page: _Page) -> bool:
    offsets = [each.level - row.level for each in rows if each is not row]
    step = min(offsets, key=abs, default=np.inf)
    rules = page.rules[page.rules[:, 2] - page.rules[:, 0] > LONG_RULE * page.body.width]
    ruled = (np.abs(rules[:, 1] - row.level - step / 2) < abs(step) / 2).any()
    near = page.alif < abs(step) < SET_OFF * page.spacing
    return bool(near and not ruled and row.main.rise > SMALLER * page.alif)


def _measure_page(
    rows: list[Row], boxes: list[Box], rules: Sequence[Box], images: tuple[Mask, Pixels], way: int
) -> _Page:
    mains, steps = [row.main for row in rows], np.diff([row.level for row in rows])
    alif = max(typical(fragments := fragments_of(rows), (each.rise for each in fragments)), 1)
    sides = np.array(boxes)
    spacing = np.percentile(steps[steps > alif], 35) if (steps > alif).any() else 2.5 * alif
    height = max(typical(mains, (each.lines[0].height for each in mains)), 1)
    stroke = max(typical(mains, (each.stroke for each in mains)), 1)
    body = Box(*np.percentile(sides[:, :2], 8, axis=0), *np.percentile(sides[:, 2:], 92, axis=0))
    known = body, sides, np.array(rules).reshape(-1, 4), *images, way
    page = _Page(alif, height, stroke, spacing, 0, *known)
    tone = typical(mains, (_tone(page.cut(page.shade, each.box))[0] for each in mains))
    return _Page(alif, height, stroke, spacing, tone, *known)


def _tone(patch: Pixels) -> tuple[float, float]:
    """The darkness of the ink against the paper, and that of the paper."""
    if not (levels := np.sort(patch[::2, ::2], axis=None, kind="stable")).size:
        return 0.0, 0.0
    dark, paper = levels[len(levels) // 40], levels[3 * len(levels) // 4]
    return 1 - dark / max(float(paper), 1), 1 - paper / 255


def _type(row: Row, page: _Page) -> list[float]:
    """Features of size, weight and colour; of each half too, as a heading may run into its text."""
    main, box = row.main, row.box
    ratios = [main.rise / page.alif, main.lines[0].height / page.height, main.stroke / page.stroke]
    features = [*(4 * np.log(np.maximum(ratios, 0.1))), np.log(page.spacing / page.alif / 2.5)]
    for half in box._replace(end=box.x), box._replace(start=box.x):
        stroke = stroke_width(page.cut(page.ink, half)) or main.stroke
        tone, paper = _tone(page.cut(page.shade, half))
        features += [4 * np.log(stroke / page.stroke), 5 * (tone - page.tone), 4 * paper]
    foreign = (main.lines[0].script == "arabic") != (page.direction < 0)
    words = np.log1p(sum(each.subwords for each in row.fragments)) - 2
    return [*features, words, main.wordy, row.fragments[0].wordy, foreign, main.by_hand]


def _place(row: Row, column: Box, page: _Page) -> list[float]:
    box, boxes, rules, features = row.box, page.boxes, page.rules, list[float]()
    for frame in column, page.body:
        lengths = box.start - frame.start, frame.end - box.end, abs(box.x - frame.x)
        features += [
            *np.arcsinh(np.array(lengths) / page.alif),
            2 * box.width / max(frame.width, 1),
        ]
    features.append(np.log((column.width + 1) / page.alif / 50))
    shared = np.minimum(boxes[:, 2], column.end) > np.maximum(boxes[:, 0], column.start)
    crossing = np.minimum(rules[:, 2], box.end) > np.maximum(rules[:, 0], box.start)
    for way, near, far in (-1, 3, 1), (1, 1, 3):
        beyond = way * (boxes[:, [1, 3]].mean(axis=1) - box[far]) > 0
        gap = np.abs(boxes[shared & beyond, near] - box[far]).min(initial=FAR)
        edge = box.top if way < 0 else len(page.ink) - box.bottom
        features += [np.arcsinh(min(gap, 8 * page.spacing) / page.alif), gap == FAR]
        features += [
            np.log1p(beyond.sum()) / 2,
            np.arcsinh(edge / page.spacing),
            4 * edge / len(page.ink),
        ]
        offsets = way * (rules[:, 1] - row.level)
        between = rules[
            crossing & (offsets > 0) & (offsets < min(gap, 2 * page.spacing) + page.alif)
        ]
        longest = (between[:, 2] - between[:, 0]).max(initial=0)
        features += [
            longest > 0,
            2 * longest / max(column.width, 1),
            abs(longest - box.width) < page.alif,
        ]
    return features


def _gaps(row: Row, page: _Page) -> list[float]:
    """Features of the first marks (perhaps a bullet), of ink before them, and of the widest gap."""
    parts = np.vstack([each.parts for each in row.fragments])
    parts = parts[parts[:, 4] > page.stroke**2 / 2]
    parts = parts[np.argsort(parts[:, 0])]
    ends = np.maximum.accumulate(parts[:, 0] + parts[:, 2])
    gaps = np.r_[parts[1:, 0] - ends[:-1], 0, 0, 0] / page.alif
    leading, first = np.zeros((LEADING_PARTS, 5)), parts[:LEADING_PARTS]
    solid = first[:, 4] / (first[:, 2] * first[:, 3])
    leading[: len(first)] = np.c_[first[:, 1:4] / page.alif, solid, gaps[: len(first)].clip(0)]
    start, level = row.box.start, row.level
    before = page.cut(page.ink, Box(start - 3.5 * page.alif, level - page.alif, start - 3, level))
    widest = int(gaps.argmax())
    off_centre = abs(ends[widest] + gaps[widest] * page.alif / 2 - row.box.x) if len(ends) else 0
    middle = [*np.arcsinh(np.sort(gaps)[-2:]), 4 * off_centre / max(row.box.width, 1)]
    return [
        *(2 * leading).ravel(),
        np.sqrt(before.sum()) / page.alif,
        *middle,
        len(row.fragments) / 2,
    ]


def _against(row: Row, other: Row | DraftRegion | None, page: _Page) -> list[float]:
    """Features that compare the row with what is read just before or after it."""
    if not isinstance(other, Row):
        return [other is None, other is not None, 0, 0, 0, 0, 0]
    step = abs(other.level - row.level) / page.spacing
    shifts = np.arcsinh(np.subtract(other.box[::2], row.box[::2]) / page.alif)
    own, theirs = row.fragments[-1].ending, other.fragments[-1].ending
    rhyme = 0 if own is None or theirs is None else 2 * float(own @ theirs)
    return [
        0,
        0,
        3 * np.log(max(step, 0.3)),
        *shifts,
        rhyme,
        3 * np.log(other.main.rise / row.main.rise),
    ]

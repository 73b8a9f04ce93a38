"""Underlines, rules and frames, which are ink but not text."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.ink.components import Ink
from arabprep.raster import blob_boxes, box, components, look_at, set_pixels

HORIZONTAL_RUN = 2.4  # pitches
VERTICAL_RUN = 1.7
SURE_LENGTH = 7.0  # no drawn-out letter is this long
STRAIGHT_LENGTH = 9.0
JOINING_HEIGHT = 0.2  # a stroke whose component is taller than this has letters on it
WORD_HEIGHT, LOW_WORD = 1.2, 0.7
BOX_ROOM, RUNG = 0.5, 0.7
WORN_WIDTH, WORN_RUN = 0.2, 3.0
WORN_SMOOTHNESS = 4  # upright outline over level outline
HAIRLINE, COLUMN_RUN, BREAK = 0.12, 7.0, 2.5
FRAME_INK = 0.6  # of its length
BLURRED = 0.2
FAINT = 225  # of 255
SLIVER_LENGTH, SLIVER_ASPECT = 1.1, 7.0  # a piece of a broken frame or of a page's edge


@dataclass(frozen=True, eq=False)
class Rules:
    """(N, 4) arrays of x0, y0, x1, y1, and the pixels of them all.

    `kashidas` are the long runs that are no rules, but the drawn-out strokes of words.
    """

    horizontal: Array
    vertical: Array
    mask: Mask
    kashidas: Array = field(default_factory=lambda: np.empty((0, 4)))


def find_rules(ink: Ink) -> Rules:
    """Long, thin, roughly level or upright runs of ink."""
    vertical, upright = _upright_rules(ink)
    horizontal, level, kashidas = _level_rules(ink, upright)
    mask = upright | _sparing_letters(level, ink)
    if len(horizontal) > 1:
        rungs, between = _rungs(ink, mask)
        vertical, mask = np.vstack([vertical, rungs]), mask | between
    return Rules(horizontal, vertical, mask | _crumbs(ink, mask), kashidas)


def find_ruling(grey: Pixels, pitch: float) -> Mask:
    """The lines of ruled and squared paper, which may be too faint to count as ink."""
    faint = (grey < FAINT).view(np.uint8)
    level = _runs(faint, box(1, 3), box(HORIZONTAL_RUN * pitch, 1))
    # Blurred small print runs together too, but into a thick band.
    blurred = cv2.morphologyEx(faint, cv2.MORPH_OPEN, box(BLURRED * pitch))
    upright = _runs(faint, box(3, 1), box(1, VERTICAL_RUN * pitch))
    return cv2.subtract(level | upright, cv2.dilate(blurred, box(BLURRED * pitch)))


def find_straight_rules(ink: Ink) -> Array:
    """(N, 2, 2) ends of the level runs that are so long and straight that the paper is flat."""
    wide = ink.stats[:, 2] > STRAIGHT_LENGTH * ink.pitch
    if not wide[1:].any():
        return np.empty((0, 2, 2))
    boxes = _corners(
        blob_boxes(_runs(ink.only(wide).mask, box(1), box(STRAIGHT_LENGTH * ink.pitch, 1)))
    )
    return boxes[boxes[:, 3] - boxes[:, 1] < JOINING_HEIGHT * ink.pitch].reshape(-1, 2, 2)


def trace_level_rules(rules: Mask, pitch: float) -> list[Points]:
    """The long level ones among the pixels of rules, each as points a quarter pitch apart."""
    if not cv2.hasNonZero(rules):
        return []
    level = _runs(rules, box(1, 3), box(pitch, 1))
    boxes, labels = _boxes(cv2.morphologyEx(level, cv2.MORPH_CLOSE, box(pitch, 1)))
    traces, step = [], int(pitch / 4) + 1
    for label, (left, top, right, bottom) in enumerate(boxes.astype(int).tolist(), 1):
        if right - left > SURE_LENGTH * pitch:
            y, x = np.nonzero(labels[top : bottom + 1, left : right + 1 : step] == label)
            middles = np.bincount(x, y) / np.bincount(x)
            traces.append(np.c_[np.arange(len(middles)) * step + left, middles + top])
    return traces


def _upright_rules(ink: Ink) -> tuple[Array, Mask]:
    _, _, width, height, _ = ink.stats.T
    found = _worn_rules(ink)
    if (tall := height > VERTICAL_RUN * ink.pitch)[1:].any():
        found |= _runs(ink.only(tall).mask, box(3, 1), box(1, VERTICAL_RUN * ink.pitch))
    found |= _column_rules(ink.without(found), found)
    boxes = _corners(blob_boxes(found))
    slivers = (height > SLIVER_LENGTH * ink.pitch) & (height > SLIVER_ASPECT * width)
    for wall in np.flatnonzero(are_column_rules(boxes, ink.pitch)).tolist():
        boxes[wall, 1::2], pieces = _followed(boxes[wall], ink)
        slivers[pieces] = True
    return boxes, found | ink.only(slivers).mask if slivers[1:].any() else found


def are_column_rules(vertical: Array, pitch: float) -> Array:
    """Which of (N, 4) upright rules are so long and true that their middle is known all along."""
    width, height = (vertical[:, 2:] - vertical[:, :2]).T / pitch
    return (height > COLUMN_RUN) & (width < 2 * HAIRLINE)


def _followed(rule: Array, ink: Ink) -> tuple[Array, Array]:
    """Its top and bottom with the specks that go on in its line, until something lies across."""
    left, top, width, height, _ = ink.stats.T
    x, reach, (first, last) = rule[::2].mean(), HAIRLINE * ink.pitch, rule[1::2]
    across = (left < x - 0.7 * reach) & (left + width > x + 0.7 * reach) & (ink.sizes > 0)
    above = (top + height)[across & (top < first)].max(initial=0) + ink.pitch / 2
    below = top[across & (top > last)].min(initial=len(ink.mask) * 2) - ink.pitch
    slim = (width <= reach) & (np.abs(left + width / 2 - x) < 0.7 * reach)
    pieces = np.flatnonzero(slim & (top + height > above) & (top < below))
    levels = np.sort(np.r_[top[pieces], (top + height)[pieces], np.arange(first, last, reach)])
    chain = np.cumsum(np.diff(levels, prepend=0) > BREAK * ink.pitch)
    ends = levels[chain == chain[np.searchsorted(levels, first)]][[0, -1]]
    return ends, pieces[(top[pieces] >= ends[0]) & (top[pieces] <= ends[1])]


def _column_rules(ink: Ink, solid: Mask) -> Mask:
    """Hairlines, however broken, in a long channel beside letters that none of them crosses.

    A column's rule has ink between the rows; a frame, with letters on one side, needs more.
    """
    step, reach = 3, box(ink.pitch, 1)
    window = box(1, COLUMN_RUN * ink.pitch / step)

    def share(mask: Mask) -> Array:
        return cv2.blur(mask * 255, (1, window.size), borderType=0)

    _, _, width, height, area = ink.stats.T
    letters = width > HAIRLINE * ink.pitch
    beside = ink.share_in(cv2.dilate(ink.only(letters).mask, box(0.5 * ink.pitch, 1))) > 0
    alifs = beside & (area > 0.6 * ink.stroke * height) & (height < 0.9 * ink.pitch)
    wide = ink.only(letters | (alifs & (height > 0.3 * ink.pitch))).mask
    slim, rows = cv2.dilate((ink.mask - wide)[::step], box(3, 1)), wide[::step]
    left, right = (cv2.dilate(rows, reach, anchor=(x, 0)) for x in (0, reach.size - 1))
    level = cv2.dilate(_runs(rows, box(1), box(2 * ink.pitch, 1)), box(1, 7))
    free, between = 1 - (cv2.dilate(rows, box(3, 1)) | level), 1 - (left & right)
    flanked = cv2.morphologyEx(cv2.dilate(left, box(1, 9)) & right, cv2.MORPH_CLOSE, window)
    channel = share(free) > 245
    parting = (share(flanked & free) > 245) & (share(slim & between) > 0.3 * share(between) + 8)
    framing = (share(slim | solid[::step]) > FRAME_INK * 255) & (share(slim) > 25) & channel
    framing &= share(left | right) > 50
    if not (parting | framing).any():
        return np.zeros_like(solid)
    along = cv2.dilate((parting | framing).view(np.uint8), box(1, 2 * window.size)) & channel
    drawn = cv2.morphologyEx(cv2.dilate(slim | solid[::step], box(5)), cv2.MORPH_CLOSE, window)
    found = cv2.dilate(along, window) & free & drawn
    return np.repeat(found, step, axis=0)[: len(solid)]


def _worn_rules(ink: Ink) -> Mask:
    """Tall, narrow windows in which nearly all outline runs upright: a faded or broken frame."""
    step = 3  # rows
    rows, below = ink.mask[:-1:step], ink.mask[1::step]
    sides, ends = np.pad(rows[:, 1:] ^ rows[:, :-1], ((0, 0), (1, 0))), rows ^ below
    window, found = (
        box(WORN_WIDTH * ink.pitch, WORN_RUN * ink.pitch / step),
        np.zeros_like(ink.mask),
    )
    if not rows.size:
        return found
    sides, ends = (
        cv2.boxFilter(edges, cv2.CV_16S, window.shape[::-1], normalize=False, borderType=0)
        for edges in (sides, ends)
    )
    middles = ((sides > 1.5 * len(window)) & (sides > WORN_SMOOTHNESS * ends)).view(np.uint8)
    if not middles.any():
        return found
    # The stems of several lines can stand in a column too, but they leave gaps between them.
    inked = cv2.blur(cv2.dilate(rows, box(5, 1)) * 255, (1, len(window)), borderType=0)
    runs = cv2.dilate(middles & (inked > 0.85 * 255), box(1, 0.68 * len(window)))
    found[: step * len(runs)] = np.repeat(runs, step, axis=0)[: len(found)]
    return found


def _level_rules(ink: Ink, upright: Mask) -> tuple[Array, Mask, Array]:
    wide = ink.stats[:, 2] > HORIZONTAL_RUN * ink.pitch
    if not wide[1:].any():
        return np.empty((0, 4)), np.zeros_like(ink.mask), np.empty((0, 4))
    runs = _runs(ink.only(wide).mask, box(1, 3), box(HORIZONTAL_RUN * ink.pitch, 1))
    boxes, labels = _boxes(runs)
    keep = np.array([_is_rule(ink, upright, labels, n, b) for n, b in enumerate(boxes, 1)], bool)
    x, y = set_pixels(runs)
    runs[y, x] = np.r_[False, keep][labels[y, x]]
    return boxes[keep], runs, boxes[~keep]


def _runs(mask: Mask, slack: Mask, run: Mask) -> Mask:
    """What holds a straight `run`, give or take the `slack` of a tilt."""
    return cv2.morphologyEx(cv2.dilate(mask, slack), cv2.MORPH_OPEN, run, borderValue=0)


def _boxes(mask: Mask) -> tuple[Array, Array]:
    labels, stats = components(mask)
    return _corners(stats[1:]), labels


def _corners(stats: Array) -> Array:
    return np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4] - 1]).astype(float)


def _is_rule(ink: Ink, upright: Mask, labels: Array, label: int, bounds: Array) -> bool:
    """Whether a level run is a rule, and not the joining stroke of a long or drawn-out word."""
    left, top, right, bottom = bounds.astype(int)
    window = np.s_[top : bottom + 1, left : right + 1]
    run = (labels[window] == label) & (ink.mask[window] > 0)
    if not run.any():
        return False
    component = int(np.bincount(ink.labels[window][run]).argmax())
    _, y, width, height, area = ink.stats[component]
    own = ink.labels[y : y + height, left : right + 1]
    if height < VERTICAL_RUN * ink.pitch and _is_box(own == component, ink.pitch):
        return True
    if height < WORD_HEIGHT * ink.pitch and _joins_letters(ink, component, bounds.astype(int)):
        return False
    framed = height > VERTICAL_RUN * ink.pitch and area < 0.1 * width * height
    # Under a line of writing a run has letters on it; the side of a frame has few.
    reach = int(JOINING_HEIGHT * ink.pitch) + 1
    flank = ink.mask[max(top - reach // 2, 0), left : right + 1].mean()
    cornered = upright[window][run].any() and flank < 0.15
    thin = run.sum() / (right - left + 1) < 0.7 * ink.stroke
    # A thin stroke that joins letters has teeth all along it, and no tails come down to it.
    joins = flank > 0.12 and height < LOW_WORD * ink.pitch
    under = thin and not joins and bottom > y + height - 0.1 * ink.pitch
    teeth = (own[: max(top - y, 0)] == component).any(axis=0).mean() > 0.12
    bare = height - (bottom - top) < JOINING_HEIGHT * ink.pitch and not (teeth and thin)
    long = right - left > SURE_LENGTH * ink.pitch and (thin or flank > 0.05 or top <= y + 2)
    return bool(bare or framed or cornered or under or long)


def _rungs(ink: Ink, rules: Mask) -> tuple[Array, Mask]:
    """The walls of a cell one line high: too short for rules, but they run from rule to rule."""
    rest = ink.without(rules)
    left, top, width, height, _ = rest.stats.T
    near = cv2.dilate(rules, box(3, 5))
    held = look_at(near, left + width // 2, top) & look_at(
        near, left + width // 2, top + height - 1
    )
    chosen = (held > 0) & (height > RUNG * ink.pitch) & (height > 4 * width)
    chosen[0] = False
    return _corners(rest.stats[chosen]), rest.only(chosen).mask


def _is_box(own: Array, pitch: float) -> bool:
    """Whether a component has room for a line between its top and its bottom nearly all along."""
    depths = len(own) - own.argmax(axis=0) - own[::-1].argmax(axis=0)
    hollow = (depths - own.sum(axis=0) > BOX_ROOM * pitch) & own.any(axis=0)
    return bool(hollow.mean() > 0.75)


def _joins_letters(ink: Ink, component: int, bounds: Array) -> bool:
    """Whether a run turns into a letter at both its ends, and unlike an underline, bears few."""
    left, top, right, bottom = bounds
    reach, near = int(0.45 * ink.pitch), int(0.7 * ink.pitch)
    window = np.s_[max(top - reach, 0) : bottom + reach, max(left - near, 0) : right + near]
    own = ink.labels[window] == component
    depths = np.where(own.any(axis=0), len(own) - own.argmax(axis=0) - own[::-1].argmax(axis=0), 0)
    letters = depths > np.median(depths[depths > 0]) + max(0.7 * ink.stroke, 1.5)
    above = ink.mask[window][: max(min(top, reach) - 1, 0)].any(axis=0)
    bare = np.diff(np.flatnonzero(np.r_[True, above, True])).max() > 1.5 * ink.pitch
    return bool(bare and letters[: 2 * near].any() and letters[-2 * near :].any())


def _sparing_letters(level: Mask, ink: Ink) -> Mask:
    """The level rules, but for where a letter's stroke crosses them."""
    if not level.any():
        return level
    letters = cv2.subtract(ink.mask, level)
    bridged = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, box(1, 0.2 * ink.pitch))
    return cv2.subtract(level, bridged)


def _crumbs(ink: Ink, rules: Mask) -> Mask:
    """The thin remains along a ragged rule, and the rounded corners of a frame."""
    if not rules.any():
        return rules
    rest = ink.without(rules)
    return rest.only(rest.share_in(cv2.dilate(rules, box(0.15 * ink.pitch))) > 0.6).mask

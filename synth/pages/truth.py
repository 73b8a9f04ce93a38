"""The maps that the network should give for a view of a page, and how much each pixel counts."""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.pagemap import planes
from synth.pages.camera import SIDE, Camera
from synth.pages.canvas import BOXED, OFF_SHEET, ORNAMENT, PICTURE, UNDECIDED, Canvas

# Lengths are in heights of the writing.
ABOVE, BELOW, HALF_BAND = 0.68, 0.2, 0.11
SHORTEST, SHORT, END = 0.5, 3.0, 0.3
# Heights in pixels. Of smaller or larger writing, only the place and the size are asked.
BASELINE_SIZES = 5.5, 27.0
SHIFT = 3  # bits


@dataclass(frozen=True, eq=False)
class Outline:
    """A page's lines and rules as straight pieces, each (N, 2, 2).

    Each piece of a line has a height, and `traits`: is it light, short, the first, the last.
    """

    pieces: Array
    heights: Array
    traits: Array
    rules: Array
    leaders: Array

    @classmethod
    def of(cls, canvas: Canvas) -> "Outline":
        lines, rows = [], []
        for line, (height, depth) in zip(canvas.baselines, canvas.pens, strict=True):
            length = np.linalg.norm(line[-1] - line[0]) / height
            middle = line.mean(axis=0)
            lines.append(middle + (line - middle) * max(SHORTEST, length - 0.15) / length)
            last = len(line) - 2
            rows += [
                (height, depth < 0, length < SHORT, n == 0, n == last) for n in range(last + 1)
            ]
        table = np.array(rows, float).reshape(-1, 5)
        rules, leaders = _pieces(canvas.rules), _pieces(canvas.leaders)
        return cls(_pieces(lines), table[:, 0], table[:, 1:] > 0, rules, leaders)


@dataclass(frozen=True, eq=False)
class Truth:
    """(FINE, h, w) maps at half the size, and the others at a quarter; each with its weights."""

    fine: Array
    fine_weights: Array
    coarse: Array
    coarse_weights: Array


def truth_of(outline: Outline, camera: Camera, areas: Pixels, *, negative: bool) -> Truth:
    """The target maps of a view. `areas` are those of the canvas, as the camera sees them."""
    pieces, ups, traits = _seen_lines(outline, camera)
    heights, run = np.linalg.norm(ups, axis=1), pieces[:, 1] - pieces[:, 0]
    run /= np.linalg.norm(run, axis=1, keepdims=True) + 1e-9
    has_baseline = (heights > BASELINE_SIZES[0]) & (heights < BASELINE_SIZES[1])
    owner = np.zeros((SIDE // 2, SIDE // 2), np.int32)
    for number, quad in enumerate(_fixed(_bands(pieces, ups, ABOVE, BELOW), 2), 1):
        cv2.fillConvexPoly(owner, quad, number, 8, SHIFT)

    beyond = (END * heights)[:, None] * run
    first, last = pieces[:, 0] - 0.3 * beyond, pieces[:, 1] + 0.3 * beyond
    ends = np.r_[np.stack([first - beyond, first], 1), np.stack([last, last + beyond], 1)]
    ends = _bands(ends, np.r_[ups, ups], 2 * HALF_BAND, 2 * HALF_BAND)[traits[:, 2:].T.ravel()]
    fine = np.stack(
        [
            _filled(_bands(pieces, ups, HALF_BAND, HALF_BAND)),
            _filled(ends),
            *(_rule_map(camera, each) for each in (outline.rules, outline.leaders)),
        ]
    )
    on_sheet = (areas != OFF_SHEET).astype(np.float32)
    counts = np.ones(owner.shape, np.float32)
    no_baseline, short = (
        np.r_[False, each][owner].view(np.uint8) for each in (~has_baseline, traits[:, 1])
    )
    lines = counts * (1 - cv2.dilate(no_baseline, None)) * (1 + 3 * cv2.dilate(short, None))
    lines *= 1 + 2 * cv2.dilate(fine[planes.END], np.ones((3, 5)))  # a gutter is a few pixels
    large_enough = not len(heights) or np.median(heights) > BASELINE_SIZES[0]
    fine_weights = np.stack([lines, lines, counts * large_enough, counts * large_enough])

    table = np.c_[traits[:, 0] ^ negative, np.log(heights / planes.HEIGHT), run]
    table = np.vstack([np.zeros(5), np.c_[np.ones(len(table)), table]]).astype(np.float32)
    body, *written = _halved(table[owner]).transpose(2, 0, 1)
    light, size, cosine, sine = written / np.maximum(body, 0.1)
    picture, ornament, boxed, sheet = (
        cv2.resize(each.astype(np.float32), body.shape, interpolation=cv2.INTER_AREA)
        for each in (areas == PICTURE, areas == ORNAMENT, areas == BOXED, on_sheet)
    )
    decided = sheet * (areas[2::4, 2::4] != UNDECIDED)
    own = body * (1 + 2 * short[::2, ::2])
    coarse = np.stack([body, light, picture, ornament, boxed, size, cosine, sine])
    weights = [
        np.ones_like(body),
        own,
        decided,
        decided,
        decided * (1 + boxed) * large_enough,
        own,
        own,
        own,
    ]
    return Truth(fine, fine_weights.astype(np.float32), coarse, np.stack(weights, dtype="f4"))


def _seen_lines(outline: Outline, camera: Camera) -> tuple[Array, Array, Array]:
    """The pieces in view, the vector up to the top of their writing, and their traits."""
    pieces = camera.to_view(outline.pieces.reshape(-1, 2)).reshape(-1, 2, 2)
    seen = _in_view(pieces)
    flat, pieces = outline.pieces[seen], pieces[seen]
    run = flat[:, 1] - flat[:, 0]
    up = run[:, ::-1] * (1, -1) * (outline.heights[seen] / np.linalg.norm(run, axis=1))[:, None]
    return pieces, camera.to_view(flat[:, 0] + up) - pieces[:, 0], outline.traits[seen]


def _in_view(pieces: Array) -> Array:
    inside = ((pieces.max(axis=1) > -30) & (pieces.min(axis=1) < SIDE + 30)).all(axis=1)
    return inside & (np.abs(pieces).max(axis=(1, 2), initial=0) < 3 * SIDE)


def _pieces(lines: list[Points]) -> Array:
    return np.concatenate([np.empty((0, 2, 2)), *(np.stack([e[:-1], e[1:]], 1) for e in lines)])


def _bands(pieces: Array, ups: Array, above: float, below: float) -> Array:
    return np.hstack([pieces + above * ups[:, None], pieces[:, ::-1] - below * ups[:, None]])


def _fixed(points: Array, shrunk: float) -> list[Array]:
    return list(np.rint(((points + 0.5) / shrunk - 0.5) * 2**SHIFT).astype(np.int32))


def _filled(quads: Array) -> Array:
    image = np.zeros((SIDE, SIDE), np.uint8)
    for quad in _fixed(quads, 1):
        cv2.fillConvexPoly(image, quad, 255, 8, SHIFT)
    return _halved(image) / np.float32(255)


def _rule_map(camera: Camera, flat: Array) -> Array:
    pieces = camera.to_view(flat.reshape(-1, 2)).reshape(-1, 2, 2)
    image = np.zeros((SIDE, SIDE), np.uint8)
    cv2.polylines(image, _fixed(pieces[_in_view(pieces)], 1), False, 255, 2, 8, SHIFT)
    return _halved(image) / np.float32(255)


def _halved(image: Array) -> Array:
    return cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)

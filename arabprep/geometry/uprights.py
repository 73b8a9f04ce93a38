"""Estimate the page's vertical direction from alifs and lams, corrected by the margins."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.geometry.spline import Axis, Surface, fit_linear
from arabprep.raster import box, labelled, set_places

STEM_HEIGHT = 0.22  # pitches: the shortest stroke that shows a direction
POST_HEIGHT = 2.0  # pitches: the length of the pieces into which an upright rule is cut
FEWEST_POSTS = 3
STEEPEST = 0.75  # run over rise
FEWEST_STEMS = 12
MARGIN_TOLERANCE = 0.1  # pitches
RAGGED = 2.0  # pitches within which ragged lines end
FEWEST_ON_MARGIN = 5
LEAN_VARIES = 0.1  # from one margin to the other
STIFFNESS = {(0, 2): 0.3, (2, 1): 0.3, (1, 1): 0.01}
SLANTS = np.arange(-0.5, 0.5, 0.004)


def find_stems(ink: Mask, pitch: float, stroke: float) -> Array:
    """(N, 2, 2) top and bottom of the thin, straight, roughly upright strokes."""
    thin = cv2.subtract(ink, cv2.morphologyEx(ink, cv2.MORPH_OPEN, box(1.7 * stroke + 1.5, 1)))
    return _straight_pieces(thin, STEM_HEIGHT * pitch)


def find_posts(rules: Mask, pitch: float) -> Array:
    """(N, 2, 2) top and bottom of short lengths of the upright rules and frames."""
    if not cv2.hasNonZero(rules):
        return np.empty((0, 2, 2))
    pieces = cv2.morphologyEx(rules, cv2.MORPH_OPEN, box(1, 0.3 * pitch))
    pieces[:: int(POST_HEIGHT * pitch) + 1] = 0
    return _straight_pieces(pieces, 0.9 * POST_HEIGHT * pitch)


def _straight_pieces(thin: Mask, shortest: float) -> Array:
    owner = labelled(thin).take(places := set_places(thin)).astype(np.intp)
    (y, x), count = np.divmod(places, thin.shape[1]), owner.max(initial=0) + 1
    area = np.maximum(np.bincount(owner, minlength=count), 1)
    mean_x, mean_y = (np.bincount(owner, v, count) / area for v in (x, y))
    dx, dy = x - mean_x[owner], y - mean_y[owner]
    xx, xy, yy = (np.bincount(owner, v, count) / area for v in (dx * dx, dx * dy, dy * dy))
    height, slope = np.sqrt(12 * yy), xy / np.maximum(yy, 1e-9)
    straight = 12 * (xx - slope * xy) < (1.25 * area / np.maximum(height, 1)) ** 2 + 1
    keep = straight & (height > shortest) & (np.abs(slope) < STEEPEST)
    centres = np.stack([mean_x, mean_y], axis=1)[keep]
    half = np.stack([slope * height, height], axis=1)[keep] / 2
    return np.stack([centres - half, centres + half], axis=1)


def find_uprights(
    stems: Array, posts: Array, baselines: list[Points], pitch: float, *, squared: bool
) -> Array:
    """(N, 2, 2) segments that are vertical on the flat page, from a frame with level lines.

    Stems show how the vertical changes across the page, but they lean with the hand or the
    typeface. Only a margin tells that lean from a sheared page; without one it is left alone.
    Where rules stand on both sides of the writing, their `posts` are used instead.
    They are also used, for lack of a margin, on a sheet that is `squared` by its own edges.
    """
    if len(stems) < FEWEST_STEMS:
        return posts if squared else np.empty((0, 2, 2))
    (left, top), (right, bottom) = np.percentile(stems[:, 0], [2, 98], axis=0)
    x, y = posts.mean(axis=1).T
    among = (np.abs(x - np.clip(x, left, right)) < 1.5 * pitch) & (y > top) & (y < bottom)
    sides = x[among] < left + (right - left) / 4, x[among] > right - (right - left) / 4
    if min(side.sum() for side in sides) >= FEWEST_POSTS:
        return posts[among]
    centres, reach = stems.mean(axis=1), (stems[:, 1] - stems[:, 0]) / 2
    slopes = reach[:, 0] / reach[:, 1]
    drift = _drift(centres, slopes, pitch)
    long = [line for line in baselines if line[-1, 0] - line[0, 0] > 2 * pitch]
    ends = [np.array([line[end] for line in long]).reshape(-1, 2) for end in (0, -1)]
    margins = _find_margins(ends, [side[:, 0] - drift(side) for side in ends], pitch)
    if squared and not margins:
        return posts
    lean = np.median(slopes)
    if margins:
        places, leans = np.array(sorted((ends[:, 0].mean(), own) for ends, own in margins)).T
        lean = np.interp(centres[:, 0], places, leans)
    reach[:, 0] -= lean * reach[:, 1]
    along = [np.stack([ends[:-n], ends[n:]], axis=1) for ends, _ in margins for n in (2, 4)]
    return np.concatenate([np.stack([centres - reach, centres + reach], axis=1), *along])


def _drift(centres: Points, slopes: Array, pitch: float) -> Surface:
    """How far a vertical that follows the stems has moved sideways at each point."""
    across, down = (Axis.over(values, 9 * pitch, 3 * pitch) for values in centres.T)
    surface = Surface(across, down)
    design = (surface.design(centres + np.array([0, 1])) - surface.design(centres)) * pitch
    penalty = surface.penalty(STIFFNESS)
    solution, _ = fit_linear(design, slopes * pitch, penalty, floor=0.03 * pitch)
    return Surface(surface.x, surface.y, solution)


def _find_margins(
    sides: list[Points], places: list[Array], pitch: float
) -> list[tuple[Points, float]]:
    """The line ends on each margin, from the top down, and how the stems lean against it.

    `places` are the x of the ends in `sides`, with the stems' drift taken out.
    """
    votes = [_lean_votes(side, place, pitch) for side, place in zip(sides, places, strict=True)]
    leeway = LEAN_VARIES * min(1, len(sides[0]) / 20) ** 2  # a few ends line up at some lean
    likely = np.abs(SLANTS - SLANTS[np.sum(votes, axis=0).argmax()]) < leeway
    margins = []
    for side, place, own in zip(sides, places, votes, strict=True):
        lean = float(SLANTS[(own * likely).argmax()])
        place, free = place + lean * side[:, 1], np.ones(len(side), bool)
        while free.any():
            aligned = free & (np.abs(place[:, None] - place) < 2 * MARGIN_TOLERANCE * pitch)
            members = aligned[aligned.sum(axis=1).argmax()]
            if members.sum() < max(FEWEST_ON_MARGIN, 0.22 * len(side)):
                break
            misses = np.abs(place - np.median(place[members])) / pitch
            free &= misses > RAGGED
            if not _is_justified(misses[misses <= RAGGED]):
                continue
            margins.append((side[members][np.argsort(side[members, 1])], lean))
    return margins


def _is_justified(misses: Array) -> bool:
    """Whether more ends keep to a margin than would happen with ragged lines."""
    loosely, exactly = ((misses < k * MARGIN_TOLERANCE).mean() for k in (2, 0.7))
    return bool(loosely > 0.78 or (exactly > 0.45 and exactly * len(misses) >= 7))


def _lean_votes(ends: Points, places: Array, pitch: float) -> Array:
    """For each of `SLANTS`, how many pairs of line ends it would put over one another."""
    first, second = np.nonzero(np.abs(ends[:, None, 1] - ends[:, 1] - 7 * pitch) < 6.5 * pitch)
    run, rise = places[first] - places[second], ends[first, 1] - ends[second, 1]
    near = np.abs(run) < SLANTS[-1] * rise + pitch
    misses = (run[near] + SLANTS[:, None] * rise[near]) / (MARGIN_TOLERANCE * pitch)
    return np.exp(-0.5 * np.minimum(misses**2, 50)) @ np.sqrt(rise[near] / pitch)

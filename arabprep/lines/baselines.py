"""Refine the network's baselines: seat them on the feet of the letters."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Points
from arabprep.ink.components import Ink
from arabprep.lines.paths import cheapest_paths
from arabprep.pagemap.baselines import Baseline
from arabprep.pagemap.writing import PITCH
from arabprep.raster import blur, rescale

COLUMNS, ROWS = 4.5, 36  # samples to a pitch
REACH = 4  # rows from the network's baseline within which the seated one is sought
FOOT_LENGTH = 0.35  # pitches over which the feet of the letters are pooled
CLEAR_BENEATH = 0.7  # how much the paper under a foot counts, against the ink in it
BEND_COST = 0.25  # of a typical foot, for each of the `ROWS` that the baseline moves
SLOPE_DAMPING = 0.03  # keeps the slope of a very short line in check
LEVEL = 0.1  # pitches: a baseline that sways less is made level
LONG, CURL, FEWEST_CURLED = 6.0, 0.15, 3  # pitches: a line, and how far its end turns; lines
SAME_SIZE = 1.2  # the ratio within which a line's pitch is taken to be the page's
SUPPLE, STIFF = 0.5, 1.6  # pitches: on a bent page; and on a flat one, where a bend is a letter's


@dataclass(frozen=True, eq=False)
class SeatedBaseline:
    """Evenly spaced points from left to right, and the pitch that suits the writing on them."""

    x: Array
    y: Array
    pitch: float

    @classmethod
    def of(cls, baseline: Baseline, usual: float) -> "SeatedBaseline":
        """Resample a roughly level baseline, on a page with the `usual` pitch."""
        (xs, ys), own = (
            baseline.points[np.argsort(baseline.points[:, 0])].T,
            PITCH * baseline.height,
        )
        x = np.linspace(xs[0], xs[-1] + 1e-3, int(np.ptp(xs) * 4 / usual) + 2)
        return cls(
            x, np.interp(x, xs, ys), usual if 1 / SAME_SIZE < own / usual < SAME_SIZE else own
        )

    @property
    def points(self) -> Points:
        return np.stack([self.x, self.y], axis=1)

    def at(self, x: Array) -> Array:
        """Its y at each x."""
        return np.interp(x, self.x, self.y)


def seat_baselines(
    baselines: list[Baseline], ink: Ink, stiffness: float = STIFF
) -> list[SeatedBaseline]:
    """Seat each of these roughly level baselines on its letters.

    A baseline follows the feet of the letters: the row of ink with paper below it, which is the
    joining stroke of Arabic and the bottom of the small letters of Latin.
    """
    if not (lines := [SeatedBaseline.of(each, ink.pitch) for each in baselines]):
        return []
    fx = COLUMNS / ink.pitch
    smear = blur(rescale(ink.mask * 255, fx, 1).astype(np.float32), FOOT_LENGTH * ink.pitch * fx, 1)
    feet, drop = smear.copy(), round(ink.stroke) + 1
    feet[:-drop] -= CLEAR_BENEATH * smear[drop:]
    offsets, scores = np.arange(-REACH, REACH + 1) / ROWS, []
    for line in lines:
        y = (line.y[:, None] + offsets * line.pitch).astype(np.float32)
        x = np.broadcast_to((line.x[:, None] + 0.5) * fx - 0.5, y.shape).astype(np.float32)
        scores.append(cv2.remap(feet, x, y, cv2.INTER_LINEAR))
    typical = abs(np.median(np.concatenate([score.max(axis=1) for score in scores]))) + 1e-6
    paths = cheapest_paths([-score / typical for score in scores], BEND_COST)
    lines = [
        replace(line, y=smooth(line, line.y + offsets[path] * line.pitch, stiffness))
        for line, path in zip(lines, paths, strict=True)
    ]
    # The words of Nastaliq each sink to their end, on a line that is level as most of the page is.
    sways = np.array([2.5 * line.y.std() / line.pitch for line in lines])
    level = LEVEL * (1 + (np.percentile(sways, 70) < LEVEL)) * (stiffness == STIFF)
    for n in np.flatnonzero(sways < level):
        lines[n].y[:] = np.median(lines[n].y)
    return lines


def still_bent(baselines: list[Baseline], pitch: float) -> bool:
    """Whether dewarping has left a curl: many long lines turn the same way at the same end."""
    lines = [SeatedBaseline.of(each, pitch) for each in baselines]
    turns = [_turns(each) / pitch for each in lines if np.ptp(each.x) > LONG * pitch]
    turned = np.hstack([each := np.reshape(turns, (-1, 2)), -each]) > CURL
    return bool(turned.sum(axis=0).max() >= max(FEWEST_CURLED, 0.4 * len(turns)))


def _turns(line: SeatedBaseline) -> Array:
    """How far each end lies below the straight line through the middle of the baseline."""
    middle = np.s_[len(line.x) // 5 : -len(line.x) // 5]
    straight = np.polyfit(line.x[middle], line.y[middle], 1)
    return line.y[[0, -1]] - np.polyval(straight, line.x[[0, -1]])


def smooth(line: SeatedBaseline, y: Array, reach: float) -> Array:
    """A local linear fit of `y` along the line, whose slope is damped where there is little."""
    spacing = max(line.x[1] - line.x[0], 1e-3) / line.pitch
    half = min(len(y) - 1, int(3 * reach / spacing))
    offset = np.arange(-half, half + 1) * spacing / reach
    window = np.exp(-0.5 * offset**2)
    windows = window, window * offset, window * offset * offset

    def pooled(values: Array, power: int) -> Array:
        return np.correlate(values, windows[power], "full")[half : half + len(y)]

    count, first, second = (pooled(np.ones(len(y)), power) for power in range(3))
    second = second + SLOPE_DAMPING * count
    return (second * pooled(y, 0) - first * pooled(y, 1)) / (count * second - first**2)

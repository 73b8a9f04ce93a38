"""Assign each piece of ink to its line: letters by baseline, diacritics by Voronoi diagram."""

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.ink.components import Ink
from arabprep.ink.voronoi import area_cells
from arabprep.lines.baselines import SeatedBaseline
from arabprep.lines.paths import cheapest_paths
from arabprep.raster import blur, label_type, look_up_xy

CORE_ABOVE = 0.16  # pitches over a baseline that only its own letters enter
SHARED = 0.24  # pitches of a stroke in a second line's core: the two lines touch
MARK_ABOVE, MARK_BELOW = 0.62, 0.4  # pitches from the baseline at which marks usually end
FARTHEST_MARK = 1.45  # times those
CLEARLY = 1.8  # times nearer to one baseline than to the other, and the cells are not asked
END_REACH = 0.35  # pitches past a line's end within which punctuation belongs to it
CLINGING = 0.25  # pitches
SCRAP = 0.16  # pitches: what is flatter, and a pitch long, is left of a rule
SPRAWLING = 1.7  # pitches: ink this tall runs into a frame, a hole or a picture
SEAM_ROWS = 28
ROWS, AGREEING = 16, 0.75  # heights of marks between two lines; a share of those at one


def assign_ink(ink: Ink, baselines: list[SeatedBaseline]) -> Array:
    """The line of each of `ink.pixels`, counted from 1; 0 for ink that has no line."""
    x, y, component = ink.pixels
    if not baselines:
        return np.zeros(len(x), np.int32)
    cores = _cores(ink, baselines).take(ink.places)
    owner, touching = _owners(component, cores, ink, len(baselines))
    lines = owner[component]
    heights = _Heights(baselines, ink)
    if (cut := touching[component]).any():
        lines[cut] = _split(ink, heights, x[cut], y[cut], lines[cut])
    loose = lines == 0
    lines[loose] = _place_marks(ink, heights, lines)[component[loose]]
    tall = np.flatnonzero((ink.stats[:, 3] > SPRAWLING * heights.pitches.min()).take(component))
    sprawls = ink.stats[component[tall], 3] > SPRAWLING * heights.pitches[lines[tall]]
    joined = tall[sprawls & (lines[tall] > 0)]
    own = lines[joined]
    rise = (heights.table[own - 1, x[joined]] - y[joined]) / heights.pitches[own]
    lines[joined] *= (rise < FARTHEST_MARK * MARK_ABOVE) & (rise > -FARTHEST_MARK * MARK_BELOW)
    return lines


def line_cells(ink: Ink, lines: Array) -> tuple[Array, Array]:
    """The area Voronoi diagram of the lines' ink, and the distance to it, at half the size."""
    x, y, _ = ink.pixels
    owned = lines > 0
    rows, columns = ((side + 1) // 2 for side in ink.mask.shape)
    half = np.zeros((rows, columns), label_type(lines.max(initial=0)))
    half.ravel()[((y >> 1) * columns + (x >> 1))[owned]] = lines[owned]
    cells, distance = area_cells(half)
    return cells, 2 * distance


class _Heights:
    """Every baseline's y at every column, NaN where it does not reach."""

    def __init__(self, baselines: list[SeatedBaseline], ink: Ink) -> None:
        columns = np.arange(ink.mask.shape[1])
        self.pitches = np.array([ink.pitch, *(line.pitch for line in baselines)])
        self.table = np.full((len(baselines), len(columns)), np.nan, np.float32)
        heads, tails = (np.array([line.points[end] for line in baselines]) for end in (0, -1))
        # A line reaches no further than half way to the next in its row.
        gaps, steps = np.moveaxis(heads - tails[:, None], 2, 0)
        gaps[(gaps < 0) | (np.abs(steps) > 0.4 * ink.pitch)] = np.inf
        before, after = (gaps.min(axis=n).clip(max=2 * END_REACH * ink.pitch) / 2 for n in (0, 1))
        for row, line, left, right in zip(self.table, baselines, before, after, strict=True):
            span = slice(max(0, int(line.x[0] - left)), int(line.x[-1] + right) + 1)
            row[span] = line.at(columns[span])
        self._stride = 4.0 * ink.mask.shape[0]
        index, column = np.nonzero(~np.isnan(self.table))
        keys = column * self._stride + self.table[index, column]
        order = np.argsort(keys)
        self._keys = np.r_[-np.inf, keys[order], np.inf]
        self._lines = np.r_[0, index[order] + 1, 0]

    def around(self, x: Array, y: Array) -> tuple[Array, Array, Array, Array]:
        """The nearest line above each point and its distance, then the same below; 0 for none."""
        keys = np.rint(x) * self._stride + y
        below = np.searchsorted(self._keys, keys)
        up, down = keys - self._keys[below - 1], self._keys[below] - keys
        near = self._stride / 2
        return self._lines[below - 1] * (up < near), up, self._lines[below] * (down < near), down


def _cores(ink: Ink, baselines: list[SeatedBaseline]) -> Array:
    cores = np.zeros(ink.mask.shape, label_type(len(baselines)))
    for number, line in enumerate(baselines, 1):
        top, foot = np.array([[0, -CORE_ABOVE * line.pitch], [0, ink.stroke / 3]])
        band = np.vstack([line.points + top, line.points[::-1] + foot])
        cv2.fillPoly(cores, [np.rint(band).astype(np.int32)], number)
    return cores


def _owners(component: Array, cores: Array, ink: Ink, count: int) -> tuple[Array, Array]:
    """For each component, the line in whose core it mostly lies, and whether another shares it."""
    inside = cores > 0
    pairs, areas = np.unique(
        component[inside].astype(np.int64) * (count + 1) + cores[inside], return_counts=True
    )
    order = np.argsort(areas)
    labels, lines, areas = *np.divmod(pairs[order], count + 1), areas[order]
    owner = np.zeros(len(ink.stats), np.int32)
    owner[labels] = lines  # the largest comes last
    solid = areas > SHARED * ink.pitch * ink.stroke
    return owner, np.bincount(labels[solid], minlength=len(owner)) > 1


def _split(ink: Ink, heights: _Heights, x: Array, y: Array, fallback: Array) -> Array:
    """Part touching lines along seams of least ink (Arvanitopoulos and Süsstrunk 2014)."""
    upper, up, lower, down = heights.around(x, y)
    between = (upper > 0) & (lower > 0) & (up + down < 2.5 * ink.pitch)
    nearest = np.where(up / MARK_BELOW < down / MARK_ABOVE, upper, lower)
    lines = np.where(nearest > 0, nearest, fallback)
    count = len(heights.table) + 1
    keys, pair = np.unique((upper * count + lower)[between], return_inverse=True)
    pairs = np.stack(np.divmod(keys, count), axis=1)
    energy = blur(255 * ink.mask, 0.3 * ink.stroke + 0.3)
    depth = np.linspace(0.05, 0.8, SEAM_ROWS, dtype=np.float32)
    usual = 0.35 * (depth - MARK_BELOW / (MARK_BELOW + MARK_ABOVE)) ** 2
    spans, costs = [], []
    for top, bottom in heights.table[pairs - 1]:
        spans.append(columns := np.flatnonzero(~np.isnan(top + bottom)))
        rows = top[columns, None] + (bottom - top)[columns, None] * depth
        costs.append(look_up_xy(energy, columns[:, None], rows) / np.float32(255) + usual)
    seams = np.zeros((len(pairs), ink.mask.shape[1]))
    for seam, columns, path in zip(seams, spans, cheapest_paths(costs, 0.01), strict=True):
        seam[columns] = depth[path]
    above = up[between] / (up + down)[between] < seams[pair, x[between]]
    lines[between] = np.where(above, upper[between], lower[between])
    return lines


def _place_marks(ink: Ink, heights: _Heights, letters: Array) -> Array:
    """A line for each component, were it a mark; 0 if it is far from all."""
    upper, up, lower, down = heights.around(*ink.centres.T)
    up /= MARK_BELOW * heights.pitches[upper]
    down /= MARK_ABOVE * heights.pitches[lower]
    line = np.where(up < down, upper, lower)
    in_doubt = np.maximum(up, down) < CLEARLY * np.minimum(up, down)
    far = np.minimum(up, down) > FARTHEST_MARK
    # Marks stand on marks, so those whose line is plain draw the doubtful ones too.
    placed = np.where(letters > 0, letters, (line * ~in_doubt * ~far)[ink.component])
    unplaced = np.flatnonzero(placed == 0)
    x, y, component = (values.take(unplaced) for values in ink.pixels)
    cell, distance = (image[y >> 1, x >> 1] for image in line_cells(ink, placed))
    closest_last = np.argsort(-distance, kind="stable")
    neighbour, gap = np.zeros(len(line), int), np.full(len(line), np.inf)
    neighbour[component[closest_last]] = cell[closest_last]
    gap[component[closest_last]] = distance[closest_last]
    line = np.where(in_doubt & ((neighbour == upper) | (neighbour == lower)), neighbour, line)
    # Vowel marks stand in a row, so one that a tail comes near still goes as its like do.
    row = (ROWS * np.where(in_doubt, up, 0) / np.where(in_doubt, up + down, 1)).astype(int)
    sinks = np.bincount(row, line == lower)[row] > AGREEING * (np.bincount(row)[row] + 1)
    line = np.where(in_doubt & sinks, lower, line)
    # A mark over a tall or large letter is far from the baseline, but close to the letter.
    line = np.where(far, neighbour * (gap < CLINGING * ink.pitch), line)
    width, height = ink.stats[:, 2:4].T / heights.pitches[line]
    tallest = np.zeros(len(heights.pitches), int)
    np.maximum.at(tallest, letters, ink.stats[:, 3].take(ink.component))
    another = (ink.stats[:, 3] > 0.8 * tallest[line]) & (np.minimum(up, down) > 0.6)
    return line * ~another * (height < 1) * ((width < 1) | (height > SCRAP))

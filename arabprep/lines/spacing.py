"""Move a page's lines apart, and the halves of a verse together, as a compositor would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.page import Line, Page, Region
from arabprep.raster import label_type, size_of, to_grey, weighted_quantile

INK_LEVEL = 140
WIDEST_GAP = 0.5  # heights of the writing: an engine takes a wider one for a gutter
SAME_ROW = 0.6  # heights between baselines
MOST_SPREAD = 2.0


@dataclass(frozen=True, eq=False)
class Piece:
    """A figure, or a line's stretch between two wide gaps, which moves as one.

    Attributes:
        corner: The x and y of its `mask` on the flat page.
        shift: How far it moves, in x and y.
    """

    mask: Mask
    corner: Array
    shift: Array

    @property
    def middle(self) -> Array:
        """The x and y of its middle, before it moves."""
        return self.corner + np.divide(size_of(self.mask), 2)


def usual_height(lines: Sequence[Line]) -> float:
    """The median height of the writing, over the length of the lines."""
    lengths = np.array([np.ptp(line.baseline, axis=0).max() + 1 for line in lines])
    return weighted_quantile(np.array([line.height for line in lines]), lengths, 0.5)


def spread_for(lines: Sequence[Line], pitch: float) -> float:
    """The factor, from 1, by which a page must lengthen for its lines to lie `pitch` apart."""
    rows = np.array([line.baseline[:, 1].mean() for line in lines])
    left, right = np.transpose([np.sort(line.baseline[:, 0])[[0, -1]] for line in lines])
    drops = rows - rows[:, None]
    below = (drops > SAME_ROW * usual_height(lines)) & (left < right[:, None])
    below &= right > left[:, None]
    nearest = np.where(below, drops, np.inf).min(axis=1)[below.any(axis=1)]
    return float(np.clip(pitch / np.median(nearest), 1, MOST_SPREAD)) if len(nearest) else 1.0


def spaced_pieces(page: Page, clean: Pixels, spread: float) -> list[Piece]:
    """The lines and figures, each `spread` times as far from the top. No pixel is in two pieces.

    `clean` is the flat page, dark on white. A figure keeps the lines within it. Rules and leaders
    are in no piece.
    """
    figures = _figures(page)
    lines = [line for region in page.regions if region.kind != "figure" for line in region.lines]
    outlines = [each.polygon for each in figures] + [each.polygon for each in lines]
    labels = np.zeros(clean.shape[:2], label_type(len(outlines) + 1))
    for number, outline in enumerate(outlines, 1):
        cv2.fillPoly(labels, [np.rint(outline).astype(np.int32)], number)
    if page.rasters.clutter is not None:
        clutter = cv2.resize(page.rasters.clutter, size_of(labels), interpolation=cv2.INTER_NEAREST)
        labels[(clutter > 0) & (labels > len(figures))] = 0
    inked, pieces = to_grey(clean) < INK_LEVEL, []
    for number, outline in enumerate(outlines, 1):
        corner, window = _window(outline)
        if not (mask := (labels[window] == number).view(np.uint8)).size:
            continue
        if number <= len(figures):
            pieces.append(Piece(mask, corner, np.array([0, (spread - 1) * outline[:, 1].mean()])))
            continue
        line = lines[number - 1 - len(figures)]
        drop = (spread - 1) * line.baseline[:, 1].mean()
        pieces += (
            Piece(mask[:, start:stop], corner + np.array([start, 0]), np.array([aside, drop]))
            for start, stop, aside in _stretches((mask & inked[window]).any(axis=0), line)
        )
    return pieces


def _figures(page: Page) -> list[Region]:
    """The page's figures, but for any wholly beside the writing: it may be a gutter's shadow."""
    x = np.concatenate([line.polygon[:, 0] for line in page.lines])
    figures = (region for region in page.regions if region.kind == "figure")
    return [
        f for f in figures if f.polygon[:, 0].max() > x.min() and f.polygon[:, 0].min() < x.max()
    ]


def _window(outline: Points) -> tuple[Array, tuple[slice, slice]]:
    left, top, width, height = cv2.boundingRect(np.rint(outline).clip(0).astype(np.int32))
    return np.array([left, top]), np.s_[top : top + height, left : left + width]


def _stretches(inked: Array, line: Line) -> Iterator[tuple[int, int, int]]:
    """The start and stop of the columns between wide gaps, and their shift to the line's start."""
    columns, kept = np.flatnonzero(inked), max(1, round(WIDEST_GAP * line.height / 2))
    wide = np.flatnonzero(np.diff(columns) > 2 * kept + 1)
    starts, stops = np.r_[0, columns[wide + 1] - kept], np.r_[columns[wide] + 1 + kept, len(inked)]
    closed = np.r_[0, np.cumsum(starts[1:] - stops[:-1])]
    shifts = (closed[-1] if line.script == "arabic" else 0) - closed
    return zip(starts.tolist(), stops.tolist(), shifts.tolist(), strict=True)

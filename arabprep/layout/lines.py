"""Lines: a baseline, and a polygon around the ink that belongs to it."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.layout.baselines import find_baselines
from arabprep.layout.ink import Ink
from arabprep.layout.ownership import assign_ink
from arabprep.layout.skeleton import skeleton_baseline
from arabprep.layout.strays import find_strays
from arabprep.layout.voronoi import area_cells
from arabprep.options import BaselineMethod
from arabprep.page import Line
from arabprep.raster import box, set_pixels

MARGIN = 0.13  # pitches of paper around the ink, where no neighbour is nearer
FULL_LINE = 4.0  # pitches: a shorter line may lack tall letters, so its height is less sure


def find_lines(ink: Ink, walls: Array, method: BaselineMethod = "profile") -> list[Line]:
    """The roughly level lines, in no order. `walls` are (N, 4) vertical rules that end a line."""
    baselines = find_baselines(ink, walls)
    owners = assign_ink(ink, baselines) if baselines else np.zeros(ink.mask.shape, np.int32)
    baselines += find_strays(ink, owners, len(baselines))
    x, y = set_pixels((owners > 0).view(np.uint8))
    order = np.argsort(owners[y, x], kind="stable")
    starts = np.searchsorted(owners[y, x][order], np.arange(1, len(baselines) + 2))
    cells, _ = area_cells(owners)
    found = []
    for number, baseline in enumerate(baselines, 1):
        own = order[starts[number - 1] : starts[number]]
        if len(own) > ink.stroke**2:
            found.append(_line(np.c_[x[own], y[own]], baseline, cells, number, ink, method))
    return _with_steady_heights(found, ink.pitch)


def _line(
    pixels: Points, baseline: Points, cells: Array, number: int, ink: Ink, method: BaselineMethod
) -> Line:
    margin = int(MARGIN * ink.pitch) + 1
    corners = np.vstack([pixels.min(axis=0), pixels.max(axis=0), baseline]).astype(int)
    low = np.maximum(corners.min(axis=0) - margin, 0)
    high = corners.max(axis=0) + margin + 1
    territory = (cells[low[1] : high[1], low[0] : high[0]] == number).view(np.uint8)
    own = np.zeros_like(territory)
    own[pixels[:, 1] - low[1], pixels[:, 0] - low[0]] = 1
    x = np.linspace(pixels[:, 0].min(), pixels[:, 0].max() + 1e-3, len(baseline) // 2 + 2)
    baseline = np.c_[x, np.interp(x, *baseline.T)] - low
    if method == "skeleton":
        baseline = skeleton_baseline(own, baseline, ink.stroke)
    offsets = pixels[:, 1] - low[1] - np.interp(pixels[:, 0] - low[0], *baseline.T)
    top, bottom = np.percentile(offsets, [1.5, 99])
    polygon = _polygon(own, territory, baseline, margin)
    return Line(baseline=baseline + low, polygon=polygon + low, height=float(bottom - top + 1))


def _polygon(own: Mask, territory: Mask, baseline: Points, margin: int) -> Points:
    """The line's Voronoi cell, cut down to a margin around its ink and its baseline."""
    spine = np.zeros_like(own)
    cv2.polylines(spine, [np.rint(baseline).astype(np.int32)], False, 1, 2)
    near = cv2.dilate(own | spine, box(4 * margin, 2 * margin))
    filled = np.maximum.accumulate(near) & np.maximum.accumulate(near[::-1])[::-1]
    area = filled & territory | spine
    contours, _ = cv2.findContours(area, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if len(contours) > 1:  # a mark that a neighbour's letter cuts off gets a stalk
        for contour in contours:
            x, y = contour[0, 0].tolist()
            if own[cv2.drawContours(np.zeros_like(own), [contour], 0, 1, cv2.FILLED) > 0].any():
                cv2.line(area, (x, y), (x, int(np.interp(x, *baseline.T))), 1, 2)
        contours, _ = cv2.findContours(area, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    outline = max(contours, key=cv2.contourArea)
    polygon = cv2.approxPolyDP(outline, 0.7, True).reshape(-1, 2)
    if len(polygon) < 4:
        polygon = cv2.boxPoints(cv2.minAreaRect(outline))
    return polygon.astype(float)


def _with_steady_heights(lines: list[Line], pitch: float) -> list[Line]:
    """A short line with no tall letter is taken to be nearer the size of the others."""
    lengths = np.array([np.ptp(line.baseline[:, 0]) for line in lines]) / (FULL_LINE * pitch)
    full = [line.height for line, length in zip(lines, lengths, strict=True) if length >= 1]
    usual = float(np.median(full)) if full else 0.7 * pitch
    return [
        Line(
            baseline=line.baseline,
            polygon=line.polygon,
            height=line.height + max(usual - line.height, 0) * 0.7 * max(1 - length, 0),
        )
        for line, length in zip(lines, lengths, strict=True)
    ]

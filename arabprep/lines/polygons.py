"""Make lines from baselines: each gets a polygon around the ink that belongs to it."""

from dataclasses import replace
from statistics import median

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.ink.components import Ink
from arabprep.ink.skeleton import skeleton_baseline
from arabprep.lines.baselines import STIFF, SUPPLE, seat_baselines, still_bent
from arabprep.lines.ownership import assign_ink, line_cells
from arabprep.options import BaselineMethod
from arabprep.page import Line
from arabprep.pagemap.baselines import Baseline
from arabprep.raster import box, label_type

MARGIN = 0.13  # pitches of paper around the ink, where no neighbour is nearer
FULL_LINE = 4.0  # pitches: a shorter line may lack tall letters, so its height is less certain
TALLEST = 1.4  # times the height that the network saw
EXTENT, BLOTTED = (0.015, 0.99), 1.15  # shares of the ink; times the height of most of a line


def outline_lines(ink: Ink, baselines: list[Baseline], method: BaselineMethod) -> list[Line]:
    """Return a line, with its confidence, for each roughly level baseline that has any ink."""
    seated = seat_baselines(baselines, ink, SUPPLE if still_bent(baselines, ink.pitch) else STIFF)
    owners = assign_ink(ink, seated)
    x, y, _ = ink.pixels
    narrow = label_type(len(baselines))
    cells = cv2.resize(line_cells(ink, owners)[0], None, fx=2, fy=2, interpolation=0)
    cells.ravel()[y * cells.shape[1] + x] = owners
    order = np.argsort(owners.astype(narrow), kind="stable")
    starts = np.searchsorted(owners[order], np.arange(1, len(baselines) + 2))
    found = []
    for number, (guide, baseline) in enumerate(zip(seated, baselines, strict=True), 1):
        own = order[starts[number - 1] : starts[number]]
        if len(own) > ink.stroke**2:
            line = _line((x[own], y[own]), guide.points, cells, number, ink, method)
            found.append(
                replace(
                    line,
                    height=_steady_height(line, baseline.height),
                    confidence=baseline.probability,
                )
            )
    return found


def _line(
    pixels: tuple[Array, Array],
    guide: Points,
    cells: Array,
    number: int,
    ink: Ink,
    method: BaselineMethod,
) -> Line:
    x, y = pixels
    first = int(x.min())
    length = int(x.max()) - first
    margin = int(MARGIN * min(ink.pitch, 0.5 * max(length, y[-1] - y[0]))) + 1  # in raster order
    along = np.linspace(first, first + length + 1e-3, len(guide) // 2 + 2)
    levels = np.interp(along, *guide.T)
    left, top = max(int(along[0]) - margin, 0), max(int(min(y[0], levels.min())) - margin, 0)
    right, bottom = int(along[-1]) + margin + 1, int(max(y[-1], levels.max())) + margin + 1
    territory = (cells[top:bottom, left:right] == number).view(np.uint8)
    own = np.zeros_like(territory)
    own.ravel()[(y - top) * own.shape[1] + x - left] = 1
    baseline = np.stack([along - left, levels - top], axis=1)
    if method == "skeleton":
        baseline = skeleton_baseline(own, baseline, ink.stroke)
    offsets = y[::2] - top - np.interp(x[::2] - left, *baseline.T)
    count = max(int(length / (FULL_LINE * ink.pitch)), 1)
    parts = (x[::2] - first) * count // (length + 1)
    heights = [_extent(part) for n in range(count) if len(part := offsets[parts == n])]
    height = min(_extent(offsets), BLOTTED * median(heights)) + 1.0
    polygon, corner = _polygon(own, territory, baseline, margin), np.array([left, top])
    return Line(baseline=baseline + corner, polygon=polygon + corner, height=float(height))


def _extent(offsets: Array) -> float:
    ranks = [round(share * (len(offsets) - 1)) for share in EXTENT]
    top, bottom = np.partition(offsets, ranks)[ranks]
    return float(bottom - top)


def _polygon(own: Mask, territory: Mask, baseline: Points, margin: int) -> Points:
    """The line's Voronoi cell, cut down to a margin around its ink and its baseline."""
    spine = np.zeros_like(own)
    cv2.polylines(spine, [np.rint(baseline).astype(np.int32)], False, 1, 2)
    near = cv2.dilate(own | spine, box(4 * margin, 2 * margin))
    above = cv2.integral(near)  # each column is filled from its first pixel to its last
    above = above[:, 1:] - above[:, :-1]
    filled = ((above[1:] > 0) & (above[:-1] < above[-1])).view(np.uint8)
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


def _steady_height(line: Line, seen: float) -> float:
    """Correct a height by the network's: a short line may lack tall letters, and blots add."""
    shortness = max(1 - np.ptp(line.baseline[:, 0]) / (1.5 * FULL_LINE * seen), 0)
    return min(line.height + 0.7 * max(seen - line.height, 0) * shortness, TALLEST * seen)

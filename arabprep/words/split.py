"""Word segmentation: a line's words and sub-words, outlined by their area Voronoi cells."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.enhance.binarise import binarise
from arabprep.geometry.strip import Strip
from arabprep.ink.voronoi import area_cells, neighbours
from arabprep.page import Script, SubWord, Word
from arabprep.raster import box, set_pixels
from arabprep.words.subwords import label_subwords

# Lengths are shares of the line's height.
MARGIN = 0.07  # of paper around the ink, where no neighbour is nearer
SPACES: dict[Script, tuple[float, float]] = {"arabic": (0.17, 0.36), "latin": (0.2, 0.45)}


def split_words(strip: Strip, script: Script, *, subwords: bool) -> tuple[Word, ...]:
    """The words of a line in reading order, with polygons in the coordinates of its page.

    With `subwords`, each word lists its connected bodies, each with its own dots and marks.
    """
    labels, bodies = label_subwords(binarise(strip.image, "otsu", 1), strip.baseline, strip.height)
    if not labels.any():
        return ()
    cells, _ = area_cells(labels)
    boxes = _boxes(labels)

    def outline(members: Array) -> Points:
        return strip.to_page(_outline(labels, cells, members, boxes, MARGIN * strip.height))

    order, gaps = _gaps(labels * bodies, strip, script)
    spaces = np.flatnonzero(gaps > _least_space(gaps, *SPACES[script]))
    return tuple(
        Word(
            polygon=outline(members),
            subwords=tuple(SubWord(polygon=outline(one)) for one in members[:, None] if subwords),
        )
        for members in np.split(order, spaces + 1)
    )


def _boxes(labels: Array) -> Array:
    """(N + 1, 2, 2) lowest and highest x, y of each label's pixels."""
    x, y = set_pixels((labels > 0).view(np.uint8))
    owners = labels[y, x]
    boxes = np.zeros((labels.max() + 1, 2, 2), np.int32)
    boxes[:, 0] = max(labels.shape)
    for axis, values in enumerate((x, y)):
        np.minimum.at(boxes[:, 0, axis], owners, values)
        np.maximum.at(boxes[:, 1, axis], owners, values)
    return boxes


def _gaps(bodies: Array, strip: Strip, script: Script) -> tuple[Array, Array]:
    """The labels in reading order, and the gap in heights before each but the first.

    A tail that sweeps under a space narrows the Voronoi gap, and a tail inside a word widens the
    gap above the baseline. Their mean is fooled by neither.
    """
    spans = _boxes(bodies)[1:, :, 0]
    upper = _boxes(bodies[: max(1, int(strip.baseline) + 1)])[1:, :, 0]
    risen = np.flatnonzero(upper[:, 0] <= upper[:, 1])
    spans[risen] = upper[risen]
    if script == "arabic":
        spans = -spans[:, ::-1]
    order = np.argsort(spans.mean(axis=1), kind="stable")
    level = spans[order[1:], 0] - np.maximum.accumulate(spans[order[:-1], 1])

    pairs, distances = neighbours(*area_cells(bodies))
    places = np.sort(np.argsort(order)[pairs - 1], axis=1)
    cuts = np.arange(len(order) - 1)[:, None]
    across = (places[:, 0] <= cuts) & (cuts < places[:, 1])
    nearest = np.where(across, distances, np.inf).min(axis=1, initial=np.inf)
    return order + 1, (level + nearest) / 2 / strip.height


def _least_space(gaps: Array, low: float, high: float) -> float:
    """The gap between `low` and `high` that best parts the line's gaps in two (Otsu's rule)."""
    levels = np.linspace(low, high, 20)
    values = np.clip(gaps, 0, 1.5 * high)
    wide = values > levels[:, None]
    count, total = wide.sum(axis=1), wide @ values
    apart = (total * len(values) - count * values.sum()) ** 2
    scores = apart / np.maximum(count * (len(values) - count), 1)
    return float(levels[scores == scores.max()].mean())


def _outline(labels: Array, cells: Array, members: Array, boxes: Array, margin: float) -> Points:
    """One polygon around the ink of `members` and no other: their hull, cut down to their cells."""
    reach = int(margin) + 1
    low = np.maximum(boxes[members, 0].min(axis=0) - reach, 0)
    high = boxes[members, 1].max(axis=0) + reach + 1
    window = np.s_[low[1] : high[1], low[0] : high[0]]
    is_member = np.zeros(len(boxes), np.uint8)
    is_member[members] = 1
    own = is_member.take(labels[window])
    hull = cv2.fillConvexPoly(own.copy(), cv2.convexHull(cv2.findNonZero(own)), 1)
    area = cv2.dilate(hull, box(2 * reach)) & is_member.take(cells[window])
    contour = _one_contour(area, own)
    polygon = cv2.approxPolyDP(contour, 0.5, True).reshape(-1, 2)
    if len(polygon) < 3:
        polygon = cv2.boxPoints(cv2.minAreaRect(contour))
    return polygon.astype(float) + low


def _one_contour(area: Mask, own: Mask) -> Array:
    """The outline of `area`. A mark that a neighbour's stroke cuts off gets a thin stalk."""
    contours, _ = cv2.findContours(area, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    main, *islands = sorted((each[:, 0] for each in contours), key=len, reverse=True)
    for island in islands:
        if (cv2.fillPoly(np.zeros_like(own), [island], 1) & own).any():
            apart = np.abs(main[:, None] - island).sum(axis=2)
            here, there = np.unravel_index(apart.argmin(), apart.shape)
            loop = np.roll(island, -there, axis=0)
            main = np.vstack([main[: here + 1], loop, loop[:1], main[here:]])
    return main

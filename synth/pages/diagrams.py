"""Pictures that are written on: boxes with lines between them, and charts with their labels."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from synth.pages.canvas import PICTURE, Box, Canvas, Pen


def draw_tree(canvas: Canvas, box: Box, pen: Pen) -> None:
    """Ranks of labelled boxes, each tied to one of the rank before."""
    rng, height = canvas.rng, pen.height
    half = height * rng.uniform((1.8, 0.7), (3.2, 1.4))
    down = int(rng.random() < 0.6)  # the axis along which the ranks follow
    low, high = np.array(box[:2]) + half, np.array(box[2:]) - half
    room = ((high - low) / (2 * half + 0.8 * height)).astype(int) + 1
    ranks = []
    for number, level in enumerate(np.linspace(low[down], high[down], min(room[down], 3))):
        count = max(room[1 - down] - int(rng.integers(2)), 1) if number else 1
        places = np.linspace(low[1 - down], high[1 - down], 2 * count + 1)[1::2]
        ranks.append([np.array((x, level) if down else (level, x)) for x in places])
    tone, elbowed, thickness = rng.uniform(0, 150), rng.random() < 0.5, int(rng.integers(1, 3))
    for upper, lower in pairwise(ranks):
        for end in lower:
            start = upper[rng.integers(len(upper))]
            bends = np.array([start, end])
            bends[:, down] = bends[:, down].mean()
            path = np.vstack([start, bends[: 2 * elbowed], end]).astype(np.int32)
            cv2.polylines(canvas.image, [path], False, tone, thickness, cv2.LINE_AA)
    rounded, paper = rng.choice((0, 0.4 * height, 0.6 * height)), rng.choice((255, 255, 225, 195))
    for middle in (each for rank in ranks for each in rank):
        canvas.fill(own := Box(*(middle - half), *(middle + half)), tone, rounded)
        canvas.fill(own.inset(thickness), float(paper), rounded)
        at = own.right - 0.3 * height, middle[1] + 0.2 * height
        canvas.write(replace(pen, depth=1), at, own.width - 0.6 * height, "centre")
    middles = np.vstack(ranks)
    canvas.areas[Box(*(middles.min(axis=0) - half), *(middles.max(axis=0) + half)).window] = PICTURE


def draw_chart(canvas: Canvas, box: Box, pen: Pen) -> None:
    """A thin line or some bars, with numbers along the axes."""
    rng, height = canvas.rng, pen.height
    plot = Box(box.left + 2.5 * height, box.top + height, box.right, box.bottom - 1.5 * height)
    faint, tone, ruled = rng.uniform(100, 225), rng.uniform(30, 170), rng.random() < 0.5
    for y in np.arange(plot.bottom, plot.top, -height * rng.uniform(1.6, 3)):
        canvas.write(pen, (plot.left - 0.4 * height, y + 0.2 * height), 2 * height)
        if ruled or y == plot.bottom:
            cv2.line(canvas.image, (int(plot.left), int(y)), (int(plot.right), int(y)), faint)
    xs = np.arange(plot.left + 1.5 * height, plot.right - height, height * rng.uniform(3, 5))
    points = np.c_[xs, rng.uniform(plot.top, plot.bottom - height, len(xs))].astype(np.int32)
    if not (bars := rng.random() < 0.45):
        cv2.polylines(canvas.image, [points], False, tone, int(rng.integers(1, 3)), cv2.LINE_AA)
    for x, y in points.tolist():
        canvas.write(pen, (x + height, plot.bottom + 1.1 * height), 2 * height, "centre")
        reach = 0.8 * height if bars else 2
        canvas.fill(Box(x - reach, y - 2, x + reach, plot.bottom if bars else y + 2), tone)
    canvas.areas[plot.window] = PICTURE

"""Redraw an engine's rough word boxes as outlines around the words' ink."""

import re
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Points
from arabprep.page import Line, Word
from arabprep.raster import grey_percentiles, to_grey

MARGIN = 0.04  # heights of paper around the ink
LEAST_SHARE = 0.5  # of a word's length; with less ink than that, it shares a stroke with another


def around_ink(words: Sequence[Word], line: Line, image: Pixels) -> tuple[Word, ...]:
    """The words, each outlined around the bodies and marks in its part of the line."""
    chord = line.baseline[-1] - line.baseline[0]
    if not words or not chord.any() or not (blots := _blots(line, image)):
        return tuple(words)
    spans = _spans(words, chord, rtl=line.script == "arabic")
    order = np.argsort(spans.mean(axis=1))
    cuts = np.maximum.accumulate((spans[order[:-1], 1] + spans[order[1:], 0]) / 2)
    points, lengths = np.vstack(blots), [len(each) for each in blots]
    middles = np.add.reduceat(points @ chord, np.cumsum([0, *lengths[:-1]])) / lengths
    owners = np.repeat(order[np.searchsorted(cuts, middles)], lengths)
    reach = max(1.0, MARGIN * line.height) * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    outlined = []
    for number, (word, span) in enumerate(zip(words, spans, strict=True)):
        own = points[owners == number]
        if not len(own) or np.ptp(own @ chord) < LEAST_SHARE * np.ptp(span):
            along = word.polygon @ chord
            trimmed = (along.clip(*span) - along)[:, None] * chord / (chord @ chord)
            own = np.vstack([own, word.polygon + trimmed])
        outlined.append(replace(word, polygon=_hull(_hull(own)[:, None] + reach)))
    return tuple(outlined)


def _blots(line: Line, image: Pixels) -> list[Points]:
    """The contour of each connected piece of the line's ink."""
    left, top, width, height = cv2.boundingRect(np.maximum(line.polygon, 0).astype(np.int32))
    patch = image[top : top + height, left : left + width]
    if not patch.size:
        return []
    grey, corner = to_grey(patch), np.array([left, top])
    inside = cv2.fillPoly(np.zeros_like(grey), [np.rint(line.polygon - corner).astype(np.int32)], 1)
    level = grey_percentiles(grey, [0.02, 0.7], inside) @ (0.4, 0.6)
    ink = (grey < level).view(np.uint8) & inside
    found, _ = cv2.findContours(ink, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=(left, top))
    return [each[:, 0] for each in found]


def _spans(words: Sequence[Word], direction: Array, *, rtl: bool) -> Array:
    """The words' (N, 2) starts and ends, cut back where Tesseract has stretched one over others."""
    spans = np.array([np.sort(word.polygon @ direction)[[0, -1]] for word in words])
    latin = [bool(re.search("[A-Za-z]", word.text or "")) for word in words]
    for index in range(len(words) - 1):
        turned = rtl and not (latin[index] and latin[index + 1])
        left, right = spans[index : index + 2][:: -1 if turned else 1]
        if left[0] < right[0] and left[1] > right.mean() and np.ptp(left) > np.ptp(right):
            left[1] = right[0]
        elif right[1] > left[1] and right[0] < left.mean() and np.ptp(right) > np.ptp(left):
            right[0] = left[1]
    return spans


def _hull(points: Array) -> Points:
    return cv2.convexHull(points.reshape(-1, 2).astype(np.float32))[:, 0].astype(float)

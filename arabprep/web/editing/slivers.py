"""Repair slivers: corrected lines that an earlier release flattened against a crop's edge.

Their position is lost, but their recognised text tells which line they were.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from arabprep.page import Line

THIN = 0.4  # heights: the mean thickness of an outline that cannot hold its writing
SAME_TEXT = 0.7  # the similarity of two readings of one line


def is_sliver(line: Line) -> bool:
    length = max(float(np.hypot(*np.ptp(line.baseline, axis=0))), line.height)
    return cv2.contourArea(line.polygon.astype(np.float32)) < THIN * line.height * length


def original_of(sliver: Line, found: Sequence[Line]) -> Line | None:
    """The nearest of the `found` lines whose text is like the sliver's; None if none is."""

    def distance(line: Line) -> float:
        return float(np.hypot(*(line.baseline.mean(axis=0) - sliver.baseline.mean(axis=0))))

    alike = (
        line
        for line in found
        if line.text
        and Levenshtein.normalized_similarity(sliver.text or "", line.text) >= SAME_TEXT
    )
    return min(alike, key=distance, default=None)

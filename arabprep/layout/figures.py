"""Find pictures, charts and ornaments, so that they are neither read nor straightened."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.layout.ink import Ink

MIN_SIDE = 3.0  # pitches
MIN_FILL = 0.6  # share of its box that a picture's ink covers; writing stays far below


def find_figures(ink: Ink, shade: Pixels) -> Mask:
    """Where the figures are. `shade` is the grey page before its light was evened out."""
    found = np.zeros_like(ink.mask)
    stats = ink.stats[1:]
    large = stats[:, 2:4].min(axis=1) > MIN_SIDE * ink.pitch
    solid = stats[:, 4] > MIN_FILL * stats[:, 2] * stats[:, 3]
    for left, top, width, height, _ in stats[large & solid].tolist():
        cv2.rectangle(found, (left, top, width, height), 1, cv2.FILLED)
    return found

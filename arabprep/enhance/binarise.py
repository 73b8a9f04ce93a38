"""Binarisation (binarization) by Otsu's, Niblack's, Sauvola's or a phase-based method."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.enhance.phase import phase_ink
from arabprep.options import Binariser

WINDOW = 12  # strokes: wide enough to hold paper beside the boldest letter
TILE = 1024  # pixels worked on at once, which bounds memory and never changes a threshold
NIBLACK_K = 0.2
SAUVOLA_K, SAUVOLA_RANGE = 0.2, 128.0
FAINTEST_INK = 0.08  # of the paper's brightness
NOISE_MARGIN = 5.0  # deviations of the paper's grain


def binarise(grey: Pixels, method: Binariser, stroke: float) -> Mask:
    """The ink (1) of a grey page whose pen strokes are about `stroke` pixels wide.

    Whatever the method, ink must stand out from the grain of the paper: a blank page has none.
    """
    paper, floor = _paper(grey)
    if method == "otsu":
        return _otsu(grey, paper - floor)
    stroke = max(stroke, 1.0)
    window = int(WINDOW * stroke) | 1
    if method == "niblack":
        return _by_tiles(grey, window, partial(_niblack, window=window, floor=floor))
    sauvola = partial(_sauvola, window=window, floor=floor)
    if method == "sauvola":
        return _by_tiles(grey, window, sauvola)
    return _by_tiles(grey, window, lambda tile: phase_ink(tile, sauvola(tile), stroke, floor))


def _paper(grey: Pixels) -> tuple[float, float]:
    """The paper's brightness, and how much darker than that the faintest ink is."""
    step = max(1, int(np.sqrt(grey.size) / 200))
    paper = float(np.percentile(grey[::step, ::step], 75))
    if grey.shape[1] < 2:
        return paper, max(FAINTEST_INK * paper, 1.0)
    # The lower quartile of the steps between neighbours is the paper's, even on a dense page.
    steps = cv2.absdiff(grey[::step, 1::step], grey[::step, :-1:step])
    grain = float(np.percentile(steps, 25)) / 0.45
    grain = max(grain, float(np.median(steps)) / 0.95 if paper >= 255 else 0)  # clipped at white
    return paper, max(FAINTEST_INK * paper, NOISE_MARGIN * grain, 1.0)


def _otsu(grey: Pixels, lightest: float) -> Mask:
    """Otsu 1979: one global threshold, which best splits the histogram."""
    level, mask = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if level <= lightest:
        return mask
    # The split fell inside the paper's own peak, so there is little ink or none.
    return cv2.threshold(grey, (lightest + int(grey.min())) / 2, 1, cv2.THRESH_BINARY_INV)[1] & (
        grey < lightest
    )


def _niblack(grey: Pixels, window: int, floor: float) -> Mask:
    """Niblack 1986: ink is darker than the local mean by a share of the local deviation."""
    mean, deviation = _local_moments(grey, window)
    return (grey < mean - np.maximum(NIBLACK_K * deviation, floor)).view(np.uint8)


def _sauvola(grey: Pixels, window: int, floor: float) -> Mask:
    """Sauvola and Pietikäinen 2000: the less contrast there is, the darker ink must be."""
    mean, deviation = _local_moments(grey, window)
    drop = mean * SAUVOLA_K * (1 - deviation / SAUVOLA_RANGE)
    return (grey < mean - np.maximum(drop, floor)).view(np.uint8)


def _local_moments(grey: Pixels, window: int) -> tuple[Array, Array]:
    values = grey.astype(np.float32)
    mean = cv2.blur(values, (window, window))
    squares = cv2.blur(values * values, (window, window))
    return mean, np.sqrt(np.maximum(squares - mean * mean, 0))


def _by_tiles(grey: Pixels, margin: int, find_ink: Callable[[Pixels], Mask]) -> Mask:
    """Apply a local method to overlapping tiles."""
    mask = np.empty(grey.shape, np.uint8)
    for top in range(0, grey.shape[0], TILE):
        for left in range(0, grey.shape[1], TILE):
            above, before = min(top, margin), min(left, margin)
            tile = grey[top - above : top + TILE + margin, left - before : left + TILE + margin]
            ink = find_ink(tile)[above : above + TILE, before : before + TILE]
            mask[top : top + TILE, left : left + TILE] = ink
    return mask

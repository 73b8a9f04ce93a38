"""Estimate the brightness and colour of bare paper, interpolated across all that hides it."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import box, grey_percentiles, rescale, size_of, to_grey

COARSE = 4  # the paper's colour is measured on a copy so many times smaller than its grey
WIDEST_MARK = 11  # pixels of that copy: a highlighter's stroke is no coloured light
ONE = 100  # the level of a gain of 1
WEAK = 0.4  # of the strongest colour: dividing by a weaker one would give only noise
LEAST_BARE = 0.01  # share of the image that must be known, to interpolate from it
EVEN_LIGHT = 0.85  # dim paper over bright paper, on a scan


def filled_smoothly(image: Pixels, known: Mask) -> Pixels:
    """The image where it is `known`, and a smooth blend of that elsewhere (Gortler et al. 1996)."""
    if known.mean() < LEAST_BARE:
        return np.full_like(image, np.percentile(image, 99, axis=(0, 1)))
    weights = known.astype(np.float32)
    weights = cv2.merge([weights] * 3) if image.ndim == 3 else weights
    return cv2.convertScaleAbs(_pull_and_push(image * weights, weights))


def _pull_and_push(sums: Array, weights: Array) -> Array:
    if max(sums.shape[:2]) <= 2:
        return 0 * sums + sums.sum(axis=(0, 1)) / weights.sum(axis=(0, 1))
    coarse = cv2.pyrDown(sums), cv2.pyrDown(weights)
    boost = np.minimum(2, 1 / (coarse[1] + 1e-12))
    below = _pull_and_push(coarse[0] * boost, coarse[1] * boost)
    return sums + (1 - weights) * cv2.pyrUp(below, dstsize=size_of(sums)).reshape(sums.shape)


def divided_in_colour(image: Pixels, paper: Pixels, gains: Pixels) -> Pixels:
    """An RGB image divided by its grey `paper`, which is first coloured by its `paper_gains`."""
    lacking = cv2.subtract(cv2.merge([(WEAK * gains.max(axis=2)).astype(np.uint8)] * 3), gains)
    if lacking.any():  # the grey image stands in for a colour that the lamp does not give
        grey = cv2.merge([to_grey(image)] * 3)
        cv2.multiply(grey, cv2.resize(lacking, size_of(image)), grey, 1 / ONE)
        image, gains = cv2.add(image, grey, grey), gains + lacking
    gains = cv2.resize(gains, size_of(paper))
    coloured = cv2.resize(
        cv2.multiply(cv2.merge([paper] * 3), gains, scale=1 / ONE), size_of(image)
    )
    return cv2.divide(image, coloured, coloured, 255)


def own_tint(paper: Pixels, bare: Mask, gains: Pixels) -> Array:
    """The RGB of yellowed paper, with red as 1; all ones if the colour may be the lamp's."""
    dim, bright = grey_percentiles(paper, [0.15, 0.85], bare)
    if dim < EVEN_LIGHT * bright:
        return np.ones(3)
    tint = np.median(gains, axis=(0, 1))
    return tint / tint[0] if tint[0] >= tint[1] >= tint[2] > WEAK * tint[0] else np.ones(3)


def paper_gains(image: Pixels, paper: Pixels, bare: Mask) -> Pixels:
    """The ratio of each colour of the `bare` paper to its grey, on a coarse copy."""
    small = cv2.dilate(rescale(image, len(paper) / len(image)), box(3))
    colours = rescale(small, max(1 / COARSE, 1 / min(small.shape[:2])))
    gains = cv2.divide(colours, cv2.merge([cv2.max(to_grey(colours), 1)] * 3), scale=ONE)
    known = cv2.erode(cv2.resize(bare, size_of(gains), interpolation=cv2.INTER_NEAREST), box(3))
    return cv2.medianBlur(filled_smoothly(gains, known), WIDEST_MARK)

"""Convert pixels of any bit depth and any channels to 8-bit grey or RGB."""

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels

HALF_RANGE = 128  # an 8-bit image that spans this many levels is left as it is
NEARLY_BLACK = 32  # no paper is this dark: the file uses only its low bits
MIN_CONTRAST = 0.2  # share of the lightest tone; less is a blank page, whose noise must not grow
OUTLIER_PERCENT = 0.1  # hot and dead pixels do not set the range
GREY_SPREAD = 2  # levels by which a lossy codec lets equal channels drift apart
SAMPLE_SIDE, SAMPLE_STEP = 500, 16  # pixels


def to_pixels(array: Array) -> Pixels:
    """(H, W) or (H, W, 1 to 4) numbers as a page: full range, alpha on white, grey if grey."""
    if array.dtype == bool:
        array = array.astype(np.uint8) * 255
    if array.ndim == 3 and array.shape[2] in (2, 4):
        array = _on_white(array[..., :-1], array[..., -1:])
    if array.ndim == 3 and (array.shape[2] == 1 or _is_grey(array)):
        array = array[..., array.shape[2] // 2]
    return _stretch(np.ascontiguousarray(array))


def _sample(array: Array) -> Array:
    return array[:: 1 + len(array) // SAMPLE_SIDE, :: 1 + array.shape[1] // SAMPLE_SIDE]


def _is_grey(rgb: Array) -> bool:
    # The sample settles nearly every colour page without a pass over all of it.
    return all(
        cv2.norm(*(_for_opencv(part[..., index]) for index in (1, other)), cv2.NORM_INF)
        <= (GREY_SPREAD if rgb.dtype == np.uint8 else 0)
        for part in (_sample(rgb), rgb)
        for other in (0, 2)
    )


def _for_opencv(array: Array) -> Array:
    return np.ascontiguousarray(array, np.uint8 if array.dtype == np.uint8 else np.float32)


def _on_white(colour: Array, alpha: Array) -> Array:
    if alpha.min() == alpha.max() > 0:
        return colour
    if colour.dtype != np.uint8:
        colour = _stretch(colour)
        alpha = (alpha / max(alpha.max(), 1e-9) * 255).clip(0, 255).astype(np.uint8)
    ink = cv2.multiply(~colour, np.repeat(alpha, colour.shape[2], axis=2), scale=1 / 255)
    return ~ink.reshape(colour.shape)


def _stretch(array: Array) -> Pixels:
    """Spread the tones that are in use over 0 to 255."""
    is_8_bit = array.dtype == np.uint8
    if is_8_bit and any(np.ptp(part) >= HALF_RANGE for part in (array[::SAMPLE_STEP], array)):
        return array
    sample = _sample(array).astype(np.float32)
    low, high = np.percentile(sample, (OUTLIER_PERCENT, 100 - OUTLIER_PERCENT)).tolist()
    if high - low <= MIN_CONTRAST * abs(high):
        if is_8_bit and high >= NEARLY_BLACK:
            return array
        low, high = min(0.0, float(array.min())), high if high > 0 else float(array.max())
    scaled = array.astype(np.float32)
    scaled -= low
    scaled *= 255 / max(high - low, 1e-9)
    return np.rint(scaled.clip(0, 255, out=scaled), out=scaled).astype(np.uint8)

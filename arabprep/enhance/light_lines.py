"""Light writing on any ground, as in a chat's bubble or a subtitle, turned into dark on white."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import box, grey_percentiles, rescale, size_of, to_grey

SEARCH_PITCH = 20.0  # pixels, on the copy that is searched
# Lengths are in pitches.
PEN, SHORTEST = 0.3, 1.0
AROUND = 1.0, 0.9  # what a line takes beyond its band, along and across
LIGHTER = 45  # grey levels
STROKES = 0.07  # share of a band that its light letters take, at least
MOST_LIGHT = 0.2  # share of a row; between rules and bold letters, paper has more
SAME_GROUND = 14  # grey levels


def find_light_lines(grey: Pixels, chance: Pixels, pitch: float) -> Mask | None:
    """On a small copy, where the text map `chance` shows such writing; None if nowhere."""
    scale = min(1.0, SEARCH_PITCH / pitch)
    small, pitch = rescale(grey, scale), pitch * scale
    bands = (cv2.resize(chance, size_of(small)) > 128).view(np.uint8)
    ground = cv2.resize(cv2.medianBlur(small[::3, ::3], int(2 * pitch / 3) | 1), size_of(small))
    thin = cv2.morphologyEx(small, cv2.MORPH_TOPHAT, box(max(3, PEN * pitch))) > LIGHTER / 2
    light = (cv2.subtract(small, ground) > LIGHTER) & thin
    count, labels, stats, _ = cv2.connectedComponentsWithStats(bands)
    chosen = np.bincount(labels[light], minlength=count) > STROKES * stats[:, 4]
    chosen[0] = False
    for label in np.flatnonzero(chosen).tolist():
        chosen[label] = _has_light_letters(small, labels, label, stats[label], pitch)
    if not chosen.any():
        return None
    area = cv2.dilate(chosen.view(np.uint8)[labels], box(*np.multiply(AROUND, pitch)))
    return _with_panels(area, small, ground, bands > area, pitch)


def turn_light_lines(image: Pixels, area: Mask, pitch: float) -> Pixels:
    """The grey or RGB image, whose lines have this `pitch`, with the `area` turned over."""
    turned, area = image.copy(), cv2.resize(area, size_of(image), interpolation=cv2.INTER_NEAREST)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(area)
    for label, (left, top, width, height, _) in zip(range(1, count), stats[1:], strict=True):
        window = np.s_[top : top + height, left : left + width]
        grey, inside = to_grey(image[window]), labels[window] == label
        light = grey_percentiles(grey, [0.997], inside.view(np.uint8))[0]
        letters = cv2.dilate((grey > light - LIGHTER).view(np.uint8), box(max(3, PEN * pitch / 2)))
        ground = grey_percentiles(grey, [0.97], (inside > letters).view(np.uint8))[0]
        ground = min(ground, light - LIGHTER)
        levels = np.interp(np.arange(256), (0.9 * ground + 0.1 * light, light), (255, 0))
        upright = levels.astype(np.uint8)[grey[inside]]
        turned[window][inside] = upright if image.ndim == 2 else upright[:, None]
    return turned


def _has_light_letters(small: Pixels, labels: Array, label: int, box_: Array, pitch: float) -> bool:
    """Between bold black letters the paper is light too, but it runs on past them."""
    (left, top, width, height, _), pad = box_, round(pitch)
    window = np.s_[max(top - pad, 0) : top + height + pad, max(left - pad, 0) : left + width + pad]
    band = (labels[window] == label).view(np.uint8)
    level = grey_percentiles(small[window], [0.1, 0.97], band) @ (0.15, 0.85)
    _, parts, stats, _ = cv2.connectedComponentsWithStats((small[window] > level).view(np.uint8))
    _, _, wide, tall, area = stats[parts[(band > 0) & (parts > 0)]].T
    letters = (tall < 1.3 * pitch) & (wide < 5 * pitch) & (area < 0.7 * wide * tall + 4)
    row = cv2.dilate(band, box(1, 0.6 * pitch))
    if cv2.mean((small[window] > level).view(np.uint8), row)[0] > MOST_LIGHT:
        return False
    return bool(width > SHORTEST * pitch and letters.sum() > 0.75 * len(letters) > 0)


def _with_panels(area: Mask, small: Pixels, ground: Pixels, others: Mask, pitch: float) -> Mask:
    """With all of a plain ground that carries no dark writing, and none of the paper around it."""
    count, labels = cv2.connectedComponents(area)
    erased, found = cv2.morphologyEx(small, cv2.MORPH_OPEN, box(2 * PEN * pitch)), area * 0
    for label in range(1, count):
        own = (labels == label).view(np.uint8)
        level = grey_percentiles(ground, [0.5], own)[0]
        off = cv2.absdiff(erased, (level,))
        parts = cv2.connectedComponents((off < SAME_GROUND).view(np.uint8))[1]
        touched = np.bincount(parts[own > 0], minlength=parts.max() + 1) > 0
        touched[0] = False
        panel = touched.take(parts)
        found |= own & (erased <= int((level + 254) / 2))
        flat = np.count_nonzero(own & (off <= SAME_GROUND // 3))  # no picture is
        if flat > 0.3 * cv2.countNonZero(own) > 6 * np.count_nonzero(panel & others):
            found |= panel
    return found

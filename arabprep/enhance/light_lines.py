"""Invert light writing on any ground, as in a chat's bubble or a subtitle, to dark on white."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.raster import box, components, grey_percentiles, to_grey

PEN = 0.3  # pitches
LIGHTER = 45  # grey levels
SAME_GROUND = 14  # grey levels


def turn_light_lines(image: Pixels, area: Mask, pitch: float) -> Pixels:
    """The grey or RGB image, whose lines have this `pitch`, with the `area` inverted."""
    turned, (labels, stats) = image.copy(), components(area)
    # The area is labelled at its own size. These are its row and column for each of the image's.
    rows, columns = (np.arange(image.shape[n]) * area.shape[n] // image.shape[n] for n in (0, 1))
    for label, (left, top, width, height, _) in enumerate(stats[1:].tolist(), 1):
        down = slice(*rows.searchsorted((top, top + height)))
        across = slice(*columns.searchsorted((left, left + width)))
        own = labels[top : top + height, left : left + width] == label
        inside = own.take(columns[across] - left, 1).take(rows[down] - top, 0)
        if not inside.any():
            continue
        grey = to_grey(image[window := (down, across)])
        light = grey_percentiles(grey, [0.997], inside.view(np.uint8))[0]
        letters = cv2.dilate((grey > light - LIGHTER).view(np.uint8), box(max(3, PEN * pitch / 2)))
        ground = grey_percentiles(grey, [0.97], (inside > letters).view(np.uint8))[0]
        ground = min(ground, light - LIGHTER)
        levels = np.interp(np.arange(256), (0.9 * ground + 0.1 * light, light), (255, 0))
        upright = cv2.LUT(grey, levels.astype(np.uint8))
        upright = upright if image.ndim == 2 else cv2.merge([upright] * 3)
        cv2.copyTo(upright, inside.view(np.uint8), turned[window])
    return turned


def with_panels(area: Mask, small: Pixels, others: Mask, pitch: float) -> Mask:
    """The `area` of light writing, grown to its plain panel unless `others` are written there."""
    labels, stats = components(area)
    erased, found = cv2.morphologyEx(small, cv2.MORPH_OPEN, box(2 * PEN * pitch)), area * 0
    for label, (left, top, width, height, size) in enumerate(stats[1:].tolist(), 1):
        window = np.s_[top : top + height, left : left + width]
        own = (labels[window] == label).view(np.uint8)
        level = grey_percentiles(erased[window], [0.5], own)[0]
        found[window] |= own & (erased[window] <= int((level + 254) / 2))
        flat = np.count_nonzero(own & (np.abs(erased[window] - level) <= SAME_GROUND // 3))
        if flat > (share := 0.3 * size):  # no picture is so flat
            like = cv2.inRange(erased, level - SAME_GROUND + 1, level + SAME_GROUND - 1)
            count, parts = cv2.connectedComponents(like)
            touched = np.bincount(parts[window][own > 0], minlength=count) > 0
            touched[0] = False
            panel = touched.take(parts)
            if share > 6 * np.count_nonzero(panel & others):
                found |= panel
    return found

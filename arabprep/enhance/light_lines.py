"""Invert light writing on any ground, as in a chat's bubble or a subtitle, to dark on white."""

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels
from arabprep.raster import box, components, grey_percentiles, size_of, to_grey

PEN = 0.3  # pitches
LIGHTER = 45  # grey levels
SAME_GROUND = 14  # grey levels


def turn_light_lines(image: Pixels, area: Mask, pitch: float) -> Pixels:
    """The grey or RGB image, whose lines have this `pitch`, with the `area` inverted."""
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

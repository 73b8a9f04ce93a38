"""Light writing on a dark panel, as in the heading of a table, turned into dark on white."""

from collections.abc import Iterator

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels
from arabprep.raster import box, grey_percentiles, rescale, scale_points, to_grey

# Lengths are in pitches.
SEARCH_PITCH = 12.0  # pixels, on the shrunken copy that is searched
DARK = 0.68  # of the paper's brightness
MIN_WIDTH, MIN_HEIGHT = 2.5, 0.55
PEN = 0.2
WORD = 4.0
MIN_SQUARENESS = 0.85  # share of its bounding rectangle that a panel fills
EVEN_LEVELS = 18  # grey levels within which its ground lies
MIN_EVEN = 0.6
MIN_CONTRAST = 60
MIN_LETTERS = 3
SHADOWED = 3  # times as many dark pixels as light ones
BORDER = 0.06


def turn_panels(image: Pixels, pitch: float) -> Pixels:
    """The page with each such panel turned over; itself if it has none.

    `pitch` is that of the lines in this image, which may be grey or RGB.
    """
    turned = image
    for corners in _dark_rectangles(to_grey(image), pitch):
        left, top, width, height = cv2.boundingRect(corners.clip(0))
        window = np.s_[top : top + height, left : left + width]
        grey = to_grey(turned[window])
        inside = cv2.fillConvexPoly(np.zeros_like(grey), corners - (left, top), 1)
        if (levels := _reversed_levels(grey, inside, pitch)) is None:
            continue
        turned = image.copy() if turned is image else turned
        upright = _without_corners(levels[grey], inside, pitch)[inside > 0]
        turned[window][inside > 0] = upright if image.ndim == 2 else upright[:, None]
        # An outline hides the panel's ragged edge, and keeps a heading part of its table.
        tone = 0 if _heads_table(image, corners, pitch) else 255
        cv2.polylines(turned, [corners], True, (tone,) * 3, max(2, round(BORDER * pitch)))
    return turned


def _without_corners(turned: Pixels, inside: Pixels, pitch: float) -> Pixels:
    """The paper beyond a panel's rounded corners is light too, and no writing."""
    labels = cv2.connectedComponents((turned < 230).view(np.uint8) & inside)[1]
    rounded = cv2.erode(inside, box(2 * BORDER * pitch), borderValue=0)
    return np.where(np.isin(labels, labels[inside > rounded]), np.uint8(255), turned)


def _heads_table(image: Pixels, corners: Array, pitch: float) -> bool:
    """Whether upright rules run down from a panel."""
    (left, _), (right, bottom) = corners.min(axis=0).clip(0), corners.max(axis=0)
    below = image[bottom + round(0.1 * pitch) : bottom + round(0.6 * pitch), left : right + 1]
    return bool(below.size and (to_grey(below).max(axis=0) < 0.85 * below.max()).any())


def _dark_rectangles(grey: Pixels, pitch: float) -> Iterator[Array]:
    scale = min(1.0, SEARCH_PITCH / pitch)
    small, pitch = rescale(grey, scale), pitch * scale
    for outline in _solid_outlines(small, pitch):
        centre, (width, height), angle = cv2.minAreaRect(outline)
        squareness = cv2.contourArea(outline) / max(width * height, 1)
        long, short = max(width, height), min(width, height)
        # A dark desk surrounds the page, so its outline is a rectangle too.
        if long > MIN_WIDTH * pitch and short < len(small) / 2 and squareness > MIN_SQUARENESS:
            corners = cv2.boxPoints((centre, (width + 1, height + 1), angle))
            yield np.rint(scale_points(corners, 1 / scale)).astype(np.int32)


def _solid_outlines(grey: Pixels, pitch: float) -> Iterator[Array]:
    """Dark areas with their light writing filled in.

    Plain filling also joins a caption that nearly touches a panel, so it is tried again without
    the thin strokes.
    """
    dark = (grey < DARK * grey_percentiles(grey, [0.9])[0]).view(np.uint8)
    thick = cv2.morphologyEx(dark, cv2.MORPH_OPEN, box(2 * PEN * pitch, PEN * pitch))
    if not thick.any():
        return
    for ground, letter in (dark, box(3 * PEN * pitch, PEN * pitch)), (thick, box(WORD * pitch, 1)):
        filled = cv2.morphologyEx(ground, cv2.MORPH_CLOSE, letter)
        solid = cv2.morphologyEx(filled, cv2.MORPH_OPEN, box(MIN_HEIGHT * pitch), borderValue=0)
        # On a dark desk, the page is a hole and its panels lie within that.
        outlines, tree = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        yield from (outline for n, outline in enumerate(outlines) if tree[0, n, 3] < 0)


def _reversed_levels(grey: Pixels, inside: Pixels, pitch: float) -> Array | None:
    """The table that maps the ground to white and the letters to black; None if there are none."""
    core = cv2.erode(inside, box(2 * BORDER * pitch), borderValue=0)
    if not core.any():
        return None
    ground, light = grey_percentiles(grey, [0.5, 0.997], core)
    even = np.mean(np.abs(grey[core > 0] - ground) < EVEN_LEVELS)
    if even < MIN_EVEN or light - ground < MIN_CONTRAST:
        return None
    marks = (grey > (ground + light) / 2).view(np.uint8) & core
    _, labels, stats, _ = cv2.connectedComponentsWithStats(marks)
    at_rim = labels[core > cv2.erode(core, box(3), borderValue=0)]
    _, _, _, height, area = np.delete(stats, np.r_[0, at_rim], axis=0).T
    letters = (height > 0.15 * pitch) & (height < 2 * pitch)
    # A shadow is as dark and even as a panel, but what is written in it is darker still.
    darker = np.count_nonzero(grey[core > 0] < ground - MIN_CONTRAST / 2)
    if letters.sum() < MIN_LETTERS or darker > SHADOWED * area[letters].sum():
        return None
    return np.interp(np.arange(256), (ground + EVEN_LEVELS, light), (255, 0)).astype(np.uint8)

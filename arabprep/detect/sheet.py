"""Tell the page from the desk, the scanner's lid or its black border."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import box, grey_percentiles

INK_DEPTH = 0.22  # of the paper's brightness
DESK_BRIGHTNESS = 0.55  # of the paper's
LIGHTER_THAN_DESK = 1.45
ENCLOSED = 0.4  # of a page's rim borders the desk; a dark banner borders less
NARROW = 0.55  # of the main page's breadth: a ruler, a label or a colour card on the desk


def find_page(small: Pixels, paper: Pixels, pitch: float) -> Mask | None:
    """The page in a small grey image with its estimated `paper`; None if it fills the image.

    Writing seeds the page and darkness at the image's border seeds the desk. A watershed puts
    the outline on the sharpest edge between them, so a shadow on the page does not count.
    """
    depth = cv2.subtract(paper, small)
    bright = grey_percentiles(paper, [0.9])[0]
    marks = (depth > INK_DEPTH * paper) & (depth > 0.07 * bright)
    uneven = cv2.morphologyEx(paper, cv2.MORPH_GRADIENT, box(0.7 * pitch)) > 0.3 * paper
    ink = (marks & ~uneven).view(np.uint8)
    writing = (cv2.blur(ink * 255, (int(1.5 * pitch) | 1,) * 2) > 20) & ~uneven
    if not writing.any():
        return None
    level = grey_percentiles(paper, [0.5], writing.view(np.uint8))[0]
    writing &= paper > 0.3 * level
    dark = _surrounding((paper < DESK_BRIGHTNESS * level).view(np.uint8))
    if cv2.countNonZero(dark) < 0.004 * dark.size:
        return None
    # A stain in a shadow is as dark as some desks, but it lies among the writing.
    spanned = cv2.morphologyEx(
        writing.view(np.uint8), cv2.MORPH_CLOSE, box(6 * pitch), borderValue=0
    )
    lighter = paper > LIGHTER_THAN_DESK * grey_percentiles(paper, [0.5], dark)[0]
    page = writing | (paper > 0.9 * level) | (cv2.dilate(spanned, box(2.5 * pitch)) > 0) & lighter
    desk = (dark > 0) & ~page & (cv2.dilate(writing.view(np.uint8), box(1.5 * pitch)) == 0)
    markers = page + 2 * desk
    markers = np.pad(markers.astype(np.int32), 1)
    relief = cv2.LUT(paper, (46 * np.log1p(np.arange(256))).astype(np.uint8))
    cv2.watershed(cv2.cvtColor(np.pad(relief, 1, mode="edge"), cv2.COLOR_GRAY2RGB), markers)
    faint = (depth > 0.5 * INK_DEPTH * paper) & (depth > 0.03 * bright)
    sheet = _main_sheets((markers[1:-1, 1:-1] == 1).view(np.uint8), ink)
    return None if sheet is None else _with_all_writing(sheet, writing, faint, pitch)


def _with_all_writing(sheet: Mask, writing: Array, marks: Array, pitch: float) -> Mask:
    """Take back any strokes in or beside the block of text: no outline may cut through it."""
    if (points := cv2.findNonZero(sheet & writing)) is None:
        return sheet
    hull = cv2.fillConvexPoly(np.zeros_like(sheet), cv2.convexHull(points), 1)
    near = cv2.dilate(hull, box(4 * pitch)) & marks
    # The page's own edge leaves a hairline of marks, and writing leaves many more.
    dense = cv2.blur(near * 255, box(0.6 * pitch).shape) > 0.11 * 255
    return sheet | cv2.dilate(dense.view(np.uint8), box(1.2 * pitch))


def _surrounding(dark: Mask) -> Mask:
    """The dark areas that touch the image's border or span much of it."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(dark)
    keep = (stats[:, 2:4] > 0.5 * np.array(dark.shape[::-1])).any(axis=1).view(np.uint8)
    keep[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = 1
    keep[0] = 0
    return keep.take(labels)


def _main_sheets(candidate: Mask, ink: Mask) -> Mask | None:
    """The pieces of `candidate` that carry the writing, with their holes filled."""
    count, labels = cv2.connectedComponents(candidate, connectivity=4)
    inks = np.bincount(labels[ink > 0], minlength=count)
    inks[0] = 0
    if not inks.any():
        return None
    breadth = np.zeros(count, np.float32)
    inset = cv2.distanceTransform(np.pad(candidate, 1), cv2.DIST_C, 3)[1:-1, 1:-1]
    np.maximum.at(breadth, labels[::2, ::2], inset[::2, ::2])
    broad = breadth > NARROW * breadth[inks.argmax()]
    sheets = ((broad & (inks > 0)) | (inks > 0.6 * inks.max())).view(np.uint8).take(labels)
    contours, _ = cv2.findContours(sheets, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    rim = np.concatenate(contours).reshape(-1, 2)
    on_desk = ((rim > 0) & (rim < np.array(sheets.shape[::-1]) - 1)).all(axis=1)
    if on_desk.mean() < ENCLOSED:
        return None
    return cv2.drawContours(sheets, contours, -1, 1, cv2.FILLED)

"""Tell the sheet from whatever it lies on: it is the smooth, pale area that carries the writing."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Size
from arabprep.detect.text_map import TextMap
from arabprep.raster import box, rescale, size_of, to_grey

PIXELS = 110_000  # of the copy that is searched
EDGE, FAINT_EDGE = 5.0, 1.3  # steps of colour over a pixel, in L*a*b* from 0 to 255
PALE, TINT = 0.6, 22  # of the paper's lightness; and the most that its hue changes
SECOND_SHEET = 0.6  # of the main one's area
LEAST_GROUND = 0.004  # of the image
ENCLOSED = 0.3  # of a sheet's rim borders the ground; a banner on a page borders less
DRAWN = 0.8  # share of the pixels that equal their neighbour, which no camera gives
LEVEL, ALIKE = np.radians(2), 1.3  # in direction, and in size
SUBJECT, FEWEST_LINES = 0.33, 4  # of the sheet's own writing; fewer are a label
AROUND = 0.03  # of the image's sides
CONVEX = 0.97
DETAILED = 0.15  # share of a picture that is fine strokes; a finger has none


def find_sheet(image: Pixels, writing: TextMap) -> Mask | None:
    """The sheet, on a small copy of a grey or RGB image; None if it fills the image."""
    scale = min(1.0, np.sqrt(PIXELS / (image.shape[0] * image.shape[1])))
    small, pitch = rescale(image, scale), writing.pitch * scale
    written = (writing.at(scale, small.shape) > 128).view(np.uint8)
    if not written.any() or min(written.shape) < 24:
        return None
    colours = _without_strokes(small, pitch)
    steps, near = _steps(colours), cv2.dilate(written, box(0.6 * pitch))
    # On a white desk only a faint edge ends the sheet, and on worn paper faint edges are stains.
    for edge in (EDGE, FAINT_EDGE):
        smooth = (steps < edge).view(np.uint8)
        if (smooth | near).mean() > 1 - LEAST_GROUND / 4:
            continue
        if (paper := _paper(colours, smooth, near)) is None:
            return None
        sheet = _grown_to_edges(paper, colours)
        if edge < EDGE and sheet.sum() < CONVEX * _hull(sheet).sum():
            return None
        reach = cv2.dilate(
            written & cv2.erode(sheet, box(pitch)), box(3 * pitch)
        )  # the map stops short of line ends
        sheet = _with_notches(_without_spills(sheet, reach), to_grey(small), written, reach)
        if _cuts_off_its_like(sheet, written, image):
            return None
        if _is_enclosed(sheet, written, strictly=edge < EDGE):
            return _with_whole_lines(sheet, written, pitch)
    return None


def window_around(sheet: Mask, size: Size) -> tuple[slice, slice]:
    """The rows and the columns of an image of this size that hold the sheet, and some ground."""
    corner, sides = np.reshape(cv2.boundingRect(sheet), (2, 2)) / size_of(sheet)
    ends = np.array([corner - AROUND, corner + sides + AROUND]).clip(0, 1)
    (left, top), (right, bottom) = np.rint(ends * size).astype(int).tolist()
    return np.s_[top:bottom, left:right]


def _cuts_off_its_like(sheet: Mask, written: Mask, image: Pixels) -> bool:
    """Whether the writing beyond the outline is as much the picture's subject as that within."""
    beyond = TextMap((written > cv2.dilate(sheet, box(5))) * np.uint8(255), 1)
    within = TextMap((written & sheet) * np.uint8(255), 1)
    rows = to_grey(image[:: len(image) // 200 + 1])
    if np.mean(rows[:, 1:] == rows[:, :-1]) > DRAWN:  # a screenshot has no sheet
        inside = cv2.resize(sheet, size_of(rows)) > 0
        dark = not inside.all() and np.median(rows[~inside]) < PALE * np.median(rows[inside])
        level = beyond.length > 0 and abs(beyond.angle) < LEVEL
        if within.length and abs(within.angle) < LEVEL and (level or not dark):
            return True
    if len(beyond.shapes) < FEWEST_LINES or not within.length:
        return False
    parallel = abs(np.angle(beyond.course / within.course)) < 2 * LEVEL and abs(beyond.course) > 0.8
    alike = 1 / ALIKE < beyond.thickness / within.thickness < ALIKE
    return bool(parallel and alike and beyond.length > SUBJECT * within.length)


def _with_whole_lines(sheet: Mask, written: Mask, pitch: float) -> Mask:
    """No outline cuts through a line that lies mostly within it."""
    count, labels = cv2.connectedComponents(written)
    inside, whole = (np.bincount(labels[each > 0], minlength=count) for each in (sheet, written))
    cut = (inside > 0.5 * whole) & (inside < 0.93 * whole) & (whole > pitch**2)
    return sheet | cv2.dilate(cut[labels].view(np.uint8), box(1.5 * pitch))


def _without_strokes(small: Pixels, pitch: float) -> Pixels:
    """L*a*b* of the image without its writing and its rules."""
    rgb = small if small.ndim == 3 else cv2.cvtColor(small, cv2.COLOR_GRAY2RGB)
    pad = int(np.clip(0.5 * pitch, 3, 15))
    padded = cv2.copyMakeBorder(rgb, pad, pad, pad, pad, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, box(pad))[pad:-pad, pad:-pad]
    return cv2.cvtColor(cv2.medianBlur(np.ascontiguousarray(closed), 3), cv2.COLOR_RGB2Lab)


def _steps(colours: Pixels) -> Array:
    """The change of colour at each pixel, which counts for more in a shadow."""
    gx, gy = (cv2.Sobel(colours, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1)))
    return (
        np.sqrt((gx * gx + gy * gy) @ np.array([1, 3, 3], "f4"))
        * 200
        / colours[..., 0].clip(60, 200)
    )


def _paper(colours: Pixels, smooth: Mask, written: Mask) -> Mask | None:
    """The smooth patches of one colour that carry the writing, with all that they surround."""
    patches = cv2.morphologyEx(smooth, cv2.MORPH_OPEN, box(5))
    count, labels = cv2.connectedComponents(patches, connectivity=4)
    carried = np.bincount(labels[(written & patches) > 0], minlength=count)
    if not carried.any():
        return None
    chief = (carried * np.bincount(labels.ravel())).argmax()
    main = np.median(colours[(labels == chief) & (written > 0)], axis=0)
    alike = (colours[..., 0] > PALE * main[0]) & (np.abs(colours - main)[..., 1:].sum(2) < TINT)
    kept = np.bincount(labels[(written & patches & alike) > 0], minlength=count) > carried / 2
    if chief not in (leaving := np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]]):
        kept[leaving] &= carried[leaving] > SUBJECT * carried[kept].sum()  # else a creased cloth
    paper = kept.take(labels) | (written & alike)
    # No outline cuts through a block of text, whatever stain or shadow lies on it.
    count, blocks = cv2.connectedComponents(cv2.morphologyEx(written, cv2.MORPH_CLOSE, box(5)))
    whole = np.bincount(blocks.ravel(), paper.ravel() - 0.5, count) > 0
    paper = cv2.morphologyEx(paper | (whole.take(blocks) & (blocks > 0)), cv2.MORPH_CLOSE, box(5))
    outlines, _ = cv2.findContours(paper, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.drawContours(paper, outlines, -1, 1, cv2.FILLED)
    count, labels = cv2.connectedComponents(cv2.morphologyEx(paper, cv2.MORPH_OPEN, box(7)))
    areas, writing = (np.bincount(labels[each > 0], minlength=count) for each in (paper, written))
    areas[0] = writing[0] = 0
    if not writing.any():
        return None
    main_area = areas[(writing * areas).argmax()]
    large = (areas > SECOND_SHEET * main_area) | (writing * areas > 0.1 * (writing * areas).max())
    return large.view(np.uint8).take(labels)


def _grown_to_edges(paper: Mask, colours: Pixels) -> Mask:
    """A watershed puts the outline on the sharpest edge nearby."""
    ground = cv2.dilate(paper, box(13)) == 0
    ground |= colours[..., 0] < 0.4 * np.median(colours[..., 0][paper > 0])
    markers = np.pad(np.where(cv2.erode(paper, box(3)), 1, 2 * ground).astype(np.int32), 1)
    cv2.watershed(np.pad(colours, ((1, 1), (1, 1), (0, 0)), mode="edge"), markers)
    return (markers[1:-1, 1:-1] == 1).view(np.uint8)


def _without_spills(sheet: Mask, written: Mask) -> Mask:
    """Cut off what has run out over a stretch of the edge, into something as pale."""
    breadth = 0.4 * cv2.distanceTransform(np.pad(sheet, 1), cv2.DIST_C, 3).max()
    core = cv2.morphologyEx(sheet, cv2.MORPH_OPEN, box(breadth))
    return sheet & (cv2.dilate(core, box(0.3 * breadth)) | written)


def _hull(sheet: Mask) -> Mask:
    outlines, _ = cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return cv2.fillConvexPoly(np.zeros_like(sheet), cv2.convexHull(np.vstack(outlines)), 1)


def _with_notches(sheet: Mask, grey: Pixels, written: Mask, reach: Mask) -> Mask:
    """Take back the writing, emblems and ornaments that reach the rim and so cut into it."""
    hull = _hull(sheet)
    rim = hull > cv2.erode(hull, box(3), borderValue=0)
    count, labels = cv2.connectedComponents(cv2.subtract(cv2.erode(hull, box(3)), sheet))
    strokes = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, box(3)) > 14
    mouth = cv2.dilate(rim.view(np.uint8), box(3))
    areas, fine, letters, writing, mouths = (
        np.bincount(labels[each > 0], minlength=count)
        for each in (hull, strokes, strokes & reach, written, mouth)
    )
    emblem = (fine > DETAILED * areas) & (areas > 0.05 * mouths**2)
    taken = emblem | (letters > 0.02 * areas) | (writing > 0.01 * areas)
    taken[0] = False
    return cv2.morphologyEx(sheet | taken.take(labels), cv2.MORPH_CLOSE, box(3))


def _is_enclosed(sheet: Mask, written: Mask, *, strictly: bool) -> bool:
    spans = any(min(a.mean(), b.mean()) > 0.5 for a, b in (sheet[[0, -1]], sheet.T[[0, -1]]))
    if spans and np.count_nonzero(written > sheet) > 0.02 * written.sum():
        return False  # what crosses a scan and is written on is a banner
    outlines, _ = cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    rim = np.concatenate(outlines).reshape(-1, 2)
    on_ground = ((rim > 0) & (rim < np.array(size_of(sheet)) - 1)).all(axis=1).mean()
    return bool(1 - sheet.mean() > LEAST_GROUND and on_ground > (0.8 if strictly else ENCLOSED))

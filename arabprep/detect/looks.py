"""How closely to look at a page: from afar first, and nearer only where the writing needs it."""

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.detect.sheet import find_sheet, window_around
from arabprep.detect.text_map import LINE, MAP_PITCH, THICKEST, THINNEST, TextMap, map_text
from arabprep.raster import box, rescale, set_pixels, size_of, to_grey

FIRST_PIXELS, MOST_PIXELS = 120_000, 8_000_000
CLOSER, MOST_ENLARGED = 2.0, 2.0
BLOB = 2.0  # times the thickest band
MARK_CONTRAST = 24  # grey levels
THIN, FAIRLY_SURE = 3.5, 203  # of bands that tell the size of writing, though not every line
AGREEING = 1.15  # times
MOTTLED = 1.3 * THINNEST
UNEXPLAINED = 0.6  # of the fine detail
DENSE = 0.08  # of an area is fine detail where that is small writing, and not a form's rules
LEAST_SHEET = 0.15  # of the image


def find_writing(image: Pixels) -> TextMap:
    """The map of a grey or RGB image of any size."""
    pixels = image.shape[0] * image.shape[1]
    largest = min(MOST_ENLARGED, np.sqrt(MOST_PIXELS / pixels))
    scale = min(1.0, np.sqrt(FIRST_PIXELS / pixels))
    small = rescale(image, scale)
    first = TextMap(map_text(small, 1).chance, scale)
    found = _without_blobs(first)
    if found.thickness > THICKEST and (smaller := map_text(image, MAP_PITCH / found.pitch)).is_sure:
        return smaller
    # Large vowelled writing comes out mottled, with its marks as thin bands of their own.
    mottled = not found.is_sure and found.thickness > MOTTLED
    if mottled and not _has_unexplained(small, found, 0.02):
        farther = _without_blobs(map_text(image, scale / 2))
        if farther.is_sure and 0.9 < farther.pitch / found.pitch < 4:
            return farther
    best, confirmed = _looking_closer(image, small, found, largest)
    if not (confirmed or _tells_size(best)) and _has_unexplained(_evenly_lit(small), best, 0):
        lit = map_text(_evenly_lit(rescale(image, closer := min(4 * scale, largest))), 1)
        if (lit := _without_blobs(TextMap(lit.chance, closer))).is_sure:
            return lit
    if not best.length and first.thickness > THICKEST and len(first.shapes) < 10:  # one huge word
        return first
    return best


def _tells_size(found: TextMap) -> bool:
    """Thin bands may be less sure. Thick ones that are have run together."""
    thin = THIN < found.thickness < MOTTLED
    return found.is_sure or (thin and cv2.mean(found.chance, found.bands)[0] > FAIRLY_SURE)


def _confirms(closer: TextMap, before: TextMap) -> bool:
    """Two looks that agree on the size are right, though a speckled ground makes them less sure."""
    alike = before.length > 0 and 1 / AGREEING < closer.pitch / before.pitch < AGREEING
    return alike and cv2.mean(closer.chance, closer.bands)[0] > FAIRLY_SURE


def _looking_closer(
    image: Pixels, small: Pixels, found: TextMap, largest: float
) -> tuple[TextMap, bool]:
    """The best map, and whether two looks have confirmed its size."""
    best, scale, sheet, confirmed = found, found.scale, None, False
    for look in range(3):
        told = confirmed or _tells_size(found)
        share = UNEXPLAINED if look or found.is_sure else UNEXPLAINED / 4
        if told and not _has_unexplained(small, found, share, among=look > 0):
            if look and sheet is None and not (found.is_sure or confirmed):  # dense print
                return map_text(image, min(MAP_PITCH / found.pitch, largest)), False
            break
        nothing_there = not found.length and (look > 1 or not _has_unexplained(small, found, 0))
        if 1.2 * scale > largest or (look and (nothing_there or found.thickness > 2 * THINNEST)):
            break
        sheet = find_sheet(small, TextMap(found.chance, 1)) if found.length else None
        small = rescale(image, scale := min(CLOSER * scale, largest))
        before, found = found, _without_blobs(_look_within(small, scale, sheet, found))
        confirmed = _confirms(found, before)
        gain = 0.85 if found.pitch < 0.7 * best.pitch else 1.3  # from afar, words seem larger
        finer = found.length > gain * best.length and found.pitch < 1.3 * best.pitch
        best = found if finer or not best.is_sure else best
    # Hairlines on the map, however close the look, are the grain of a picture.
    grain = best.thickness <= THINNEST / 1.5
    return TextMap(best.chance * 0, best.scale) if grain else best, confirmed


def _look_within(image: Pixels, scale: float, sheet: Pixels | None, before: TextMap) -> TextMap:
    """The map of an image at this `scale`. Away from the `sheet`, it is as it was seen `before`."""
    chance, window = before.at(scale, image.shape), np.s_[:, :]
    if sheet is not None and sheet.mean() > LEAST_SHEET:
        window = window_around(sheet, size_of(image))
    chance[window] = map_text(image[window], 1).chance
    return TextMap(chance, scale)


def _without_blobs(found: TextMap) -> TextMap:
    """On too small a copy, the detector can mark a whole sheet as one band."""
    outlines, _ = cv2.findContours(found.bands, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    blobs = [
        outline
        for outline, (length, thickness) in zip(outlines, found.shapes, strict=True)
        if thickness > BLOB * THICKEST and length < LINE * thickness
    ]
    if not blobs:
        return found
    blotted = cv2.drawContours(np.zeros_like(found.bands), blobs, -1, 1, cv2.FILLED)
    return TextMap(found.chance * (1 - cv2.dilate(blotted, box(7))), found.scale)


def _evenly_lit(image: Pixels) -> Pixels:
    """Dark writing on a dark ground, as a papyrus has it, as if on white paper."""
    grey = to_grey(image)
    ground = cv2.morphologyEx(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, box(MAP_PITCH))
    return cv2.divide(grey, cv2.max(ground, 16), scale=255)


def _has_unexplained(small: Pixels, found: TextMap, share: float, *, among: bool = False) -> bool:
    """Whether more than this `share` of the fine detail lies away from the writing.

    It may be smaller writing. `among` the lines only, as under a newspaper's headlines, a desk's
    grain does not count.
    """
    marks, least = cv2.morphologyEx(to_grey(small), cv2.MORPH_BLACKHAT, box(3)) > MARK_CONTRAST, 0.0
    if among:
        hull = cv2.convexHull(np.stack(set_pixels(found.bands), axis=1).astype(np.int32))
        marks &= cv2.fillConvexPoly(np.zeros_like(found.bands), hull, 1) > 0
        least = DENSE * cv2.contourArea(hull)
    near = cv2.resize(cv2.dilate(found.bands, box(2.5 * found.thickness + 3)), size_of(small))
    return int((marks > near).sum()) > max(share * (int(marks.sum()) + 20), least)

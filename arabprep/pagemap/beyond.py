"""Writing beyond the sheet's outline: it widens the sheet, is another leaf's, or is reported."""

from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Points
from arabprep.pagemap.sheet import Sheet
from arabprep.pagemap.sheet_planes import PAGE
from arabprep.raster import box, look_up, scale_points

# Amounts of writing are lengths, in heights of that writing.
SUBJECT = 0.33  # of the writing on the sheet: with more like it outside, the outline is dropped
LABEL = 30  # less than this beside a sheet is no page
FEW_WORDS = 12
NEAR = 2.0  # heights, within which writing hangs together
POSSIBLE = 0.1  # the probability of the page, where the outline may have stopped short
BENT = 0.3  # radians, by which the lines of a bent page may differ
LIKE_SIZE, LIKE_DIRECTION = 0.3, 0.1  # a logarithm, and radians


def with_writing_beyond(
    sheet: Sheet, rows: int, places: Points, heights: Array, chords: Array, cell: float
) -> Sheet:
    """The sheet, widened to hold writing like its own, in an image of so many `rows`.

    Writing was seen at `places` that are a `cell` apart, with these heights and directions.
    """
    if sheet.mask is None or not len(places):
        return sheet
    scale = len(sheet.mask) / rows
    small = scale_points(places, scale)
    if not (own := look_up(cv2.dilate(sheet.mask, box(9)), small) > 0).any():
        return sheet.unbounded()
    height, lengths = np.median(heights[own]), (cell / heights) ** 2
    stray = ~own & ~sheet.is_other_leaf(places) & (np.abs(np.log(heights / height)) < LIKE_SIZE)
    askew = np.abs(np.angle(chords / chords[own].sum()))
    if lengths[stray & (askew < LIKE_DIRECTION)].sum() > max(SUBJECT * lengths[own].sum(), LABEL):
        return sheet.unbounded()
    if not stray.any():
        return sheet
    written, own_writing = (
        _around(small[each], sheet.mask, NEAR * height * scale) for each in (stray, own)
    )
    count, labels = cv2.connectedComponents(written)
    group, doubted = look_up(labels, small[stray]), sheet.maps.mask_at(PAGE, places) > POSSIBLE
    along, across, on_paper = (
        np.bincount(group, (lengths * each)[stray], count)
        for each in (askew < BENT, askew >= BENT, doubted)
    )
    amounts = along * (along > 2 * across)  # a label or a pattern runs any way
    touching, continuing = (
        np.bincount(labels[each > 0], minlength=count) > 0 for each in (sheet.mask, own_writing)
    )
    joined = touching & (amounts > FEW_WORDS / 4) & (continuing | (on_paper > amounts / 3))
    mask = sheet.mask | joined[labels].view(np.uint8)
    return replace(sheet, mask=mask, cuts_writing=bool(amounts[~joined].max() > FEW_WORDS))


def _around(points: Points, like: Mask, reach: float) -> Mask:
    """The pixels within `reach` of the points, in a mask of the same size as `like`."""
    marked = np.zeros_like(like)
    x, y = np.rint(points).astype(int).clip(0, np.array(like.shape[::-1]) - 1).T
    marked[y, x] = 1
    return cv2.dilate(marked, box(2 * reach))

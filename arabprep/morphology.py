"""Dilation and erosion of page-sized masks by long rectangles, with OpenCV's results but sooner.

OpenCV's time grows with the rectangle's sides and the whole image. Rules, boxes and pictures cover
few of a page's rows or columns, and a long side can be covered in two short steps.
"""

from collections.abc import Callable
from math import isqrt

import cv2
import numpy as np

from arabprep.arrays import Array, Mask

LONG = 12  # pixels from a kernel's centre, from which two steps are quicker than one
FEW_ROWS, FEW_COLUMNS = 0.8, 0.3  # the shares up to which it pays to copy them out


def dilated(mask: Mask, kernel: Mask) -> Mask:
    """Dilate by a `box`."""
    return _where_set(mask, kernel, lambda part: _in_steps(cv2.dilate, part, kernel))


def eroded(mask: Mask, kernel: Mask, outside: int = 1) -> Mask:
    """Erode by a `box`. Pixels beyond the image have the value `outside`."""
    return _in_steps(cv2.erode, mask, kernel, borderValue=outside)


def closed(mask: Mask, kernel: Mask) -> Mask:
    """Fill the gaps that are smaller than a `box`."""
    return _where_set(
        mask, kernel, lambda part: eroded(_in_steps(cv2.dilate, part, kernel), kernel)
    )


def opened(mask: Mask, kernel: Mask) -> Mask:
    """Keep the parts in which a `box` fits."""
    return dilated(_where_set(mask, kernel, lambda part: eroded(part, kernel)), kernel)


def in_lines(mask: Mask, chosen: Array, axis: int, change: Callable[[Mask], Mask]) -> Mask:
    """Apply `change` to the `chosen` rows (axis 0) or columns (1) as one image; the rest is 0."""
    found = np.zeros_like(mask)
    if len(lines := np.flatnonzero(chosen)):
        found[np.s_[:, lines] if axis else lines] = change(mask.take(lines, axis))
    return found


def _where_set(mask: Mask, kernel: Mask, change: Callable[[Mask], Mask]) -> Mask:
    """Apply `change`, but only to the rows or columns within the kernel's reach of a set pixel."""
    axis = int(kernel.shape[0] > kernel.shape[1] == 1)
    near = mask.max(axis=1 - axis)
    if (side := kernel.shape[axis]) > 1:
        near = cv2.dilate(near[None], np.ones((1, side + 2), np.uint8))[0]
    if np.count_nonzero(near) > (FEW_COLUMNS if axis else FEW_ROWS) * len(near):
        return change(mask)
    return in_lines(mask, near, axis, change)


def _in_steps(operation: Callable[..., Mask], mask: Mask, kernel: Mask, **border: int) -> Mask:
    """Apply a short kernel, and then along each long side a comb whose teeth are that far apart."""
    reaches = [side // 2 for side in kernel.shape]
    firsts = [isqrt(reach) if reach >= LONG else reach for reach in reaches]
    mask = operation(mask, np.ones([2 * each + 1 for each in firsts], np.uint8), **border)
    for shape, reach, first in zip(((-1, 1), (1, -1)), reaches, firsts, strict=True):
        if reach > first:
            half = np.arange(reach - first + 1) % (first + 1) == 0
            half[-1] = True
            comb = np.concatenate([half[:0:-1], half]).view(np.uint8)
            mask = operation(mask, comb.reshape(shape), **border)
    return mask

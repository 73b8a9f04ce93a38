"""Take a coloured stamp off the writing under it, by the channel in which its ink is pale."""

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.raster import box, components, rescale, size_of, to_grey

SEARCH_PITCH = 24.0  # pixels, on the copy that is searched
CHROMA = 38  # levels between the channels, on white paper
SMALLEST, LARGEST = 1.5, 16.0  # pitches
SOLID = 0.55  # share of its box: a picture or a panel fills more
UNDER = 0.1  # share of its box that the page's own ink spans
BARE = 0.25  # share of its box
BLACK_WRITING = 0.6  # share of the page's writing that has no colour


def grey_without_stamps(image: Pixels, written: Mask, pitch: float) -> Pixels | None:
    """The page in grey without its stamps; None if it has none. `written` may have any scale."""
    if image.ndim == 2:
        return None
    scale = min(1.0, SEARCH_PITCH / pitch)
    small = rescale(image, scale)
    written = cv2.resize(written, size_of(small)) > 0
    if not written.any():
        return None
    paper = np.percentile(small.reshape(-1, 3)[np.flatnonzero(written)[::7]], 80, axis=0).clip(1)
    channels = zip(cv2.split(small), paper, strict=True)
    red, green, blue = (cv2.convertScaleAbs(each, alpha=255 / own) for each, own in channels)
    lightest, darkest = cv2.max(cv2.max(red, green), blue), cv2.min(cv2.min(red, green), blue)
    coloured = ((lightest - darkest > CHROMA) & (lightest > 90)).view(np.uint8)
    if cv2.countNonZero(coloured) < SMALLEST * pitch * scale:
        return None
    black = (lightest < 130) & (coloured == 0) & written
    if np.count_nonzero(black) < BLACK_WRITING * np.count_nonzero((darkest < 130) & written):
        return None
    if not (stamps := _stamps(coloured, black, darkest > 170, pitch * scale)):
        return None
    grey = to_grey(image)
    for left, top, width, height in stamps:
        near = np.s_[top : top + height, left : left + width]
        colours = small[near][coloured[near] > 0] / paper
        channel = int(np.median(colours, axis=0).argmax())
        pale = np.percentile(colours[:, channel], 15) * paper[channel]
        window = tuple(
            slice(int((s.start - 2) / scale + 0.5) * (s.start > 2), int((s.stop + 2) / scale))
            for s in near
        )
        level = float(paper @ [0.299, 0.587, 0.114])
        _lift(grey[window], image[window], channel, paper, level / max(pale, 1), level)
    return grey


def _stamps(coloured: Mask, black: Array, bare: Array, pitch: float) -> list[list[int]]:
    """Boxes of the coloured line drawings that lie over black writing, on `bare` paper."""
    stats = components(cv2.morphologyEx(coloured, cv2.MORPH_CLOSE, box(0.3 * pitch)))[1]
    words, found = cv2.dilate(black.view(np.uint8), box(0.5 * pitch)), []
    sized = (stats[:, 2:4] > SMALLEST * pitch) & (stats[:, 2:4] < LARGEST * pitch)
    for left, top, width, height, _ in stats[1:][sized[1:].all(axis=1)].tolist():
        window = np.s_[top : top + height, left : left + width]
        crosses = (words[window] & coloured[window]).sum() > UNDER * coloured[window].sum()
        drawn = coloured[window].mean() < SOLID and bare[window].mean() > BARE
        if crosses and drawn and words[window].mean() > UNDER:
            found.append([left, top, width, height])
    return found


def _lift(grey: Pixels, rgb: Pixels, channel: int, paper: Array, gain: float, level: float) -> None:
    """Where the stamp's colour is, the grey becomes its pale channel, raised to the paper."""
    balanced = rgb / paper.astype(np.float32)
    tinted = balanced[..., channel] - balanced.min(axis=2) > 0.05
    grey[tinted] = np.maximum(grey, np.minimum(rgb[..., channel] * gain, level))[tinted]

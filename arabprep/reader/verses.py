"""Read the number in a verse marker again, without its ring and at the size of other writing."""

import re
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.raster import box, components
from arabprep.reader.alphabet import VERSE_END
from arabprep.reader.decoding import best_path
from arabprep.reader.line import Glyph, initials
from arabprep.reader.line_image import line_image
from arabprep.reader.network import Network

MARKER = re.compile(VERSE_END + r"\d*")
# Lengths are in heights of the line.
REACH, SMALLEST = 0.7, 0.2  # around a marker, and of its inside
HAIRLINE = 215  # the lightest grey of a ring
RIM = 0.08  # of the inside, where the ring's ornaments lie
SLIVER = 0.12  # of the largest digit's ink; a zero has more
MOST_DIGITS = 3
LINE_OVER_DIGITS = 1.5  # a line's height over that of its digits


def with_verse_numbers_read_again(
    glyphs: Sequence[Glyph], grey: Pixels, height: float, network: Network
) -> list[Glyph]:
    """Return the glyphs of the line `grey`, from the right, with verse numbers read again."""
    found, text = list(glyphs), initials(glyphs)
    for marker in reversed(list(MARKER.finditer(text))):
        own = glyphs[marker.start() : marker.end()]
        left, right = own[-1].x - REACH * height, own[0].x + REACH * height
        inside = _inside_ring(grey[:, max(int(left), 0) : max(int(right), 1)], height)
        if inside is not None and 0 < len(digits := _digits(inside, network)) <= MOST_DIGITS:
            number = [replace(own[-1], text=digit, confidence=peak) for digit, peak in digits]
            found[marker.start() + 1 : marker.end()] = number
    return found


def _inside_ring(grey: Pixels, height: float) -> Pixels | None:
    """Cut out what the largest ring holds; None if there is no ring, or it is empty."""
    ink = (grey < HAIRLINE).view(np.uint8)
    outlines, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    holes = [cv2.convexHull(each) for n, each in enumerate(outlines) if tree[0, n, 3] >= 0]
    hole = max(holes, key=cv2.contourArea, default=None)
    if hole is None or (side := cv2.contourArea(hole) ** 0.5) < SMALLEST * height:
        return None
    within = cv2.erode(cv2.fillConvexPoly(np.zeros_like(ink), hole, 1), box(2 * RIM * side + 1))
    labels, stats = components(ink & within)
    large = stats[:, 4] > SLIVER * stats[1:, 4].max(initial=0)
    within &= 1 - cv2.dilate((~large)[labels].view(np.uint8) & ink, box(3))
    left, top, wide, tall = cv2.boundingRect(ink & within)
    if tall < 3:
        return None
    number = np.where(within, grey, np.uint8(255))[top : top + tall, left : left + wide]
    return np.pad(number, tall, constant_values=255)


def _digits(number: Pixels, network: Network) -> list[tuple[str, float]]:
    """Read the digits in the image's middle third, from the right, each with its probability."""
    tall, allowed = len(number) / 3, [not each or each.isdigit() for each in network.symbols]
    probabilities = (
        network.probabilities(line_image(number, 2 * tall, LINE_OVER_DIGITS * tall)[0]) * allowed
    )
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    return [
        (network.symbols[each.number], each.peak(probabilities))
        for each in best_path(probabilities)
    ]

"""Lines in which the sub-word of every pixel is known, from the joining rules."""

import re
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image, ImageDraw

from arabprep.arrays import Array, Pixels, Points
from arabprep.geometry.strip import Strip
from synth.fonts import load_font

MARKS = "\u064b-\u0652"
NEVER_JOIN_NEXT = "اأإآدذرزژوؤة"
SUBWORD = re.compile(
    f"ء[{MARKS}]*|[^ء{NEVER_JOIN_NEXT} ]*[{NEVER_JOIN_NEXT}][{MARKS}]*|[^ء{NEVER_JOIN_NEXT} ]+"
)
WHOLE = 0.9  # of each dot and body must lie inside a polygon
FOREIGN = 0.3  # of a neighbour's dot, or of its body, may not


@dataclass(frozen=True, eq=False)
class SubWordLine:
    """`inks` holds the (N, H, W) pixels of each sub-word in reading order, `words` their word."""

    image: Pixels
    baseline: float
    inks: Array
    words: Array

    @property
    def strip(self) -> Strip:
        """The line with its height measured as the line finder measures it."""
        top, bottom = np.percentile(np.nonzero(self.image < 128)[0], [1.5, 99])
        return Strip(self.image, self.baseline, bottom - top + 1, lambda points: points)

    @property
    def word_inks(self) -> Array:
        return np.array([self.inks[self.words == n].any(axis=0) for n in np.unique(self.words)])


def render_subwords(text: str, font: str, size: int) -> SubWordLine:
    """Draw each sub-word by itself, where the font's advances and kerning put it in the line."""
    face = load_font(font, size)
    width, baseline = int(face.getlength(text, direction="rtl")) + 2 * size, int(1.6 * size)
    layers, words = [], []
    for match in SUBWORD.finditer(text):
        layer = Image.new("L", (width, int(2.6 * size)))
        left = width - size - face.getlength(text[: match.end()], direction="rtl")
        pen = ImageDraw.Draw(layer)
        pen.text((left, baseline), match[0], fill=255, font=face, anchor="ls", direction="rtl")
        layers.append(np.array(layer))
        words.append(text.count(" ", 0, match.start()))
    inks = np.array(layers)
    return SubWordLine(255 - inks.max(axis=0), baseline, inks > 127, np.array(words))


def found(inks: Array, polygons: list[Points]) -> Array:
    """For each of `inks`, whether one polygon holds all of its pieces and none of another's."""
    pieces, owners = np.zeros(inks.shape[1:], np.int32), [-1]
    for owner, ink in enumerate(inks):
        count, labels = cv2.connectedComponents(ink.astype(np.uint8))
        pieces[ink] = labels[ink] + len(owners) - 1
        owners += [owner] * (count - 1)
    owner_of, areas = np.array(owners), np.bincount(pieces.ravel(), minlength=len(owners))
    visible = (owner_of >= 0) & (areas > 2)
    hits = np.zeros(len(inks), bool)
    for polygon in polygons:
        inside = cv2.fillPoly(np.zeros(pieces.shape, np.uint8), [np.rint(polygon).astype(int)], 1)
        shares = np.bincount(pieces[inside > 0], minlength=len(owners)) / np.maximum(areas, 1)
        held = np.unique(owner_of[visible & (shares > FOREIGN)])
        if len(held) == 1 and (shares[visible & (owner_of == held[0])] >= WHOLE).all():
            hits[held[0]] = True
    return hits

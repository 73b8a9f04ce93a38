"""The strip under `inspect`'s picture: what each colour means, and what each step did."""

from collections.abc import Sequence

import cv2
import numpy as np

from arabprep.arrays import Pixels
from arabprep.cli import picture
from arabprep.cli.picture import Colour

KEYS: dict[str, list[tuple[str, Colour]]] = {
    "cells": [("Voronoi cells", picture.PALE)],
    "mesh": [("the flat page's grid", picture.GREEN)],
    "lines": [("lines", picture.ORANGE), ("and, in turn,", picture.SKY)],
    "baselines": [("baselines", picture.RED)],
    "dropped": [("dropped lines", picture.VIOLET)],
    "words": [("words", picture.BROWN)],
    "subwords": [("sub-words", picture.PINK)],
    "skeleton": [("skeleton", picture.MAROON)],
    "regions": [*picture.REGION_COLOURS.items(), ("other regions", picture.BROWN)],
}
FONT, SIZE, ROW, SWATCH = cv2.FONT_HERSHEY_SIMPLEX, 0.8, 44, 26


def with_legend(image: Pixels, layers: Sequence[str], findings: Sequence[str]) -> Pixels:
    """The RGB image with a key to `layers` below it, and then the `findings`."""
    keys: list[tuple[str, Colour | None]] = [key for layer in layers for key in KEYS[layer]]
    rows = [*_flowed(keys, image.shape[1]), *_flowed([(f, None) for f in findings], image.shape[1])]
    return np.vstack([image, *rows])


def _flowed(entries: Sequence[tuple[str, Colour | None]], width: int) -> list[Pixels]:
    rows: list[Pixels] = []
    x = width
    for text, colour in entries:
        length = cv2.getTextSize(text, FONT, SIZE, 2)[0][0] + (ROW if colour else 0)
        if x + length > width:
            rows.append(np.full((ROW, width, 3), 255, np.uint8))
            x = SWATCH
        if colour:
            cv2.rectangle(rows[-1], (x, 8), (x + SWATCH, 8 + SWATCH), colour, cv2.FILLED)
        origin = (x + (ROW - 8 if colour else 0), 30)
        cv2.putText(rows[-1], text, origin, FONT, SIZE, (30, 30, 30), 2, cv2.LINE_AA)
        x += length + ROW
    return rows

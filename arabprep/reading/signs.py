"""Our own small reader: it tells Arabic from Latin along a line, and reads digits and punctuation.

A convolutional network labels every second column. It sees about three words around each, which
is what tells one from alif, five from ha, and zero from a full stop. training/signs.py trains it.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from arabprep.arrays import Array
from arabprep.geometry.strip import Strip
from arabprep.networks import run_network

NETWORK = "arabprep", "reading/signs-v1.onnx"
WESTERN, EASTERN, PERSIAN = (
    "0123456789",
    "٠١٢٣٤٥٦٧٨٩",
    "۴۵۶",
)  # the other Persian digits look Arabic
DIGITS = WESTERN + EASTERN + PERSIAN
PUNCTUATION = '،؛؟.:!-/()[]«»,%=+*"'  # as they are seen: "(" opens to the right
PAPER, ARABIC, LATIN = " ", "ع", "a"
LABELS = PAPER + ARABIC + LATIN + WESTERN + EASTERN + PERSIAN + PUNCTUATION
SIGNS = 3  # the first label that is one
ROWS, BASELINE, HEIGHT = 40, 26, 27  # pixels: the input, its baseline's row, the writing's height
STRIDE = 2
MARGIN = 16  # columns of paper at each end
LONGEST = 8000  # columns


@dataclass(frozen=True, eq=False)
class Labelling:
    """(N, len(LABELS)) `chances` of the columns of a strip that are centred at `columns`."""

    chances: Array
    columns: Array

    @property
    def kinds(self) -> Array:
        """(N, 3) chances of Arabic, of Latin, and of any sign."""
        return np.c_[self.chances[:, 1:SIGNS], self.chances[:, SIGNS:].sum(axis=1)]

    @property
    def decisiveness(self) -> Array:
        """For each column of ink, the chance of the likeliest of Arabic, Latin and sign."""
        kinds = self.kinds[self.chances[:, 0] < 0.5]
        return kinds.max(axis=1) / kinds.sum(axis=1)


def label_columns(strip: Strip) -> Labelling:
    """What the network sees along the line."""
    scale = min(HEIGHT / max(strip.height, 4), LONGEST / strip.image.shape[1])
    size = [max(1, round(side * scale)) for side in strip.image.shape[::-1]]
    small = cv2.resize(
        ~strip.image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
    )
    move = np.array([[1, 0, MARGIN], [0, 1, round(BASELINE - strip.baseline * scale)]], float)
    line = cv2.warpAffine(small, move, (size[0] + 2 * MARGIN, ROWS)) / np.float32(
        max(small.max(), 1)
    )
    logits = run_network(*NETWORK, line[None, None])[0].T
    chances = np.exp(logits - logits.max(axis=1, keepdims=True))
    columns = (
        (np.arange(len(logits)) * STRIDE + STRIDE / 2 - MARGIN) * strip.image.shape[1] / size[0]
    )
    return Labelling(chances / chances.sum(axis=1, keepdims=True), columns - 0.5)

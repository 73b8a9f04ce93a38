"""The binary page that every layout step reads."""

from dataclasses import dataclass
from functools import cached_property

import cv2

from arabprep.arrays import Array, Mask, Pixels
from arabprep.enhance.binarise import binarise
from arabprep.options import Binariser

WORKING_PITCH = 36.0  # the least at which dots stay apart from their letters
USUAL_STROKE = 0.075  # pitches


@dataclass(frozen=True, eq=False)
class Ink:
    """Ink at the working scale, with the lengths that all thresholds are multiples of.

    Attributes:
        pitch: The distance between lines of the main text, were they set close. It is about
            `WORKING_PITCH` pixels, and less only where the source itself is smaller.
        stroke: The width of a pen stroke.
    """

    mask: Mask
    pitch: float
    stroke: float

    @classmethod
    def of(cls, grey: Pixels, pitch: float, method: Binariser) -> "Ink":
        """Binarise an evenly lit page and measure its stroke."""
        mask = binarise(grey, method, USUAL_STROKE * pitch)
        edges = cv2.countNonZero(mask[1:] ^ mask[:-1]) + cv2.countNonZero(
            mask[:, 1:] ^ mask[:, :-1]
        )
        stroke = 2.55 * cv2.countNonZero(mask) / max(edges, 1)  # twice the area over the outline
        return cls(mask, pitch, min(max(stroke, 1.0), 0.2 * pitch))

    @cached_property
    def _components(self) -> tuple[int, Array, Array, Array]:
        return cv2.connectedComponentsWithStats(self.mask, connectivity=8)

    @property
    def labels(self) -> Array:
        """(H, W) number of each pixel's connected component; 0 is the paper."""
        return self._components[1]

    @property
    def stats(self) -> Array:
        """(N, 5) left, top, width, height and area of each component; row 0 is the paper."""
        return self._components[2]

    @property
    def centres(self) -> Array:
        """(N, 2) centre of mass of each component."""
        return self._components[3]

    def only(self, keep: Array) -> "Ink":
        """The ink of the components for which the (N,) booleans `keep` are set."""
        table = keep.astype("uint8")
        table[0] = 0
        return Ink(table.take(self.labels), self.pitch, self.stroke)

    def without(self, mask: Mask) -> "Ink":
        """The ink that lies outside `mask`."""
        if not mask.any():
            return self
        return Ink(cv2.subtract(self.mask, mask), self.pitch, self.stroke)

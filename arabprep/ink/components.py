"""The binarised page and its connected components, which every layout step reads."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels
from arabprep.enhance.binarise import binarise
from arabprep.options import Binariser
from arabprep.raster import component_stats, label_type, labelled, set_places

BODY_SIZE = 0.36  # pitches: what is smaller is a dot or a diacritic
USUAL_STROKE = 0.075  # pitches
STROKE_TO_OUTLINE = 2.55  # twice the area over the outline, which steps make 4/pi too long


@dataclass(frozen=True, eq=False)
class Ink:
    """Ink at the working scale, with the lengths that all thresholds are multiples of.

    Attributes:
        pitch: The distance between lines of the main text, were they set close.
        stroke: The width of a pen stroke.
    """

    mask: Mask
    pitch: float
    stroke: float

    @classmethod
    def of(cls, grey: Pixels, pitch: float, method: Binariser) -> "Ink":
        """Binarise an evenly lit page and measure its stroke."""
        return cls.measured(binarise(grey, method, USUAL_STROKE * pitch), pitch)

    @classmethod
    def measured(cls, mask: Mask, pitch: float) -> "Ink":
        """The ink of a mask, with its stroke width measured."""
        stroke = STROKE_TO_OUTLINE * cv2.countNonZero(mask) / max(sum(outline_lengths(mask)), 1)
        return cls(mask, pitch, min(max(stroke, 1.0), 0.2 * pitch))

    @cached_property
    def labels(self) -> Array:
        """(H, W) number of each pixel's connected component; 0 is the paper."""
        labels = np.zeros(self.mask.shape, label_type(len(self.stats)))
        labels.ravel()[self.places] = self.component
        return labels

    @property
    def _is_labelled(self) -> bool:
        return "component" in vars(self)

    @cached_property
    def places(self) -> Array:
        """The index of every ink pixel in the flattened page; far fewer than the page has."""
        return set_places(self.mask)

    @cached_property
    def component(self) -> Array:
        """The component of each of the `places`."""
        return labelled(self.mask).take(self.places).astype(np.intp)

    @cached_property
    def pixels(self) -> tuple[Array, Array, Array]:
        """The x, the y and the component of each of the `places`."""
        places, columns = self.places.astype(np.int32), self.mask.shape[1]
        y = places // columns
        return places - y * columns, y, self.component

    @cached_property
    def stats(self) -> Array:
        """(N, 5) left, top, width, height and area of each component; row 0 is the paper."""
        return component_stats(self.places, self.component, self.mask.shape)

    @cached_property
    def centres(self) -> Array:
        """(N, 2) centre of mass of each component."""
        *place, component = self.pixels
        sums = [np.bincount(component, values, len(self.stats)) for values in place]
        return np.stack(sums, axis=1) / np.maximum(self.stats[:, 4:], 1)

    @cached_property
    def sizes(self) -> Array:
        """Each component's size in pitches; a letter has at least `BODY_SIZE`, and the paper 0."""
        return np.r_[0, np.maximum(self.stats[1:, 2], 1.25 * self.stats[1:, 3]) / self.pitch]

    def share_in(self, area: Array) -> Array:
        """For each component, the share of its pixels at which `area` is set."""
        inside = self.component[area.take(self.places) > 0]
        return np.bincount(inside, minlength=len(self.stats)) / np.maximum(self.stats[:, 4], 1)

    def only(self, keep: Array) -> "Ink":
        """The ink of the components for which the (N,) booleans `keep` are set."""
        keep, mask = np.concatenate([[False], keep[1:]]), np.zeros(self.mask.shape, np.uint8)
        places = self.places[kept := keep.take(self.component)]
        mask.ravel()[places] = 1
        # Labelling is the dearest step of the analysis, and these components are known.
        stats = np.vstack([[0, 0, *mask.shape[::-1], mask.size - len(places)], self.stats[keep]])
        part, numbers = Ink(mask, self.pitch, self.stroke), np.cumsum(keep)
        vars(part).update(places=places, component=numbers.take(self.component[kept]), stats=stats)
        return part

    def without(self, mask: Mask) -> "Ink":
        """The ink that lies outside `mask`."""
        if not cv2.hasNonZero(mask & self.mask):
            return self
        if self._is_labelled and not ((share := self.share_in(mask)) % 1).any():
            return self.only(share == 0)
        return Ink(cv2.subtract(self.mask, mask), self.pitch, self.stroke)


def outline_lengths(mask: Mask) -> tuple[int, int]:
    """How many sides of ink pixels face paper above or below, and how many left or right."""
    return cv2.countNonZero(mask[1:] ^ mask[:-1]), cv2.countNonZero(mask[:, 1:] ^ mask[:, :-1])

"""The forward pass of the sheet network over an image or a part of it, and its output maps."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points, Size
from arabprep.networks import REINSTALL, locate, open_network
from arabprep.pagemap.sheet_planes import (
    ACROSS,
    DOWN,
    LEVEL,
    PAGE,
    PRINTED,
    SIDE,
    UPRIGHT,
    sheet_planes,
)
from arabprep.raster import components, rescale, scale_points, size_of

NETWORK, VERSION = ("arabprep", "pagemap/sheet-v1.onnx"), 1
MAYBE_PRINTED, CLEARLY_PRINTED = 0.3, 0.8  # probabilities
SMALL_PATCH = 0.004  # of the maps: a speck that stays is less loss than an ornament that goes


@dataclass(frozen=True, eq=False)
class SheetMaps:
    """The `masks` and `fields` that sheet_planes.py names, over a parallelogram of the image.

    A point (s, t) of the unit square that they cover lies at `corner + (s, t) @ sides`.
    """

    masks: Array
    fields: Array
    corner: Points
    sides: Points

    def moved(self, shift: Points | float = 0, scale: float = 1) -> "SheetMaps":
        """The maps for a copy of the image that is rescaled, and then shifted."""
        corner = scale_points(self.corner, scale) + shift
        return replace(self, corner=corner, sides=self.sides * scale)

    def mask_at(self, name: int, points: Points) -> Array:
        """A mask's probability at (N, 2) points of the image; 0 beyond the maps."""
        unit = (points - self.corner) @ np.linalg.inv(self.sides)
        x, y = (unit * len(self.masks[name])).astype(int).clip(0, len(self.masks[name]) - 1).T
        return self.masks[name][y, x] * (np.abs(unit - 0.5) < 0.51).all(axis=1)

    def mask_over(self, name: int, size: Size, above: float = 0.5) -> Mask:
        """The pixels of an image of this size at which a mask's probability is `above` this."""
        levels = cv2.convertScaleAbs(self.masks[name], alpha=255)
        mask = cv2.copyMakeBorder(levels, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
        steps = self.sides / len(self.masks[name])
        if levels.max() <= 255 * above:
            return np.zeros(size[::-1], np.uint8)
        move = np.c_[steps.T, self.corner - steps.sum(axis=0) / 2]
        return (cv2.warpAffine(mask, move, size) > 255 * above).view(np.uint8)

    def printed_over(self, size: Size) -> Mask:
        """The mask of pictures and tints. A large patch of low confidence is only a shadow."""
        masks = self.masks.copy()
        labels, stats = components((masks[PRINTED] > MAYBE_PRINTED).view(np.uint8))
        confident = (masks[PRINTED] > CLEARLY_PRINTED) & (masks[PAGE] > 0.5)
        kept = np.bincount(labels[confident], minlength=len(stats)) > 0
        kept |= stats[:, cv2.CC_STAT_AREA] < SMALL_PATCH * labels.size
        masks[PRINTED] *= kept[labels] | (labels == 0)
        return replace(self, masks=masks).mask_over(PRINTED, size, above=MAYBE_PRINTED)

    def lattice(self) -> Points:
        """(N, 2) the points of the image at which the fields are given, row by row."""
        return self.corner + self._centres() @ self.sides

    def places(self) -> Points:
        """Where each point of the `lattice` lies on the flat sheet, from -1 to 1 on each axis."""
        return 2 * self._centres() - 1 + self.fields[[ACROSS, DOWN]].reshape(2, -1).T

    def axes(self) -> Array:
        """(N, 2, 2) the directions in the image of the sheet's two axes, on the `lattice`."""
        level, upright = self.fields[[LEVEL, UPRIGHT]].reshape(2, -1)
        turned = np.array([[np.cos(level), np.sin(level)], [-np.sin(upright), np.cos(upright)]])
        axes = turned.transpose(2, 0, 1) @ self.sides
        return axes / np.linalg.norm(axes, axis=2, keepdims=True)

    def _centres(self) -> Points:
        steps = (np.arange(count := self.fields.shape[1]) + 0.5) / count
        return np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)


def map_whole(image: Pixels) -> SheetMaps:
    """The maps of a whole grey or RGB image."""
    square = cv2.resize(image, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    return SheetMaps(
        *_run(sheet_planes(square)), np.full(2, -0.5), np.diag(size_of(image)).astype(float)
    )


def map_part(image: Pixels, corner: Points, sides: Points) -> SheetMaps:
    """The maps of a parallelogram: the mean of four mirror images, whose errors differ."""
    steps = sides / (2 * SIDE)
    move, flags = np.c_[steps.T, corner + steps.sum(axis=0) / 2], cv2.WARP_INVERSE_MAP | 1
    part = cv2.warpAffine(image, move, (2 * SIDE,) * 2, flags=flags, borderMode=1)
    planes, found = sheet_planes(rescale(part, 0.5)), []
    for down, across in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        masks, fields = (each[:, ::down, ::across] for each in _run(planes[::down, ::across]))
        signs = np.array([across, down, across * down, across * down, 1], np.float32)
        found.append((masks, fields * signs[:, None, None]))
    masks, fields = (np.mean(each, axis=0) for each in zip(*found, strict=True))
    return SheetMaps(masks, fields, corner, sides)


def _run(planes: Array) -> tuple[Array, Array]:
    batch = np.ascontiguousarray(planes.transpose(2, 0, 1)[None])
    logits, fields = open_network(locate(*NETWORK), REINSTALL).run(None, {"x": batch})
    return 1 / (1 + np.exp(-logits[0].clip(-20, 20))), fields[0]

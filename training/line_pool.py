"""A pool of rendered lines, kept on the device that trains.

A line takes longer to render than to learn from, so each is drawn several times and augmented anew.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from arabprep.reader.alphabet import encode
from arabprep.reader.train.augmentation import with_artefacts
from arabprep.reader.train.samples import Sample

WIDTHS = 96, 160, 224, 288, 352, 448, 576, 704  # pixels; a batch has one of them
MOST_SYMBOLS = 80
UNKNOWN = -100  # torch's label for what a loss passes over


@dataclass(frozen=True, eq=False)
class Lines:
    """N lines, padded to one width W.

    Attributes:
        images: (N, ROWS, W) white on black.
        kinds: (N, W) the kind of each column of pixels, or `UNKNOWN`.
        targets: (N, MOST_SYMBOLS) classes from the left, of which the first `lengths` count.
        orientations: (N,) the orientation of each line.
        by_hand: (N,) 1 for handwriting, 0 for type, or `UNKNOWN`.
        used: (N,) the columns that are no padding.
    """

    images: Tensor
    kinds: Tensor
    targets: Tensor
    lengths: Tensor
    orientations: Tensor
    by_hand: Tensor
    used: Tensor

    @property
    def parts(self) -> list[Tensor]:
        return [getattr(self, each.name) for each in fields(self)]


def width_for(sample: Sample) -> int:
    """The narrowest of the `WIDTHS` that holds the line with little squeezing."""
    return next((each for each in WIDTHS if each > 0.96 * sample.image.shape[1]), WIDTHS[-1])


def packed(rng: Generator, samples: Sequence[Sample], width: int) -> Lines:
    """The samples at this width, with the artefacts that are drawn once, on the processor."""
    rows = zip(*(_row(rng, each, width) for each in samples), strict=True)
    return Lines(*(torch.from_numpy(np.stack(each)) for each in rows))


def _row(rng: Generator, sample: Sample, width: int) -> tuple[np.ndarray, ...]:
    image = with_artefacts(rng, sample.image, rng.random() ** (2 if sample.by_hand else 1))
    used, target = min(image.shape[1], width), encode(sample.text)[::-1][:MOST_SYMBOLS]
    kinds = np.full(width, UNKNOWN, np.int8)
    if sample.kinds is not None:
        kinds[:] = sample.kinds[np.arange(width).clip(max=used - 1) * image.shape[1] // used]
    image = cv2.resize(image, (used, len(image)), interpolation=cv2.INTER_AREA)
    by_hand = UNKNOWN if sample.by_hand is None else sample.by_hand
    return (
        np.pad(image, ((0, 0), (0, width - used))),
        kinds,
        np.pad(np.array(target, np.int16), (0, MOST_SYMBOLS - len(target))),
        *np.array([len(target), sample.orientation, by_hand, used]),
    )


class LinePool:
    """Keeps the latest lines of each width, up to `capacity` columns of pixels for each."""

    def __init__(self, capacity: int, device: torch.device) -> None:
        self._capacity, self._device = capacity, device
        self._rings: dict[int, list[Tensor]] = {}
        self._added = dict.fromkeys(WIDTHS, 0)

    @property
    def columns(self) -> int:
        """How many columns of pixels have been added in all."""
        return sum(width * count for width, count in self._added.items())

    def add(self, lines: Lines) -> None:
        """Put the lines in the places of the oldest of their width."""
        count, _, width = lines.images.shape
        size = self._capacity // width
        if width not in self._rings:
            self._rings[width] = [
                torch.empty(size, *each.shape[1:], dtype=each.dtype, device=self._device)
                for each in lines.parts
            ]
        places = (self._added[width] + torch.arange(count, device=self._device)) % size
        for ring, part in zip(self._rings[width], lines.parts, strict=True):
            ring[places] = part.to(self._device)
        self._added[width] += count

    def draw(self, rng: Generator, columns: int) -> Lines:
        """Random lines of one width, with about so many columns of pixels in all."""
        shares = np.array([width * count for width, count in self._added.items()])
        width = int(rng.choice(WIDTHS, p=shares / shares.sum()))
        held = min(self._added[width], self._capacity // width)
        chosen = torch.from_numpy(rng.integers(held, size=columns // width)).to(self._device)
        return Lines(*(ring[chosen] for ring in self._rings[width]))

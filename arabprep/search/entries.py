"""What an index keeps of a page: the slots of its lines, and where they lie in the user's image."""

import zlib
from dataclasses import dataclass

import numpy as np

from arabprep.arrays import Array
from arabprep.search.alphabet import CLASSES

BOX, OUTLINE = np.dtype("<i2"), np.dtype("<f4")


@dataclass(frozen=True)
class Entry:
    """A page's entry in the index: arrays, each compressed with zlib.

    Attributes:
        costs: (CLASSES, N) uint8, with a `line_end` after each line.
        boxes: (4, N) left, top, right and bottom of each slot.
        lines: (L, 4, 2) corners of each line, clockwise from the top left of its writing.
        tokens: Its numbers and Latin words, as `pack_tokens` has them.
    """

    costs: bytes
    boxes: bytes
    lines: bytes
    tokens: bytes = b""

    @classmethod
    def of(cls, costs: Array, boxes: Array, lines: Array, tokens: bytes) -> "Entry":
        arrays = costs, boxes.astype(BOX), lines.astype(OUTLINE)
        return cls(*(*(zlib.compress(each.tobytes()) for each in arrays), tokens))

    def place(self, start: int, stop: int) -> tuple[tuple[int, int, int, int], Array]:
        """The x, y, width and height around these slots, and the corners of their line."""
        boxes = self._boxes()
        (left, top), (right, bottom) = boxes[:2, start:stop].min(1), boxes[2:, start:stop].max(1)
        box = int(left), int(top), int(right - left) + 1, int(bottom - top) + 1
        return box, self.corners(_line_at(boxes, start))

    def corners(self, line: int) -> Array:
        return np.frombuffer(zlib.decompress(self.lines), OUTLINE).reshape(-1, 4, 2)[line]

    def line_at(self, slot: int) -> int:
        """The index of the slot's line."""
        return _line_at(self._boxes(), slot)

    def _boxes(self) -> Array:
        return np.frombuffer(zlib.decompress(self.boxes), BOX).reshape(4, -1)


def _line_at(boxes: Array, slot: int) -> int:
    return int(np.count_nonzero(boxes[0, :slot] < 0))  # a line's end has no box


def unpack_costs(packed: bytes) -> Array:
    """Decompress `Entry.costs` into its (CLASSES, N) array."""
    return np.frombuffer(zlib.decompress(packed), np.uint8).reshape(CLASSES, -1)

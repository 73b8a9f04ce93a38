"""Names for the kinds of array that pass between modules."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Pixels: TypeAlias = NDArray[Any]  # uint8, (H, W) grey or (H, W, 3) RGB; paper is light
Mask: TypeAlias = NDArray[Any]  # uint8, (H, W); 1 is set, 0 is clear
Points: TypeAlias = NDArray[Any]  # float, (N, 2) of x, y; pixel centres are whole numbers
Size: TypeAlias = tuple[int, int]  # width, height

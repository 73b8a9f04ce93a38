"""The pixels from which a flat page is drawn, so that it is resampled only once."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from arabprep.arrays import Array, Pixels, Size
from arabprep.enhance.stamps import grey_without_stamps
from arabprep.geometry.warp import Warp, enlarged, projected
from arabprep.pagemap.baselines import painted
from arabprep.raster import size_of, to_grey
from arabprep.stages.prepare import WorkingCopy


@dataclass(frozen=True, eq=False)
class Source:
    """A scan's own pixels, or those of the image from which it was rectified.

    Attributes:
        size: The size of the scan.
        back: The homography from the scan's points (rows) to the `pixels`; None if they are one.
    """

    size: Size
    pixels: Pixels
    back: Array | None = None

    @cached_property
    def grey(self) -> Pixels:
        """The `pixels` in grey."""
        return to_grey(self.pixels)

    def within(self, window: tuple[slice, slice]) -> "Source":
        """A part of a source that was not rectified."""
        part = Source(size_of(self.pixels[window]), self.pixels[window])
        vars(part)["grey"] = self.grey[window]
        return part

    def warps(self, warp: Warp) -> tuple[Warp, Warp]:
        """From the warp of the analysed image, those that lead to the scan and to the `pixels`."""
        warp = warp.from_source(self.size)
        if self.back is None:
            return warp, warp
        warp = enlarged(warp, 1)  # for its small cells, which can follow a homography
        return warp, projected(warp, self.back, size_of(self.pixels))

    def cropped(self, image: Pixels) -> Pixels:
        """An image of the size of the `pixels`, made white outside the scan."""
        if self.back is None:
            return image
        inside = self._carried(np.ones(self.size[::-1], np.uint8))
        return cv2.copyTo(image, inside, np.full_like(image, 255))

    def enhancer(self, copy: WorkingCopy) -> WorkingCopy:
        """The copy with the maps that `enhance` and `restore` use laid over the `pixels`."""
        if self.back is None:
            return copy
        if lighting := copy.lighting:
            paper = self._carried(lighting.paper, cv2.BORDER_REPLICATE)
            lighting = replace(lighting, paper=paper, bare=self._carried(lighting.bare))
        if (unstamped := copy.unstamped) is not None:
            written = self._carried(painted(copy.baselines, copy.shade.shape, 0.45, 0.1))
            unstamped = grey_without_stamps(self.pixels, written, copy.writing.pitch)
        sheet, pale, light_lines = (
            None if each is None else self._carried(each)
            for each in (copy.sheet, copy.pale, copy.light_lines)
        )
        return replace(
            copy,
            lighting=lighting,
            unstamped=unstamped,
            printed=self._carried(copy.printed),
            sheet=sheet,
            pale=pale,
            light_lines=light_lines,
        )

    def _carried(self, plane: Array, border: int = cv2.BORDER_CONSTANT) -> Array:
        """A map that covers the scan, as one that covers the `pixels` about as finely."""
        assert self.back is not None
        scale, whole = min(1.0, np.sqrt(plane.size / np.prod(self.size))), size_of(self.pixels)
        size = max(1, round(whole[0] * scale)), max(1, round(whole[1] * scale))
        move = _resizing(whole, size) @ self.back.T @ _resizing(size_of(plane), self.size)
        return cv2.warpPerspective(plane, move, size, borderMode=border)


def _resizing(old: Size, new: Size) -> Array:
    """The homography by which `cv2.resize` moves points (columns)."""
    x, y = np.divide(new, old)
    return np.array([(x, 0, (x - 1) / 2), (0, y, (y - 1) / 2), (0, 0, 1)])

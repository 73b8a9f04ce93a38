"""Small pictures of a page before and after, for the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.lines.images import cut_line
from arabprep.page import Line, Page

LONG_SIDE, LINE_HEIGHT = 900, 40  # pixels
WEBP_QUALITY = 45
MESH_CELLS = 12  # along each side of a leaf
MESH_POINTS = 60  # along each of its lines
MESH_BGR = (200, 110, 0)
SUBPIXEL_BITS = 4


@dataclass(frozen=True)
class Pictures:
    """WebP files: the source with the mesh on it, the flat page, and some lines by their number."""

    before: bytes
    after: bytes
    lines: Mapping[int, bytes] = field(default_factory=dict)


def draw_pictures(source: Pixels, page: Page, lines: Mapping[int, Line]) -> Pictures:
    before = _shrink(source)
    scale = max(before.shape[:2]) / max(source.shape[:2]) * 2**SUBPIXEL_BITS
    mesh = [np.rint(page.warp.to_source(line) * scale).astype(np.int32) for line in _grid(page)]
    cv2.polylines(before, mesh, False, MESH_BGR, 1, cv2.LINE_AA, SUBPIXEL_BITS)
    strips = {number: cut_line(page, line).image for number, line in lines.items()}
    small = {n: _shrink(strip, LINE_HEIGHT / len(strip)) for n, strip in strips.items()}
    return Pictures(
        _webp(before), _webp(_shrink(page.image)), {n: _webp(each) for n, each in small.items()}
    )


def _grid(page: Page) -> list[Points]:
    """The horizontal and vertical polylines of a grid over each leaf of the flat page."""
    bottom, lines = page.warp.size[1] - 1, []
    for left, right in page.warp.spans:
        for x, y in np.linspace((left, 0), (right - 1, bottom), MESH_CELLS + 1):
            lines.append(np.linspace((left, y), (right - 1, y), MESH_POINTS))
            lines.append(np.linspace((x, 0), (x, bottom), MESH_POINTS))
    return lines


def _shrink(image: Pixels, scale: float = 1) -> Pixels:
    scale = min(scale, 1, LONG_SIDE / max(image.shape[:2]))
    size = [max(1, round(side * scale)) for side in image.shape[1::-1]]
    small = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(small, cv2.COLOR_GRAY2BGR if small.ndim == 2 else cv2.COLOR_RGB2BGR)


def _webp(bgr: Pixels) -> bytes:
    return cv2.imencode(".webp", bgr, (cv2.IMWRITE_WEBP_QUALITY, WEBP_QUALITY))[1].tobytes()

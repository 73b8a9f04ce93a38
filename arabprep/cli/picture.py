"""The picture that `inspect` writes: layers drawn over the user's image and the flat page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

import cv2
import numpy as np

from arabprep.arrays import Mask, Pixels, Points
from arabprep.batch.bilevel import find_ink
from arabprep.formats.documents.placement import Placement
from arabprep.ink.skeleton import skeleton
from arabprep.ink.voronoi import area_cells, cell_borders
from arabprep.page import Page
from arabprep.raster import rescale, scale_points

Colour = tuple[int, int, int]

PANEL_SIDE = (1800, 3600)  # small pages are enlarged to be legible, large ones reduced
MESH_CELLS = 16
FADE = 0.4  # of the way to white, so that the layers stand out from the ink
GREY, RED, BLUE, GREEN = (170, 170, 170), (220, 30, 30), (0, 114, 178), (0, 158, 115)
ORANGE, PINK, SKY, BROWN = (230, 140, 0), (204, 80, 167), (86, 180, 233), (140, 86, 40)
PALE, MAROON, VIOLET = (190, 205, 235), (150, 0, 0), (150, 0, 255)
REGION_COLOURS = {"text": BLUE, "title": RED, "table": GREEN, "figure": ORANGE, "list": PINK}


@dataclass(frozen=True, eq=False)
class Panel:
    """One half of the picture. Shapes are given on the flat page, whichever half it is."""

    canvas: Pixels
    placement: Placement
    scale: float

    @cached_property
    def ink(self) -> tuple[Mask, float]:
        """The flat page's ink at the scale of the canvas, and its stroke width."""
        page = self.placement.page
        return find_ink(rescale(page.image, self.scale), page.options.binarize)

    def draw(self, shape: Points, colour: Colour, width: int, *, closed: bool) -> Points:
        """Draw an outline or an open line, and return where it lies on the canvas."""
        placed = self.placement.polygon(shape) if closed else self.placement.polyline(shape)
        points = np.rint(scale_points(placed, self.scale)).astype(np.int32)
        cv2.polylines(self.canvas, [points], closed, colour, width, cv2.LINE_AA)
        return points

    def outline(self, polygons: Iterable[Points], colours: Sequence[Colour], width: int) -> None:
        """Draw polygons, cycling through `colours` so that neighbours can be told apart."""
        for polygon, colour in zip(polygons, cycle(colours), strict=False):
            self.draw(polygon, colour, width, closed=True)

    def label(self, text: str, corner: Points, colour: Colour) -> None:
        """Draw white text on `colour` to the right of `corner`, kept within the canvas."""
        font, size, thickness, margin = cv2.FONT_HERSHEY_SIMPLEX, 0.8, 2, 6
        (width, height), _ = cv2.getTextSize(text, font, size, thickness)
        left = min(int(corner[0]) + margin, self.canvas.shape[1] - width - margin)
        bottom = min(int(corner[1]) + height + 2 * margin, len(self.canvas))
        box = (left - margin, bottom - height - 2 * margin), (left + width + margin, bottom)
        cv2.rectangle(self.canvas, *box, colour, cv2.FILLED)
        origin = (left, bottom - margin)
        cv2.putText(self.canvas, text, origin, font, size, (255, 255, 255), thickness, cv2.LINE_AA)


def draw_findings(source: Pixels, page: Page, layers: Sequence[str]) -> Pixels:
    """`source` on the left and the flat page on the right, in RGB, each under `layers`."""
    panels = [_panel(source, Placement(page)), _panel(page.image, Placement(page, flat=True))]
    for panel in panels:
        for layer in layers:
            PAINTERS[layer](panel, page)
    height = max(len(panel.canvas) for panel in panels)
    framed = [
        cv2.copyMakeBorder(p.canvas, 8, 8 + height - len(p.canvas), 8, 8, 0, value=GREY)
        for p in panels
    ]
    return np.hstack(framed)


def encode_picture(picture: Pixels, suffix: str) -> bytes:
    """The picture as a file of the kind that `suffix` names."""
    return cv2.imencode(suffix.lower(), cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes()


def _panel(image: Pixels, placement: Placement) -> Panel:
    side = max(image.shape[:2])
    scale = float(np.clip(side, *PANEL_SIDE)) / side
    faded = cv2.convertScaleAbs(rescale(image, scale), alpha=1 - FADE, beta=255 * FADE)
    canvas = faded if faded.ndim == 3 else cv2.cvtColor(faded, cv2.COLOR_GRAY2RGB)
    return Panel(canvas, placement, scale)


def _cells(panel: Panel, _: Page) -> None:
    if panel.placement.flat:
        labels = cv2.connectedComponents(panel.ink[0])[1]
        panel.canvas[cell_borders(area_cells(labels)[0]) > 0] = PALE


def _skeleton(panel: Panel, _: Page) -> None:
    if panel.placement.flat:
        segments = np.rint(skeleton(*panel.ink).segments).astype(np.int32)
        cv2.polylines(panel.canvas, list(segments), False, MAROON)


def _mesh(panel: Panel, page: Page) -> None:
    """Draw the flat page's square grid as it lies in the source."""
    if panel.placement.flat:
        return
    bottom = page.warp.size[1] - 1
    for left, right in page.warp.spans:
        for y in np.linspace(0, bottom, MESH_CELLS + 1):
            panel.draw(np.array([(left, y), (right - 1, y)]), GREEN, 2, closed=False)
        columns = max(1, min(round(MESH_CELLS * (right - left) / (bottom + 1)), 4 * MESH_CELLS))
        for x in np.linspace(left, right - 1, columns + 1):
            panel.draw(np.array([(x, 0), (x, bottom)]), GREEN, 2, closed=False)


def _regions(panel: Panel, page: Page) -> None:
    """Draw each region with its reading order and its type, and a table with its cells."""
    for number, region in enumerate(page.regions, 1):
        colour = REGION_COLOURS.get(region.kind, BROWN)
        panel.outline((cell.polygon for cell in region.cells), [colour], 1)
        points = panel.draw(region.polygon, colour, 3, closed=True)
        script = "" if region.script == page.script else f" ({region.script})"
        panel.label(f"{number} {region.kind}{script}", points[(points @ (1, -1)).argmax()], colour)


def _lines(panel: Panel, page: Page) -> None:
    panel.outline((line.polygon for line in page.lines), (ORANGE, SKY), 2)


def _baselines(panel: Panel, page: Page) -> None:
    for line in page.lines:
        panel.draw(line.baseline, RED, 2, closed=False)


def _dropped(panel: Panel, page: Page) -> None:
    panel.outline((line.polygon for line in page.dropped_lines), (VIOLET,), 4)
    panel.outline(page.unread, (VIOLET,), 4)


def _words(panel: Panel, page: Page) -> None:
    panel.outline((word.polygon for line in page.lines for word in line.words), (BROWN,), 2)


def _subwords(panel: Panel, page: Page) -> None:
    parts = (part.polygon for line in page.lines for word in line.words for part in word.subwords)
    panel.outline(parts, (PINK, GREEN, BLUE), 1)


PAINTERS: dict[str, Callable[[Panel, Page], None]] = {
    "cells": _cells,
    "mesh": _mesh,
    "regions": _regions,
    "lines": _lines,
    "baselines": _baselines,
    "dropped": _dropped,
    "words": _words,
    "subwords": _subwords,
    "skeleton": _skeleton,
}

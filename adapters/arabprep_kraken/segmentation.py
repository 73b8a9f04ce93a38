"""A Page as Kraken's `Segmentation`."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from kraken.containers import BaselineLine, Region, Segmentation

from arabprep.arrays import Points
from arabprep.formats.documents.placement import Placement
from arabprep.page import Line, Page

BASE_DIRECTION = {"arabic": "R", "latin": "L"}
TEXT_DIRECTION = {"arabic": "horizontal-rl", "latin": "horizontal-lr"}
SHORTEST_BASELINE = 8  # pixels: Kraken reads nothing under 5, and rounding may take some
NOTCH_RADIUS = 1.0  # line heights


def to_segmentation(
    page: Page, image_name: str | os.PathLike[str] = "", *, flat: bool = True
) -> Segmentation:
    """The regions and lines of a page, in reading order, for Kraken's recogniser or writers.

    Args:
        image_name: The file that the coordinates refer to.
        flat: Give coordinates in `page.image`. If False, they are in the user's own image.
    """
    page = page.with_lines(_without_notches(page.lines))
    placement = Placement(page, flat)
    regions: dict[str, list[Region]] = {}
    lines = []
    for number, region in enumerate(page.regions, 1):
        boundary = _closed(placement.polygon(region.polygon))
        record = Region(id=f"r{number}", boundary=boundary, tags={"type": [{"type": region.kind}]})
        regions.setdefault(region.kind, []).append(record)
        lines += [
            _to_line(line, placement, f"{record.id}l{index}", record.id)
            for index, line in enumerate(region.lines, 1)
        ]
    return Segmentation(
        type="baselines",
        imagename=os.fspath(image_name),
        text_direction=TEXT_DIRECTION[page.script],
        script_detection=False,
        lines=lines,
        regions=regions,
    )


def _without_notches(lines: Sequence[Line]) -> Iterator[Line]:
    """Fill the notches of the polygons: Kraken paints them black, and reads them as strokes."""
    shapes = shapely.STRtree([shapely.Polygon(line.polygon).buffer(0) for line in lines])
    for line, own in zip(lines, shapes.geometries, strict=True):
        radius = NOTCH_RADIUS * line.height
        filled = own.buffer(radius).buffer(-radius)
        taken = shapely.union_all(shapes.geometries[shapes.query(filled)])
        # The small buffer welds the notches to the line, where rounding leaves a hairline.
        smooth = (filled - taken | own).buffer(0.1)
        is_whole = smooth.geom_type == "Polygon" and not smooth.is_empty
        yield replace(line, polygon=np.array(smooth.exterior.coords)[:-1]) if is_whole else line


def _to_line(line: Line, placement: Placement, name: str, region: str) -> BaselineLine:
    return BaselineLine(
        id=name,
        baseline=placement.polyline(_long_enough(line.baseline)).tolist(),
        boundary=_closed(placement.polygon(line.polygon)),
        text=line.text,
        base_dir=BASE_DIRECTION[line.script],
        tags={"type": [{"type": "default"}]},
        regions=[region],
    )


def _long_enough(baseline: Points) -> Points:
    chord = baseline[-1] - baseline[0]
    if (length := np.hypot(*chord)) >= SHORTEST_BASELINE:
        return baseline
    direction = chord / length if length else np.array([1.0, 0.0])
    return baseline.mean(axis=0) + np.outer([-1, 1], direction * SHORTEST_BASELINE)


def _closed(polygon: Points) -> list[list[int]]:
    return np.vstack([polygon, polygon[:1]]).tolist()

"""Carry a page's regions, lines and words through a warp, onto the flat page."""

from collections.abc import Callable

import cv2
import numpy as np

from arabprep.arrays import Points, Size
from arabprep.formats.documents.layout_file import baseline_of, outline_of, points_of
from arabprep.formats.documents.markup import Element, point_list
from arabprep.formats.documents.outlines import holding, simple
from arabprep.formats.documents.placement import STEPS_ACROSS, TOLERANCE, densify

OF_THE_OLD_IMAGE = ("{*}AlternativeImage", "{*}Border")


def carry(pc_page: Element, to_flat: Callable[[Points], Points], size: Size) -> int:
    """Move all shapes of PAGE's `Page` element into a flat page of this size.

    Returns the number of lines that lie wholly outside it. They are kept, at its edge.
    """
    step = max(int(pc_page.get("imageWidth")), int(pc_page.get("imageHeight"))) / STEPS_ACROSS
    last = np.array(size) - 1

    def moved(points: Points, *, closed: bool) -> Points:
        dense = to_flat(densify(np.vstack([points, points[: int(closed)]]), step))
        whole = np.rint(dense).clip(0, last).astype(np.int32)
        return cv2.approxPolyDP(whole, TOLERANCE, closed)[:, 0]

    for stale in list(pc_page.iter(*OF_THE_OLD_IMAGE)):
        stale.getparent().remove(stale)
    outside = 0
    for element in reversed(
        list(pc_page.iter("{*}*"))
    ):  # children first, for a parent to hold them
        element.attrib.pop("orientation", None)
        baseline = None
        if len(row := points_of(element.get("points", ""))) and element.tag.endswith("GridPoints"):
            element.set("points", point_list(np.rint(to_flat(row)).clip(0, last).astype(int)))
        if len(given := baseline_of(element)) > 1:
            baseline = moved(given, closed=False)
            baseline = baseline if len(baseline) > 1 else np.tile(baseline, (2, 1))
            element.find("{*}Baseline").set("points", point_list(baseline))
        if len(outline := outline_of(element)):
            shape = moved(outline, closed=True)
            outside += element.tag.endswith("}TextLine") and not np.ptp(shape, axis=0).all()
            inner = [own for child in element if len(own := outline_of(child)) > 3]
            shape = holding(simple(shape, size), inner, size, baseline)
            element.find("{*}Coords").set("points", point_list(shape))
    pc_page.set("imageWidth", str(size[0]))
    pc_page.set("imageHeight", str(size[1]))
    return outside

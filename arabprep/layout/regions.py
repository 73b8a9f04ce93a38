"""Group a page's lines into typed regions, in reading order."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import cv2
import numpy as np

from arabprep.arrays import Mask
from arabprep.layout.ink import Ink
from arabprep.page import Line, Region, Script

if TYPE_CHECKING:
    from arabprep.layout.rules import Rules


def find_regions(
    lines: Sequence[Line], ink: Ink, rules: "Rules", figures: Mask, script: Script
) -> tuple[Region, ...]:
    """The regions of one flat page in reading order, each with its lines in reading order."""
    if not lines:
        return ()
    rows: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.baseline[:, 1].mean()):
        level = line.baseline[:, 1].mean()
        if not rows or level - rows[-1][0].baseline[:, 1].mean() > 0.4 * ink.pitch:
            rows.append([])
        rows[-1].append(line)
    sign = -1 if script == "arabic" else 1
    ordered = [line for row in rows for line in sorted(row, key=lambda x: sign * x.baseline[0, 0])]
    hull = cv2.convexHull(np.vstack([line.polygon for line in lines]).astype(np.float32))
    return (Region(kind="text", polygon=hull[:, 0], lines=tuple(ordered), script=script),)

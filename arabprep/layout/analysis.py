"""The layout of a flat page: figures, rules, lines, their script, and regions."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.geometry.strip import cut_strip
from arabprep.layout.figures import find_figures
from arabprep.layout.ink import Ink
from arabprep.layout.lines import find_lines
from arabprep.layout.regions import find_regions
from arabprep.layout.rules import find_rules
from arabprep.layout.script import score_strips, script_of
from arabprep.options import Options
from arabprep.page import Line, Region, Script


def analyse_leaf(
    grey: Pixels, shade: Pixels, pitch: float, options: Options
) -> tuple[tuple[Region, ...], Script]:
    """The regions and main script of one evenly lit page at the working scale."""
    ink = Ink.of(grey, pitch, options.binarize)
    figures = find_figures(ink, shade)
    ink = ink.without(figures)
    rules = find_rules(ink)
    ink = ink.without(rules.mask)
    lines, script = _with_scripts(
        find_lines(ink, rules.vertical, options.baselines), grey, rules.mask
    )
    return find_regions(lines, ink, rules, figures, script), script


def _with_scripts(lines: list[Line], grey: Pixels, rules: Pixels) -> tuple[list[Line], Script]:
    text = cv2.max(grey, rules * 255)
    scores = score_strips([cut_strip(text, ln.baseline, ln.polygon, ln.height) for ln in lines])
    script = script_of(scores)
    each = (script_of(row[np.newaxis], script) for row in scores)
    return [replace(line, script=own) for line, own in zip(lines, each, strict=True)], script


def move_region(region: Region, move: Callable[[Points], Points], scale: float) -> Region:
    """The region with every point moved, and its lines' heights multiplied by `scale`."""
    lines = (
        replace(ln, baseline=move(ln.baseline), polygon=move(ln.polygon), height=ln.height * scale)
        for ln in region.lines
    )
    cells = (replace(cell, polygon=move(cell.polygon)) for cell in region.cells)
    return replace(region, polygon=move(region.polygon), lines=tuple(lines), cells=tuple(cells))

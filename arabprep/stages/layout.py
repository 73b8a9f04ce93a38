"""The layout of a flat page: figures, rules, lines, their script, and regions."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from arabprep.arrays import Pixels, Points
from arabprep.detect.script import legibility, score_strips, script_of
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.ink.rules import find_rules
from arabprep.lines.false_lines import find_false_lines
from arabprep.lines.headings import find_headings
from arabprep.lines.notes import find_notes
from arabprep.lines.polygons import find_lines
from arabprep.options import Options
from arabprep.page import Region, Script
from arabprep.regions.figures import find_figures
from arabprep.regions.grouping import find_regions
from arabprep.regions.rows import join_rows


def analyse_leaf(
    grey: Pixels, shade: Pixels, pitch: float, options: Options
) -> tuple[tuple[Region, ...], Script]:
    """The regions and main script of one evenly lit page at the working scale."""
    ink = Ink.of(grey, pitch, options.binarize)
    figures = find_figures(ink, shade)
    ink = ink.without(figures)
    rules = find_rules(ink)
    ink = ink.without(rules.mask)
    headings, taken = find_headings(ink, options.baselines)
    rest = ink.without(taken)
    notes, taken = find_notes(rest, options.baselines)
    lines = find_lines(rest.without(taken), rules.vertical, options.baselines) + headings + notes
    text = cv2.max(grey, rules.mask * 255)
    strips = [cut_strip(text, line.baseline, line.polygon, line.height) for line in lines]
    scores = score_strips(strips)
    writing = np.flatnonzero(~find_false_lines(lines, strips, legibility(scores), ink, shade))
    script = script_of(scores[writing])
    lines = [replace(lines[n], script=script_of(scores[n : n + 1], script)) for n in writing]
    return tuple(map(join_rows, find_regions(lines, ink, rules, figures, script))), script


def move_region(region: Region, move: Callable[[Points], Points], scale: float) -> Region:
    """The region with every point moved, and its lines' heights multiplied by `scale`."""
    lines = (
        replace(ln, baseline=move(ln.baseline), polygon=move(ln.polygon), height=ln.height * scale)
        for ln in region.lines
    )
    cells = (replace(cell, polygon=move(cell.polygon)) for cell in region.cells)
    return replace(region, polygon=move(region.polygon), lines=tuple(lines), cells=tuple(cells))

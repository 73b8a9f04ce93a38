"""The layout of a flat page: figures, rules, lines, their script, and regions."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.detect.category import categorise
from arabprep.detect.script import Verdicts, judge_strips
from arabprep.detect.text_map import SEEN, SURE
from arabprep.enhance.contrast import even_contrast
from arabprep.enhance.screen import without_screen
from arabprep.geometry.strip import cut_strip
from arabprep.ink.components import Ink
from arabprep.ink.patterns import find_leaders, find_rosettes, find_shading, with_dot_matrix_joined
from arabprep.ink.rules import find_rules, find_ruling
from arabprep.lines.false_lines import find_false_lines
from arabprep.lines.headlines import split_headlines
from arabprep.lines.notes import split_notes
from arabprep.lines.polygons import find_lines
from arabprep.lines.ridges import with_kashidas
from arabprep.lines.short_lines import mark_short_lines, with_stacks_parted
from arabprep.lines.unseen import PITTED, is_worn, with_missed_rows
from arabprep.options import BaselineMethod, Options
from arabprep.page import Category, Line, Region, Script
from arabprep.raster import blob_boxes, box
from arabprep.regions.figures import find_figures
from arabprep.regions.grouping import find_regions
from arabprep.regions.rows import join_across_leaders, join_rows

WORD = 1.5  # pitches
BOX = 4.0  # pitches: what is larger, and off the map, is left of a box around a heading


@dataclass(frozen=True, eq=False)
class Layout:
    """What was found on one page, at the working scale.

    Attributes:
        clutter: What lies among the writing and is not to be read.
        missed: The length in pitches of the writing that was seen, and ended in no line.
        show_through: The lines from the other side of the leaf, which were left out.
        unread: Those that were left out because the reader made out nothing in them.
    """

    regions: tuple[Region, ...]
    script: Script
    category: Category
    clutter: Mask
    missed: float
    show_through: tuple[Line, ...]
    unread: tuple[Line, ...]


def analyse_leaf(
    grey: Pixels, shade: Pixels, chance: Pixels, pitch: float, options: Options
) -> Layout:
    """The layout of an evenly lit page, given also as it was lit and with its text map."""
    even = even_contrast(grey, chance, pitch)
    ink = Ink.of(even, pitch, options.binarize)
    ink = with_dot_matrix_joined(ink, (chance > SEEN).view(np.uint8))
    headlines, large, figures = _headlines_and_figures(ink, shade, chance)
    ink = _without_figures(ink, figures)
    ink = ink.without(rosettes := find_rosettes(ink))
    chance = chance * (1 - cv2.dilate(large, box(0.6 * pitch))) if headlines else chance
    ink = ink.without(find_shading(ink))
    ink = ink.without(leaders := find_leaders(ink))
    rules = find_rules(ink.without(large))
    ink = ink.without(rules.mask)
    drawn = cv2.dilate(rules.mask | leaders | find_ruling(grey, pitch), box(3))
    clutter = cv2.subtract(drawn, cv2.dilate(ink.mask, box(3)))
    notes, rest = split_notes(ink.without(large), chance, options.baselines)
    chance = with_kashidas(chance, rules.kashidas, pitch)
    rest = rest.only((rest.sizes < BOX) | (rest.share_in(chance > SEEN) > 0.02))
    chance = with_stacks_parted(chance, rest)
    found = _level_lines(rest, chance, rules.vertical, options.baselines) + notes + headlines
    verdicts, ghosts, heights = _judged(found, cv2.max(even, clutter * 255), shade, chance, ink)
    kept = np.flatnonzero(~(ghosts | (unread := heights == 0)))
    script = verdicts[kept].script(options.script)
    lines = [
        replace(found[n], height=heights[n], script=verdicts[n : n + 1].script(script))
        for n in kept
    ]
    category = categorise(lines, ink, verdicts[kept].hand)
    lines = join_across_leaders(lines, leaders)
    regions = tuple(map(join_rows, find_regions(lines, ink, rules, figures, script, options)))
    explained = figures | rosettes | cv2.dilate(rules.mask | leaders, box(0.8 * pitch))
    missed = _missed(found, chance, explained, pitch)
    left_out = (tuple(found[n] for n in np.flatnonzero(each)) for each in (ghosts, unread))
    return Layout(regions, script, category, clutter, missed, *left_out)


def _headlines_and_figures(
    ink: Ink, shade: Pixels, chance: Pixels
) -> tuple[list[Line], Mask, Mask]:
    """With the headlines' ink. A long word in a slender face would pass for a drawing."""
    figures, pictures = find_figures(ink, shade, chance)
    headlines, large = split_headlines(_without_figures(ink, pictures), chance)
    if cv2.hasNonZero(large & figures):
        figures, _ = find_figures(ink.without(large), shade, chance)
    return headlines, large, figures


def _without_figures(ink: Ink, figures: Mask) -> Ink:
    """Their black would count as a very broad pen."""
    return ink if (rest := ink.without(figures)) is ink else Ink.measured(rest.mask, ink.pitch)


def _judged(
    lines: list[Line], even: Pixels, shade: Pixels, chance: Pixels, ink: Ink
) -> tuple[Verdicts, Array, Array]:
    """The reader's verdicts, which lines show through, and the heights at which it reads them."""
    strips = [cut_strip(even, line.baseline, line.polygon, line.height) for line in lines]
    strips = [replace(each, image=without_screen(each.image, each.height)) for each in strips]
    verdicts = judge_strips(strips)
    if not lines:
        return verdicts, np.zeros(0, bool), np.zeros(0)
    return verdicts, *find_false_lines(lines, strips, verdicts, chance, shade, ink)


def _missed(lines: list[Line], chance: Pixels, explained: Mask, pitch: float) -> float:
    for line in lines:
        cv2.fillPoly(explained, [np.rint(line.polygon).astype(np.int32)], 1)
    left = ((chance > SURE) > cv2.dilate(explained, box(1, 0.4 * pitch))).view(np.uint8)
    words = cv2.morphologyEx(left, cv2.MORPH_OPEN, box(WORD * pitch, 0.15 * pitch), borderValue=0)
    return float(blob_boxes(words)[:, 2].sum() / pitch)


def _level_lines(ink: Ink, chance: Pixels, walls: Array, method: BaselineMethod) -> list[Line]:
    """Those that the map shows, and those that only the ink does, unless that is all pits."""
    if is_worn(ink, chance, PITTED):
        return find_lines(ink, chance, walls, method)[0]
    lines, rest = find_lines(ink, with_missed_rows(chance, ink), walls, method)
    if (short := mark_short_lines(rest, ink)).any():
        lines += find_lines(rest, short, walls, method)[0]
    return lines


def move_region(region: Region, move: Callable[[Points], Points], scale: float) -> Region:
    """The region with every point moved, and its lines' heights multiplied by `scale`."""
    lines = (move_line(line, move, scale) for line in region.lines)
    cells = (replace(cell, polygon=move(cell.polygon)) for cell in region.cells)
    return replace(region, polygon=move(region.polygon), lines=tuple(lines), cells=tuple(cells))


def move_line(line: Line, move: Callable[[Points], Points], scale: float) -> Line:
    """The same for one line."""
    baseline, polygon = move(line.baseline), move(line.polygon)
    return replace(line, baseline=baseline, polygon=polygon, height=line.height * scale)

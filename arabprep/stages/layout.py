"""Layout analysis of a flat page: figures, rules, line segmentation, script and regions."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.enhance.contrast import even_contrast
from arabprep.enhance.screen import without_screen
from arabprep.geometry.shorten import shorten
from arabprep.geometry.strip import cut_strip
from arabprep.ink.charts import find_charts
from arabprep.ink.components import Ink
from arabprep.ink.form_boxes import find_form_boxes, find_frames
from arabprep.ink.rules import find_leaders, find_rules, find_ruling
from arabprep.lines.category import categorise
from arabprep.lines.directions import find_lines
from arabprep.lines.false_lines import FLAT, find_false_lines
from arabprep.lines.fields import joined_in_combs, with_tick_boxes
from arabprep.lines.foreign import find_foreign
from arabprep.lines.kashidas import find_kashidas
from arabprep.lines.line_classes import LineClasses, classify_strips
from arabprep.lines.repairs import repaired
from arabprep.lines.unread import find_unread
from arabprep.morphology import dilated
from arabprep.options import Options
from arabprep.page import Category, Line, Region, Script
from arabprep.pagemap.baselines import Baseline, painted
from arabprep.pagemap.figures import find_figures
from arabprep.pagemap.planes import BODY, BOX, LEADER, ORNAMENT, RULE
from arabprep.pagemap.writing import PITCH
from arabprep.raster import box
from arabprep.stages.shapes import Move, Mover
from arabprep.structure.assembly import structured
from arabprep.structure.grouping import Sorted, find_regions
from arabprep.structure.rows import join_across_leaders, join_raised_numbers

LIKELY = 0.6  # the baseline probability above which a dropped line is reported as unread
RULE_HEIGHT = FLAT / PITCH  # pitches: what is flatter was no writing


@dataclass(frozen=True, eq=False)
class FlatLeaf:
    """One page at the working scale: in even light, as it was lit, and as the network saw it."""

    grey: Pixels
    shade: Pixels
    baselines: list[Baseline]
    where: Callable[[int], Mask]
    pitch: float


@dataclass(frozen=True, eq=False)
class Layout:
    """What was found on one page.

    Attributes:
        clutter: What lies among the writing and is not to be read, at the working scale.
        dropped: The lines that are bleed-through, or in which the reader made out nothing.
        unread: The outlines of what is probably writing, and is in no line.
        mirrored: Whether any line is bleed-through.
    """

    regions: tuple[Region, ...]
    script: Script
    category: Category
    clutter: Mask
    dropped: tuple[Line, ...]
    unread: tuple[Points, ...]
    mirrored: bool

    def moved(self, move: Move, scale: float) -> "Layout":
        """The layout with every point moved, and the lines' heights multiplied by `scale`."""
        mover = Mover(move, lambda _: scale)
        regions = tuple(map(mover.region, self.regions))
        dropped = tuple(map(mover.line, self.dropped))
        return replace(self, regions=regions, dropped=dropped, unread=tuple(map(move, self.unread)))


@dataclass(frozen=True, eq=False)
class _Inked(Sorted):
    """The sorted ink, with `even`: the grey page without `clutter`, which includes `leaders`."""

    even: Pixels
    baselines: list[Baseline]
    leaders: Mask
    clutter: Mask


def analyse_leaf(leaf: FlatLeaf, options: Options) -> Layout:
    """Find the lines and regions of one leaf, in reading order."""
    ink = _sorted_ink(leaf, options)
    found = find_lines(ink.letters, ink.baselines, options.baselines)
    line_classes, bleed_through, illegible, foreign = _classified(found, ink.even, leaf)
    if ink.boxes:  # a bare tick box holds no letter, and a comb may hold only zeros
        plain = np.array([not ink.boxes.field_of(line) for line in found], bool)
        illegible, foreign = illegible & plain, foreign & plain
    found = [replace(ln, other_script=own) for ln, own in zip(found, foreign.tolist(), strict=True)]
    lines, script = _with_scripts(found, line_classes, ~(bleed_through | illegible), options.script)
    category = categorise(lines, ink.letters, line_classes[~(bleed_through | illegible)].hand)
    rows = join_across_leaders(join_raised_numbers(lines), ink.leaders)
    regions = find_regions(rows, ink, script, options, by_hand=category == "handwritten")
    explained = [
        ln
        for ln, lost in zip(found, illegible, strict=True)
        if not (lost and (ln.confidence or 0) > LIKELY and ln.height > RULE_HEIGHT * leaf.pitch)
    ]
    unread = find_unread(leaf.where(BODY) > ink.figures, leaf.grey, explained, leaf.pitch)
    dropped = tuple(found[n] for n in np.flatnonzero(bleed_through | illegible))
    regions = structured(regions, script)
    return Layout(
        regions, script, category, ink.clutter, dropped, unread, bool(bleed_through.any())
    )


def _sorted_ink(leaf: FlatLeaf, options: Options) -> _Inked:
    pitch, shape = leaf.pitch, leaf.grey.shape
    ruled, boxed, ornaments = leaf.where(RULE), leaf.where(BOX), leaf.where(ORNAMENT)
    even, figures = _even_page_and_figures(leaf, boxed)
    ink = Ink.of(even, pitch, options.binarize)
    baselines, frames = repaired(leaf.baselines, ink), np.zeros_like(ruled)
    if boxes := find_form_boxes(ink, boxed, ruled, ornaments):
        baselines = with_tick_boxes(joined_in_combs(baselines, boxes.combs), boxes.ticks)
        ink = ink.without(frames := find_frames(ink, ruled, boxes.combs))
        frames |= ruled & boxes.combs  # a pale one is no ink
        ruled = cv2.subtract(ruled, boxes.combs | boxes.ticks)
    ruled = cv2.subtract(ruled, find_kashidas(baselines, ink))
    written = painted(baselines, shape, 0.8, 0.4, -0.2)
    ink = _without_art(ink, figures | cv2.subtract(ornaments, written), written)
    tallest = 1.5 * max((each.height for each in baselines), default=0)
    rules = find_rules(ink, ruled, written, tallest)
    ink = ink.without(rules.mask)
    ink = ink.without(leaders := find_leaders(ink, leaf.where(LEADER)))
    drawn = cv2.dilate(rules.mask | frames | leaders | find_ruling(leaf.grey, pitch), box(3))
    clutter = cv2.subtract(drawn, cv2.dilate(ink.mask, box(3)))
    even = cv2.max(even, clutter * 255)
    return _Inked(ink, rules, figures, leaf.shade, boxes, even, baselines, leaders, clutter)


def _even_page_and_figures(leaf: FlatLeaf, boxed: Mask) -> tuple[Pixels, Mask]:
    cores = painted(leaf.baselines, leaf.grey.shape, 0.45, 0.1)
    figures = find_figures(leaf.where, cores, leaf.shade, leaf.pitch)
    bodies = painted(leaf.baselines, leaf.grey.shape, 0.9, 0.45) | dilated(
        boxed, box(0.4 * leaf.pitch)
    )
    if cv2.hasNonZero(charts := find_charts(leaf.grey, bodies, leaf.pitch)):
        figures = figures | cv2.subtract(charts, cv2.dilate(cores, box(0.6 * leaf.pitch)))
    return even_contrast(leaf.grey, cores, leaf.pitch), figures


def _without_art(ink: Ink, art: Mask, written: Mask) -> Ink:
    if not cv2.hasNonZero(art):
        return ink
    ink = Ink.measured(cv2.subtract(ink.mask, art), ink.pitch)  # black is no broad pen
    return ink.only(ink.share_in(dilated(art, box(0.3 * ink.pitch)) > written) < 0.5)


def _classified(
    lines: list[Line], even: Pixels, leaf: FlatLeaf
) -> tuple[LineClasses, Array, Array, Array]:
    """The line classes, and which lines are bleed-through, illegible, or in another script."""
    strips = [cut_strip(even, line.baseline, line.polygon, line.height) for line in lines]
    strips = [shorten(replace(s, image=without_screen(s.image, s.height))) for s in strips]
    line_classes = classify_strips(strips, measured=True)
    if not lines:
        return line_classes, np.zeros(0, bool), np.zeros(0, bool), np.zeros(0, bool)
    probabilities = np.array([line.confidence for line in lines])
    bleed_through, illegible = find_false_lines(
        lines, strips, line_classes, probabilities, leaf.shade
    )
    foreign = find_foreign(strips, line_classes.foreign, bleed_through, illegible)
    return line_classes, bleed_through & ~foreign, illegible & ~foreign, foreign


def _with_scripts(
    lines: list[Line], line_classes: LineClasses, kept: Array, default: Script
) -> tuple[list[Line], Script]:
    """The lines that are `kept`, each with its script; and the script of the whole page."""
    script = line_classes[kept].script(default)
    return [
        replace(lines[n], script=line_classes[n : n + 1].script(script), confidence=None)
        for n in np.flatnonzero(kept)
    ], script

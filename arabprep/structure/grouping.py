"""Sort a page's lines into rows, tables and marginal notes, in the order of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain

import cv2
import numpy as np

from arabprep.arrays import Array, Mask, Pixels, Points
from arabprep.ink.components import Ink
from arabprep.ink.form_boxes import FormBoxes
from arabprep.ink.rules import Rules
from arabprep.options import Options
from arabprep.page import Cell, Line, Region, Script
from arabprep.structure.boxes import Box, DraftRegion, Fragment, Row, lines_of
from arabprep.structure.fragments import measure_lines
from arabprep.structure.layout_features import measure_layout_features
from arabprep.structure.margins import group_notes, split_glosses, split_margins, split_slanted
from arabprep.structure.outer_rows import split_outer_row
from arabprep.structure.phrases import join_phrases
from arabprep.structure.proximity import find_neighbours
from arabprep.structure.reading_order import Flow, arrange
from arabprep.structure.rows import join_fields, join_row
from arabprep.structure.tables import gather_unruled_tables, split_ruled_tables

CENTRE_INSET = 0.35  # of the page's shorter side


@dataclass(frozen=True, eq=False)
class Sorted:
    """A page's ink, sorted into `letters` and the rest. `shade` is the page as it was lit."""

    letters: Ink
    rules: Rules
    figures: Mask
    shade: Pixels
    boxes: FormBoxes | None


def find_regions(
    lines: Sequence[Line], page: Sorted, script: Script, options: Options, *, by_hand: bool = False
) -> tuple[Region, ...]:
    """The regions of a flat page. Each row is one for now, with layout features but no role."""
    rules, figures, pitch = page.rules, page.figures, page.letters.pitch
    direction = -1 if script == "arabic" else 1
    fragments = [replace(p, by_hand=by_hand) for p in measure_lines(lines, page.letters, direction)]
    if page.boxes:
        fragments = [replace(p, on_form=page.boxes.field_of(p.lines[0])) for p in fragments]
    across, down = _boxes(rules.horizontal, direction), _boxes(rules.vertical, direction)

    fragments, slanted = split_slanted(fragments, pitch)
    fragments = join_phrases(fragments, down, pitch)
    gaps = find_neighbours(fragments + slanted, rules, figures, pitch)
    fragments, drafts = split_ruled_tables(fragments, across, down, pitch)
    across = [r for r in across if not any(b.box.grown(pitch / 3).holds(r.x, r.y) for b in drafts)]
    areas = _figure_boxes(figures, direction)
    pictures = {
        DraftRegion("figure", _between_wrapped(area, fragments, pitch / 2)): area for area in areas
    }
    drafts += pictures
    fragments, glosses = split_glosses(fragments, slanted, gaps, pitch, _centre(figures, direction))
    fragments, head = split_outer_row(fragments, drafts, across, pitch, 1)
    fragments, foot = split_outer_row(fragments, drafts, across, pitch, -1)
    fragments, beside = split_margins(fragments, drafts, pitch)

    flows: list[Flow] = [[*head]]
    for flow in arrange([*fragments, *drafts], across, pitch, options.columns, options.script):
        if flow and isinstance(side := flow[0], DraftRegion) and side.kind == "marginalia":
            beside += side.fragments
        else:
            flows.append(gather_unruled_tables(flow, pitch))
    flows += [[*foot], [*group_notes(beside + glosses + slanted, gaps, pitch, direction)]]
    layout_features = measure_layout_features(
        flows, across, page.letters.mask, page.shade, direction
    )
    regions = []
    for place, entry in enumerate(entry for flow in flows for entry in flow):
        if isinstance(entry, Row):
            own = (replace(ln, layout_features=layout_features[entry]) for ln in _lines(entry))
            regions.append(
                Region(kind="text", polygon=entry.box.corners(direction), lines=tuple(own))
            )
        else:
            whole = replace(entry, box=pictures.get(entry, entry.box))
            regions.append(replace(_region(whole, direction, script), place=place))
    return tuple(regions)


def _lines(row: Row) -> list[Line]:
    return join_fields(row.fragments) if row.is_answer else join_row(lines_of(row.fragments))


def _centre(page: Mask, direction: int) -> Box:
    whole = Box.of(np.array([(0, 0), page.shape[::-1]]), direction)
    return whole.grown(-CENTRE_INSET * min(page.shape))


def _boxes(rules: Array, direction: int) -> list[Box]:
    return [Box.of(rule.reshape(2, 2), direction) for rule in rules]


def _figure_boxes(figures: Mask, direction: int) -> list[Box]:
    outlines, _ = cv2.findContours(figures, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return [Box.of(outline[:, 0], direction) for outline in outlines]


def _between_wrapped(area: Box, fragments: Sequence[Fragment], gap: float) -> Box:
    """A figure's box less the text that wraps into it, which would close the columns' gutter."""
    beside = [each.box for each in fragments if area.top < each.box.y < area.bottom]
    ends = [each.end for each in beside if each.start < area.start < each.end < area.x]
    starts = [each.start for each in beside if area.x < each.start < area.end < each.end]
    return area._replace(
        start=max(ends) + gap if ends else area.start,
        end=min(starts) - gap if starts else area.end,
    )


def _region(draft: DraftRegion, direction: int, script: Script) -> Region:
    # The page network may part a cell's line at a space, as in a range of numbers.
    held = [join_row(lines_of(slot.fragments)) if slot.fragments else [] for slot in draft.slots]
    firsts = accumulate(map(len, held), initial=0)
    cells = tuple(
        Cell(
            row=slot.row,
            column=slot.column,
            polygon=slot.box.corners(direction),
            line_indices=tuple(range(first, first + len(own))),
            row_span=slot.row_span,
            column_span=slot.column_span,
        )
        for slot, own, first in zip(draft.slots, held, firsts, strict=False)
    )
    return Region(
        kind=draft.kind,
        polygon=_outline(draft, direction),
        lines=tuple(chain(*held) if held else lines_of(draft.fragments)),
        cells=cells,
        script=_script(draft.fragments, script),
    )


def _outline(draft: DraftRegion, direction: int) -> Points:
    """A box around the draft's lines; for a note, which may lie at any angle, their hull."""
    outlines = [line.polygon for line in lines_of(draft.fragments)]
    if draft.kind == "marginalia":
        hull = cv2.convexHull(np.vstack(outlines).astype(np.float32))[:, 0]
        if len(hull) > 2:
            return hull.astype(float)
    return Box.of(np.vstack([draft.box.corners(direction), *outlines]), 1).corners(1)


def _script(fragments: Sequence[Fragment], default: Script) -> Script:
    lead = sum(p.box.width * (1 if p.lines[0].script == "arabic" else -1) for p in fragments)
    return default if lead == 0 else "arabic" if lead > 0 else "latin"

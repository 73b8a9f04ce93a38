"""Find the lines of the warped page, which way up they read, and on which leaf they lie."""

from dataclasses import dataclass, field

import numpy as np

from arabprep.arrays import Mask
from arabprep.detect.script import is_upside_down, judge_strips
from arabprep.geometry.guides import Guides
from arabprep.geometry.spread import Gutters, find_gutters
from arabprep.geometry.strip import Strip
from arabprep.lines.zones import find_zones
from arabprep.options import Options
from arabprep.page import Step
from arabprep.stages.evidence import gather_guides
from arabprep.stages.frame import Frame
from arabprep.stages.prepare import WorkingCopy

SIDEWAYS = np.radians(52)  # lines steeper than this are a turned page, not a skewed one
LINES_TO_ORIENT = 8
PLAINLY_UPRIGHT = -12  # log-odds from three lines, past which the rest are not read
LONG_RULE = 8.0  # pitches
PLAINLY_LEGIBLE = 2.5  # log-odds of one way up
MAIN_DIRECTION, ONE_DIRECTION = 0.45, 0.55  # agreement among the lines, to turn and to bend a page
MANY_DIRECTIONS = "the lines run in many directions"


@dataclass(frozen=True, eq=False)
class Survey:
    """What the lines of a page show.

    Attributes:
        frame: The page with its lines level, and its text map.
        leaves: Guides for each physical page, from left to right; none if it is to stay as it is.
        quarter_turns: How far the page is turned, clockwise.
        rigid: Why the page may be turned and cropped, but no more.
    """

    steps: list[Step]
    frame: Frame | None = None
    leaves: list[Guides] = field(default_factory=list)
    quarter_turns: int = 0
    rigid: str = ""


def survey(copy: WorkingCopy, options: Options) -> Survey:
    """Stand the page up, find its lines, and part the pages of a spread."""
    angle, agreement = copy.writing.angle, abs(copy.writing.course)
    text = _main_text(copy, angle)
    if reason := _reason_to_leave(text, angle, agreement, options):
        return Survey([Step("dewarp", False, reason)])
    frame = Frame.of(copy, text, angle)
    if not (strips := frame.longest_strips(LINES_TO_ORIENT)):
        return Survey([Step("dewarp", False, "no lines of text")])
    # Columns of figures, say, run sideways and read as nothing.
    if abs(angle) > SIDEWAYS and _page_legibility(strips) < PLAINLY_LEGIBLE:
        return Survey([Step("dewarp", False, "no lines that tell which way is up")])

    steps, turns = [], 0
    if options.orient:
        if _reads_upside_down(strips, sideways=abs(angle) > SIDEWAYS):
            frame = Frame.of(copy, text, angle := angle + np.pi)
        turns = round(angle / (np.pi / 2)) % 4 if abs(angle) > SIDEWAYS else 0
        detail = f"was turned by {90 * turns} degrees" if turns else "upright"
        steps.append(Step("orient", turns > 0, detail))
    if not frame.baselines:
        return Survey([Step("dewarp", False, "no lines of text")])
    gutters = Gutters()
    if options.split:
        gutters = find_gutters(frame.baselines, frame.mesh, copy.shade, copy.ink.pitch)
        steps.append(Step("split", gutters != Gutters(), gutters.detail))
    rigid = MANY_DIRECTIONS if agreement < ONE_DIRECTION else ""
    return Survey(steps, frame, gather_guides(frame, gutters.leaves, copy), turns, rigid)


def _main_text(copy: WorkingCopy, angle: float) -> Mask:
    """The writing and the rules, without steep marginal notes, which must not bend the mesh."""
    text = copy.ink.without(copy.figures | (1 - copy.written()))
    if zones := find_zones(text, angle, least_turn=3):
        text = text.only(~np.any([zone.members for zone in zones], axis=0))
    rules = copy.ink.only(copy.ink.sizes > LONG_RULE).without(copy.figures)
    return text.mask | rules.mask


def _page_legibility(strips: list[Strip]) -> float:
    return float(np.percentile(np.abs(judge_strips(strips[:5]).turned), 65))


def _reads_upside_down(strips: list[Strip], *, sideways: bool) -> bool:
    if sideways:  # neither way is likelier
        return bool(judge_strips(strips).turned.sum() > 0)
    return judge_strips(strips[:3]).turned.sum() > PLAINLY_UPRIGHT and is_upside_down(strips)


def _reason_to_leave(text: Mask, angle: float, agreement: float, options: Options) -> str:
    if not options.dewarp:
        return "switched off"
    if not text.any():
        return "no lines of text"
    if agreement < MAIN_DIRECTION:
        return MANY_DIRECTIONS
    if abs(angle) > SIDEWAYS and not options.orient:
        return "the page lies sideways, and orienting is switched off"
    return ""

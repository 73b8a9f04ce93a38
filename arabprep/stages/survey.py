"""Find the lines of the warped page, which way up they read, and on which leaf they lie."""

from dataclasses import dataclass, field

import numpy as np

from arabprep.detect.script import is_upside_down, legibility, score_strips, turn_evidence
from arabprep.geometry.guides import Guides
from arabprep.geometry.spread import Gutters, find_gutters
from arabprep.geometry.strip import Strip
from arabprep.geometry.texture import CLEAR
from arabprep.ink.components import Ink
from arabprep.lines.zones import find_zones
from arabprep.options import Options
from arabprep.page import Step
from arabprep.raster import grey_percentiles
from arabprep.stages.evidence import gather_guides
from arabprep.stages.frame import Frame
from arabprep.stages.prepare import WorkingCopy

SIDEWAYS = np.radians(52)  # lines steeper than this are a turned page, not a skewed one
LINES_TO_ORIENT = 10
PLAINLY_UPRIGHT = -12  # log-odds from three lines, past which the rest are not read
LEGIBLE, BEYOND_DOUBT = 4.5, 7.5  # `legibility`
FAINT_STRIPES = 0.23
MAIN_DIRECTION, ONE_DIRECTION = 0.5, 0.68  # agreement among the lines, to turn and to bend a page
MANY_DIRECTIONS = "the lines run in many directions"


@dataclass(frozen=True, eq=False)
class Survey:
    """What the lines of a page show.

    Attributes:
        written: Whether the image is a page of text, and not a picture or a blank.
        leaves: Guides for each physical page, from left to right; none if it is to stay as it is.
        quarter_turns: How far the page is turned, clockwise.
        rigid: Why the page may be turned and cropped, but no more.
    """

    written: bool
    steps: list[Step]
    leaves: list[Guides] = field(default_factory=list)
    quarter_turns: int = 0
    rigid: str = ""


def survey(copy: WorkingCopy, options: Options) -> Survey:
    """Stand the page up, find its lines, and part the pages of a spread."""
    angle = copy.texture.angle
    text = _main_text(copy)
    frame = Frame.of(text, angle) if text.mask.any() else None
    strips = frame.longest_strips(LINES_TO_ORIENT) if frame else []
    if frame is None or not _is_writing(strips, copy):
        return Survey(False, [Step("dewarp", False, "no lines of text")])
    if abs(angle) > SIDEWAYS and _page_legibility(strips) < LEGIBLE:  # such as columns of figures
        return Survey(True, [Step("dewarp", False, "no lines that tell which way is up")])
    if reason := _reason_to_leave(copy, options):
        return Survey(True, [Step("dewarp", False, reason)])

    steps, turns = [], 0
    if options.orient:
        if _reads_upside_down(strips, sideways=abs(angle) > SIDEWAYS):
            frame = Frame.of(text, angle := angle + np.pi)
        turns = round(angle / (np.pi / 2)) % 4 if abs(angle) > SIDEWAYS else 0
        detail = f"was turned by {90 * turns} degrees" if turns else "upright"
        steps.append(Step("orient", turns > 0, detail))
    frame = frame.without_false_lines()
    gutters = Gutters()
    if options.split and frame.baselines:
        gutters = find_gutters(frame.baselines, frame.mesh, copy.shade, text.pitch)
        steps.append(Step("split", gutters != Gutters(), gutters.detail))
    rigid = MANY_DIRECTIONS if copy.texture.agreement < ONE_DIRECTION else ""
    return Survey(True, steps, gather_guides(frame, gutters.leaves, copy), turns, rigid)


def _main_text(copy: WorkingCopy) -> Ink:
    """The ink without figures and steep marginal notes, which must not bend the mesh."""
    text = copy.ink.without(copy.figures)
    zones = find_zones(text, copy.texture.angle, least_turn=3)
    return text.only(~np.any([zone.members for zone in zones], axis=0)) if zones else text


def _is_writing(strips: list[Strip], copy: WorkingCopy) -> bool:
    """Any picture has a few streaks that pass for lines, but they look like no script."""
    if not strips:
        return False
    darker, usual, lighter = grey_percentiles(copy.shade, [0.25, 0.55, 0.9])
    plain_paper = darker > 0.9 * usual and lighter < 1.08 * usual and usual > 150
    if plain_paper and copy.texture.clarity > FAINT_STRIPES:
        return True
    return _page_legibility(strips) > (LEGIBLE if copy.texture.clarity > CLEAR else BEYOND_DOUBT)


def _page_legibility(strips: list[Strip]) -> float:
    return float(np.percentile(legibility(score_strips(strips[:5])), 65))


def _reads_upside_down(strips: list[Strip], *, sideways: bool) -> bool:
    if sideways:  # neither way is likelier
        return turn_evidence(strips) > 0
    return turn_evidence(strips[:3]) > PLAINLY_UPRIGHT and is_upside_down(strips)


def _reason_to_leave(copy: WorkingCopy, options: Options) -> str:
    if not options.dewarp:
        return "switched off"
    if copy.texture.agreement < MAIN_DIRECTION:
        return MANY_DIRECTIONS
    if abs(copy.texture.angle) > SIDEWAYS and not options.orient:
        return "the page lies sideways, and orienting is switched off"
    return ""
